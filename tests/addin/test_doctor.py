"""The doctor and the installer on simulated desktops, managed and not."""

import io
import os
import platform
import sys
import tempfile
from pathlib import Path

import pytest
import xlsxwriter

from tests.support.chain import built_addin
from tests.support.chain_com import Desktop, Dispatch
from tests.support.chain_windows import AUDIT, BLOCK, CHILD_PROCESSES, WARN, WIN32_CALLS
from xl_chainladder import template
from xl_chainladder.addin import close_trial, excel_check, installation
from xl_chainladder.cli import main

pytestmark = pytest.mark.skipif(os.name == "nt", reason="PowerShell is a shell script")

POLICIES = r"HKCU\software\policies\microsoft\office\16.0\excel\security"
PRODUCTS = r"HKLM\SOFTWARE\Microsoft\Office\ClickToRun\Configuration\ProductReleaseIds"
whole_workbook, whole_trial = template.build_default, close_trial.faults


def small_workbook(saved):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        book.add_worksheet("Empty")
        sheet = book.add_worksheet("Close")
        sheet.write_dynamic_array_formula(
            "C2", "=SUM(CL_RESERVES({100,150;200,#N/A}))", None, saved
        )
    return content.getvalue()


@pytest.fixture
def desktop(tmp_path, monkeypatch):
    monkeypatch.setattr(excel_check, "excel_is_present", lambda: True)
    monkeypatch.setattr(installation, "interpreter_fault", lambda python: None)
    monkeypatch.setattr(template, "build_default", lambda: small_workbook(100))
    monkeypatch.setattr(close_trial, "faults", lambda addin: [])
    built_addin()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return Desktop(tmp_path, monkeypatch)


@pytest.fixture
def doctor(desktop, capsys):
    def examine():
        """Each line by its subject, without the subject."""
        status = main(["doctor", "--dir", str(built_addin().parent)])
        lines = capsys.readouterr().out.splitlines()
        assert status == any(line.startswith("FAILED") for line in lines)
        parts = [(line[:8].strip(), *line[8:].split(": ", 1)) for line in lines]
        return {subject: f"{verdict} {text}" for verdict, subject, text in parts}

    return examine


def test_a_sound_desktop_recalculates_the_whole_close_workbook(doctor, monkeypatch):
    monkeypatch.setattr(template, "build_default", whole_workbook)
    said = doctor()
    assert [said[s][:3] for s in ("Excel", "Security", "Close workbook")] == ["ok "] * 3, said
    assert int(said["Close workbook"].split()[2].replace(",", "")) > 1000


def test_a_close_of_each_edition_is_edited_saved_and_renewed(doctor, monkeypatch):
    monkeypatch.setattr(close_trial, "faults", whole_trial)
    said = doctor()
    for subject in ("Close with the add-in", "Standalone close"):
        assert said[subject].startswith("ok "), said[subject]


def test_an_edit_that_is_lost_in_saving_is_found_though_the_addin_is_blocked(
    desktop, doctor, monkeypatch
):
    monkeypatch.setattr(close_trial, "faults", whole_trial)
    monkeypatch.setattr(Dispatch, "Save", lambda self: None, raising=False)
    desktop.trusts_addin = False
    said = doctor()
    assert said["Standalone close"].startswith("FAILED when renewed, the reserve was 743.33")
    assert "Close with the add-in" not in said


def test_the_report_has_every_finding_and_no_folder_or_name(desktop, tmp_path, monkeypatch):
    def refused(addin):
        raise OSError(r"jdoe on Desk-7 cannot open D:\Acme Mutual\My files\Home.xlsx")

    monkeypatch.setattr(close_trial, "faults", refused)
    monkeypatch.setenv("LOGNAME", "JDoe")
    monkeypatch.setattr(platform, "node", lambda: "DESK-7")
    words = ["doctor", "--dir", str(tmp_path / "Acme Mutual"), "--report", str(tmp_path / "r.txt")]
    assert main(words) == 1
    text = (tmp_path / "r.txt").read_text("utf-8")
    assert "<user> on <computer> cannot open <folder>/Home.xlsx" in text
    assert all(part in text for part in ("xlwings 0.", "16.0, build 19000", "FAILED  Add-in"))
    assert [own for own in ("Acme", tmp_path.name, sys.prefix) if own in text] == []
    assert (main(words), (tmp_path / "r.txt").read_text("utf-8")) == (1, text)


