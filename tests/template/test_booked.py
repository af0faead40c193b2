"""Cash flow and Range: the booked reserve's payments, present value and risk adjustment."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from tests.support.second_engine import Recalculated
from tests.template.books import PAID, Quick, labelled, noisy, serial
from xl_chainladder import udfs
from xl_chainladder.template import Inputs, build, default_inputs
from xl_chainladder.template.assembly import assemble
from xl_chainladder.template.draft import Draft

SAMPLE = default_inputs()


def test_payments_and_their_value_on_a_curve():
    book = Quick(PAID)
    assert book["Payments"] == pytest.approx([100 + 400, 200])
    assert book["DiscountedReserve"] == pytest.approx(700)
    book.set(DiscountRates=[0.04, 0.06])
    assert book["DiscountedReserve"] == pytest.approx(500 / 1.04**0.5 + 200 / 1.06**1.5)
    book.set(PaidTailOverride=1.2, TailYears=2)
    payments = np.array([25 + 100 + 400, 25 + 50 + 200, 50 + 100, 100])
    assert book["Payments"] == pytest.approx(payments)
    value = payments / np.array([1.04, 1.06, 1.06, 1.06]) ** (np.arange(4) + 0.5)
    assert book["DiscountedReserve"] == pytest.approx(value.sum())
    assert sum(book["DiscountedByOrigin"]) == pytest.approx(value.sum())


def test_a_reserve_that_the_pattern_does_not_pay_is_spread_over_the_tail():
    typed = [[None] * 8 + [1]]
    book = Quick(PAID, OwnWeights=typed * 3, TypedUltimates=[310, 600, 700], TailYears=3)
    assert book["Payments"] == pytest.approx([20 + 200 + 200, 20 + 100, 20])


def test_between_reviews_a_new_origin_is_paid_as_its_earned_part():
    book = Quick(PAID, ValuationDate=serial(2024, 6, 30), MonthPaid=[250, 450, 600, 100])
    assert book["BookedReserves"] == pytest.approx([0, 50, 400, 400])
    # 2023 is 60%, 90% and 100% paid at 18, 30 and 42 months. The claims of 2024 are three months
    # old on average, as those of a whole year will be at 21 months in a year's time.
    now = 1 - 0.6**0.5
    new = 400 * np.diff([now, 0.7, 0.95, 1]) / (1 - now)
    assert book["Payments"] == pytest.approx(np.array([50 + 300, 100, 0]) + new)


@pytest.mark.parametrize(("origins", "ages", "step"), [(8, 8, 1), (4, 16, 4), (9, 5, 1)])
def test_at_a_review_the_payments_are_those_of_the_formula(origins, ages, step):
    paid = labelled(noisy(origins, ages, step), months=12 // step)
    book = Quick(paid, DiscountRates=0.05)
    flows = udfs.CL_CASHFLOWS(paid, None, None, [[0.05]])[1:]
    assert book["DiscountedPayments"] == pytest.approx([row[2] for row in flows])


@pytest.mark.parametrize("rates", [[4], [None, 0.04]])
def test_a_curve_that_cannot_be_meant_fails(rates):
    book = Quick(SAMPLE.paid, DiscountRates=rates)
    assert (book["DiscountedReserve"], book["RiskAdjustment"]) == ("n/a", "n/a")
    assert "0.04 for 4%" in book["FirstFailure"]


def test_exclusions_reach_every_error():
    book = Quick(SAMPLE.paid)
    book.put("Select", "B41", "x")
    book.put("Select", "E43", "x")
    assert book["ReserveSE"] == pytest.approx(1279, abs=0.5)
    assert book.rows("OneYearTable")[-1][2] < book["ReserveSE"]
    assert book.rows("BootstrapTable")[-1][1:3] == [
        pytest.approx(book["BookedReserve"]),
        pytest.approx(1279, rel=0.1),
    ]


def test_the_risk_adjustment_is_a_discounted_log_normal_quantile():
    book = Quick(SAMPLE.paid, DiscountRates=0.04, ConfidenceLevel=0.9)
    mean, error = book["BookedReserve"], book["ReserveSE"]
    spread = np.sqrt(np.log1p((error / mean) ** 2))
    outcome = stats.lognorm(spread, scale=mean * np.exp(-(spread**2) / 2))
    assert (outcome.mean(), outcome.std()) == pytest.approx((mean, error))
    margin = (outcome.ppf(0.9) - mean) * book["DiscountedReserve"] / mean
    assert (book["RiskAdjustment"], book["ConfidenceReached"]) == pytest.approx((margin, 0.9))
    book.set(ConfidenceLevel=0.5)
    assert book["RiskAdjustment"] == 0
    assert "risk adjustment is nil" in book.notes()
    book.set(ConfidenceLevel=75)
    assert (book["RiskAdjustment"], book["OverallCheck"]) == ("n/a", "FAIL")


def scattered(spread):
    """One factor of 1.1, from ratios that lie `spread` either side of it."""
    ends = [110 + 100 * spread, 110 - 100 * spread] * 2
    rows = ([year, 100, end] for year, end in enumerate(ends, 2019))
    return Quick([["", 12, 24], *rows, [2023, 100, ""]])


def test_more_scatter_never_lowers_the_risk_adjustment():
    books = [scattered(spread) for spread in (0.01, 0.06, 0.3)]
    margins = [book["RiskAdjustment"] for book in books]
    assert margins == sorted(margins)
    # σ² = 4 × 100 × 0.3² / 3 = 12, so the squared error is 12 × 100 × (1 + 100 / 400).
    book, error = books[-1], 1500**0.5
    assert book["ReserveAtLevel"] < book["BookedReserve"] == pytest.approx(10)
    assert book["RiskAdjustment"] == pytest.approx(error / 2)
    spread = np.sqrt(np.log1p((error / 10) ** 2))
    outcome = stats.lognorm(spread, scale=10 * np.exp(-(spread**2) / 2))
    assert book["ConfidenceReached"] == pytest.approx(outcome.cdf(10 + error / 2))
    assert "at its floor" not in books[0].notes()
    assert "at its floor" in books[1].notes()


def test_reserves_that_cancel_do_not_turn_the_risk_adjustment_over():
    book = Quick(labelled(noisy(6, 6)), DiscountRates=0.1)
    paid = book["PaidToDate"]
    typed = [paid[0], paid[1] - 999, *paid[2:5], paid[5] + 1000]
    book.set(OwnWeights=[[None] * 8 + [1]] * 6, TypedUltimates=typed)
    assert book["DiscountedReserve"] < 0 < book["BookedReserve"]
    assert 0.4 < book["RiskAdjustment"] / book["ReserveSE"] < 0.5


@pytest.mark.parametrize(("reserve", "times"), [(30, 3), (5, 1)])
def test_the_error_grows_with_a_selected_reserve_but_does_not_shrink(reserve, times):
    book = scattered(0.03)
    book.set(OwnWeights=[[None]] * 4 + [[None] * 8 + [1]])
    book.set(TypedUltimates=[None] * 4 + [100 + reserve])
    assert book["ReserveSE"] == pytest.approx(times * 15**0.5)


def test_an_error_larger_than_the_reserve_is_noted():
    book = Quick(SAMPLE.paid, OwnWeights=[[None]] * 6 + [[None] * 8 + [1]] * 4)
    book.set(TypedUltimates=[None] * 6 + [1800, 1000, 600, 200], ConfidenceLevel=0.99)
    assert book["BookedReserve"] < book["ReserveSE"]
    assert "larger than the reserve" in book.notes()


def test_that_note_has_the_risk_adjustment_as_its_amount_and_the_others_none():
    """An amount puts it on the report's first page, beside the liability that it swells."""
    wild, tame = noisy(6, 6), noisy(6, 6)
    wild[0, 0] /= 1e4
    for values, is_rough in ((wild, True), (tame, False)):
        draft = Draft(assemble(Inputs("Thin", labelled(values))))
        draft.enter(PaidTailOverride=1.01, TailError=0)
        (note,) = (own for own in draft.findings if own.code == "risk-adjustment")
        assert ("larger than the reserve" in note.message) == is_rough
        assert note.amount == (draft["RiskAdjustment"] if is_rough else None)


