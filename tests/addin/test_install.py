"""The install, uninstall and doctor commands."""

import os
import sys
import time
from pathlib import Path

import pytest
from pyopenvba import ExcelFile

from xl_chainladder.addin import build, excel_check, installation
from xl_chainladder.addin.settings import FILE_NAME, Settings
from xl_chainladder.cli import main

real_interpreter_fault = installation.interpreter_fault


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    """Start no interpreter and no Excel, unless a test asks for it."""
    monkeypatch.setattr(installation, "interpreter_fault", lambda python: None)
    monkeypatch.setattr(installation, "ON_WINDOWS", False)
    monkeypatch.setattr(excel_check, "excel_is_present", lambda: False)


@pytest.fixture
def run(tmp_path, capsys):
    def command(name, *options, folder=tmp_path):
        status = main([name, *(["--dir", str(folder)] if folder else []), *options])
        return status, "".join(capsys.readouterr())

    return command


def place(folder, **settings):
    (folder / FILE_NAME).write_bytes(build.build(Settings(**settings)))
    return folder / FILE_NAME


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def locked(*_):
    raise PermissionError(13, "The process cannot access the file")


def test_both_can_be_repeated_and_together_leave_no_trace(run, tmp_path):
    folder = tmp_path / "Дмитрий O'Neil" / "XLSTART"
    (tmp_path / "PERSONAL.XLSB").write_text("the user's")
    before = contents(tmp_path)
    for _ in range(2):
        assert run("install", folder=folder)[0] == 0
        assert os.listdir(folder) == [FILE_NAME]
    assert build.read_settings(folder / FILE_NAME).python == sys.executable
    for _ in range(2):
        assert run("uninstall", folder=folder)[0] == 0
        assert contents(tmp_path) == before


def test_uninstall_keeps_a_folder_that_was_there_or_that_has_gained_a_file(run, tmp_path):
    (tmp_path / "was there").mkdir()
    for name in ("was there", "new"):
        run("install", folder=tmp_path / name)
    (tmp_path / "new" / "Book.xltx").write_text("the user's")
    for name in ("was there", "new"):
        run("uninstall", folder=tmp_path / name)
    assert sorted(path.name for path in contents(tmp_path)) == ["Book.xltx", "new", "was there"]


def test_on_windows_it_goes_to_the_start_up_folder(run, tmp_path, monkeypatch):
    monkeypatch.setattr(installation, "ON_WINDOWS", True)
    monkeypatch.setenv("APPDATA", str(tmp_path))
    assert run("install", folder=None)[0] == 0
    assert (tmp_path / "Microsoft" / "Excel" / "XLSTART" / FILE_NAME).is_file()


@pytest.mark.parametrize("command", ["install", "uninstall"])
def test_elsewhere_it_says_what_works(run, command):
    status, said = run(command, folder=None)
    assert status == 1
    assert all(
        words in said for words in ("Excel for Windows", "workbook", "--standalone", "--dir")
    )


def test_an_earlier_version_is_replaced(run, tmp_path):
    path = place(tmp_path, version="0.0.1", xlwings="0.30.0")
    assert run("install")[0] == 0
    assert build.read_settings(path) == Settings()


def test_another_file_of_the_same_name_is_kept_unless_forced(run, tmp_path):
    (tmp_path / FILE_NAME).write_text("the user's")
    assert [run(command)[0] for command in ("install", "uninstall", "doctor")] == [1, 1, 1]
    assert (tmp_path / FILE_NAME).read_text() == "the user's"
    assert run("install", "--force")[0] == 0


