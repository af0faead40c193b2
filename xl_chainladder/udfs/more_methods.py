"""More methods."""

import numpy as np

from xl_chainladder.core.arrays import Floats, divide
from xl_chainladder.core.development.quotients import quotients
from xl_chainladder.core.methods.additive import additive
from xl_chainladder.core.methods.berquist_sherman import adjust_case, adjust_paid
from xl_chainladder.core.methods.case_reserves import case_development
from xl_chainladder.core.methods.clark import clark
from xl_chainladder.core.methods.inflation import inflation_adjusted
from xl_chainladder.core.methods.munich import munich
from xl_chainladder.inputs.cells.kinds import as_rows
from xl_chainladder.inputs.grid.reader import read_triangle
from xl_chainladder.inputs.triangles.triangle import Triangle
from xl_chainladder.udfs import arguments, results
from xl_chainladder.udfs.registry import Cells, Table, formula


def _numerator(cells: Cells) -> Triangle:
    """A triangle, or a column of results, whose first number is never taken for an age."""
    rows = as_rows(cells)
    if len(rows[0]) == 1 and isinstance(rows[0][0], int | float):
        return Triangle(arguments.vector(cells, "numerator", len(rows), blanks=True)[:, None])
    return read_triangle(cells, "numerator")


def _denominator(cells: Cells, numerator: Triangle) -> Floats | float:
    rows = as_rows(cells)
    height, width = len(rows), len(rows[0])
    if height == width == 1:
        return arguments.number(cells, "denominator")
    if width > 1 and (height > 1 or numerator.height == 1):
        return arguments.second_triangle(
            cells, "denominator", numerator, "numerator", diagonal=False
        )
    # A blank, like a zero, leaves its origin without quotients.
    given = arguments.vector(cells, "denominator", numerator.height, blanks=True)
    return arguments.per_origin([np.nan_to_num(given).tolist()], "denominator", numerator)


@formula
def CL_DIVIDE(numerator: Cells, denominator: Cells) -> Table:
    """One triangle over another: paid over incurred, closure rates, average costs, loss ratios.

    Args:
        numerator: A triangle, with or without labels, or a column of numbers.
        denominator: A triangle of the same origins and ages, a value for each origin such as
            premium, or one number.

    Returns:
        A triangle, blank where either value is missing or the denominator is 0.

    Example:
        =CL_DIVIDE(B2:L12, N3:N12)
    """
    read = _numerator(numerator)
    return results.grid(quotients(read.values, _denominator(denominator, read)), read)


@formula
def CL_MUNICH(
    paid: Cells, incurred: Cells, tail: Cells = None, last_n: Cells = None, exclude: Cells = None
) -> Table:
    """Munich chain ladder ultimates: paid and incurred, each corrected by the ratio between them.

    A correction that takes an ultimate far outside both chain ladders is a failure. last_n and
    exclude take link ratios out of both triangles' factors, sigmas and correlations. The usual
    ratio of paid to incurred at each age keeps every cell.

    Args:
        paid: Cumulative paid, origins down and ages across, with or without labels.
        incurred: Paid plus case reserves, for the same origins and ages.
        tail: Factor from the last age to ultimate: one for both, or two, the paid then the
            incurred. Default 1.

    Returns:
        A table by origin of the Paid and Incurred ultimates, and their Ratio.

    Example:
        =CL_MUNICH(B2:L12, B15:L25)
    """
    read = read_triangle(paid, "paid")
    found = munich(
        read.values,
        arguments.second_triangle(incurred, "incurred", read, "paid"),
        arguments.one_or_more(tail, "tail", 1),
        arguments.per_column(last_n, "last_n", read),
        arguments.exclusions(exclude, read),
        step=read.step,
    )
    totals = float(np.nansum(found.paid)), float(np.nansum(found.incurred))
    columns = {
        "Paid": (found.paid, totals[0]),
        "Incurred": (found.incurred, totals[1]),
        "Ratio": (found.ratio, float(divide(*totals))),
    }
    return results.origin_table(read, columns)


@formula
def CL_CLARK(
    triangle: Cells, curve: Cells = None, exposure: Cells = None, max_age: Cells = None
) -> Table:
    """Clark's reserves and their errors, from a growth curve fitted by maximum likelihood.

    The labels give the ages; without them, the longer of the origin and the development period is
    a year. A fit that does not converge is a failure.

    Args:
        curve: LOGLOGISTIC (default), which has a heavy tail, or WEIBULL.
        exposure: On-level premium or other exposure of each origin, for Cape Cod. Default: each
            origin has a level of its own.
        max_age: The age in months at which development ends, such as 240. Default: no end.

    Returns:
        A table by origin of Latest, Ultimate, Reserve and its SE.

    Example:
        =CL_CLARK(B2:L12, "WEIBULL", , 240)
    """
    read = read_triangle(triangle)
    found = clark(
        read.values,
        arguments.text(curve, "curve", "LOGLOGISTIC"),
        None if arguments.is_blank(exposure) else arguments.per_origin(exposure, "exposure", read),
        arguments.optional_number(max_age, "max_age"),
        age_months=read.calendar.labelled_ages(),
        step=read.step,
        origin_years=read.origin_years,
    )
    amounts = {"Latest": found.latest, "Ultimate": found.ultimate, "Reserve": found.reserve}
    columns = {name: (values, np.nansum(values)) for name, values in amounts.items()}
    return results.origin_table(read, columns | {"SE": (found.se, found.total_se)})


