"""Closes that 0.2.0 wrote and a user edited, and closes that a later format will meet.

Home has a typed first factor of 2.2 and a tail of 1.1, so its review's reserve is 25 + 150 + 810.
Motor has a typed ultimate, so 260 + 1,200, and a quarter of it is ceded. January earns a twelfth of
1,210 and of 2,000, pays 45 and 90, and is adjusted by 40 and -15.
"""

import zipfile
from pathlib import Path

import pytest

import xl_chainladder as xcl
from tests.company.books import flags
from tests.support.closes import Saved, close, opened, run
from xl_chainladder.template import stored
from xl_chainladder.template.carry import earlier
from xl_chainladder.template.sheets import dating, start

FIXTURES = Path(__file__).parents[1] / "fixtures"
HOME, MOTOR = 985 + 1210 / 12 - 45 + 40, 1460 + 2000 / 12 - 90 - 15
NO_TAIL = "and with no tail"
EDITIONS = pytest.mark.parametrize("edition", ["add-in", "standalone"])


def released(edition, root):
    with zipfile.ZipFile(FIXTURES / f"close-0.2.0-{edition}.zip") as files:
        files.extractall(root / "2024-01")
    return root / "2024-01"


@EDITIONS
def test_a_released_close_renews_with_its_figures_and_its_journal(edition, tmp_path):
    folder = released(edition, tmp_path)
    posted = (folder / "journal.csv").read_bytes()
    ran = close(folder)
    assert [(s["closing"], s["check"]) for s in ran.report["segments"]] == [
        (pytest.approx(HOME), "OK"),
        (pytest.approx(MOTOR), "FAIL"),
    ]
    # Motor was still developing by 25% at its last age, and was given no tail.
    assert [NO_TAIL in line for line in ran.err.splitlines() if "warning" in line] == [True]
    assert ran.report["total"]["closing"] == pytest.approx(HOME + 0.75 * MOTOR)
    assert (folder / "journal.csv").read_bytes() == posted
    assert Saved(folder / "summary.xlsx")["CompanyName"] == "Example"


@EDITIONS
def test_a_released_close_is_carried_on_and_only_the_users_cell_is_listed(edition, tmp_path):
    folder, new = released(edition, tmp_path), tmp_path / "2024-02"
    ran = close(new, *flags(tmp_path, "2024-02-29"), "--from", folder)
    assert ran.segments["Home"]["closing"] == pytest.approx(HOME + 1210 / 12 - 25)
    assert [line for line in ran.err.splitlines() if "warning" in line and NO_TAIL not in line] == [
        "xl-chainladder: warning: Motor: Cells filled outside the inputs are not kept: Close!AZ5."
    ]
    january, february = (xcl.read_close(own) for own in (folder, new))
    assert february.liability["opening"].tolist() == pytest.approx(
        january.liability["closing"].tolist()
    )
    year = february.year_to_date.loc["Gross"]
    assert (str(february.year_opened), year["paid_prior"]) == ("2023-12-31", pytest.approx(3 * 65))
    close(folder)
    assert "has changed since" not in close(new).err
    home = Saved(new / "Home.xlsx")
    assert (home.typed("PaidOverrides"), home["PaidTailComment"]) == ([[2.2]], "Old claims")
    assert home.standalone == (edition == "standalone")


@EDITIONS
def test_a_later_format_accuses_no_earlier_workbook(edition, tmp_path, monkeypatch):
    today = tmp_path / "today.xlsx"
    run("workbook", today, *["--standalone"] * (edition == "standalone"))

    def with_one_more_working(work, add=dating.add):
        work.value("Added", "By a later release", "1+1")
        add(work)

    monkeypatch.setattr(dating, "add", with_one_more_working)
    for module in (earlier, start):
        monkeypatch.setattr(module, "FORMAT_VERSION", 4)
    for path in (today, released(edition, tmp_path) / "Home.xlsx"):
        read = earlier.read_earlier(path)
        assert (read.draft["Added"], read.doubts(), read.changes.added) == (2, [], [])
    with opened(today) as (_, cell):
        cell("TotalPaid").value = 5
    assert earlier.read_earlier(today).doubts()[0][:2] == ("Fail", "changed-formulas")


def test_a_larger_triangle_pasted_later_changes_no_formula(tmp_path):
    path = released("add-in", tmp_path) / "Home.xlsx"
    with opened(path) as (_, cell):
        cell("PaidInput", 4).value, cell("PaidInput", 4, 1).value = 2024, 5
    assert earlier.read_earlier(path).changes == ([], "", False)


def test_a_workbook_that_has_lost_its_outline_says_so(tmp_path):
    run("workbook", tmp_path / "a.xlsx")
    with opened(tmp_path / "a.xlsx") as (book, _):
        del book[stored.SHEET]
    read = earlier.read_earlier(tmp_path / "a.xlsx")
    assert round(read.draft["BookedReserve"]) == 14_537
    assert [doubt[:2] for doubt in read.doubts()] == [("Note", "no-outline")]


@pytest.mark.parametrize("value", [" =1+1 ", "_x0041_", "é" * 40_000, {"a": [1.5, None]}], ids=len)
def test_what_is_stored_comes_back(value):
    cells = dict(stored.as_cells({"first": 1, "second": value}))
    assert stored.from_cells(cells, "second") == value
    assert all(len(text) < 32_767 and "_x" not in text for text in cells.values())
    assert stored.from_cells(cells, "third") is None


@pytest.mark.parametrize("by_hand", [False, True], ids=["from a file", "pasted"])
def test_a_released_workbook_keeps_the_date_that_it_was_closed_on(by_hand, tmp_path):
    """Years from December 2020, which the sheet would now take for years to that month."""
    path = released("add-in", tmp_path) / "Home.xlsx"
    with opened(path) as (_, cell):
        for down, year in enumerate(range(2020, 2023), start=1):
            cell("PaidInput", down).value = f"{year}-12"
        if by_hand:
            cell("Sources").value = None
    read = earlier.read_earlier(path)
    dates = [str(read.draft.date(name)) for name in ("ReviewDate", "ReviewDateRead")]
    assert dates == ["2023-11-30", "2022-12-31"]
    assert [doubt[:2] for doubt in read.doubts()] == [("Note", "redated")] * by_hand
