"""The folder loses and doubles nothing, and what cannot be closed is refused before any work."""

import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.company.books import OUTPUTS, files, flags
from tests.support.closes import Saved, close, opened, run, write_csv
from xl_chainladder.company.folder import alone
from xl_chainladder.template.model import address

pytestmark = pytest.mark.filterwarnings("ignore:Print area")


def refused(december, *, also_next=True):
    """What renewing says. It and the next close write nothing."""
    before, root = files(december), december.parent
    said = close(december, status=1).err
    if also_next:
        close(root / "next", *flags(root, "2024-01-31"), "--from", december, status=1)
    assert (files(december), (root / "next").exists()) == (before, False)
    return said


def rewrite(path, change):
    """Change the XML of each sheet."""
    with zipfile.ZipFile(path) as old:
        parts = {name: old.read(name) for name in old.namelist()}
    with zipfile.ZipFile(path, "w") as new:
        for name, content in parts.items():
            new.writestr(name, change(content) if "worksheets/sheet" in name else content)


def test_a_missing_summary_beside_a_journal_stops_the_command(december):
    (december / "summary.xlsx").unlink()
    assert "summary.xlsx: is missing" in refused(december)


def test_an_encrypted_workbook_stops_it(december):
    (december / "Motor.xlsx").write_bytes(bytes.fromhex("d0cf11e0a1b11ae1") + bytes(4088))
    assert "Motor.xlsx: is encrypted, by a sensitivity label" in refused(december)


def test_a_locked_workbook_stops_it(december, monkeypatch):
    before, opening = files(december), Path.open

    def locked(path, *given, **named):
        if path.name == "Motor.xlsx":
            raise PermissionError(13, "Permission denied")
        return opening(path, *given, **named)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", locked)
        patch.setattr("xl_chainladder.company.jobs._cores", lambda: 1)
        assert "open from OneDrive" in close(december, status=1).err
    assert files(december) == before


def test_an_array_formula_over_a_million_rows_is_refused(december):
    huge = rb'<f t="array" ref="A1:Z1048576"'
    rewrite(december / "Motor.xlsx", lambda xml: re.sub(rb'<f t="array" ref="[^"]*"', huge, xml))
    assert "far beyond its own" in refused(december)


def test_cells_that_spill_from_a_volatile_formula_are_not_the_users(december, tmp_path):
    spilled = {
        address(at, fixed=False) for at in Saved(december / "Home.xlsx").page("Close").spilled
    }

    def marked(cell):
        return cell[1] + b'<f ca="1"/>' * (cell[2].decode() in spilled) + b"<v>"

    def as_excel_saves(xml):
        is_close = b"FrozenUltimate+AdjustedBy" in xml
        return re.sub(rb'(<c r="(\w+)"[^>]*>)<v>', marked, xml) if is_close else xml

    rewrite(december / "Home.xlsx", as_excel_saves)
    with zipfile.ZipFile(december / "Home.xlsx") as parts:
        assert sum(parts.read(name).count(b'<f ca="1"/>') for name in parts.namelist()) > 30
    ran = close(tmp_path / "next", *flags(tmp_path, "2024-01-31"), "--from", december)
    assert ("warning" not in ran.err, ran.report["check"]) == (True, "OK"), ran.err


def test_force_leaves_no_old_workbook_and_keeps_the_users_other_files(december, tmp_path):
    shutil.copy(december / "Home.xlsx", december / "Home - Copy.xlsx")
    (december / "notes.txt").write_text("Mine")
    close(december, *flags(tmp_path, "2023-12-31", {"Fleet": 1}), "--force")
    assert sorted(files(december)) == sorted(["Fleet.xlsx", "notes.txt", *OUTPUTS])
    assert "Home - Copy.xlsx" in files(tmp_path / "2023-12 (replaced)")


def test_force_refuses_a_folder_that_is_not_a_close(tmp_path):
    (folder := tmp_path / "Documents").mkdir()
    (folder / "journal.csv").write_text("Dear diary")
    assert "not a close" in close(folder, *flags(tmp_path, "2023-12-31"), "--force", status=1).err
    assert files(folder) == {"journal.csv": b"Dear diary"}


def test_renewal_adopts_a_workbook_only_when_asked(december, tmp_path):
    close(tmp_path / "other", *flags(tmp_path, "2023-12-31", {"Fleet": 1}))
    shutil.copy(tmp_path / "other/Fleet.xlsx", december)
    ran = close(december)
    assert (ran.report["total"]["closing"], "--adopt" in ran.err) == (pytest.approx(2100), True)
    close(december, "--adopt", "Fleet.xlsx")
    assert close(december).report["total"]["closing"] == pytest.approx(2800)


