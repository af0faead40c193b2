"""Factors and projection."""

from xl_chainladder.core.arrays import Floats
from xl_chainladder.core.development import factors as patterns
from xl_chainladder.core.development import projection
from xl_chainladder.core.development.selection import select
from xl_chainladder.inputs.grid.reader import read_triangle
from xl_chainladder.inputs.triangles import interim
from xl_chainladder.inputs.triangles.triangle import Triangle
from xl_chainladder.udfs import arguments, results
from xl_chainladder.udfs.registry import Cells, Table, formula


def _ratios(
    cells: Cells, method: Cells, last_n: Cells, exclude: Cells, drop_high: Cells, drop_low: Cells
) -> Table:
    triangle = interim.whole(read_triangle(cells, allow_partial_period=True))
    chosen = arguments.method(method, triangle)
    plain = last_n is None and exclude is None and drop_high is None and drop_low is None
    if plain and triangle.perfect and isinstance(chosen, str):
        return results.row(projection.perfect_ratios(triangle.values, chosen))
    factors = patterns.ratios(
        triangle.values,
        chosen,
        arguments.per_column(last_n, "last_n", triangle),
        arguments.exclusions(exclude, triangle),
        arguments.per_column(drop_high, "drop_high", triangle),
        arguments.per_column(drop_low, "drop_low", triangle),
        step=triangle.step,
    )
    return results.row(factors)


def _developed(read: Triangle, method: Cells, tail: Cells) -> tuple[Floats, Floats]:
    chosen, last = arguments.method(method, read), arguments.number(tail, "tail", 1)
    if read.last_period_fraction is not None:
        chosen, last = interim.pattern(read, chosen, last)
    elif read.perfect and isinstance(chosen, str):
        return projection.perfect_developed(read.values, chosen, last)
    return projection.developed(select(read.values, chosen, last))


@formula
def CL_RATIOS(
    triangle: Cells,
    method: Cells = None,
    last_n: Cells = None,
    exclude: Cells = None,
    drop_high: Cells = None,
    drop_low: Cells = None,
) -> Table:
    """Age-to-age factors by any method, with exclusions.

    Exclusions apply in the order of the arguments. The last_n window is not refilled when a ratio
    in it is unusable or excluded. drop_high and drop_low are skipped in a column that they would
    empty. A column with no pair in use has the factor 1. An exclude that leaves no ratio at all,
    or that looks like R's weights, in which 1 means use, is a failure.

    Returns:
        A row, one factor fewer than the triangle has ages.

    Example:
        =CL_RATIOS(B2:L12, "MEDIAN", 5)
    """
    return _ratios(triangle, method, last_n, exclude, drop_high, drop_low)


@formula
def VWGA_RATIOS(
    triangle: Cells,
    last_n: Cells = None,
    exclude: Cells = None,
    drop_high: Cells = None,
    drop_low: Cells = None,
) -> Table:
    """Volume-weighted geometric average factors: exp(sum(a * ln(b / a)) / sum(a)).

    Never above the VWA factors on positive data. A pair that changes sign is left out.

    Returns:
        A row, one factor fewer than the triangle has ages.

    Example:
        =VWGA_RATIOS(B2:L12)
    """
    return _ratios(triangle, "VWGA", last_n, exclude, drop_high, drop_low)


@formula
def VWA_RATIOS(
    triangle: Cells,
    last_n: Cells = None,
    exclude: Cells = None,
    drop_high: Cells = None,
    drop_low: Cells = None,
) -> Table:
    """Volume-weighted average factors: sum(b) / sum(a).

    A pair with a zero cell is left out. To keep it, as SUM() / SUM() does, use CL_RATIOS with SUMS.

    Returns:
        A row, one factor fewer than the triangle has ages.

    Example:
        =VWA_RATIOS(B2:L12)
    """
    return _ratios(triangle, "VWA", last_n, exclude, drop_high, drop_low)


@formula
def CL_LINK_RATIOS(triangle: Cells) -> Table:
    """Each origin's own age-to-age ratios.

    Returns:
        A row for each origin and one column fewer than the triangle; blank where there is no ratio.

    Example:
        =CL_LINK_RATIOS(B2:L12)
    """
    read = interim.whole(read_triangle(triangle, allow_partial_period=True))
    return results.grid(patterns.link_ratios(read.values), read)


@formula
def CL_CDF(factors: Cells, tail: Cells = None) -> Table:
    """Factors to ultimate from age-to-age factors.

    Args:
        factors: A row or column of age-to-age factors.

    Returns:
        A row, one per age; the last is the tail.

    Example:
        =CL_CDF(VWGA_RATIOS(B2:L12), 1.02)
    """
    chosen = arguments.factors(factors, "factors")
    return results.row(patterns.cdf(chosen, arguments.number(tail, "tail", 1)))


@formula
def CL_ULTIMATES(triangle: Cells, method: Cells = None, tail: Cells = None) -> Table:
    """Chain ladder ultimates: each origin's latest value times its factor to ultimate.

    Returns:
        A column, one per origin.

    Example:
        =CL_ULTIMATES(B2:L12, "VWGA")
    """
    read = read_triangle(triangle, allow_partial_period=True)
    return results.column(_developed(read, method, tail)[1], read)


@formula
def CL_RESERVES(triangle: Cells, method: Cells = None, tail: Cells = None) -> Table:
    """Chain ladder reserves: ultimate less latest.

    On an incurred triangle this is IBNR, without the case reserves.

    Returns:
        A column, one per origin.

    Example:
        =SUM(CL_RESERVES(B2:L12, "VWGA", 1.02))
    """
    read = read_triangle(triangle, allow_partial_period=True)
    latest, ultimate = _developed(read, method, tail)
    return results.column(ultimate - latest, read)


@formula
def CL_LATEST(triangle: Cells) -> Table:
    """Each origin's latest observed value.

    Returns:
        A column, one per origin.

    Example:
        =CL_LATEST(B2:L12)
    """
    read = read_triangle(triangle, allow_partial_period=True)
    return results.column(projection.latest(read.values), read)


@formula
def CL_PROJECT(triangle: Cells, method: Cells = None) -> Table:
    """The triangle completed to a square by the chain ladder.

    Returns:
        The observed values and the projected ones after them. Holes in the past stay blank.

    Example:
        =CL_PROJECT(B2:L12, "VWGA")
    """
    read = read_triangle(triangle)
    return results.grid(projection.project(read.values, arguments.method(method, read)), read)


@formula
def CL_CUMULATIVE(incremental: Cells, labels: Cells = None) -> Table:
    """Cumulative values from incremental ones.

    A blank on or above the latest diagonal is a failure, as every later total depends on it.

    Args:
        incremental: Movements in each period, laid out as a triangle, with 0 for none.
        labels: TRUE to keep the ages and origins. Do so when the result feeds another formula, or
            it cannot see that a period is not a year, or that the first origin is empty.

    Returns:
        The cumulative triangle, without labels unless you ask for them.

    Example:
        =CL_CUMULATIVE(B2:L12)
    """
    read = read_triangle(incremental, "incremental", incremental=True)
    write = results.labelled_grid if arguments.flag(labels, "labels") else results.grid
    return write(projection.cumulative(read.values), read)


@formula
def CL_INCREMENTAL(triangle: Cells) -> Table:
    """Incremental values from cumulative ones.

    Returns:
        The movement in each period, without labels; blank where either end of it is missing.

    Example:
        =CL_INCREMENTAL(B2:L12)
    """
    read = read_triangle(triangle)
    return results.grid(projection.incremental(read.values), read)