@formula
def CL_BS_CASE(paid: Cells, incurred: Cells, open_counts: Cells, trend: Cells) -> Table:
    """The incurred triangle at today's case adequacy, by Berquist and Sherman's method.

    Each open claim takes the average case reserve of the newest origin that has claims open at its
    age, less the trend.

    Args:
        paid: Cumulative paid, origins down and ages across, with or without labels.
        incurred: Paid plus case reserves, for the same origins and ages.
        open_counts: The number of claims open, for the same origins and ages.
        trend: Yearly growth of the average cost of a claim, such as 0.05.

    Returns:
        A triangle, blank where any of the three is.

    Example:
        =CL_BS_CASE(B2:L12, B15:L25, B28:L38, 0.05)
    """
    read = read_triangle(paid, "paid")
    adjusted = adjust_case(
        read.values,
        arguments.second_triangle(incurred, "incurred", read, "paid"),
        arguments.counts(open_counts, "open_counts", read, "paid"),
        arguments.number(trend, "trend"),
        step=read.step,
        origin_years=read.origin_years,
    )
    return results.grid(adjusted, read)


@formula
def CL_BS_PAID(paid: Cells, closed_counts: Cells, ultimate_counts: Cells) -> Table:
    """The paid triangle at today's speed of settlement, by Berquist and Sherman's method.

    Each origin takes the newest origin's share of claims closed at each age, and its paid follows
    an exponential between its own counts. A count far outside those is a failure.

    Args:
        paid: Cumulative paid, origins down and ages across, with or without labels.
        closed_counts: The cumulative number of claims closed, for the same origins and ages.
        ultimate_counts: The number of claims that each origin will have in the end.

    Returns:
        A triangle, blank where either is.

    Example:
        =CL_BS_PAID(B2:L12, B15:L25, CL_ULTIMATES(B28:L38))
    """
    read = read_triangle(paid, "paid")
    adjusted = adjust_paid(
        read.values,
        arguments.counts(closed_counts, "closed_counts", read, "paid"),
        arguments.per_origin(ultimate_counts, "ultimate_counts", read),
        step=read.step,
    )
    return results.grid(adjusted, read)


@formula
def CL_ADDITIVE(
    triangle: Cells,
    exposure: Cells,
    trend: Cells = None,
    tail: Cells = None,
    last_n: Cells = None,
    exclude: Cells = None,
) -> Table:
    """Additive ultimates: latest plus exposure times the incremental loss ratios still to come.

    For last_n and exclude, each link ratio stands for the increment between its two ages. The tail
    multiplies the value projected to the last age.

    Args:
        exposure: On-level premium or other exposure of each origin.

    Returns:
        A column, one per origin.

    Example:
        =CL_ADDITIVE(B2:L12, N3:N12, 0.03)
    """
    read = read_triangle(triangle)
    ultimates = additive(
        read.values,
        arguments.per_origin(exposure, "exposure", read),
        arguments.one_or_more(trend, "trend", 0),
        arguments.number(tail, "tail", 1),
        arguments.per_column(last_n, "last_n", read),
        arguments.exclusions(exclude, read),
        step=read.step,
        origin_years=read.origin_years,
        first_month=read.calendar.first_month,
    )
    return results.column(ultimates, read)


@formula
def CL_CASE(
    paid: Cells, incurred: Cells, tail: Cells = None, last_n: Cells = None, exclude: Cells = None
) -> Table:
    """Ultimates by the development of case reserves into payments and later case reserves.

    The ratios are weighted by volume. A reserve left at the last age counts at its face value.
    last_n and exclude take an origin's step between two ages out of the ratios of both payments and
    reserves.

    Args:
        paid: Cumulative paid, origins down and ages across, with or without labels.
        incurred: Paid plus case reserves, for the same origins and ages.
        tail: Factor from incurred at the last age to ultimate; not a paid tail. Default 1.

    Returns:
        A column, one per origin.

    Example:
        =CL_CASE(B2:L12, B15:L25)
    """
    read = read_triangle(paid, "paid")
    ultimates = case_development(
        read.values,
        arguments.second_triangle(incurred, "incurred", read, "paid"),
        arguments.number(tail, "tail", 1),
        arguments.per_column(last_n, "last_n", read),
        arguments.exclusions(exclude, read),
        step=read.step,
    )
    return results.column(ultimates, read)


@formula
def CL_INFLATION(
    triangle: Cells,
    past: Cells,
    future: Cells,
    method: Cells = None,
    tail: Cells = None,
    last_n: Cells = None,
    exclude: Cells = None,
) -> Table:
    """Inflation-adjusted chain ladder ultimates, in money of the day.

    Payments are brought to the latest diagonal's prices, developed by the method, and inflated to
    the dates when they fall due. A year's rate is the rise in prices into that year. Rates of 100%
    or more need a high rate under 100% beside them, and past ones a triangle that grows with them.

    Own factors, the tail, last_n and exclude apply to the amounts at those prices. The tail falls
    due in the development period after the last age.

    Args:
        past: One yearly rate, such as 0.04, or one for each calendar year of the triangle, oldest
            first whatever the order of the origins.
        future: One yearly rate, or one for each calendar year, from that of the next diagonal.

    Returns:
        A column, one per origin.

    Example:
        =CL_INFLATION(B2:L12, N3:N12, 0.03, "VWGA")
    """
    read = read_triangle(triangle)
    ultimates = inflation_adjusted(
        read.values,
        arguments.rates(past, "past"),
        arguments.rates(future, "future"),
        arguments.method(method, read),
        arguments.number(tail, "tail", 1),
        arguments.per_column(last_n, "last_n", read),
        arguments.exclusions(exclude, read),
        step=read.step,
        origin_years=read.origin_years,
        first_month=read.calendar.first_month,
    )
    return results.column(ultimates, read)