def test_a_journal_that_is_not_the_summarys_is_caught_and_kept(december, tmp_path):
    other = (december / "journal.csv").read_bytes() + b"2023-12-31,Home,Typed,Cash,1.00,0.00\r\n"
    (december / "journal.csv").write_bytes(other)
    words = [*flags(tmp_path, "2024-01-31"), "--from", december]
    assert "its journal is not the one" in close(tmp_path / "next", *words, status=1).err
    close(december)
    assert list(files(december / "history").values()) == [other]
    close(tmp_path / "next", *words)


def test_of_two_closes_at_once_one_is_refused(december):
    with alone(december):
        command = [sys.executable, "-m", "xl_chainladder", "close", december]
        ran = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (ran.returncode, "another close is at work" in ran.stderr) == (1, True)
    close(december)
    assert [path.name for path in december.parent.iterdir()] == [december.name]


def test_more_than_500_segments_are_refused_unless_asked_for(tmp_path, monkeypatch):
    words = flags(tmp_path, "2023-12-31", {f"Claim {k}": 1 for k in range(501)})
    assert "gives 501 segments" in close(tmp_path / "a", *words, status=1).err
    monkeypatch.setattr("xl_chainladder.company.books.MOST_SEGMENTS", 1)
    words = flags(tmp_path, "2023-12-31")
    assert "--many-segments" in close(tmp_path / "a", *words, status=1).err
    close(tmp_path / "a", *words, "--many-segments")
    close(tmp_path / "b", *flags(tmp_path, "2024-01-31"), "--from", tmp_path / "a")


def premium(root, *more, line="Home"):
    rows = [[line, year, amount] for year, amount in ((2021, 500), (2022, 1000))]
    return write_csv(root / "premium.csv", [["Line", "Origin", "Premium"], *rows, *more])


def test_a_segment_called_total_loss_keeps_its_premium(tmp_path):
    name = "Total loss"
    table = premium(
        tmp_path, [name, 2023, 1500], [name, "Total", 3000], ["Total", "", 3000], line=name
    )
    close(tmp_path / "a", *flags(tmp_path, "2023-12-31", {name: 1}), "--premium-data", table)
    assert Saved(tmp_path / f"a/{name}.xlsx").typed("PremiumInput") == [[500], [1000], [1500]]


@pytest.mark.parametrize(
    "row",
    [[2023, "lots"], [2023, -5], [2022, 900], ["soon", 1500], ["", 1500]],
    ids=str,
)
def test_a_fault_in_the_premium_names_its_file_and_row(tmp_path, row):
    words = [*flags(tmp_path, "2023-12-31", {"Home": 1}), "--premium-data"]
    said = close(tmp_path / "a", *words, premium(tmp_path, ["Home", *row]), status=1).err
    assert re.search(r"premium\.csv.* rows? (\d and )?4\b", said), said


@pytest.mark.parametrize("row", [[2023, "lots"], [2022, 10], ["soon", 30], [1999, 30]], ids=str)
def test_a_fault_in_the_ledger_names_its_file_and_row(december, tmp_path, row):
    rows = [["Line", "Origin", "Paid"], ["Home", 2022, 10], ["Home", *row]]
    words = [*flags(tmp_path, "2024-01-31"), "--from", december, "--ledger"]
    said = run("close", tmp_path / "a", *words, write_csv(tmp_path / "gl.csv", rows)).err
    assert re.search(r"gl\.csv.* rows? (\d and )?3\b", said), said


@pytest.mark.parametrize("column", ["Accident date", "Accident year"])
def test_a_lone_accident_year_of_1924_names_its_row(tmp_path, column):
    day = "-01-05" * (column == "Accident date")
    rows = [[f"{year}{day}", "2023-12-10", 5] for year in (2021, 2022, 1924, 2023)]
    data = write_csv(tmp_path / "claims.csv", [[column, "Payment date", "Paid"], *rows])
    said = close(tmp_path / "a", "--data", data, "--valuation", "2023-12-31", status=1).err
    assert "row 4 (" in said, said


@pytest.mark.skipif(os.name == "nt", reason="Windows names files in Unicode")
def test_an_accented_name_under_an_ascii_locale(tmp_path):
    ascii_only = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    command = [sys.executable, "-m", "xl_chainladder", "close", tmp_path / "a"]
    for more in (flags(tmp_path, "2023-12-31", {"Dégâts": 1}), []):
        subprocess.run([*command, *more], env=os.environ | ascii_only, check=True)
    assert (tmp_path / "a/Dégâts.xlsx").is_file()


def test_a_dragged_name_in_the_summary_is_refused(december):
    with opened(december / "summary.xlsx") as (book, _):
        name = book.defined_names["Kinds"]
        name.attr_text = re.sub(r"\d+(?=:)", lambda row: str(int(row[0]) + 1), name.attr_text)
    assert "Kinds" in refused(december)
