"""Which of a table's first row and first column are headings, and which are values.

Text, dates or an empty corner settle it. A line of bare numbers is judged by `bare`.
"""

from typing import Any, NamedTuple

from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.calendar.ages import age_of
from xl_chainladder.inputs.calendar.periods import origins_of
from xl_chainladder.inputs.cells import words
from xl_chainladder.inputs.cells.grid import Grid
from xl_chainladder.inputs.cells.kinds import BLANK, NUMBER, NUMERAL, TEXT
from xl_chainladder.inputs.grid import bare
from xl_chainladder.inputs.grid.labels import Labels, across, down, in_sequence, names_origins


class Frame(NamedTuple):
    """A table's figures and its headings, each as long as the side of `body` that it lies along."""

    body: Grid
    top: Labels | None = None
    side: Labels | None = None
    corner: Any = None

    def turned(self) -> "Frame":
        return Frame(self.body.turned(), self.side, self.top, self.corner)


def is_label(cell: str) -> bool:
    """Whether text names a row or column of its own, and so cannot be a corner."""
    return bool(
        origins_of([cell]) or age_of(cell) or "prior" in cell.lower() or words.is_prior(cell)
    )


def _heads_words(top: Labels, side: Labels) -> bool:
    """Whether `top` is a heading, and not the values of a first row that is named like `side`."""
    ages, whole = top.ages, len(top.age_run) > 1 or len(top.filled) == len(top.cells)
    if ages is not None and (ages.usual or (whole and (ages.even or ages.months))):
        return True
    in_turn = len(top.period_run) > 1 and in_sequence(top.periods)
    if side.speaks_of_ages:
        return top.worded or in_turn
    return top.worded or (in_turn and top.dated and len(top.period_run) > 2)


def _has_corner(grid: Grid, top: Labels, side: Labels) -> bool:
    """Whether the first cell stands between two headings."""
    kind, corner = grid.kinds[0, 0], grid.cells[0, 0]
    origins = side.periods if side.worded else side.numbered
    dated = origins is not None and origins.dated
    if kind in (NUMBER, NUMERAL):
        return top.ages is not None and (side.worded or (dated and in_sequence(origins)))
    if kind == TEXT and (is_label(corner) or (words.is_premium(corner) and not side.worded)):
        return words.is_premium(corner) and in_sequence(origins)
    if side.worded:
        return kind == BLANK or origins is not None or _heads_words(top, side)
    if side.usual_ages and names_origins(top, side):
        return True
    if top.counts_up and (top.dated or side.counts_up or side.counts_months):
        return True
    if top.usual_ages and len(top.age_run) > 1:
        if not (dated or in_sequence(origins)):
            raise ReservingError(
                f"{side.line.describe(0, 0)} lies under the header's corner but starts no run of "
                "origins; label them with years, dates or 1, 2, 3."
            )
        return True
    if top.dated and len(top.period_run) > 1 and (dated or side.ages is not None):
        return top.worded or in_sequence(top.periods) or in_sequence(origins)
    if origins is None or not in_sequence(origins):
        return False
    if dated:
        return len(origins.places) > 1 or top.ages is not None
    from_one = bool((side.line.numbers <= 1).any())
    return from_one and len(origins.places) >= (1 if top.usual_ages else 3)


def _is_shifted(top: Labels, side: Labels) -> bool:
    """Whether a header that starts in the corner and stops a column short has a side under it."""
    if len(top.filled) < len(top.cells):
        return False
    if side.dated and in_sequence(side.periods):
        return (top.ages is not None and top.age_run[0] == 0) or (
            top.dated and in_sequence(top.periods)
        )
    return top.dated and in_sequence(top.periods) and (side.usual_ages or side.speaks_of_ages)


def frame_of(grid: Grid) -> Frame:
    """Part a trimmed table into its figures and whatever headings it has."""
    if min(grid.shape) > 1 and (grid.kinds[0, 0] in (BLANK, TEXT) or grid.numbers[0, 0] == 0):
        top, side = across(grid, 1), down(grid, 1)
        if _has_corner(grid, top, side):
            return Frame(grid[1:, 1:], top, side, grid.cells[0, 0])
    if min(grid.shape) > 2 and grid.kinds[0, -1] == BLANK:
        # R writes no corner cell, so its header lies one column to the left.
        top, side = across(grid[:, :-1]), down(grid, 1)
        if _is_shifted(top, side):
            return Frame(grid[1:, 1:], top, side)
    top, side = across(grid), down(grid)
    if grid.shape[0] == 1 and any(row.dated and row.counts_up for row in (top, across(grid, 1))):
        raise ReservingError(f"{grid.name}: has labels but no values; select the values too.")
    if grid.shape[1] > 1 and side.worded:
        return Frame(grid[:, 1:], side=side)
    if grid.shape[0] > 1 and (top.worded or bare.is_header(grid, top)):
        return Frame(grid[1:, :], top=top)
    if grid.shape[1] > 1 and bare.is_side(grid, side):
        return Frame(grid[:, 1:], side=side)
    return Frame(grid)