def test_a_saved_number_that_excel_does_not_give_is_named(doctor, monkeypatch):
    monkeypatch.setattr(template, "build_default", lambda: small_workbook(100.01))
    assert doctor()["Close workbook"].startswith("FAILED Close!C2 gave 100.0, not 100.01")


@pytest.mark.parametrize(
    ("rule", "other", "name"),
    [
        (CHILD_PROCESSES, WIN32_CALLS, "child processes"),
        (WIN32_CALLS, CHILD_PROCESSES, "Win32 API"),
    ],
)
def test_the_blocking_rule_is_named_and_nothing_else_is_blamed(desktop, doctor, rule, other, name):
    desktop.enforce({other: AUDIT, rule: BLOCK, "3b576869-a4ec-4529-8536-b80a7769e899": BLOCK})
    said = doctor()
    assert "Trust Center" not in said["Excel"]
    assert all(w in said["Security"] for w in ("FAILED", rule.upper(), name, "standalone"))
    assert other.upper() not in said["Security"]
    assert rule.upper() in (Path(__file__).parents[2] / "docs/install.md").read_text("utf-8")


def test_a_rule_from_which_the_addin_is_exempt_is_no_fault(desktop, doctor):
    desktop.enforce({CHILD_PROCESSES: BLOCK, WIN32_CALLS: WARN})
    desktop.exempt = True
    said = doctor()
    assert all(w in said["Security"] for w in ("ok ", "set to block", "set to warn", "even so"))
    assert said["Close workbook"].startswith("ok its 1 numbers")


def test_a_wrong_number_is_not_blamed_on_a_rule(desktop, doctor, monkeypatch):
    desktop.enforce({CHILD_PROCESSES: BLOCK})
    desktop.exempt = True
    monkeypatch.setitem(excel_check.CASES, "=CL_LINK_RATIOS(Paid)", lambda: [[0.0]])
    said = doctor()
    assert (said["Excel"][:6], said["Security"][:2]) == ("FAILED", "ok")


def test_the_rules_are_listed_when_the_addin_has_been_taken_away(desktop, tmp_path, capsys):
    desktop.enforce({WIN32_CALLS: BLOCK})
    assert main(["doctor", "--dir", str(tmp_path)]) == 1
    assert WIN32_CALLS.upper() in capsys.readouterr().out


@pytest.mark.parametrize(("text", "status"), [("", 1), ("", 0), ("[]", 0), ("{}", 0)])
def test_rules_that_cannot_be_read_are_not_called_sound(desktop, doctor, text, status):
    desktop.powershell_says(text, status)
    desktop.trusts_addin = False
    assert doctor()["Security"].startswith("skipped")


@pytest.mark.parametrize("policy", [None, 0, 1])
def test_an_addin_that_the_trust_center_blocks_does_not_pass(desktop, doctor, policy):
    desktop.trusts_addin = False
    desktop.registry = {rf"{POLICIES}\requireaddinsig": policy}
    if policy == 0:
        desktop.registry[r"HKCU\Software\Microsoft\Office\16.0\Excel\Security\RequireAddinSig"] = 1
    said = doctor()
    assert said["Excel"].startswith("FAILED it did not run the add-in's macros")
    assert ("RequireAddinSig" in said["Security"]) == bool(policy)
    assert ("Trust Center" in said["Excel"]) != bool(policy)


def test_excel_2021_passes_the_formulas_and_not_the_close_workbook(desktop, doctor):
    desktop.lacks = {"TAKE", "LAMBDA"}
    said = doctor()
    assert said["Excel"].startswith("ok")
    assert said["Close workbook"].startswith("FAILED it needs Excel 2024 or Microsoft 365")


@pytest.mark.parametrize(
    ("products", "warned"),
    [
        ("ProPlus2021Volume", True),
        ("HomeBusiness2021Retail,VisioPro2024Volume", True),
        ("O365ProPlusRetail,VisioPro2021Volume", False),
        ("ProPlus2024Volume", False),
        (None, False),
    ],
)
def test_the_installer_warns_of_excel_2021(desktop, tmp_path, capsys, products, warned):
    desktop.registry[PRODUCTS] = products
    assert main(["install", "--dir", str(tmp_path)]) == 0
    assert ("close workbook needs Excel 2024" in capsys.readouterr().out) == warned
