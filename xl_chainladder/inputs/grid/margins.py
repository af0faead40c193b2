"""What stands around a table and is no part of it: blank space, titles, totals and notes."""

import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from xl_chainladder.core.arrays import LIMIT, Floats
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.calendar.ages import age_of
from xl_chainladder.inputs.calendar.periods import origins_of
from xl_chainladder.inputs.cells import words
from xl_chainladder.inputs.cells.grid import Grid, Locate, as_published, scan
from xl_chainladder.inputs.cells.kinds import BLANK, DATE, TEXT, classify
from xl_chainladder.inputs.cells.numerals import tidy
from xl_chainladder.inputs.grid.labels import Labels, down, in_sequence, names_origins

_MARGIN = 30
_RESULT = r"(?i)ultimates?|ult|reserves?|ibnr|latest|premiums?|totals?"
TITLE_NOTE = "A title above the triangle was set aside."


class Trimmed(NamedTuple):
    """A range without its margins."""

    grid: Grid
    title: str
    notes: list[str]
    aside: list[str]


def too_large(name: str) -> ReservingError:
    return ReservingError(
        f"{name}: is larger than the limit of {LIMIT:,} origins by {LIMIT:,} ages; select the "
        "triangle alone, or use CL_TRIANGLE for a listing."
    )


def occupied(rows: Sequence[Sequence[Any]], name: str, locate: Locate | None = None) -> Grid:
    """The cells inside the blank border. A range past the limit is refused before it is read."""
    most, top = LIMIT + _MARGIN, 0
    if len(rows) > most or len(rows[0]) > most:
        used: list[int] = []
        for i, row in enumerate(rows):
            filled = len(row) - row.count(None)
            if filled and (filled := filled - row.count("")):
                used.append(i)
                if filled > most or len(used) > most or i - used[0] > 2 * most:
                    raise too_large(name)
        top, bottom = (used[0], used[-1]) if used else (0, 0)
        rows = rows[top : bottom + 1]
    grid = as_published(scan(rows, name, top).trimmed())
    grid.locate = locate
    return grid


def ends_in_sums(numbers: Floats) -> bool:
    """Whether the last row is the column totals of a triangle above it."""
    if min(numbers[:-1].shape) < 2 or abs(numbers[-2, -1]) > 0:
        return False
    *others, last = numbers[:, 0].tolist()
    if not math.isclose(
        sum(x for x in others if x == x), last if last == last else 0, rel_tol=2e-9
    ):
        return False
    above = np.nan_to_num(numbers[:-1])
    if np.count_nonzero(above[:, 0]) < 2:
        return False
    return bool(np.allclose(above.sum(axis=0), np.nan_to_num(numbers[-1]), rtol=1e-9, atol=0))


def _filled(grid: Grid, i: int) -> list[Any]:
    return list(grid.cells[i][grid.kinds[i] != BLANK])


def is_header(grid: Grid, i: int) -> bool:
    """Whether a row, its corner and extras aside, is three or more usual ages or periods."""
    row = grid[i : i + 1, :]
    filled = np.flatnonzero(row.kinds[0] != BLANK)
    if len(filled) < 3:
        return False
    for heading in (Labels(row), Labels(row[:, filled[1] :])):
        if heading.usual_ages and len(heading.age_run) > 2:
            return True
        if heading.dated and len(heading.period_run) > 2 and _evenly_dated(heading):
            return True
    return False


def _evenly_dated(heading: Labels) -> bool:
    """Whether periods follow one another, but for a last that may come early."""
    cells = heading.at(heading.period_run)
    found = (heading.periods, origins_of(cells[:-1]) if len(cells) > 3 else None)
    return any(in_sequence(f) and f and len(set(np.diff(f.places))) == 1 for f in found)


def _is_origin(cell: Any) -> bool:
    """Whether a cell with no figures beside it is an origin that has no data."""
    return origins_of([cell]) is not None and not words.is_caption(cell)


def _is_worded_origin(cell: Any) -> bool:
    return classify(cell)[0] in (TEXT, DATE) and _is_origin(cell)


