"""Which of the tables on one sheet is paid, which incurred, and which premium."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from xl_chainladder.core.arrays import Floats
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.calendar.periods import origins_of
from xl_chainladder.inputs.cells.amounts import read_amounts
from xl_chainladder.inputs.cells.kinds import NUMBER, NUMERAL, classify, text_of
from xl_chainladder.inputs.formats.areas import Area, Rows, area_of, is_range
from xl_chainladder.inputs.formats.table import Table
from xl_chainladder.inputs.grid.blocks import Block, blocks
from xl_chainladder.inputs.tables import vocabulary
from xl_chainladder.inputs.tables.options import Options, Wanted
from xl_chainladder.inputs.triangles.triangle import Triangle

_LISTED = 8
_PAIR_OF_AGES = r"\d{1,3} ?(?:[-:/]|to) ?\d{1,3}"
_TITLES = {
    **vocabulary.MEASURES,
    "incurred": (*vocabulary.MEASURES["incurred"], vocabulary.ESTIMATE),
    "outstanding": (vocabulary.OUTSTANDING,),
}
_INCURRED = _TITLES["incurred"][0]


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
        """Whether it is titled as factors or the like, or headed by pairs of ages, as 12-24."""
        pairs = (re.fullmatch(_PAIR_OF_AGES, text_of(cell)) for cell in self.rows[0])
        ratios = [x for row in self.rows[1:] for cell in row[1:] if (x := classify(cell)[1]) > 0]
        is_small = bool(ratios and np.median(ratios) < 3)
        return self.says(vocabulary.DERIVED) or (is_small and sum(map(bool, pairs)) > 1)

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
        return lengths > 2 or is_square or (lengths == 2 and self.says(*_TITLES["paid"], _INCURRED))


def _cut(table: Table, area: Area, title: str) -> Titled:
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
    own = _cut(table, area, block.title)
    if block.header is not None:
        header = table.rows[block.header][block.left : block.right]
        return own._replace(rows=[header, *own.rows], header=top + block.header)
    if block.side is not None:
        lines = zip(table.rows[block.top : block.bottom], own.rows, strict=True)
        rows = [[whole[block.side], *row] for whole, row in lines]
        return own._replace(rows=rows, side=left + block.side)
    return own


def tables_on(table: Table) -> list[Titled]:
    return [_of_block(table, block) for block in blocks(table.rows)]


def listed(tables: Sequence[Titled]) -> str:
    return ", ".join(map(str, tables[:_LISTED])) + " and more" * (len(tables) > _LISTED)


def _named(table: Table, tables: Sequence[Titled], name: str, flag: str) -> Titled:
    """The table that the user named with `flag`: by its range, its title, or part of that."""
    if is_range(name):
        sharing = (own for own in tables if (own.header, own.side) != (None, None))
        found = [own for own in sharing if own.area == area_of(name)]
        found = found or [_cut(table, area_of(name), "")]
        found = [own for own in found if any(map(any, own.rows))]
    else:
        wanted = vocabulary.plain(name)
        found = [own for own in tables if wanted and vocabulary.plain(own.title) == wanted]
        found = found or [own for own in tables if wanted and wanted in vocabulary.plain(own.title)]
    if len(found) == 1:
        return found[0]
    if len(tables) < 2:
        raise ReservingError(
            f"{table.name}: is one triangle, with no column or title {name!r}; leave out {flag}. "
            "For a long table or a listing, pass --origin, and --development or --transaction-date."
        )
    cause = "several tables" if found else "no table"
    raise ReservingError(
        f"{table.name}: has {cause} {name!r}; pass {flag} with the title or range of one of "
        f"{listed(found or tables)}."
    )


def _titled_as(tables: Sequence[Titled], measure: str) -> list[Titled]:
    """The tables whose titles name `measure`. Increments and expenses give way to any other."""
    amounts = [own for own in tables if not own.is_derived]
    if measure == "paid":
        # "Incurred (paid + outstanding)" is not paid.
        amounts = [own for own in amounts if not own.says(_INCURRED, vocabulary.OUTSTANDING)]
    tiers = ([own for own in amounts if own.says(p)] for p in _TITLES.get(measure, ()))
    found = next(filter(None, tiers), [])
    return [own for own in found if not own.says(vocabulary.LESSER)] or found


def _premiums(tables: Sequence[Titled]) -> list[Titled]:
    """By their titles; or else by a heading, in a table of two columns or two rows."""

    def is_headed(own: Titled) -> bool:
        labels = (*own.rows[0], *(row[0] for row in own.rows))
        is_pair = 2 in (len(own.rows), len(own.rows[0]))
        return is_pair and any(vocabulary.says(cell, _TITLES["premium"][0]) for cell in labels)

    return _titled_as(tables, "premium") or list(filter(is_headed, tables))


def _only(found: Sequence[Titled], name: str, measure: str) -> Titled:
    if len(found) > 1:
        count = "two" if len(found) == 2 else len(found)
        what = "triangles" if measure == "value" else f"tables that could be {measure}"
        raise ReservingError(
            f"{name}: holds {count} {what}, {listed(found)}; pass --{measure} with the title or "
            "range of one."
        )
    return found[0]


def pick(table: Table, tables: list[Titled], options: Options, wanted: Wanted) -> dict[str, Titled]:
    """The table of each measure. Without an entry for the first, the sheet is one triangle."""
    first = next(iter(wanted))
    names = {measure: (name, f"--{measure}") for measure, name in wanted.items() if name}
    if options.value:
        names.setdefault(first, (options.value, "--value"))
    if options.outstanding:
        names["outstanding"] = (options.outstanding, "--outstanding")
    picked = {measure: _named(table, tables, *name) for measure, name in names.items()}
    if len(tables) < 2:
        return picked
    free = [own for own in tables if own not in picked.values()]
    premiums = _premiums(free)
    triangles = [own for own in free if own.is_triangle and own not in premiums]
    is_sum = first == "paid" and "incurred" in wanted
    for measure in (*wanted, *["outstanding"] * is_sum):
        if measure not in picked and not {measure, *picked} >= {"incurred", "outstanding"}:
            found = premiums if measure == "premium" else _titled_as(triangles, measure)
            if found:
                picked[measure] = _only(found, table.name, measure)
    rest = [own for own in triangles if own not in picked.values()]
    if picked.keys() - {"premium"}:
        rest = [own for own in rest if not (own.is_derived or own.says(vocabulary.NOT_PAID))]
    if first not in picked and rest and (picked or premiums or len(rest) > 1):
        amounts = [own for own in rest if not own.is_derived]
        picked[first] = _only(amounts or rest, table.name, first)
    elif first not in picked and picked:
        raise ReservingError(
            f"{table.name}: has no {first} triangle among {listed(tables)}; pass --{first} with "
            "its title or range."
        )
    return picked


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
