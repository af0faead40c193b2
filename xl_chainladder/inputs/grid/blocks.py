"""The separate tables on a sheet, and whether a range holds more than one triangle."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np

from xl_chainladder.core.arrays import Mask
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.calendar.periods import origins_of
from xl_chainladder.inputs.cells.grid import Grid, as_published, scan
from xl_chainladder.inputs.cells.kinds import BLANK, TEXT
from xl_chainladder.inputs.cells.numerals import tidy
from xl_chainladder.inputs.cells.words import is_caption
from xl_chainladder.inputs.grid.frame import Frame
from xl_chainladder.inputs.grid.labels import Labels, down, in_sequence
from xl_chainladder.inputs.grid.margins import is_header
from xl_chainladder.inputs.offers import Offer, UnclearError

# The rows that a header, a total and the like may add to a triangle's own.
_OTHER_ROWS = 4


class Block(NamedTuple):
    """A table with its labels, counted from 0, with `bottom` and `right` just outside."""

    top: int
    left: int
    bottom: int
    right: int
    title: str
    header: int | None = None
    side: int | None = None
    """The row or column of labels, outside it, that it shares with other tables."""


def _stretches(used: Mask) -> list[slice]:
    edges = np.flatnonzero(np.diff(used, prepend=False, append=False)).tolist()
    return [slice(start, stop) for start, stop in zip(edges[::2], edges[1::2], strict=True)]


def _stairs(cells: Mask) -> set[int]:
    """The lengths of the rows that shorten or lengthen evenly, if they are nearly all the rows."""
    lengths = [length for length in cells.sum(axis=1).tolist() if length]
    steps = groupby(pairwise(lengths), key=lambda pair: pair[1] - pair[0])
    runs = [{n for pair in pairs for n in pair} for step, pairs in steps if step]
    best = max(runs, key=len, default=set())
    others = sum(length not in best for length in lengths)
    return best if len(best) > 2 and others <= _OTHER_ROWS else set()


def has_stairs(rows: Sequence[Sequence[Any]]) -> bool:
    return bool(_stairs(scan(rows, "table").figures))


def _starts_again(upper: Grid, lower: Grid) -> bool:
    """Whether two pieces are each a flight of stairs, and not one flight with a gap in it."""
    masks = ((upper.numeric, lower.numeric), (upper.figures, lower.figures))
    return any(len(_stairs(one) & _stairs(other)) > 1 for one, other in masks)


def _is_another_below(upper: Grid, lower: Grid) -> bool:
    if np.count_nonzero(upper.numeric.any(axis=1)) < 2 and not _is_row_table(upper):
        return False
    first = lower.cells[0][lower.kinds[0] != BLANK][0]
    titled = lower.wordy_rows[0] and (is_caption(first) or not origins_of([first]))
    return bool(titled or is_header(lower, 0) or _starts_again(upper, lower))


def _is_row_table(piece: Grid) -> bool:
    """Whether a piece with one row of numbers is a table by itself, and not a header."""
    rows = np.flatnonzero(piece.numeric.any(axis=1))
    return bool(rows.size and rows[0] and piece.figures.sum() > 2 and not is_header(piece, rows[0]))


def _is_another_beside(left: Grid, right: Grid) -> bool:
    if np.count_nonzero(left.numeric.any(axis=0)) < 2 and not down(left).worded:
        return False
    if left.shape[1] < 2 or not left.numeric.any():
        return False
    side = down(right, int(right.numeric[:, 1:].any(axis=1).argmax()) + 1)
    labelled = (side.dated and in_sequence(side.periods)) or side.speaks_of_ages
    return (labelled and len(side.filled) > 1) or _starts_again(left.turned(), right.turned())


def _cut(grid: Grid, across: bool) -> list[Grid]:
    """The tables between blank rows, each with the words above it; or between blank columns."""
    filled = grid.kinds != BLANK
    is_another = _is_another_beside if across else _is_another_below

    def piece(start: int, stop: int) -> Grid:
        return grid[:, start:stop] if across else grid[start:stop, :]

    stretches = _stretches(filled.any(axis=0 if across else 1))
    starts, words_from = [0], None
    for stretch in stretches:
        start = stretch.start if words_from is None else words_from
        if not piece(stretch.start, stretch.stop).numeric.any():
            words_from = None if across else start
            continue
        words_from = None
        if start and is_another(piece(starts[-1], start), piece(start, stretch.stop)):
            starts.append(start)
    return [piece(*ends).trimmed() for ends in pairwise([*starts, stretches[-1].stop])]


def _tables(grid: Grid) -> Iterator[Grid]:
    for across in (False, True):
        if len(pieces := _cut(grid, across)) > 1:
            for piece in pieces:
                yield from _tables(piece)
            return
    yield grid


def _titled(table: Grid) -> tuple[Grid, str]:
    """A table without the lone words above it, and the first of those nearest to it."""
    lone = table.wordy_rows & ((table.kinds == TEXT).sum(axis=1) < 2)
    top = int(lone.argmin())
    above = _stretches((table.kinds[:top] == TEXT).any(axis=1))
    if not above:
        return table, tidy(table.cells[0, 0]) if table.kinds[0, 0] == TEXT else ""
    lines = table[above[-1], :]
    return table[top:, :].trimmed(), ", ".join(map(tidy, lines.cells[lines.kinds == TEXT]))


def _block(table: Grid, title: str) -> Block:
    rows, columns = table.rows.tolist(), table.columns.tolist()
    return Block(rows[0], columns[0], rows[-1] + 1, columns[-1] + 1, title)


def _starts(labels: Labels) -> list[int]:
    """Each place at which a line's labels start, if they do so more than once."""
    if labels.restart is None:
        return []
    return [k for k, cell in enumerate(labels.cells) if cell == labels.cells[labels.restart]]


