"""The close."""

from xl_chainladder.core.development import emergence, tails
from xl_chainladder.core.methods import payments
from xl_chainladder.core.methods.exposure import bornhuetter_ferguson, cape_cod
from xl_chainladder.inputs.grid.reader import read_triangle
from xl_chainladder.udfs import arguments, results
from xl_chainladder.udfs.registry import Cells, Table, formula


@formula
def CL_TAIL(
    factors: Cells, curve: Cells = None, from_period: Cells = None, periods: Cells = None
) -> Table:
    """A tail factor, from a curve fitted to age-to-age factors.

    Factors at or below 1 are left out of the fit. A curve that does not decay is a failure, whose
    reason gives a curve and from_period that work, or says that the tail is 1.

    Args:
        factors: A row or column of age-to-age factors.
        curve: EXPONENTIAL (default), INVERSE_POWER, WEIBULL or BONDY.
        from_period: Position of the first factor to fit, counted from 1. Default: the first, or
            the last for BONDY.
        periods: How many periods to extend the curve. Default 100, or no end for BONDY.

    Returns:
        One number: the factor from the last age to ultimate.

    Example:
        =CL_TAIL(VWGA_RATIOS(B2:L12), "INVERSE_POWER", 3)
    """
    factor = tails.tail(
        arguments.factors(factors, "factors"),
        arguments.text(curve, "curve", "EXPONENTIAL"),
        arguments.optional_count(from_period, "from_period"),
        arguments.optional_count(periods, "periods"),
    )
    return results.row(factor)


@formula
def CL_BF(
    triangle: Cells,
    expected: Cells,
    method: Cells = None,
    tail: Cells = None,
    iterations: Cells = None,
) -> Table:
    """Bornhuetter-Ferguson ultimates: latest plus the undeveloped share of a prior ultimate.

    Args:
        expected: The prior ultimate of each origin, such as premium times an expected loss ratio.
            Loss ratios alone are a failure.
        iterations: 1 (default) for Bornhuetter-Ferguson, 2 for Benktander.

    Returns:
        A column, one per origin.

    Example:
        =CL_BF(B2:L12, N3:N12 * 0.7, "VWGA")
    """
    read = read_triangle(triangle)
    ultimates = bornhuetter_ferguson(
        read.values,
        arguments.per_origin(expected, "expected", read),
        arguments.method(method, read),
        arguments.number(tail, "tail", 1),
        arguments.optional_count(iterations, "iterations") or 1,
    )
    return results.column(ultimates, read)


@formula
def CL_CAPECOD(
    triangle: Cells,
    exposure: Cells,
    method: Cells = None,
    tail: Cells = None,
    decay: Cells = None,
    trend: Cells = None,
) -> Table:
    """Cape Cod ultimates: Bornhuetter-Ferguson with the loss ratio estimated from the triangle.

    Args:
        exposure: On-level premium or other exposure of each origin.
        decay: From 0 to 1: the weight that a neighbouring origin has in an origin's loss ratio.
            Default 1, one loss ratio for all.

    Returns:
        A column, one per origin.

    Example:
        =CL_CAPECOD(B2:L12, N3:N12, "VWGA", , 0.75, 0.03)
    """
    read = read_triangle(triangle)
    ultimates = cape_cod(
        read.values,
        arguments.per_origin(exposure, "exposure", read),
        arguments.method(method, read),
        arguments.number(tail, "tail", 1),
        arguments.number(decay, "decay", 1),
        arguments.one_or_more(trend, "trend", 0),
        origin_years=read.origin_years,
        first_month=read.calendar.first_month,
    )
    return results.column(ultimates, read)


@formula
def CL_INTERPOLATE(
    ages: Cells,
    cdfs: Cells,
    at: Cells,
    curve: Cells = None,
    earned: Cells = None,
    origin_length: Cells = None,
) -> Table:
    """Factors to ultimate at any ages, such as those of a month end.

    Beyond the last age the last factor holds. Below the first, the origin elapses evenly and the
    undeveloped share of what has elapsed decays exponentially.

    Args:
        ages: The ages of the pattern, rising, such as 12, 24, 36.
        cdfs: The factor to ultimate at each of those ages.
        at: The ages wanted.
        curve: LINEAR in percent developed (default), or MONOTONE for a smooth curve.
        earned: TRUE to develop only the part of a young origin that has elapsed. Default FALSE,
            the whole origin.
        origin_length: Length of an origin period, in the unit of the ages. Default 12; needed with
            earned if the ages are less than 12 apart.

    Returns:
        Factors to ultimate, shaped like at, and blank where it is.

    Example:
        =CL_INTERPOLATE(C2:L2, CL_CDF(VWGA_RATIOS(B2:L12)), {5;17;29}, "MONOTONE")
    """
    factors = emergence.interpolate(
        arguments.ages(ages, "ages"),
        arguments.factors(cdfs, "cdfs"),
        arguments.block(at, "at"),
        arguments.text(curve, "curve", "LINEAR"),
        arguments.flag(earned, "earned"),
        arguments.optional_number(origin_length, "origin_length"),
    )
    return results.block(factors)


@formula
def CL_EXPECTED(ultimate: Cells, latest: Cells, cdf_then: Cells, cdf_now: Cells) -> Table:
    """The emergence expected since the last review.

    It is (ultimate - latest) * (p1 - p0) / (1 - p0), where p is 1 / cdf, and 0 where p0 is 1.

    Args:
        ultimate: Each origin's ultimate at the last review.
        latest: Each origin's cumulative value at the last review.
        cdf_then: Each origin's factor to ultimate at the last review.
        cdf_now: Each origin's factor to ultimate at its age today, on the same pattern.

    Returns:
        A column, one per origin; blank for an origin with neither ultimate nor latest.

    Example:
        =CL_EXPECTED(2798, 2463, 1 / 0.88, 1 / 0.999)
    """
    vectors = arguments.parallel(
        ultimate=ultimate, latest=latest, cdf_then=cdf_then, cdf_now=cdf_now
    )
    return results.block(emergence.expected_emergence(*vectors)[:, None])


@formula
def CL_CASHFLOWS(
    triangle: Cells,
    method: Cells = None,
    tail: Cells = None,
    rates: Cells = None,
    ultimates: Cells = None,
    tail_years: Cells = None,
) -> Table:
    """The reserve as payments by future calendar period, discounted from mid-period.

    The payments add up to the chain ladder reserve, or to that of the booked ultimates. The labels
    give the length of a period; without them, the longer of the origin and the development period
    is a year.

    Args:
        rates: One effective yearly rate, such as 0.04, or a spot rate for each future year.
            Default 0.
        ultimates: The booked ultimate of each origin, whose reserve is paid on the pattern. Where
            the pattern has no development left, it is paid as a tail that starts now.
        tail_years: Whole years over which an origin's tail is paid evenly, after its last age.
            Default: one development period.

    Returns:
        A table of Period (1 is the next), Payment, Discounted, and the Years discounted over.

    Example:
        =CL_CASHFLOWS(B2:L12, "VWGA", 1.02, 0.04)
    """
    read = read_triangle(triangle)
    flows = payments.cashflows(
        read.values,
        arguments.method(method, read),
        arguments.number(tail, "tail", 1),
        0.0 if arguments.is_blank(rates) else arguments.rates(rates, "rates"),
        arguments.booked(ultimates, read),
        arguments.optional_count(tail_years, "tail_years"),
        step=read.step,
        origin_years=read.origin_years,
    )
    lines = ([period, *line] for period, line in enumerate(zip(*flows, strict=True), start=1))
    return results.table(["Period", "Payment", "Discounted", "Years"], lines)
