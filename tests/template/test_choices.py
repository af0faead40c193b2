"""The further methods, tails, comments and the backtest, against figures worked by hand."""

import numpy as np
import pytest

from tests.template.books import INCURRED, PAID, PREMIUM, Quick, labelled, noisy
from xl_chainladder import udfs
from xl_chainladder.template import Inputs, default_inputs, standalone
from xl_chainladder.template.assembly import assemble


def only(position):
    return [None] * position + [1]


def test_expected_loss_and_a_typed_ultimate_count_only_with_weight():
    book = Quick(PAID, INCURRED, PREMIUM, PriorLossRatio=0.6, TypedUltimates=[None, None, 1200])
    assert book["ExpectedLoss"] == pytest.approx([300, 600, 900])
    assert book["BookedReserve"] == pytest.approx(650)
    assert "typed ultimate has no weight, so 280.0 of it" in book.failed()
    book.set(OwnWeights=[[None], only(6), [0.5, *[None] * 7, 0.5]])
    assert book["Ultimate"] == pytest.approx([260, 600, 1100])
    assert book["OverallCheck"] == "OK"


def test_the_forecast_takes_the_tail_of_its_basis():
    sample = default_inputs()
    book = Quick(sample.paid, sample.incurred, sample.premium, PaidTailOverride=1.1)
    found = udfs.CL_FORECAST(sample.paid, sample.incurred, [[p] for p in sample.premium])[1:-1]
    assert book["ForecastUltimate"] == pytest.approx([1.1 * (row[1] + row[4]) for row in found])
    book.set(ForecastFigure="Ultimate", MatureWeights=[[0] * 7 + [1]], YoungWeights=[[0] * 7 + [1]])
    assert book["Ultimate"] == pytest.approx([1.1 * row[2] for row in found])


@pytest.mark.parametrize(
    ("position", "reason"),
    [
        (6, "Expected loss has weight but no figure for 2022; give premium"),
        (7, "Forecast has weight but no figure for 2022; move its weight. Forecast: Not avail"),
        (8, "Typed has weight but no figure for 2022"),
    ],
)
def test_weight_on_a_method_with_no_figure_is_never_passed_on(position, reason):
    book = Quick(PAID, OwnWeights=[[None], [0.5, *[None] * (position - 1), 0.5]])
    assert (book["BookedReserve"], book["OverallCheck"]) == ("Not ready", "FAIL")
    assert reason in book["FirstFailure"]


def test_a_forecast_that_fails_without_weight_does_not_fail_the_close():
    values = noisy(3, 12, 4)
    paid, incurred = labelled(values, months=3), labelled(1.2 * values, months=3)
    book = Quick(paid, incurred, ForecastLine="othliab")
    assert book["ForecastNote"].startswith("Forecast: Not available. ")
    assert (book.errors(), book["OverallCheck"]) == ([], "OK")


def test_sums_keeps_a_pair_from_zero_and_a_note_gives_both_totals():
    book = Quick([PAID[0], [2021, 0, 200, 250], *PAID[2:]])
    assert book["PaidFactors"] == pytest.approx([2, 1.25])
    assert "700 by VWA but 1,200 by SUMS" in book.notes()
    book.set(PaidPicks=[["SUMS"]])
    assert book["BookedReserve"] == pytest.approx(1200)


def test_a_blank_prior_is_noted():
    book = Quick(PAID, None, PREMIUM)
    assert book["PaidBF"] == pytest.approx(book["PaidCapeCod"])
    assert "BF equals Cape Cod" in book.notes()
    book.set(PriorLossRatio=0.6)
    assert "BF equals Cape Cod" not in book.notes()


def test_a_pattern_that_has_stopped_has_a_tail_of_one():
    book = Quick(PAID, INCURRED, IncurredTailCurve="EXPONENTIAL")
    assert (book["IncurredTail"], book["OverallCheck"]) == (1, "OK")
    assert "stopped developing" in book["'Select incurred'!C27"]


def test_a_typed_tail_cures_a_curve_that_does_not_fit():
    book = Quick(PAID, PaidOverrides=[[1.1, 1.2]], PaidTailCurve="EXPONENTIAL")
    book.set(PaidTailOverride=1.05)
    assert (book["PaidTailFitted"], book["PaidTail"], book["OverallCheck"]) == (
        "No fit",
        1.05,
        "OK",
    )


def test_each_override_is_listed_with_its_comment():
    book = Quick(PAID, INCURRED, PREMIUM)
    assert book["OverrideList"] == "None."
    book.set(
        PaidOverrides=[[None, 1.2]],
        PaidFactorComments=[[None, "Slower courts"]],
        IncurredTailOverride=1.02,
        IncurredTailComment="Benchmark",
        OwnWeights=[[None], [0.25, 0.75]],
        OwnLossRatios=[None, 0.9],
        OriginComments=[None, "Storm"],
    )
    book.put("Select", "B35", "x")
    assert "An override has no comment" in book.notes()
    book.put("Select", "A35", "One fire")
    assert book.rows("OverrideList") == [
        ["Paid factor", "24–36", 1.2, "Slower courts"],
        ["Paid exclusion", 2022, "12–24", "One fire"],
        ["Incurred tail", "36–ult", 1.02, "Benchmark"],
        ["Own weights", 2022, "Paid CL 25%, Paid BF 75%", "Storm"],
        ["Own prior loss ratio", 2022, 0.9, "Storm"],
    ]
    assert "has no comment" not in book.notes()


