"""Whether a first row or column of bare numbers is labels or values.

It is judged by its pattern, by its size beside its neighbours, and by the shape that it leaves
behind. Where these disagree, the range is refused.
"""

import numpy as np

from xl_chainladder.core.arrays import Floats
from xl_chainladder.core.diagonals import row_ends
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.calendar.periods import FIRST_SERIAL
from xl_chainladder.inputs.cells import words
from xl_chainladder.inputs.cells.grid import Grid
from xl_chainladder.inputs.cells.kinds import TEXT
from xl_chainladder.inputs.grid.labels import Labels, in_sequence

# A run of labels this long does not arise in claims by chance.
_TOO_LONG_FOR_CHANCE = 6


def _two_ways(grid: Grid, line: str, layout: str = "") -> ReservingError:
    cause = f"{grid.name}: the {line} at {grid.place(0, 0)} could be labels or values"
    cure = "give both a header of ages and a column of origins, with an empty corner cell"
    return grid.in_doubt(cause, cure, layout) if layout else ReservingError(f"{cause}; {cure}.")


def _is_triangle(grid: Grid) -> bool:
    """Whether the block, labels and all, has the shape of a triangle either way up."""
    ends = row_ends(grid.figures)
    stairs = np.minimum(np.arange(len(ends))[::-1], grid.shape[1] - 1)
    return bool((ends == stairs).all() or (ends[::-1] == stairs).all())


def _alike(line: Floats, beside: Floats, within: float) -> bool:
    """Whether most of `line` is within a factor of the largest value beside it."""
    sizes = np.nan_to_num(np.abs(beside)).max(axis=0, initial=0)
    line, sizes = line[sizes > 0], sizes[sizes > 0]
    return bool(
        2 * np.count_nonzero((sizes < within * line) & (line < within * sizes)) >= len(line)
    )


def _could_be_odd_ages(grid: Grid) -> bool:
    """Rising whole numbers, unlike the values, on top of a triangle that is whole without them."""
    top, full = grid.numbers[0], np.count_nonzero(grid.figures[1:3, -1])
    if min(grid.shape) < 3 or full != 1 or (top % 1 != 0).any() or (np.diff(top) <= 0).any():
        return False
    in_days = top[0] in (30, 31, 90, 91, 365) and np.allclose(np.diff(top), top[0], atol=2)
    return bool(in_days or (top[0] <= 36 and not _alike(top, grid.numbers[1:], 3)))


def is_header(grid: Grid, top: Labels) -> bool:
    """Whether the first row holds ages or periods."""
    height, width = grid.shape
    if width > 2 and len(top.period_run) > 1 and top.dated and in_sequence(top.periods):
        return True
    others = [top.cells[k] for k in top.filled if k not in top.age_run and top.kinds[k] == TEXT]
    named = all(words.is_summary(cell) or words.is_total(cell) for cell in others)
    ages = top.ages if named and len(top.filled) == width else None
    if ages is not None:
        alike = _alike(grid.numbers[0], grid.numbers[1:], 5 if width == 1 else 3)
        if width == 1:
            return ages.values[0] in (1, 3, 6, 12) and not alike
        triangle = _is_triangle(grid) and height == width
        if ages.usual:
            if triangle and (alike or width == 2):
                return False
            if triangle or (alike and width < _TOO_LONG_FOR_CHANCE):
                raise _two_ways(grid, "row")
            return True
        if width > 2 and (ages.even or ages.months) and not triangle and not alike:
            return True
    if _could_be_odd_ages(grid):
        raise _two_ways(grid, "row")
    return False


def is_side(grid: Grid, side: Labels) -> bool:
    """Whether the first column holds origins."""
    origins, line = side.numbered, grid.numbers[:, 0][grid.numeric[:, 0]]
    if origins is None or not in_sequence(origins):
        # Ages, or evenly spaced serial dates, may stand beside a triangle that is whole without.
        if 2 < len(line) == grid.shape[0] == grid.shape[1] - 1:
            if side.usual_ages:
                raise _two_ways(grid, "column", "ACROSS")
            if line[0] >= FIRST_SERIAL and set(np.diff(line)) in ({1}, {7}):
                raise _two_ways(grid, "column")
        return False
    if len(line) == 1:
        could_be_year = 1950 <= line[0] <= 2100 and line[0] == int(line[0]) and grid.shape[0] == 1
        if could_be_year and not grid.numbers[0, 1] < line[0] / 2:
            raise _two_ways(grid, "year")
        return bool(could_be_year)
    triangle = _is_triangle(grid)
    alike = _alike(line.max(keepdims=True), grid.numbers[:, 1:2], 5)
    if triangle and (len(line) == 2 or (alike and not origins.dated)):
        return False
    if not origins.dated and line.min() > 1:
        return len(line) > 3 and not alike and not triangle
    if origins.dated:
        doubtful = triangle and alike
    else:
        doubtful = triangle or (alike and len(line) < _TOO_LONG_FOR_CHANCE)
    if doubtful:
        raise _two_ways(grid, "column")
    return True
