"""What the ends of a block's rows show: how regular it is, its step, and which way up."""

import numpy as np

from xl_chainladder.core.arrays import Floats, Ints
from xl_chainladder.core.diagonals import fit_step, row_ends, runs_backwards, staircase, strides

# The share of rows that must agree before their ends count as a diagonal and not as chance.
MOST = 0.75
# Quarters or months in a year, months in a quarter, half-years in a year.
_AGES_IN_A_PERIOD = (4, 12, 3, 2)


def both_ends(numbers: Floats) -> tuple[Ints, Ints]:
    """Each row's last column with a number, and its last with a number other than zero."""
    return row_ends(~np.isnan(numbers)), row_ends(np.abs(numbers) > 0)


def on_diagonal(ends: Ints, width: int, step: float) -> int:
    return int(np.count_nonzero((staircase(ends, width, step) == ends) & (ends >= 0)))


def regularity(numbers: Floats) -> int:
    """How many rows end on one diagonal, counted once with zeros as data and once as padding."""
    width = numbers.shape[1]
    return sum(on_diagonal(ends, width, fit_step(ends, width)) for ends in both_ends(numbers))


def within_upper_triangle(ends: Ints, width: int, step: float = 1) -> bool:
    down, across = strides(step)
    periods = (down * np.arange(len(ends)) + across * ends)[ends >= 0]
    return bool(periods.max(initial=0) <= max(down * len(ends) - 1, across * (width - 1)))


def clear_step(solid: Ints, width: int) -> float | None:
    """A step other than 1, if the ends of the non-zero values leave no doubt of it."""
    started = np.count_nonzero(solid >= 0)
    unfinished = np.count_nonzero((solid >= 0) & (solid < width - 1))
    if started < MOST * len(solid) or on_diagonal(solid, width, 1) == started:
        return None
    step = fit_step(solid, width)
    if step != 1 and unfinished >= 3:
        return step
    for step in _AGES_IN_A_PERIOD:
        # One short row shows a step only if the ages are two whole years.
        enough = unfinished > 1 or (width == 2 * step and step > 3)
        if enough and on_diagonal(solid, width, step) == started:
            return step
    return None


def newest_first(numbers: Floats) -> bool:
    """Whether the shape shows that the newest origin is on top."""
    ends, solid = both_ends(numbers)
    if runs_backwards(ends):
        return regularity(numbers[::-1]) > regularity(numbers)
    width = numbers.shape[1]
    if (ends == solid).all():
        return False
    if runs_backwards(solid) and clear_step(solid[::-1], width) is not None:
        return not runs_backwards(ends[::-1])
    if within_upper_triangle(solid, width):
        return False
    if within_upper_triangle(solid[::-1], width):
        return not runs_backwards(ends[::-1]) or regularity(numbers[::-1]) > regularity(numbers)
    return runs_backwards(solid) and regularity(numbers[::-1]) >= regularity(numbers) + 3
