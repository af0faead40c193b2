"""Scores and backtests."""

import numpy as np

from xl_chainladder.core.arrays import as_choice
from xl_chainladder.core.development import losses
from xl_chainladder.core.scoring import significance
from xl_chainladder.core.scoring.scores import backtest, metrics
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.grid.reader import read_triangle
from xl_chainladder.udfs import arguments, results
from xl_chainladder.udfs.registry import Cells, Table, formula

METRICS = ("RMSPE", "MAAvE", "MAPAvE", "MPE", "ABS_MPE")


@formula
def CL_LOSS(triangle: Cells, method: Cells = None, loss: Cells = None) -> Table:
    """The volume-weighted loss of a method's factors in each column.

    VWGA has the least LOG loss, sum(a * (ln(b / a) - ln(f))^2), and VWA the least SQUARED loss,
    sum(a * (b / a - f)^2). A negative value weighs by its size.

    Args:
        loss: LOG (default) or SQUARED.

    Returns:
        A row, one per factor.

    Example:
        =CL_LOSS(B2:L12, "VWGA", "LOG")
    """
    read = read_triangle(triangle)
    kind = arguments.text(loss, "loss", "LOG")
    return results.row(losses.loss(read.values, arguments.method(method, read), kind))


@formula
def RESERVE_METRICS(
    actual: Cells,
    method: Cells = None,
    metric: Cells = None,
    holdout: Cells = None,
    last_n: Cells = None,
    exclude: Cells = None,
) -> Table:
    """Out-of-sample accuracy and bias of methods, fitted without the latest diagonals.

    MPE is (actual - projected) / actual, so a negative one means over-prediction. In a live
    triangle, an origin's latest value within reach of the fitted factors stands for its ultimate.
    An origin whose actual ultimate is 0 is left out of the percentage metrics.

    Your own factors are not refitted. They have seen the held-out diagonals, so the scores flatter
    them. To test a selection fairly, give its method's name with last_n and exclude.

    Args:
        actual: A complete square of cumulative values, or a live triangle.
        method: Names, as a range or as "VWA,VWGA" (the default); your own factors; or another
            model's completed square.
        metric: RMSPE, MAAvE, MAPAvE, MPE or ABS_MPE, for that number alone.
        holdout: How many latest diagonals the fit does not see. Default: the lower triangle of a
            complete square, otherwise 1.

    Returns:
        A table with a row per metric and a column per method; with metric, a row of bare numbers.

    Example:
        =RESERVE_METRICS(CL_SAMPLE("othliab", 620, "paid", TRUE))
    """
    read = read_triangle(actual, "actual")
    chosen = arguments.methods(method, read, squares=True)
    depth = arguments.optional_count(holdout, "holdout")
    rule = arguments.per_column(last_n, "last_n", read), arguments.exclusions(exclude, read)
    scores = np.array([metrics(read.values, m, depth, *rule, step=read.step) for _, m in chosen]).T
    if not arguments.is_blank(metric):
        name = as_choice(arguments.text(metric, "metric"), "metric", METRICS)
        scores = scores[METRICS.index(name)]
    if np.isnan(scores).any():
        raise ReservingError(
            "actual: every held-out origin ends at zero, so there is no percentage error; ask for "
            'the metric "MAAvE".'
        )
    if scores.ndim == 1:
        return results.row(scores)
    lines = ([name, *line] for name, line in zip(METRICS, scores, strict=True))
    return results.table(["Metric", *(heading for heading, _ in chosen)], lines)


@formula
def CL_BACKTEST(
    triangle: Cells,
    method: Cells = None,
    periods: Cells = None,
    last_n: Cells = None,
    exclude: Cells = None,
) -> Table:
    """Each recent diagonal against what a fit made just before it expected.

    Only origins and ages that the earlier fit reaches are counted. CDR, the claims development
    result, is the ultimates before the diagonal less those refitted after it, so a positive one is
    a release.

    Your own factors are not refitted. They have seen the held-out diagonals, so the test flatters
    them. To test a selection fairly, give its method's name with last_n and exclude.

    Args:
        method: Names, as a range or as "VWA,VWGA" (the default), or your own factors.
        periods: How many diagonals to test. Default: 3 if the triangle allows, or the lower
            triangle of a complete square.

    Returns:
        A table of Diagonal (1 is the latest, listed last), Method, Actual, Expected, Difference
        (actual less expected) and CDR.

    Example:
        =CL_BACKTEST(B2:L12, "VWA,VWGA", 4)
    """
    read = read_triangle(triangle)
    depth = arguments.optional_count(periods, "periods")
    rule = arguments.per_column(last_n, "last_n", read), arguments.exclusions(exclude, read)
    tests = [
        (heading, backtest(read.values, chosen, depth, *rule, step=read.step))
        for heading, chosen in arguments.methods(method, read)
    ]
    count = len(tests[0][1].actual)
    return results.table(
        ["Diagonal", "Method", "Actual", "Expected", "Difference", "CDR"],
        (
            [count - k, heading, test.actual[k], test.expected[k], test.difference[k], test.cdr[k]]
            for k in range(count)
            for heading, test in tests
        ),
    )


@formula
def CL_PAIRED_TEST(candidate: Cells, baseline: Cells) -> Table:
    """Paired t-test of whether a candidate method's errors are lower than a baseline's.

    Args:
        candidate: A row or column of errors, one per dataset.
        baseline: The other method's errors on the same datasets.

    Returns:
        A table of n, Mean difference (candidate less baseline), SE, t and the one-sided p.

    Example:
        =CL_PAIRED_TEST(C2:C363, B2:B363)
    """
    new = arguments.vector(candidate, "candidate", blanks=True)
    old = arguments.vector(baseline, "baseline", blanks=True)
    return results.table(
        ["n", "Mean difference", "SE", "t", "p"], [significance.paired_test(new, old)]
    )