def test_an_addin_of_a_later_format_is_left_alone(run, tmp_path, monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(build, "STAMP_FORMAT", 2)
        place(tmp_path)
    before = contents(tmp_path)
    for command in ("install", "uninstall"):
        assert "newer xl-chainladder" in run(command)[1]
    assert contents(tmp_path) == before


@pytest.mark.parametrize("step", ["fsync", "replace"])
def test_a_failure_or_an_open_excel_leaves_things_as_they_were(run, tmp_path, monkeypatch, step):
    place(tmp_path, version="0.0.1")
    before = contents(tmp_path)
    monkeypatch.setattr(os, step, locked)
    monkeypatch.setattr(time, "sleep", lambda _: None)
    for folder in (tmp_path, tmp_path / "new" / "folder"):
        status, said = run("install", folder=folder)
        assert status == 1
        assert "close it" in said
    assert contents(tmp_path) == before


def test_uninstall_asks_for_excel_to_be_closed(run, tmp_path, monkeypatch):
    place(tmp_path)
    monkeypatch.setattr(Path, "unlink", locked)
    assert "close Excel" in run("uninstall")[1]


def test_an_interpreter_that_cannot_run_the_formulas_is_not_installed(run, tmp_path, monkeypatch):
    monkeypatch.setattr(installation, "interpreter_fault", lambda python: "cause; cure.")
    assert run("install") == (1, "xl-chainladder: cause; cure.\n")
    assert contents(tmp_path) == {}


@pytest.mark.skipif(os.name == "nt", reason="the interpreter is a shell script")
@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("echo Traceback >&2; echo 'No module named numpy' >&2; exit 1", "(No module named numpy)"),
        ("echo WindowsApps/PythonSoftwareFoundation.Python.3.12_x64", "Microsoft Store"),
    ],
)
def test_an_interpreters_fault_is_named(tmp_path, script, words):
    python = tmp_path / "python"
    python.write_text(f"#!/bin/sh\n{script}\n")
    python.chmod(0o755)
    assert words in real_interpreter_fault(str(python))


@pytest.mark.skipif(os.name == "nt", reason="the interpreter is a shell script")
@pytest.mark.parametrize("dlls", ["", "xlwings32-1.dll xlwings64-1.dll"])
def test_an_xlwings_that_came_without_dlls_is_not_sent_back_to_the_installer(
    run, tmp_path, monkeypatch, dlls
):
    python = tmp_path / "python"
    python.write_text(f"#!/bin/sh\necho com_server.py {dlls}\n")
    python.chmod(0o755)
    monkeypatch.setattr(installation, "ON_WINDOWS", True)
    monkeypatch.setattr(installation, "interpreter_fault", lambda _: real_interpreter_fault(python))
    status, said = run("install")
    assert status == (not dlls)
    place(tmp_path)
    advice = failures(run)
    assert ("antivirus" in advice) == bool(dlls)
    assert all(("ARM" in text and "standalone" in text) != bool(dlls) for text in (said, advice))


def test_the_doctor_passes_a_fresh_installation_and_says_what_it_skipped(run, monkeypatch):
    run("install")
    monkeypatch.setattr(installation, "interpreter_fault", real_interpreter_fault)
    status, said = run("doctor")
    assert status == 0
    assert [line.partition(":")[0].split() for line in said.splitlines()] == [
        ["ok", "Add-in"],
        ["ok", "Interpreter"],
        ["skipped", "DLLs"],
        ["ok", "Versions"],
        ["skipped", "Excel"],
        ["ok", "Report"],
    ]


def failures(run):
    status, said = run("doctor")
    failed = [line for line in said.splitlines() if line.startswith("FAILED")]
    assert status == bool(failed)
    return "\n".join(failed)


def test_the_doctor_finds_a_missing_stale_or_edited_addin(run, tmp_path):
    assert "is missing; close Excel and run xl-chainladder install" in failures(run)
    place(tmp_path, xlwings="0.30.0")
    assert "with xlwings 0.30.0, but this is" in failures(run)
    with ExcelFile(place(tmp_path)) as file:
        file.set_module("Formulas", "")
        file.save(tmp_path / "edited.xlam")
    (tmp_path / "edited.xlam").replace(tmp_path / FILE_NAME)
    assert "code differs" in failures(run)


def test_the_doctor_finds_another_or_a_missing_interpreter(run, tmp_path, monkeypatch):
    place(tmp_path, python=str(tmp_path / "python"))
    assert "not this Python" in failures(run)
    monkeypatch.setattr(installation, "interpreter_fault", real_interpreter_fault)
    assert "does not start" in failures(run)


def test_the_doctor_looks_for_both_dlls_where_the_addin_does(run, tmp_path, monkeypatch):
    monkeypatch.setattr(installation, "ON_WINDOWS", True)
    (tmp_path / "Scripts").mkdir()
    place(tmp_path, python=str(tmp_path / "Scripts" / "python.exe"), xlwings="1.2.3")
    (tmp_path / "xlwings64-1.2.3.dll").touch()
    assert "DLLs: no xlwings32-1.2.3.dll in" in failures(run)
    (tmp_path / "Scripts" / "xlwings32-1.2.3.dll").touch()
    assert "DLLs" not in failures(run)