def test_the_backtest_refits_the_rule_without_the_latest_diagonal():
    values = noisy(6, 6)
    book = Quick(labelled(values), PaidPicks=[["VWA recent"]], PaidRecent=2, BacktestDiagonals=1)
    book.put("Select", "C33", "x")
    # Without the latest diagonal, these origins give each of the four factors.
    used = ([2, 3], [1, 2], [0, 1], [0])
    factors = [values[i, j + 1].sum() / values[i, j].sum() for j, i in enumerate(used)]
    expected = sum(values[4 - j, j] * (factor - 1) for j, factor in enumerate(factors))
    assert book.rows("RuleBacktest")[1][3] == pytest.approx(expected)
    assert book["RuleGaps"] == 0
    assert book.rows("RuleMetrics")[1][1] != pytest.approx(book.rows("FactorMetrics")[1][1])
    book.set(PaidOverrides=[[None, 1.3]])
    assert "stands in for 1 of the factors" in book["Backtest!A16"]


@pytest.mark.parametrize("plain", [False, True])
def test_each_factor_is_refitted_by_its_own_average(plain):
    values = noisy(6, 6)
    book = Quick(labelled(values), PaidPicks=[["Simple", "VWGA recent", "Median"]], PaidRecent=2)
    book.put("Select", "B33", "x")
    if plain:
        book.book = standalone.convert(book.book)
        book.set()
    ratios = values[:, 1:] / values[:, :-1]
    factors = [
        ratios[1:4, 0].mean(),
        np.exp(np.average(np.log(ratios[1:3, 1]), weights=values[1:3, 1])),
        ratios[:2, 2].mean(),
        ratios[0, 3],
    ]
    errors = [1 - factor / ratios[4 - j, j] for j, factor in enumerate(factors)]
    assert book.rows("RuleMetrics")[4] == ["MPE", pytest.approx(np.mean(errors))]
    assert book["Backtest!A35"] == "Your exclusions, on VWA alone"


@pytest.mark.parametrize(("origins", "ages", "step"), [(7, 7, 1), (4, 16, 4), (9, 5, 1)])
def test_one_average_scores_as_the_formula_refits_it(origins, ages, step):
    paid = labelled(noisy(origins, ages, step), months=12 // step)
    book = Quick(paid, PaidPicks=[["VWGA recent"] * (ages - 1)], PaidRecent=2)
    scores = udfs.RESERVE_METRICS(paid, "VWGA", None, None, 2)[1:]
    assert book.rows("RuleMetrics")[1:] == [[name, pytest.approx(v)] for name, v in scores]
    assert book["Backtest!A35"] == "Your rule"


@pytest.mark.parametrize("first", [0, 50])
def test_a_book_too_thin_for_a_backtest_or_a_range_closes(first):
    values = 0 * noisy(5, 5)
    values[-1, 0] = first
    book = Quick(labelled(values), labelled(2 * values), [0] * 5)
    assert ("no link ratio" in book["FirstFailure"]) == bool(first)
    book.set(PaidOverrides=[[1]], RaiseToIncurred="Yes")
    assert book.errors() == []
    assert (book["BookedReserve"], book["OverallCheck"]) == (first, "OK")
    # The 75th percentile of a lognormal whose coefficient of variation is the default, 30%.
    spread = np.sqrt(np.log(1.09))
    assert book["RiskAdjustment"] == pytest.approx(
        first * np.expm1(0.6744898 * spread - spread**2 / 2)
    )


def test_only_the_sample_shows_a_schedule_p_outcome():
    assert "SampleMetrics" in assemble(default_inputs()).names
    assert "SampleMetrics" not in assemble(Inputs("Own", PAID)).names


def test_the_charts_follow_the_review():
    book = Quick(PAID, INCURRED, PREMIUM)
    assert book["ChartedOrigins"] == ["2021", "2022", "2023"]
    assert book["PaidLine_2"] == [200, 400]
    assert book["RatioLine_2"] == pytest.approx([200 / 360, 400 / 540])
    assert book["PaidChainLadderRatio"] == pytest.approx([0.5, 0.5, 2 / 3])
    # Two ratios of 1.5 and 2.5 on equal volumes lie 0.5 from their factor, with a sigma of √0.5.
    book = Quick([PAID[0], [2021, 100, 150, 160], [2022, 100, 250, ""], [2023, 90, "", ""]])
    assert book["ResidualPoints"] == pytest.approx(np.sqrt(0.5) * np.array([-1, 1]))
    assert book["ResidualMonths"] == [-12, 0]


def test_an_outlier_is_shaded_where_it_stands():
    values = 0 * noisy(7, 7) + 100 * np.arange(1, 8)
    values[2, 1:] *= 5
    shaded = np.array(Quick(labelled(values)).rows("PaidOutliers"))
    assert np.argwhere(shaded).tolist() == [[2, 0]]


def test_entries_replace_a_whole_input_and_leave_formulas_alone():
    entries = {"YoungWeights": [only(2)], "PaidExclusions": [[9, 9], ["x"]], "Method": [[None]]}
    book = assemble(Inputs("Test", PAID, INCURRED, PREMIUM, entries=entries))

    def held(name):
        block = book.inputs[name]
        values = book.sheets[block.sheet].values.items()
        return {
            (r - block.at[0], c - block.at[1]): v for (r, c), v in values if block.holds((r, c))
        }

    assert [held(name) for name in entries] == [{(0, 2): 1}, {(1, 0): "x"}, {}]
    assert 9 not in book.sheets["Select"].values.values()
    with pytest.raises(ValueError, match="has room for 1 by 9"):
        book.enter("YoungWeights", [only(9)])
