"""Uncertainty."""

from xl_chainladder.inputs.cells.kinds import TEXT, as_rows, classify
from xl_chainladder.inputs.grid.reader import read_triangle
from xl_chainladder.inputs.triangles.triangle import Triangle
from xl_chainladder.schedule_p import calibrated
from xl_chainladder.udfs import arguments, results
from xl_chainladder.udfs.registry import Cells, Table, formula


def _annual(cells: Cells, cure: str) -> Triangle:
    """The triangle, unless its labels show periods other than whole years from the first."""
    read = read_triangle(cells)
    calibrated.require_years(read.origin_months, read.calendar.header, cure)
    return read


@formula
def CL_CREDIBILITY(triangle: Cells, benchmark: Cells, basis: Cells = None) -> Table:
    """Age-to-age factors blended with a benchmark's, by how noisy each column is.

    Each factor lies between the triangle's HUBER factor and the benchmark's: near its own where the
    ratios are many and steady, near the benchmark's where they are few or scattered.

    The weights were fitted on US Schedule P data, so the triangle must be annual, start at 12
    months and have at most ten ages, even with your own benchmark. One without labels is taken to
    be annual if its shape allows.

    Args:
        benchmark: A Schedule P line (comauto, medmal, ppauto, wkcomp, prodliab or othliab), or your
            own age-to-age factors.
        basis: paid (default) or incurred, which includes bulk reserves.

    Returns:
        A row of age-to-age factors, which any formula takes as its method.

    Example:
        =CL_CREDIBILITY(B2:L12, "othliab", "paid")
    """
    read = _annual(triangle, calibrated.BLEND_CURE)
    kinds = [classify(cell)[0] for row in as_rows(benchmark) for cell in row]
    prior = (
        arguments.text(benchmark, "benchmark")
        if TEXT in kinds[:1]
        else arguments.factors(benchmark, "benchmark", read.values.shape[1] - 1)
    )
    kind = arguments.text(basis, "basis", "paid")
    return results.row(calibrated.credibility(read.values, prior, kind, step=read.step))


@formula
def CL_RANGE(triangle: Cells, basis: Cells = None, level: Cells = None) -> Table:
    """A range for the total reserve, calibrated on what happened to US insurers' triangles.

    The estimate is the VWGA reserve: ultimate less latest, so on incurred data it leaves out the
    reserves already in the triangle. The range covers development to the last age, with no tail.

    The triangle must be annual, start at 12 months, and have five to ten ages and five origins or
    more. One without labels is taken to be annual if its shape allows.

    Args:
        basis: paid (default) or incurred, which includes bulk reserves.
        level: The share of outcomes that the range is to hold, from 0.5 to 0.99. Default 0.9.

    Returns:
        A table of Lower, Estimate and Upper.

    Example:
        =CL_RANGE(B2:L12, "paid", 0.9)
    """
    read = _annual(triangle, calibrated.RANGE_CURE)
    bounds = calibrated.reserve_range(
        read.values,
        arguments.text(basis, "basis", "paid"),
        arguments.number(level, "level", 0.9),
        step=read.step,
    )
    return results.table(["Lower", "Estimate", "Upper"], [bounds])