def _is_title(grid: Grid, i: int, across: bool) -> bool:
    """Whether a row of words is neither an origin's label nor a header."""
    cells = _filled(grid, i)
    if len(cells) == 1:
        if origins_of(cells):
            below = grid.cells[i + 1 :][grid.kinds[i + 1 :] != BLANK][0]
            return words.is_caption(cells[0]) or not _is_worded_origin(below)
        return not (age_of(cells[0]) and any(map(str.isdigit, cells[0])))
    if sum(origins_of([cell]) is not None for cell in cells) > (len(cells) < 3):
        return False
    if len(cells) > 2:
        top, side = Labels(grid[i : i + 1, :]), down(grid, i + 1)
        if across or side.speaks_of_ages or names_origins(top, side):
            return False
    return not any(map(age_of, cells))


def _table_start(grid: Grid, across: bool) -> int:
    """The row under the titles, and under any captions with a date or figure above a header."""
    if np.count_nonzero(grid.numeric[0]) > 2:
        return 0
    top, plain, wordy = 0, True, grid.wordy_rows
    for i in range(min(grid.shape[0] - 1, _MARGIN)):
        if wordy[i] and _is_title(grid, i, across):
            top += plain
            continue
        figures, first = np.count_nonzero(grid.numeric[i]), _filled(grid, i)[0]
        worded = not {TEXT, DATE}.isdisjoint(grid.kinds[i].tolist()) or not _filled(grid, i + 1)
        caption = worded and figures <= 2 and not (figures and words.speaks_of_age(first))
        if (i or caption) and is_header(grid, i):
            return i
        plain = False
        if not caption:
            break
    # With no header to place it, a column of results would be taken for an age.
    for i in np.flatnonzero((grid.kinds[:top] == TEXT).sum(axis=1) > 2).tolist():
        row = grid[i : i + 1, :]
        results = [[bool(re.fullmatch(_RESULT, str(cell).strip())) for cell in row.cells[0]]]
        row.refuse(
            np.array(results), "heads a column that is not an age; select the triangle alone"
        )
    return top


def _numbers_columns(grid: Grid, i: int) -> bool:
    """Whether a row only numbers the columns: (1), (2), (3), which Excel stores as -1, -2, -3."""
    numbers = grid.numbers[i][grid.numeric[i]]
    if len(numbers) < 3 or abs(numbers[0]) > 3 or (np.diff(numbers) != np.sign(numbers[0])).any():
        return False
    if numbers[0] < 0 and all(str(cell).strip()[0] == "(" for cell in _filled(grid, i)):
        return True
    near = [k for k in (i + 1, i - 1) if 0 <= k < grid.shape[0] and is_header(grid, k)]
    if numbers[0] < 0 or not near:
        return bool(near) and not origins_of([grid.cells[i, 0]])
    # Plain 1, 2, 3 could as well be ages or values, unless the header beside it says more.
    header = Labels(grid[near[0] : near[0] + 1, 1:])
    if grid.numeric[near[0], 0] or not (header.dated or header.counts_months):
        return False
    if grid.numeric[i, 0]:
        origins = down(grid, max(i, near[0]) + 1)
        return origins.dated and origins.counts_up
    return bool(grid.kinds[i, 0] == BLANK or (i < near[0] and not origins_of([grid.cells[i, 0]])))


def _without_column_numbers(grid: Grid) -> Grid:
    # Only a row that holds a 3, of either sign, needs a closer look.
    for i in (np.abs(grid.numbers[:_MARGIN]) == 3).nonzero()[0].tolist():
        if (grid.numeric[:i].sum(axis=1) > 2).sum() > 1:
            break
        if _numbers_columns(grid, i):
            if i + 1 < grid.shape[0]:
                _fill_gaps(grid, i + 1)
            return grid[np.arange(grid.shape[0]) != i, :].trimmed()
    return grid


def _fill_gaps(grid: Grid, i: int) -> None:
    """Bring a heading such as Premium down from the row above into a gap in the header, row `i`."""
    gaps = (grid.kinds[i] == BLANK) & (grid.kinds[i - 1] == TEXT) & grid.figures[i:].any(axis=0)
    for j in np.flatnonzero(gaps).tolist():
        if j and words.is_summary(name := grid.cells[i - 1, j]) and is_header(grid, i):
            grid.cells[i, j], grid.kinds[i, j] = name, TEXT


