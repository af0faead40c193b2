"""Renewing calculates only the workbooks that have changed, and gives the same results."""

import pytest

from tests.company.books import files, flags
from tests.release.record import same
from tests.support.closes import close, edit, opened
from xl_chainladder.company import remembered
from xl_chainladder.template import stored


def calculated(ran):
    return [line.partition("] ")[2] for line in ran.err.splitlines() if line.startswith("[")]


def test_only_an_edited_workbook_is_calculated_again(december):
    assert calculated(close(december)) == []
    edit(december / "Motor.xlsx", PaidTailOverride=1.1)
    ran = close(december)
    assert (calculated(ran), ran.report["total"]["closing"]) == (["Motor"], pytest.approx(2450))
    assert calculated(close(december)) == []


def test_what_is_remembered_is_what_would_be_calculated(december, tmp_path, monkeypatch):
    folder = tmp_path / "2024-01"
    close(folder, *flags(tmp_path, "2024-01-31"), "--from", december)
    with opened(folder / "Motor.xlsx") as (_, cell):
        cell("TotalPaid").value, cell("TypedUltimates").value = 1, 300
    close(folder)
    quick, written = close(folder), files(folder)
    monkeypatch.setattr(remembered, "_code", lambda: "of another release")
    whole = close(folder)
    assert (calculated(quick), calculated(whole)) == ([], ["Home", "Motor"])
    assert same(quick.report, whole.report)
    assert "Changed formulas" in quick.err
    assert whole.err.endswith(quick.err)
    assert files(folder)["journal.csv"] == written["journal.csv"]


@pytest.mark.parametrize("damage", ["|[1]|", '|{"code":|', None])
def test_results_that_cannot_be_read_are_calculated_again(december, damage):
    with opened(december / "summary.xlsx") as (book, _):
        book[stored.SHEET]["B1"] = damage
    ran = close(december)
    assert (calculated(ran), ran.report["total"]["closing"]) == (["Home", "Motor"], 2100)