def _under_one_another(table: Grid, title: str, header: int) -> list[Block]:
    """Triangles with no blank row between, each under its own header or all under the first."""
    valued, tops = table.figures[:, 1:].sum(axis=1).tolist(), []

    def heads_the_next(i: int) -> bool:
        # An origin without a figure still belongs to the triangle above.
        label = table.cells[i, 0]
        is_origin = origins_of([label]) and not is_caption(label)
        return is_header(table, i) or not (valued[i] or is_origin)

    for top in (header + 1 + k for k in _starts(down(table, header + 1))):
        while top > header + 1 and heads_the_next(top - 1):
            top -= 1
        tops.append(top)
    found = list[Block]()
    for top, bottom in pairwise([*tops, table.shape[0]] if tops else []):
        piece, own = _titled(table[top:bottom, :])
        subheading = own if piece.rows[0] > table.rows[top] else ""
        if not found:
            found.append(_block(table[:bottom, :], subheading or title))
        elif is_header(piece, 0):
            found.append(_block(piece, own))
        else:
            block = _block(table[top:bottom, :], subheading)
            found.append(block._replace(header=int(table.rows[header])))
    return found


def _side_by_side(table: Grid, header: int) -> list[Block]:
    """Triangles that share the first column's origins, each titled above its first age."""
    lefts, found = _starts(Labels(table[header : header + 1, :])), list[Block]()
    if not lefts or not lefts[0] or not is_header(table[:, : lefts[1]], header):
        return []
    for left, right in pairwise([*lefts, table.shape[1]]):
        above = table[:header, left if found else 0 : right]
        title = ", ".join(map(tidy, above.cells[above.kinds == TEXT]))
        block = _block(table[header:, left if found else 0 : right], title)
        found.append(block._replace(side=int(table.columns[0])) if found else block)
    return found


def _sections(whole: Grid) -> list[Block]:
    """One table; or several that touch, which show by their labels starting again."""
    table, title = _titled(whole)
    for i in np.flatnonzero((table.kinds != BLANK).sum(axis=1) > 3)[:_OTHER_ROWS].tolist():
        if is_header(table, i):
            return _under_one_another(table, title, i) or [_block(table, title)]
        if found := _side_by_side(whole, int(table.rows[i] - whole.rows[0])):
            return found
    return [_block(table, title)]


def blocks(rows: Sequence[Sequence[Any]]) -> list[Block]:
    """Each table of figures on a sheet, from the top left.

    Blank rows or columns part two tables where the second has its own title or labels, or is a
    triangle over again. A table with no title takes the text in its corner.
    """
    grid = as_published(scan(rows, "sheet").trimmed())
    if not grid.numeric.any():
        return []
    return [block for table in _tables(grid) for block in _sections(table)]


def _several(pieces: Sequence[Grid], sign: str) -> ReservingError:
    count = "two" if len(pieces) == 2 else len(pieces)
    cause = f"{pieces[0].name}: holds {count} triangles"
    if pieces[0].locate:
        offers = [Offer({"range": piece.extent()}) for piece in pieces]
        return UnclearError(f"{cause}, as {sign}", offers, otherwise="give each its own labels")
    ranges = " and ".join(f"in {piece.extent()}" for piece in pieces[:6])
    return ReservingError(f"{cause}, {ranges}, as {sign}; select one of them.")


def _abutting(grid: Grid) -> list[Grid]:
    """Triangles one straight under another, which show only by their rows growing long again."""
    lengths = grid.numeric.sum(axis=1).tolist()
    jumps = [
        i for i, n in enumerate(lengths) if i and n == lengths[0] and abs(n - lengths[i - 1]) > 1
    ]
    if not jumps:
        return [grid]
    pieces = [grid[start:stop, :] for start, stop in pairwise([0, *jumps, len(lengths)])]
    exact = all(len(_stairs(piece.numeric)) == piece.shape[0] for piece in pieces)
    return pieces if exact else [grid]


def refuse_several(grid: Grid) -> None:
    """Two triangles in one range would be read as one with a strange shape."""
    if min(grid.shape) < 3:
        return
    filled = grid.kinds != BLANK
    if all(filled.any(axis=0).tolist()) and all(filled.any(axis=1).tolist()):
        tables, sign = _abutting(grid) if grid.shape[0] > 5 else [], "the rows start again"
    else:
        tables = [_titled(table)[0] for table in _tables(grid)]
        beside = len(tables) > 1 and tables[1].rows[0] <= tables[0].rows[-1]
        sign = f"an empty {'column' if beside else 'row'} parts them"
    if len(tables) > 1:
        triangles = [t for t in tables if _stairs(t.numeric) or _stairs(t.figures)]
        if any(_starts_again(*pair) for pair in pairwise(triangles)):
            raise _several(triangles, sign)


def refuse_repeated(frame: Frame) -> None:
    """Two triangles may share one heading, and show only by the other starting again."""
    for body, _, heading, _ in (frame, frame.turned()):
        if heading and (k := heading.restart) is not None:
            pieces = [piece.trimmed() for piece in (body[:k, :], body[k:, :])]
            if all(piece.figures.any() for piece in pieces):
                what = "an origin" if heading is frame.side else "a heading"
                raise _several(pieces, f"{heading.line.place(0, k)} repeats {what}")