def test_between_reviews_errors_move_with_the_reserves():
    values = noisy(6, 6)
    book = Quick(labelled(values))
    errors, reserves = np.array(book["BookedErrors"]), np.array(book["Reserve"])
    paid = np.nanmax(values, axis=1) + reserves / 4
    book.set(ValuationDate=serial(1974, 3, 31), MonthPaid=[*paid.tolist(), 0])
    new = book["ReserveClosing"][-1] * errors[-1] / reserves[-1]
    assert book["BookedErrors"] == pytest.approx([*(0.75 * errors), new])
    assert book["ReserveSE"] > np.hypot.reduce(book["BookedErrors"])


def test_a_prior_row_is_paid_and_has_an_error():
    values = noisy(7, 5)
    earlier = Quick(labelled(np.where(np.isnan(noisy(6, 5)), np.nan, values[:6])))
    earlier.set(PaidTailOverride=1.1)
    book = Quick(labelled(values[1:], first=1969), Opening=earlier.rows("NextOpening"))
    prior = 0.1 * values[0, -1]
    assert (book["BookedOrigins"][0], book["BookedReserves"][0]) == ("Prior", pytest.approx(prior))
    assert book.rows("CashByOrigin")[0][0] == pytest.approx(prior)
    assert sum(book["Payments"]) == pytest.approx(book["BookedReserve"])
    assert 0 < book["BookedErrors"][0] <= prior


def test_a_tail_has_an_error_or_a_note_says_that_it_has_none():
    book = Quick(labelled(noisy(8, 8)), PaidTailOverride=1.02)
    fitted = book["ReserveSE"]
    assert "taken as certain" not in book.notes()
    book.set(TailError="None")
    assert "taken as certain" in book.notes()
    assert book["ReserveSE"] < fitted
    book.set(TailError=0.05)
    assert book["BookedErrors"][0] == pytest.approx(0.05 * book["PaidToDate"][0])
    book.set(TailError="FIT", PaidOverrides=[[1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.7]])
    assert "taken as certain" in book.notes()
    assert book["ReserveSE"] > 0


def test_a_second_engine_agrees_with_every_choice_made():
    entries = {
        "PaidPicks": [["SUMS", "VWGA recent"]],
        "PaidOverrides": [[None, None, 1.4]],
        "PaidFactorComments": [[None, None, "Slower courts"]],
        "PaidExclusions": [[], ["x"]],
        "PaidTailOverride": [[1.05]],
        "IncurredTailCurve": [["EXPONENTIAL"]],
        "OwnWeights": [[]] * 9 + [[None] * 6 + [0.2, 0.4, 0.4]],
        "TypedUltimates": [[]] * 9 + [[5000]],
        "DiscountRates": [[0.04], [], [0.03]],
        "TailYears": [[3]],
    }
    assert Recalculated(build(replace(SAMPLE, entries=entries)).content).differences() == []
