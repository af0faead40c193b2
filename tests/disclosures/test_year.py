"""A year of a simulated company, against the payments that the close cannot yet see.

Origins and ages are months, so the product's cash flows can equal the true ones. Each month's
payments are taken to fall in its middle.
"""

import numpy as np
import pandas as pd
import pytest

from tests.book.office import close, posted, treaties
from tests.promise.insurer import LOSS_RATIO, Insurer, Line, end_of
from tests.support.closes import Saved

DEC = pd.Period("2024-12")
MONTHS = pd.period_range(DEC, periods=14)
QUOTA = 0.25
CURVES = {"2024-12": (0.02, 0.04), "2025-05": (0.05, 0.06), "2025-11": (0.03, 0.01)}
"""From each month on: the rates at three months and at a year."""
FIRST = pd.Period("2023-07")
INSURER = Insurer(A=Line(paying=14, reporting=3, first=FIRST))
CLAIMS = INSURER.claims


def value(month, years):
    short, long = CURVES[max(own for own in CURVES if own <= str(month))]
    rate = short + (long - short) * (np.clip(years, 0.25, 1) - 0.25) / 0.75
    return (1 + rate) ** -np.maximum(years, 0)


def unpaid(month):
    """Each future payment on the accidents so far, with the years until it."""
    own = CLAIMS[CLAIMS["Accident date"] <= end_of(month)]
    ahead = own["Transaction date"].dt.to_period("M").map(lambda paid: (paid - month).n)
    return own.assign(years=(ahead - 0.5) / 12)[ahead > 0]


def present(flows, month, sooner=0):
    return (flows["Paid"] * value(month, flows["years"] - sooner)).sum()


def paid_in(first, last):
    days = CLAIMS["Transaction date"]
    return CLAIMS[(days > end_of(first - 1)) & (days <= end_of(last))]


def liability(month):
    before, after = unpaid(month - 1), unpaid(month)
    return {
        "opening": present(before, month - 1),
        "unwind": present(before, month - 1, 1 / 12) - present(before, month - 1),
        "rate_change": present(after, month) - present(after, month - 1),
        # A month's accidents: what they pay at once, and the rest at the opening's rates.
        "incurred_current": 100_000 / 14
        + present(after[after["Accident date"] == month.start_time], month - 1),
        "incurred_prior": 0,
        "exchange": 0,
        "paid": paid_in(month, month)["Paid"].sum(),
        "closing": present(after, month),
    }


@pytest.fixture(scope="module")
def closes(tmp_path_factory):
    root, found = tmp_path_factory.mktemp("year"), {}
    rows = [
        (end_of(pd.Period(month)), term, rate)
        for month, rates in CURVES.items()
        for term, rate in zip((0.25, 1), rates, strict=True)
    ]
    flags = {
        "by": "Line",
        "grain": "M",
        "curve": pd.DataFrame(rows, columns=["Date", "Term", "Rate"]),
        "treaties": treaties(("A", "Quota share", "2020-01-01", None, QUOTA)),
    }
    for month in MONTHS:
        earned = [("A", str(own), 100_000 / LOSS_RATIO) for own in pd.period_range(FIRST, month)]
        found[month] = close(
            root / str(month),
            data=INSURER.listing(month),
            premium_data=pd.DataFrame(earned, columns=["Line", "Origin", "Premium"]),
            valuation=end_of(month).date(),
            **flags,
        )
        flags = {"previous": root / str(month), "review": month.month % 3 == 2}
    return found | {"root": root}


@pytest.mark.parametrize("month", MONTHS[1:], ids=str)
def test_the_liability_of_each_month(closes, month):
    table, expected = closes[month].liability, liability(month)
    assert closes[month].check == "OK"
    for side, share in (("Gross", 1), ("Ceded", QUOTA)):
        wanted = {name: share * figure for name, figure in expected.items()}
        assert table.loc[side, "present_value"].to_dict() == pytest.approx(wanted, abs=0.01)


