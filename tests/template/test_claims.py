"""Premium and ledger tables, laid on a segment's origins and months."""

import datetime as dt

import pytest

from tests.support.closes import write_csv
from tests.template.books import PAID
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.files.side_tables import read_ledger, read_premium
from xl_chainladder.inputs.tables.options import Options
from xl_chainladder.inputs.tables.segments import Segment
from xl_chainladder.template import Inputs
from xl_chainladder.template.assembly import assemble
from xl_chainladder.template.carry.figures import enter_ledger
from xl_chainladder.template.claims import Claims
from xl_chainladder.template.draft import Draft

APRIL = dt.date(2024, 4, 30)
QUARTERS = [f"{year}Q{k}" for year in (2023, 2024) for k in (1, 2, 3, 4)]
ENDS = [f"{y}-{day}" for y in (2023, 2024) for day in ("03-31", "06-30", "09-30", "12-31")]


def earned(tmp_path, rows, labels=(2023, 2024), first=12 * 2023):
    path = write_csv(tmp_path / "p.csv", [["Origin", "Premium"], *rows])
    premium = read_premium(path, Options(), APRIL)[()]
    claims = Claims("Test", Segment((), "Test", valuation=APRIL), premium=premium)
    return claims.earned(labels, [first, first + 12], 12, at_review=True), " ".join(claims.notes)


@pytest.mark.parametrize(
    ("rows", "note"),
    [
        ([[2023, 1200], [2024, 400]], ""),
        ([[2023, 1200], [2024, 1200], [2025, 1200]], "33% of that of 2024"),
        ([["2021-12-31", 1], ["2022-12-31", 1], ["2023-12-31", 1200], ["2024-04-30", 400]], ""),
        ([[label, 300] for label in QUARTERS], "33% of that of 2024Q2"),
        ([[label, 300] for label in ENDS], "33% of that of 2024-06-30"),
        ([*([label, 300] for label in QUARTERS[:5]), ["2024Q2", 100]], ""),
    ],
)
def test_premium_is_taken_to_the_valuation(tmp_path, rows, note):
    found, notes = earned(tmp_path, rows)
    assert found == pytest.approx([1200, 400])
    assert note in notes if note else not notes


def test_a_line_may_start_within_an_origin_but_no_later_period_may_be_missing(tmp_path):
    found, notes = earned(tmp_path, [[label, 300] for label in QUARTERS[1:5]])
    assert (found, "before the first period" in notes) == ([900, None], True)


@pytest.mark.parametrize(
    ("years", "labels", "note"),
    [
        (["2021/22", "2022/23", "2023/24"], ["2022-07", "2023-07"], ""),
        (["2021-07", "2022-07", "2023-07"], ["2022-07", "2023-07"], ""),
        ([2022, 2023, 2024], ["2022-07", "2023-07"], "in which origins end"),
        ([2021, 2022, 2023], [2022, 2023], ""),
    ],
)
def test_fiscal_years(tmp_path, years, labels, note):
    found, notes = earned(tmp_path, zip(years, (1, 2, 3), strict=True), labels, 12 * 2022 + 6)
    assert found == [2, 3]
    assert note in notes if note else not notes


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ([[2023, 1], [2023, 2]], "row 3 repeats row 2"),
        ([[2023, 4], *([label, 1] for label in QUARTERS[:4])], "some months twice"),
        ([[2023, "n.a."]], "row 2, column 2"),
        ([[2023, 1, 200]], "more cells than"),
    ],
)
def test_a_bad_table_names_its_row(tmp_path, rows, reason):
    with pytest.raises(ReservingError, match=reason):
        earned(tmp_path, rows)


def test_a_ledger_of_many_months_covers_those_since_the_opening(tmp_path):
    rows = [["Month", "Paid"], *([f"2024-0{k}", 10**k] for k in range(1, 6)), ["2023-12", 1]]
    draft = Draft(assemble(Inputs("Test", PAID, valuation_date=APRIL)))
    enter_ledger(draft, read_ledger(write_csv(tmp_path / "gl.csv", rows), Options(), APRIL)[()])
    assert draft["LedgerPaid"] == 11110


def test_a_title_above_a_table_is_not_its_headings(tmp_path):
    rows = [["Earned premium", ""], ["Origin", "Premium"], [2023, 1200]]
    (row,) = read_premium(write_csv(tmp_path / "p.csv", rows), Options(), APRIL)[()]
    assert (row.label, row.amount) == ("2023", 1200)
    for rows in ([["Claims paid", ""], ["Month", "Paid"], ["2024-04", 45]], [["Paid"], [45]]):
        ledger = read_ledger(write_csv(tmp_path / "gl.csv", rows), Options(), APRIL)[()]
        assert list(ledger.values()) == [45]
