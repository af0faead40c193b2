"""The triangles on a crowded sheet, found by their labels whatever touches them.

One lies where a run of labels down a column starts just under a run along a row. This only draws
its outline. A line that could be one more origin or age is kept in, for the reader to judge.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np

from xl_chainladder.core.arrays import Floats, Mask
from xl_chainladder.inputs.calendar.ages import age_of
from xl_chainladder.inputs.calendar.periods import FIRST_SERIAL, MONTH_END, month_of
from xl_chainladder.inputs.cells import words
from xl_chainladder.inputs.cells.grid import Grid, as_published, scan
from xl_chainladder.inputs.cells.kinds import BLANK, DATE, TEXT, text_of
from xl_chainladder.inputs.cells.numerals import tidy
from xl_chainladder.inputs.grid.blocks import Block
from xl_chainladder.inputs.grid.labels import Labels
from xl_chainladder.inputs.tables import vocabulary

REACH = 7
"""The most lines from one label to the next, or from one side's run of them to the other's."""
_OLDEST_FIRST_AGE = 36
_MOST_SUBHEADINGS = 2


class _Run(NamedTuple):
    """Labels that follow one another in a row, or in a column of the sheet turned."""

    line: int
    start: int
    stop: int


def _place(cell: Any, day_first: bool) -> float:
    """A number that rises evenly from one label in words to the next."""
    if (first := words.first_of_pair(cell)) is not None:
        return first
    if (month := month_of(cell, day_first)) is not None:
        return month
    age = age_of(cell)
    return age[0] * (age[1] or 1) if age else math.nan


def _places(grid: Grid) -> Floats:
    """With day and month in whichever order keeps more of the dates apart."""
    places, worded = grid.numbers.copy(), (grid.kinds == TEXT) | (grid.kinds == DATE)
    ways = ([_place(cell, order) for cell in grid.cells[worded]] for order in (True, False))
    places[worded] = max(ways, key=lambda own: len(np.unique(own)))
    return places


def _last(places: Floats, k: int, way: int, gap: float) -> int:
    """The furthest label from `k`, going one `way`, that carries on a run of this `gap`."""

    def resumes(j: int, step: float) -> bool:
        """Past other cells, a count goes on only in whole steps, and at its old pace."""
        pace = (places[j + way] - places[j]) * way if 0 <= j + way < len(places) else math.nan
        return bool(step % gap == 0 and not abs(pace - gap) > 0)

    # Dates and codes such as 201912 and 20191231 leap at a year's end.
    most = 4 * abs(gap) + 400 * (places[k] > FIRST_SERIAL) + 9000 * (places[k] > 1e7)
    for j in range(k + way, len(places) if way > 0 else -1, way):
        step = (places[j] - places[k]) * way * math.copysign(1, gap)
        if 0 < step <= most and (j == k + way or places[k] > FIRST_SERIAL or resumes(j, step)):
            k = j
        elif not math.isnan(step) or abs(j - k) >= REACH:
            break
    return k


def _are_labels(first: Labels, other: Labels) -> bool:
    """By a run's `first` three, or by an `other` three."""
    ages = first.ages
    if ages and (ages.usual or (ages.months and ages.values[0] <= _OLDEST_FIRST_AGE)):
        return True
    is_paired = words.first_of_pair(other.cells[0]) is not None
    return other.counts_up or other.speaks_of_ages or is_paired


def _runs(grid: Grid, places: Floats) -> list[_Run]:
    """Each row's runs of three or more ages or periods."""
    gaps = np.diff(places)
    # Months are unequal in serial numbers, and in codes such as 20200229.
    slack = 6 * ((places[:, 2:] > FIRST_SERIAL) & (np.abs(gaps[:, 1:]) >= MONTH_END))
    is_even = (np.abs(np.diff(gaps)) <= slack) & (gaps[:, 1:] != 0)
    found, seen = [], (-1, 0)
    for i, j in np.argwhere(is_even).tolist():
        if (i, j) >= seen:
            start, last = (_last(places[i], j, way, gaps[i, j]) for way in (-1, 1))
            seen = (i, last + 1)
            first, *others = (Labels(grid[i : i + 1, k : k + 3]) for k in (start, j, last - 2))
            if any(_are_labels(first, other) for other in others):
                found.append(_Run(i, start, last + 1))
    return found