def _table_end(grid: Grid) -> int:
    """The row of totals or other summaries, or else the first of the notes that stand apart."""
    if not np.count_nonzero(grid.kinds[1:] == TEXT):
        return grid.shape[0]
    starts = (grid.kinds != BLANK).argmax(axis=1)
    worded = grid.wordy_rows
    for i in np.flatnonzero(grid.kinds[np.arange(len(starts)), starts] == TEXT).tolist():
        label = grid.cells[i, starts[i]]
        if not i or (worded[i] and not worded[i:].all()):
            continue
        if words.is_total(label):
            return i
        if i > 1 and grid.kinds[i - 1, starts[i]] == BLANK and not worded[i]:
            labels = grid.cells[:, starts[i]][grid.kinds[:, starts[i]] != BLANK]
            if all(map(words.is_summary, labels)):
                return i
    end, blank = grid.shape[0], (grid.kinds == BLANK).all(axis=1)
    for i in range(grid.shape[0] - 1, 0, -1):
        label = grid.cells[i, starts[i]]
        is_age = words.speaks_of_age(label) and len(_filled(grid, i)) > 1
        if not worded[i] or is_age or (not blank[i] and _is_origin(label)):
            break
        if blank[i] or words.is_caption(label):
            end = i
    return end


def _summaries(footer: Grid) -> list[str]:
    """A sentence for each row of figures in a footer but the total. Each needs a name."""
    found = []
    for i in np.flatnonzero(footer.numeric.any(axis=1)).tolist():
        j = int((footer.kinds[i] != BLANK).argmax())
        label = footer.cells[i, j]
        if footer.kinds[i, j] != TEXT or origins_of([label]) or age_of(label):
            raise ReservingError(
                f"{footer.describe(i, j)} lies below the total row; end the range at the total, or "
                "leave a subtotal out."
            )
        if not words.is_total(label):
            found.append(set_aside(footer.turned().line(i), label))
    return found


def set_aside(line: str, label: Any) -> str:
    name = f" ({tidy(label)[:40]!r})" if isinstance(label, str) and label.strip() else ""
    return f"{line}{name} is no part of the triangle, and was set aside."


def _is_second_to_the_origins(grid: Grid) -> bool:
    """Whether the first column only names or numbers the rows, and the second dates them."""
    if min(grid.shape) < 4 or grid.kinds[0, 1] not in (BLANK, TEXT):
        return False
    if age_of(grid.cells[0, 1]) or words.is_summary(grid.cells[0, 1]):
        return False
    first, second = down(grid, 1), down(grid, 1, 1)
    if not (second.dated and (second.counts_up or second.restart is not None)):
        return False
    labels = (first.dated and first.counts_up) or first.speaks_of_ages or first.counts_months
    return not labels and is_header(grid, 0)


def table_in(whole: Grid, across: bool = False) -> Trimmed:
    """Take the margins off a trimmed range. If origins run `across`, a row of words names them."""
    notes, title = [], ""
    grid = _without_column_numbers(whole)
    if grid is not whole:
        notes.append("A row of column numbers was set aside.")
    if top := _table_start(grid, across):
        title = next(map(tidy, grid.cells[:top][grid.kinds[:top] == TEXT]), "")
        _fill_gaps(grid, top)
        grid = grid[top:, :].trimmed()
        notes.append(TITLE_NOTE)
    end = _table_end(grid)
    aside = _summaries(grid[end:, :]) if end < grid.shape[0] else []
    if end < grid.shape[0]:
        grid = grid[:end, :].trimmed()
        notes.append(f"Totals or notes below row {grid.position(-1, 0)[0]} were set aside.")
    if _is_second_to_the_origins(grid):
        if words.is_premium(grid.cells[0, 0]):
            grid = grid[:, [1, 0, *range(2, grid.shape[1])]]
        else:
            notes.append(f"{grid.line(0)}, before the origins, was set aside.")
            grid = grid[:, 1:]
    return Trimmed(grid, title, notes, aside)
