"""A line in dollars, and the same again in yen at 150. Each has a reserve of 1,150,000 dollars."""

import datetime as dt
import shutil

import pandas as pd
import pytest

import xl_chainladder as xcl
from tests.book.office import BookOffice, figures, posted, rates, treaties, type_row
from tests.promise.insurer import COST
from tests.promise.office import DEC, FEB, JAN, MAR, booked, failures
from tests.support.closes import run
from tests.support.second_engine import Recalculated

RESERVE = 1_150_000
RATES = rates(("JPY", "2024-12-31", 1 / 150), ("JPY", "2025-01-31", 1 / 125))


def in_both(office, month, currencies=(("USD", 1), ("JPY", 150))):
    def both(table, *amounts):
        return pd.concat(
            table.assign(Currency=code, **{name: table[name] * scale for name in amounts})
            for code, scale in currencies
        )

    files = office.insurer.files(month)
    return {
        "data": both(files["data"], "Paid", "Incurred"),
        "premium_data": both(files["premium_data"], "Premium"),
    }


@pytest.fixture(scope="module")
def converted(tmp_path_factory):
    office = BookOffice(tmp_path_factory.mktemp("converted"))
    office.close(DEC, **in_both(office, DEC), rates=RATES, currency="usd")
    return office, office.close(JAN, **in_both(office, JAN))


@pytest.fixture
def both(converted, office):
    shutil.copytree(converted[0].root, office.root, dirs_exist_ok=True)
    return office


def test_each_currency_is_a_segment_and_the_summary_converts(converted):
    office, january = converted
    assert january.segments["currency"].to_dict() == {"A - JPY": "JPY", "A - USD": "USD"}
    assert january.segments["closing"].tolist() == pytest.approx([150 * RESERVE, RESERVE])
    names = ("opening", "newly_earned", "paid", "exchange", "closing")
    wanted = [2 * RESERVE, 2.2 * COST, 2.2 * COST, 0.2 * RESERVE, 2.2 * RESERVE]
    assert figures(january.totals.loc["Net"], *names) == wanted
    assert posted(january, "Exchange gains and losses") == pytest.approx(-0.2 * RESERVE)
    assert (january.check, january.lines.loc["A", "net"]) == ("OK", pytest.approx(2.2 * RESERVE))
    assert Recalculated((office.folder(JAN) / "summary.xlsx").read_bytes()).differences() == []


def test_a_rate_is_edited_on_the_summary_and_the_opening_stays_as_posted(both):
    type_row(both.folder(JAN), "Rates", 0, None, None, 1 / 100)
    type_row(both.folder(JAN), "Rates", 1, None, None, 1 / 120)
    names = ("opening", "exchange", "closing")
    assert figures(both.renew(JAN).totals.loc["Net"], *names) == [
        2 * RESERVE,
        RESERVE / 4,
        2.25 * RESERVE,
    ]


def test_a_missing_rate_is_never_last_months(both):
    with pytest.raises(
        xcl.ReservingError, match="no row for JPY at 2025-02-28, and its last is of 2025-01-31"
    ):
        both.close(FEB, **in_both(both, FEB))
    assert not both.folder(FEB).exists()


def test_a_rate_with_a_slipped_point_fails_for_as_long_as_it_is_unanswered(both):
    for month, day in ((FEB, "2025-02-28"), (MAR, "2025-03-31")):
        found = both.close(month, **in_both(both, month), rates=rates(("JPY", day, 10 / 125)))
        assert set(failures(found)) == {"rate-moved"}


def test_the_reporting_currency_cannot_change(both):
    with pytest.raises(xcl.ReservingError, match="the earlier close is in USD"):
        both.close(FEB, **in_both(both, FEB), currency="JPY")


@pytest.mark.parametrize("flags", [{}, {"by": ["Line", "Currency"]}, {"currency": "USD"}])
def test_mixed_currencies_without_rates_are_refused(office, flags):
    with pytest.raises(xcl.ReservingError, match=r"rates: (is needed|has no row for JPY)"):
        office.close(DEC, **in_both(office, DEC) | flags)


def test_of_two_columns_of_currencies_neither_is_guessed(office):
    rows = in_both(office, DEC)["data"].rename(columns={"Currency": "Payment currency"})
    rows.insert(0, "Claim currency", "USD")
    given = {"data": rows, "premium_data": None}
    with pytest.raises(xcl.ReservingError, match="rates: is needed"):
        office.close(DEC, **given)
    given |= {"rates": RATES, "currency": "USD"}
    with pytest.raises(xcl.ReservingError, match="several columns could be the currency"):
        office.close(DEC, **given)
    found = office.close(DEC, **given, by=["Line", "Payment currency"])
    assert booked(found) == pytest.approx(2 * RESERVE)


def test_one_workbook_takes_one_currency_and_reserve_warns_of_two(office, tmp_path):
    in_both(office, DEC)["data"].to_csv(data := tmp_path / "claims.csv", index=False)
    assert "JPY and USD" in run("workbook", tmp_path / "a.xlsx", "--data", data).err
    assert (
        run(
            "workbook", tmp_path / "a.xlsx", "--data", data, "--by", "Currency", "--segment", "JPY"
        ).status
        == 0
    )
    assert "adds up amounts in JPY and USD" in run("reserve", data, "--value", "Paid").err


def test_a_line_goes_on_when_a_second_currency_first_appears(office):
    december = office.close(DEC, **in_both(office, DEC, [("USD", 1)]))
    assert december.segments["currency"].to_dict() == {"A": "USD"}
    january = office.close(JAN, **in_both(office, JAN), rates=RATES, currency="USD")
    assert january.segments["opening"].to_dict() == pytest.approx(
        {"A - JPY": 0, "A - USD": RESERVE}
    )
    assert booked(january) == pytest.approx(2.2 * RESERVE)


def test_a_lines_old_comment_does_not_answer_for_its_new_currency(office):
    office.add("L", "2022-06-15", ("2023-03-31", 30 * COST, 0))
    flags = {"rates": RATES, "currency": "USD", "large": COST}
    office.close(DEC, **in_both(office, DEC, [("USD", 1)]), **flags)
    assert office.choose(DEC, "LineComments", "One claim is enough", "A").check == "OK"
    found = office.close(JAN, **in_both(office, JAN, [("USD", 1), ("JPY", 125)])).checks
    assert list(found["segment"][found["code"] == "large-load"]) == ["A - JPY (large claims)"]


def test_the_cap_and_a_layer_stay_put_as_the_rate_moves(office):
    """One claim of 1,000,000 dollars and as much again in yen; a layer adds the two."""
    office.add("L", "2024-06-15", ("2024-06-30", 10 * COST, 0), ("2024-09-30", 0, 8 * COST))
    layer = treaties(("A", "XL", dt.date(2024, 1, 1), None, 1, 15 * COST, None))
    flags = {"rates": RATES, "currency": "USD", "large": COST, "treaties": layer}
    december = office.close(DEC, **in_both(office, DEC), **flags)
    assert december.totals.loc["Ceded", "closing"] == pytest.approx(4 * COST)
    january = office.close(JAN, **in_both(office, JAN))
    assert january.segments.loc["A - JPY (large claims)", "closing"] == pytest.approx(
        150 * 2 * COST
    )
    assert figures(january.totals.loc["Ceded"], "paid", "experience", "exchange") == [
        0,
        0,
        0.4 * COST,
    ]
