"""--from inherits the edition, and the flags that describe the data."""

import pytest

from tests.company.books import flags
from tests.release.test_closes import HOME, released
from tests.support.closes import Saved, close, run, write_csv
from xl_chainladder.company.books import read_books
from xl_chainladder.company.request import Request
from xl_chainladder.errors import ReservingError

JANUARY = 700 + 1000 / 12 - 45


def month(root, valuation, **data):
    """Only the file and the date."""
    words = flags(root, valuation, **data)
    return words[:2] + words[-2:]


def test_a_month_end_needs_only_its_file_and_date(tmp_path):
    first = [*flags(tmp_path, "2023-12-31", {"Home": 1}), "--grain", "Y", "--standalone"]
    close(tmp_path / "a", *first)
    close(tmp_path / "a")
    ran = close(tmp_path / "b", *month(tmp_path, "2024-01-31"), "--from", tmp_path / "a")
    assert ran.segments["Home"]["closing"] == pytest.approx(JANUARY)
    assert "[inherited] --by Line --grain Y\n" in ran.err
    assert [Saved(tmp_path / f"b/{n}.xlsx").standalone for n in ("Home", "Motor")] == [True] * 2
    ran = close(tmp_path / "c", *month(tmp_path, "2024-02-29"), "--from", tmp_path / "b", "--addin")
    assert "[inherited] --by Line --grain Y\n" in ran.err
    assert not Saved(tmp_path / "c/Home.xlsx").standalone


def test_one_segment_of_a_close_is_carried_on_alone(first_close, tmp_path):
    words = [*month(tmp_path, "2024-01-31"), "--from", first_close / "Home.xlsx"]
    assert run("workbook", tmp_path / "a.xlsx", *words).status == 0
    assert Saved(tmp_path / "a.xlsx")["BookedReserve"] == pytest.approx(JANUARY)


def test_a_released_close_gives_its_columns_and_says_that_it_has_no_more(tmp_path):
    words = [*month(tmp_path, "2024-02-29"), "--from", released("add-in", tmp_path)]
    ran = close(tmp_path / "next", *words)
    assert ran.segments["Home"]["closing"] == pytest.approx(HOME + 1210 / 12 - 25)
    assert "stored no flags, so only --by and the edition are inherited" in ran.err


STORED = {"by": ["Line"], "development": "Age", "outstanding": "Case", "incremental": True}


@pytest.mark.parametrize(
    ("given", "put_aside"),
    [
        ({}, set()),
        ({"by": "Class"}, {"by"}),
        ({"without": ["incremental", "by"]}, {"incremental", "by"}),
        ({"transaction_date": "Paid on"}, {"development"}),
        ({"incurred": "Incurred", "claim": "Number"}, {"outstanding", "incremental"}),
    ],
)
def test_a_flag_that_is_given_wins(given, put_aside):
    stored = STORED | {"valuation": "2023-12-31", "of a later release": 1}
    assert Request(**given).inherited(stored).keys() == STORED.keys() - put_aside


def read(tmp_path, **stored):
    rows = [["Origin", "Age", "Paid"], [2022, 12, 5], [2022, 24, 9], [2023, 12, 6]]
    return read_books(Request(data=write_csv(tmp_path / "a.csv", rows)), stored, lambda line: None)


def test_a_flag_that_cannot_apply_to_this_months_file_is_dropped(tmp_path):
    books = read(tmp_path, sheet="Claims", grain="YQ", paid="Paid")
    assert books.request.lasting == {"paid": "Paid"}


def test_a_refusal_names_what_was_inherited(tmp_path):
    with pytest.raises(ReservingError, match=r"no column 'Net'.*gave --paid Net; --without"):
        read(tmp_path, paid="Net")


@pytest.mark.parametrize(("cells", "warned"), [("A1:C3", True), ("A:C", False)])
def test_an_inherited_range_may_cut_new_rows_off(tmp_path, cells, warned):
    assert (
        "ends at a fixed row" in " ".join(read(tmp_path, range=cells).loaded.warnings)
    ) == warned


def test_a_flag_that_is_never_inherited_cannot_be_put_aside(tmp_path):
    ran = run("close", tmp_path / "a", "--data", "x.csv", "--without", "ledger")
    assert (ran.status, "'ledger' is not inherited" in ran.err) == (1, True)