def _is_extra(label: Any) -> bool:
    return words.is_total(label) or words.is_summary(label)


class _Side(NamedTuple):
    """A sheet with one kind of run going down it."""

    grid: Grid
    places: Floats
    headers: Mask
    """The cells of the runs that go the other way."""

    def end(self, run: _Run, span: slice) -> int:
        """Just past a run, any misspelt labels that carry on its stairs, and any premium."""
        counts = (np.abs(self.grid.numbers[:, span]) > 0).sum(axis=1).tolist()
        labels, places = self.grid.cells[:, run.line], self.places[:, run.line]
        steps = [b - a for a, b in pairwise(filter(None, counts[run.start : run.stop]))]
        most, shrinks = max([1, *map(abs, steps)]), len(steps) > 1 and max(steps[-2:]) < 0
        end = run.stop
        while end < len(counts) and counts[end] and not self.headers[end, span].any():
            step = counts[end] - counts[end - 1]
            starts_again = places[end] == places[run.start] or (shrinks and step >= 0)
            if abs(step) > most or starts_again or _is_extra(labels[end]):
                break
            end += 1
        for k in range(end, len(labels)):
            if not _is_extra(labels[k]):
                break
            end = k + 1 if words.is_premium(labels[k]) else end
        return end

    def stairs(self, run: _Run, taken: Mask) -> tuple[slice, slice] | None:
        """The rows and columns of a triangle beside a run, where the labels on top are unsound."""
        rows, left = slice(run.start, run.stop), run.line + 1
        counts = (self.grid.numeric[rows, left:] & ~taken[rows, left:]).sum(axis=0).tolist()
        start = stop = next((j for j, n in enumerate(counts[: _MOST_SUBHEADINGS + 1]) if n), 0)
        while stop < len(counts) and 0 < counts[stop] <= counts[max(stop - 1, start)]:
            stop += 1
        if taken[rows, run.line].any() or len(set(counts[start:stop])) < 3:
            return None
        span = slice(left + start, left + stop)
        has_top = run.start > 0 and (self.grid.kinds[run.start - 1, span] != BLANK).any()
        return slice(run.start - has_top, self.end(run, span)), slice(run.line, span.stop)


def _marked(shape: tuple[int, int], runs: Sequence[_Run]) -> Mask:
    mask = np.zeros(shape, dtype=bool)
    for line, start, stop in runs:
        mask[line, start:stop] = True
    return mask


def _caption(grid: Grid, rows: range, columns: Sequence[int]) -> tuple[str, int]:
    """The nearest lines of words in `columns`, going up through `rows`, and the lowest's row."""
    lines, lowest = list[list[str]](), rows.start + 1
    for i in rows:
        line = grid[i : i + 1, list(columns)]
        texts = list(map(tidy, line.cells[line.kinds == TEXT]))
        if line.numeric.any() or len(texts) > 3 or (lines and not texts):
            break
        if texts := [text for text in texts if not vocabulary.says(text, vocabulary.AXIS)]:
            lowest = lowest if lines else i
            lines.insert(0, texts)
    return ", ".join(text for line in lines for text in line), lowest


