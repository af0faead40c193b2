"""Where the past ends in a block of values: its latest diagonal, and which zeros are padding."""

import math
from typing import NamedTuple

import numpy as np

from xl_chainladder.core.arrays import Floats, Ints, Mask
from xl_chainladder.core.diagonals import fit_step, row_ends, staircase
from xl_chainladder.inputs.cells.grid import Grid
from xl_chainladder.inputs.grid.shape import (
    MOST,
    clear_step,
    on_diagonal,
    within_upper_triangle,
)


class Diagonal(NamedTuple):
    last: Ints
    """Each origin's column on it; below 0 for an origin that has yet to start."""
    step: float
    guessed: bool = False


def cells_at(rows: Mask, columns: Ints, width: int) -> Mask:
    """One cell in each of `rows`."""
    return rows[:, None] & (np.arange(width) == columns[:, None])


def _step_among_zeros(body: Grid, solid: Ints) -> float:
    """The step that the non-zero values show. Sparse ones suit an odd step too easily."""
    height, width = body.shape
    if (step := clear_step(solid, width)) is not None:
        return step
    by_one, short = on_diagonal(solid, width, 1), solid < width - 1
    # A complete rectangle whose two newest origins fall to nil is no likelier than padding.
    tailing = height != width and short[-2:].all() and (solid[-2:] >= 0).any()
    beyond = not within_upper_triangle(solid, width)
    doubtful = tailing and beyond and (staircase(solid, width, 1) != solid)[-2:].any()
    for step in (4, 12, 3):
        if math.ceil(width / step) == height > 1 and within_upper_triangle(solid, width, step):
            if on_diagonal(solid, width, step) > max(by_one, 1):
                return step
            doubtful = doubtful or by_one < MOST * np.count_nonzero(solid >= 0)
    if doubtful:
        body.refuse(
            cells_at(short & (solid >= 0), solid + 1, width),
            "could be nil or padding, as the length of a period is unclear; label the ages in "
            "months and the origins with dates, or leave future cells blank",
        )
    return 1


def _last_with_zeros(
    body: Grid, ends: Ints, solid: Ints, step: float | None, incremental: bool
) -> Diagonal:
    """The latest diagonal when some rows end in zeros, which may be data or padding."""
    width, present = body.shape[1], ends >= 0
    full = bool((ends[present] == width - 1).all())
    if not full:
        by_blanks = step or fit_step(ends, width)
        if on_diagonal(ends, width, by_blanks) == np.count_nonzero(present):
            return Diagonal(staircase(ends, width, by_blanks), by_blanks)
    step = step or _step_among_zeros(body, solid)
    stairs = staircase(solid, width, step)
    unfinished = present & (stairs >= 0) & (stairs < width - 1)
    cut = np.count_nonzero(unfinished & (solid == stairs))
    # Zeros that fill whole origins or ages beyond it may be a book that has gone quiet.
    stops_early = bool((stairs[present] < 0).any() or stairs.max() < ends.max())
    # Increments fall to zero in the ordinary way, so every row must stop on the diagonal.
    if cut >= max(
        2 if step == 1 else 1, (1 if incremental else MOST) * np.count_nonzero(unfinished)
    ):
        return Diagonal(stairs, step, stops_early)
    stopped = np.count_nonzero((solid >= 0) & (solid < width - 1))
    if not incremental and cut >= max(3, MOST * stopped):
        return Diagonal(stairs, step, stops_early)
    # Too few rows stop together to mark a diagonal. Take the usual one, which reaches the newest
    # origin and the last age, unless values beyond it show a complete square.
    if full and not within_upper_triangle(solid, width, step):
        return Diagonal(staircase(ends, width, step), step)
    solid, (oldest, newest) = solid.copy(), np.flatnonzero(present)[[0, -1]]
    solid[newest] = max(solid[newest], 0)
    if full:
        solid[oldest] = width - 1
    last = staircase(solid, width, step)
    return Diagonal(last, step, guessed=bool((ends > last).any()))


def under_repeats(numbers: Floats, step: float) -> Diagonal | None:
    """The diagonal of a full block in which every origin only repeats its value from there on.

    Running sums give that when nothing stops them at the valuation. It is no finished square if
    the newest origins moved right up to the diagonal, and none has since.
    """
    height, width = numbers.shape
    if min(height, width) < 3 or not step > 0 or not numbers[-1, -1] == numbers[-1, -2] != 0:
        return None
    moves = np.diff(numbers, prepend=0) != 0
    ends = row_ends(moves & ~np.isnan(numbers))
    last = staircase(ends, width, step)
    stopped = (last >= 0) & (last < width - 1)
    newest = np.flatnonzero(stopped)[-3:]
    sure = len(newest) == min(3, height - 1, width - 1) and (ends == last)[newest].all()
    whole = not np.isnan(numbers[:, -1]).any() and 0 <= last[-1] < max(step, 1)
    return Diagonal(last, step, guessed=True) if sure and whole else None


def latest_diagonal(
    body: Grid, ends: Ints, solid: Ints, step: float | None, incremental: bool
) -> Diagonal:
    """The diagonal that the shape of `body`, oldest origin first, shows.

    `ends` and `solid` are its `both_ends`. `step` is None where labels do not give it, and NaN for
    ages that are unevenly spaced.
    """
    if step is not None and math.isnan(step):
        return Diagonal(ends, step)
    if (ends != solid).any():
        return _last_with_zeros(body, ends, solid, step, incremental)
    step = step or fit_step(ends, body.shape[1])
    return Diagonal(staircase(ends, body.shape[1], step), step)