@pytest.mark.parametrize("month", MONTHS[1:], ids=str)
def test_the_year_to_date(closes, month):
    january = pd.Period(year=month.year, month=1, freq="M")
    paid = paid_in(january, month)
    is_current = paid["Accident date"].dt.year == month.year
    expected = {
        "opening": unpaid(january - 1)["Paid"].sum(),
        "incurred_current": 100_000 * month.month,
        "incurred_prior": 0,
        "paid_current": paid["Paid"][is_current].sum(),
        "paid_prior": paid["Paid"][~is_current].sum(),
        "exchange": 0,
        "closing": unpaid(month)["Paid"].sum(),
    }
    found = closes[month]
    assert found.year_opened == end_of(january - 1).date()
    for view, share in (("Gross", 1), ("Recoveries", 0), ("Ceded", QUOTA), ("Net", 1 - QUOTA)):
        wanted = {name: share * figure for name, figure in expected.items()}
        assert found.year_to_date.loc[view].to_dict() == pytest.approx(wanted, abs=0.01)
    months = pd.DataFrame(map(liability, pd.period_range(january, month)))
    ends = {"opening": months["opening"].iloc[0], "closing": months["closing"].iloc[-1]}
    to_date = found.liability_to_date.loc["Gross", "present_value"].to_dict()
    assert to_date == pytest.approx(months.sum().to_dict() | ends, abs=0.05)


def test_the_second_journal_posts_the_discount_and_its_finance(closes):
    class Second:
        journal = pd.concat(closes[month].liability_journal for month in MONTHS)

    first, last = (present(unpaid(m), m) - unpaid(m)["Paid"].sum() for m in (DEC, MONTHS[-1]))
    finance = sum(liability(m)["unwind"] + liability(m)["rate_change"] for m in MONTHS[1:])
    assert posted(Second, "Claims discount") == pytest.approx(last - first, abs=0.05)
    assert posted(Second, "Insurance finance expense") == pytest.approx(-finance, abs=0.2)
    assert posted(Second, "Reinsurance discount") == pytest.approx(QUOTA * (first - last), abs=0.05)
    assert posted(Second, "Reinsurance finance income") == pytest.approx(QUOTA * finance, abs=0.2)
    assert Second.journal["Debit"].sum() == pytest.approx(Second.journal["Credit"].sum())


def test_the_triangles_hold_each_year_end(closes):
    month = MONTHS[-1]
    table = closes[month].triangles.loc["A"]
    for origin in range(2023, 2027):
        own = CLAIMS[CLAIMS["Accident date"].dt.year == origin]
        for lag, year in enumerate(range(origin, 2027)):
            end = min(pd.Period(f"{year}-12"), month)
            known = own[own["Transaction date"] <= end_of(end)]
            later = unpaid(end)[lambda t, origin=origin: t["Accident date"].dt.year == origin]
            expected = {
                "paid": known["Paid"][known["Transaction date"].dt.year == year].sum(),
                "case": (known["Incurred"] - known["Paid"]).sum(),
                # Nothing was booked before the first close.
                "best_estimate": later["Paid"].sum() if year >= DEC.year else np.nan,
            }
            found = {name: table.loc[(name, origin), lag] for name in expected}
            assert found == pytest.approx(expected, abs=0.01, nan_ok=True), (origin, year)
        assert table.loc[("paid", origin), "cumulative"] == pytest.approx(known["Paid"].sum())
        latest = table.loc[("best_estimate", origin), "latest"]
        assert latest == pytest.approx(present(later, month), abs=0.01)


def test_the_summary_shows_them(closes):
    month = pd.Period("2025-11")
    saved, expected = Saved(closes["root"] / str(month) / "summary.xlsx"), liability(month)

    def beside(sheet, label):
        cells = saved.saved(sheet)
        return cells[min(row for (row, _), text in cells.items() if text == label), 1]

    assert beside("Liability", "Unwind of the discount") == pytest.approx(expected["unwind"])
    assert beside("Liability", "Change in discount rates") == pytest.approx(expected["rate_change"])
    assert beside("Liability", "Paid") == pytest.approx(-expected["paid"])
    assert beside("Year to date", "Incurred, current year") == pytest.approx(1_100_000)
    assert beside("S.19.01", 2024) == pytest.approx(100_000 * sum(range(1, 13)) / 14)