class _Sheet:
    def __init__(self, grid: Grid) -> None:
        places = _places(grid)
        self.grid, self.tops = grid, _runs(grid, places)
        self.sides = _runs(grid.turned(), places.T)
        self.down = _Side(grid, places, _marked(grid.shape, self.tops))
        self.along = _Side(grid.turned(), places.T, _marked(grid.turned().shape, self.sides))

    def side_of(self, top: _Run) -> _Run | None:
        """The nearest run that starts under a header and before it, unless another heads that."""
        near = [s for s in self.sides if s.line < top.start and 0 < s.start - top.line <= REACH]
        side = max(near, key=lambda s: (s.line, -s.start), default=None)
        if side is None or self.grid.figures[top.line, side.line]:
            return None
        # In the midst of a long table, the corner and the cell above it are labels too.
        if top.line and (self.down.places[top.line - 1 : top.line + 1, side.line] > 0).all():
            return None
        between = (slice(top.line + 1, side.start), slice(top.start, top.stop))
        under = self.down.places[between][self.down.headers[between]]
        # A row that only numbers the columns is no header.
        return side if not under.size or abs(under[0]) == 1 else None

    def titled_columns(self, block: Block, top: _Run, side: _Run) -> list[int]:
        """Where a title may stand: in or just before a block, but over no other figures."""
        start = max(block.left - (block.side is None), 0)
        is_other = self.grid.numeric[side.start : side.stop].sum(axis=0) > 0
        is_other[[side.line, *range(top.start, top.stop)]] = False
        return [j for j in range(start, block.right) if not is_other[j]]

    def under(self, first: Block, top: _Run, side: _Run) -> Iterator[Block]:
        """Further triangles that have the labels of the `first`, and no header of their own."""
        grid, bottom, span = self.grid, first.bottom, slice(top.start, top.stop)
        labels, columns = self.down.places[:, side.line], self.titled_columns(first, top, side)
        for run in (s for s in self.sides if s.line == side.line and s.start >= first.bottom):
            if run.start < bottom:
                continue
            between = (slice(bottom, run.start), span)
            worded = (grid.kinds[between] == TEXT).sum(axis=1).max(initial=0) > 1
            same = np.intersect1d(labels[side.start : side.stop], labels[run.start : run.stop])
            is_far = run.start - bottom >= REACH
            beyond = grid.figures[:, first.right : first.right + 1]
            is_wider = beyond[run.start].any() and not beyond[side.start].any()
            if is_far or is_wider or worded or self.down.headers[between].any() or len(same) < 2:
                return
            # What has a label and figures just above the run, as Prior has, is the triangle's.
            start, label = run.start, grid.cells[run.start - 1, side.line]
            if start > bottom and grid.figures[start - 1, span].any() and text_of(label):
                start -= not words.is_total(label)
            title, row = _caption(grid, range(start - 1, bottom - 1, -1), columns)
            bottom = self.down.end(run, span)
            yield Block(row, first.left, bottom, first.right, title, header=top.line)

    def title(self, block: Block, top: _Run, side: _Run, has_others: bool) -> str:
        """The words above its header, under it or before it; under it first, if it is shared."""
        columns = self.titled_columns(block, top, side)
        # Before the header, a word with others under it heads them.
        is_idle = (self.grid.kinds[side.start : side.stop] != BLANK).sum(axis=0) == 0
        corners = [j for j in columns if j == block.left or (j < top.start and is_idle[j])]
        above, under, before = (
            _caption(self.grid, rows, own)[0]
            for rows, own in (
                (range(top.line - 1, max(top.line - REACH, -1), -1), columns),
                (range(side.start - 1, top.line, -1), [j for j in columns if j <= block.left]),
                (range(top.line, top.line - 1, -1), corners),
            )
        )
        return (has_others and under) or above or under or before

    def triangles(self) -> list[Block]:
        found, taken = list[Block](), np.zeros(self.grid.shape, dtype=bool)
        for top in self.tops:
            if taken[top.line, top.start] or (side := self.side_of(top)) is None:
                continue
            span = slice(top.start, top.stop)
            bottom = self.down.end(side, span)
            right = self.along.end(top, slice(side.start, bottom))
            shared = side.line if taken[side.start, side.line] else None
            left = side.line if shared is None else top.start
            if self.grid.figures[side.start : bottom, span].sum() < 3 or top.start - left > REACH:
                continue
            block = Block(top.line, left, bottom, right, "", side=shared)
            others = list(self.under(block, top, side)) if shared is None else []
            for own in (block._replace(title=self.title(block, top, side, bool(others))), *others):
                taken[own.top : own.bottom, own.left : own.right] = True
                found.append(own)
        return found + list(self.half_labelled(taken))

    def half_labelled(self, taken: Mask) -> Iterator[Block]:
        """The triangles that are not yet `taken`, and have sound labels on one side alone."""
        found = chain(
            (self.down.stairs(run, taken) for run in self.sides),
            (own and own[::-1] for own in (self.along.stairs(run, taken.T) for run in self.tops)),
        )
        for rows, columns in filter(None, found):
            taken[rows, columns] = True
            above = range(rows.start - 1, max(rows.start - REACH, -1), -1)
            title, _ = _caption(self.grid, above, range(max(columns.start - 1, 0), columns.stop))
            yield Block(rows.start, columns.start, rows.stop, columns.stop, title)


def labelled(rows: Sequence[Sequence[Any]]) -> list[Block]:
    """Each triangle that has three or more sound labels on a side."""
    grid = as_published(scan(rows, "sheet"))
    return _Sheet(grid).triangles() if min(grid.shape) > 3 else []
