"""Data."""

from dataclasses import replace

from xl_chainladder.inputs.any_range import clean_triangle, staggered
from xl_chainladder.inputs.grid.reader import read_triangle
from xl_chainladder.inputs.triangles.findings import findings
from xl_chainladder.udfs import arguments, results
from xl_chainladder.udfs.registry import Cells, Table, formula


@formula
def CL_CHECK(triangle: Cells) -> Table:
    """How a range was read, and what in it deserves a second look.

    Lists every pair that an average leaves out, holes, negative values, and outliers: ratios
    more than 3.5 robust standard deviations from the median of a column of four or more, as they
    stand or as logs given their volume. It warns when the values look incremental, figures were
    set aside, the diagonal is a guess, the newest origin is part-way through, every origin is
    complete, or SUMS would change the reserve by over 1%.

    Returns:
        A table of Item, Origin, Age and Detail. The age of a pair is the one that it starts from.

    Example:
        =CL_CHECK(B2:L12)
    """
    found = findings(read_triangle(triangle, allow_partial_period=True))
    return results.table(["Item", "Origin", "Age", "Detail"], (line[:4] for line in found))


@formula
def CL_READ(
    range: Cells,
    layout: Cells = None,
    incremental: Cells = None,
    grain: Cells = None,
    valuation: Cells = None,
) -> Table:
    """A range in any layout as a clean cumulative triangle, ready for any other formula.

    Titles, totals, padding and extras such as Prior or Ultimate are left out; CL_CHECK lists them.
    A last diagonal that is short of a period keeps its own ages, as in 9, 12, 21, 24.

    Args:
        range: A triangle, with whatever labels and extras it has.
        layout: What the labels do not say: AGES, CALENDAR (a column for each valuation), ACROSS
            (origins across the top) or CALENDAR ACROSS. Blank goes by the labels.
        incremental: TRUE if the values are movements, to be added up.
        grain: Longer periods: Y, H or Q, or one letter for origins and one for ages, as in YQ.
        valuation: A date. The triangle is cut back to its last diagonal on or before it.

    Returns:
        The triangle with ages across the top and origins down the side, in your order.

    Example:
        =CL_READ(B2:L12, "ACROSS")
    """
    read = clean_triangle(
        range,
        arguments.text(layout, "layout", "") or None,
        arguments.flag(incremental, "incremental"),
        arguments.text(grain, "grain", "") or None,
        arguments.scalar(valuation, "valuation"),
    )
    read = replace(staggered(read), aside_labels=())
    return results.labelled_grid(read.values, read)
