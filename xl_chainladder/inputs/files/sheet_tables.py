"""The tables on one sheet, each with its title and its place in the file."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from xl_chainladder.core.arrays import Floats
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.calendar.periods import origins_of
from xl_chainladder.inputs.cells.amounts import read_amounts
from xl_chainladder.inputs.cells.kinds import NUMBER, NUMERAL, classify, text_of
from xl_chainladder.inputs.cells.words import first_of_pair
from xl_chainladder.inputs.files.labelled import REACH, labelled
from xl_chainladder.inputs.formats.areas import Area, Rows
from xl_chainladder.inputs.formats.table import Table
from xl_chainladder.inputs.grid.blocks import Block, blocks, has_stairs
from xl_chainladder.inputs.tables import vocabulary
from xl_chainladder.inputs.tables.options import Options
from xl_chainladder.inputs.triangles.triangle import Triangle

_LISTED = 8
_MOST_SEARCHED = 200_000
"""The cells of the largest sheet that is searched for several tables."""
TITLES = {
    **vocabulary.MEASURES,
    "incurred": (*vocabulary.MEASURES["incurred"], vocabulary.ESTIMATE),
    "outstanding": (vocabulary.OUTSTANDING,),
}
INCURRED = TITLES["incurred"][0]


def are_factors(rows: Sequence[Sequence[float]]) -> bool:
    """Factors start above 1 and settle on it, and marks for them are all 1."""
    lines = list(filter(None, ([x for x in row if x > 0] for row in rows)))
    longest = max(lines, key=len, default=[])
    if len(longest) < 4 or not np.allclose(longest[-2:], 1, atol=0.05):
        return False
    return bool(np.median(np.concatenate(lines)) < 1.5 and np.median([x[0] for x in lines]) >= 1)


class Titled(NamedTuple):
    title: str
    area: Area
    """Where it lies in the file."""
    rows: Rows
    header: int | None = None
    side: int | None = None
    """The file's row or column, from 0, of labels that it shares. `rows` start with them."""

    @property
    def places(self) -> tuple[list[int], list[int]]:
        """The file's number for each of `rows`, and for each of their columns."""

        def numbers(shared: int | None, start: int, count: int) -> list[int]:
            return [k + 1 for k in (shared, *range(start, start + count)) if k is not None][:count]

        return (
            numbers(self.header, self.area.top, len(self.rows)),
            numbers(self.side, self.area.left, max(map(len, self.rows), default=0)),
        )

    @property
    def is_derived(self) -> bool:
        """Whether it holds factors or the like: by its title, ages such as 12-24, or its size."""
        pairs = sum(first_of_pair(cell) is not None for cell in self.rows[0])
        rows = [[classify(cell)[1] for cell in row[1:]] for row in self.rows[1:]]
        size = np.median([x for row in rows for x in row if x > 0] or [np.nan])
        if self.says(vocabulary.FACTORS) and size > 100:
            return False
        return bool(self.says(vocabulary.DERIVED) or are_factors(rows) or (size < 3 and pairs > 1))

    def has_title(self, part: str) -> bool:
        return vocabulary.plain(part) in vocabulary.plain(self.title)

    def starts_in(self, area: Area) -> bool:
        """Whether the cell just inside its corner does."""
        top, left, bottom, right = self.area
        row, column = min(top + 1, bottom - 1), min(left + 1, right - 1)
        return area.top <= row < area.bottom and area.left <= column < area.right

    def lies_in(self, area: Area) -> bool:
        return self.area.bottom <= area.bottom and self.area.right <= area.right

    def __str__(self) -> str:
        return f"{self.title!r} in {self.area}" if self.title else str(self.area)

    def says(self, *patterns: str) -> bool:
        return any(vocabulary.says(self.title, pattern) for pattern in patterns)

    @property
    def is_triangle(self) -> bool:
        """By its shape, helped by its title where it is square or very small."""
        counts = [sum(classify(cell)[0] in (NUMBER, NUMERAL) for cell in row) for row in self.rows]
        lengths = len(set(counts) - {0})
        if self.says(vocabulary.RESULTS):
            return lengths > 3
        is_square = sum(count > 3 for count in counts) > 3
        return lengths > 2 or is_square or (lengths == 2 and self.says(*TITLES["paid"], INCURRED))


def cut(table: Table, area: Area, title: str = "") -> Titled:
    top, left = table.area[:2]
    own = Area(
        max(area.top - top, 0), max(area.left - left, 0), area.bottom - top, area.right - left
    )
    return Titled(
        title, area._replace(top=top + own.top, left=left + own.left), own.cut(table.rows)
    )


def _of_block(table: Table, block: Block) -> Titled:
    top, left = table.area[:2]
    area = Area(top + block.top, left + block.left, top + block.bottom, left + block.right)
    own = cut(table, area, block.title)
    if block.header is not None:
        header = table.rows[block.header][block.left : block.right]
        return own._replace(rows=[header, *own.rows], header=top + block.header)
    if block.side is not None:
        lines = zip(table.rows[block.top : block.bottom], own.rows, strict=True)
        rows = [[whole[block.side], *row] for whole, row in lines]
        return own._replace(rows=rows, side=left + block.side)
    return own


def _is_small(table: Table) -> bool:
    return len(table.rows) * len(table.rows[0]) <= _MOST_SEARCHED


def by_blanks(table: Table) -> list[Titled]:
    """The tables that blank rows and columns part."""
    return [_of_block(table, block) for block in blocks(table.rows)] if _is_small(table) else []


def by_labels(table: Table) -> list[Titled]:
    """The triangles that their labels mark out, if any, and the tables in what those leave.

    Among those, figures in a plain rectangle are no triangle.
    """
    found = labelled(table.rows) if _is_small(table) else []
    rest = [list(row) for row in table.rows] if found else []
    for block in found:
        for row in rest[block.top : block.bottom]:
            row[block.left : block.right] = [""] * (block.right - block.left)
        for row in rest[max(block.top - REACH, 0) : block.bottom]:
            for j in range(max(block.left - 1, 0), block.right):
                if isinstance(row[j], str) and f", {text_of(row[j])}, " in f", {block.title}, ":
                    row[j] = ""
    left = table._replace(rows=rest)
    others = (_of_block(left, block) for block in blocks(rest)) if found else ()
    tables = [_of_block(table, block) for block in found]
    tables += (own for own in others if not own.is_triangle or has_stairs(own.rows))
    return sorted(tables, key=lambda own: own.area)


def listed(tables: Sequence[Titled]) -> str:
    return ", ".join(map(str, tables[:_LISTED])) + " and more" * (len(tables) > _LISTED)


def _place(label: Any, first: Any) -> Any:
    """What is the same for two spellings of one origin, such as 2019 and "AY 2019"."""
    if text_of(label) == text_of(first):
        return 0
    found = origins_of([first, label])
    if found is None:
        return text_of(label).casefold()
    return (found.places[1] - found.places[0]) * (found.months or 1)


def premium_of(own: Titled, claims: Triangle, name: str, options: Options) -> Floats:
    """A table of origins and one premium each, either way round, lined up with `claims`."""
    labels = [claims.origin_label(i) for i in range(len(claims.values))]
    places = {_place(label, labels[0]): i for i, label in enumerate(labels) if label is not None}

    def origin_rows(rows: Sequence[Sequence[Any]]) -> list[Sequence[Any]]:
        return [row for row in rows if text_of(row[0]) and _place(row[0], labels[0]) in places]

    turned = [list(column) for column in zip(*own.rows, strict=True)]
    ways = [
        [row[k:] for row in way] for way in (own.rows, turned) for k in range(min(2, len(way[0])))
    ]
    rows = max(map(origin_rows, ways), key=len)
    cells = [[cell for cell in row[1:] if text_of(cell)] for row in rows]
    order = [places[_place(row[0], labels[0])] for row in rows]
    if not rows or len(set(order)) < len(rows) or any(len(set(line)) > 1 for line in cells):
        raise ReservingError(
            f"{name}: {own} does not give one premium for each origin of the triangle; pass "
            "--premium with the range of the origins and one column of premium."
        )
    spelling, premium = options.spelling, np.full(len(labels), np.nan)
    premium[order] = read_amounts(
        [line[0] if line else "" for line in cells],
        lambda k: f"{name}: the premium of origin {text_of(rows[k][0])} in {own.area}",
        spelling.decimal,
        spelling.number_cure,
    )
    return premium
