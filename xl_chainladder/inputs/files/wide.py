"""A triangle laid out as one, or several stacked with a column that names the segment."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, pairwise
from typing import Any

import numpy as np

from xl_chainladder.core.arrays import LIMIT
from xl_chainladder.core.development.projection import cumulative
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.cells.grid import Locate
from xl_chainladder.inputs.cells.kinds import TEXT, classify, text_of
from xl_chainladder.inputs.files import sheet_tables
from xl_chainladder.inputs.files.choosing import Sheet
from xl_chainladder.inputs.files.sheet_tables import Titled
from xl_chainladder.inputs.formats.areas import Rows
from xl_chainladder.inputs.formats.table import Table
from xl_chainladder.inputs.grid.reader import read_triangle
from xl_chainladder.inputs.tables import vocabulary
from xl_chainladder.inputs.tables.headings import candidates
from xl_chainladder.inputs.tables.options import Options, Wanted
from xl_chainladder.inputs.tables.parts import chosen, parts_of
from xl_chainladder.inputs.tables.records import (
    MISSING,
    Records,
    names_a_total,
    refuse_doubtful_marks,
)
from xl_chainladder.inputs.tables.segments import Loaded, Segment
from xl_chainladder.inputs.triangles.triangle import Triangle


def _without_point(label: Any) -> Any:
    """pandas writes the year 2019 as 2019.0 if its column has a blank."""
    is_year = isinstance(label, str) and re.fullmatch(r"\d{4}\.0", label)
    return int(label[:4]) if is_year else label


def _is_a_list(read: Triangle) -> bool:
    """Whether it is taller than wide and has no stairs: its rows are full, or end in one place."""
    lengths = np.count_nonzero(~np.isnan(read.values[read.order]), axis=1)
    height, width = read.values.shape
    short = lengths[lengths < width]
    is_level = not short.size or (short.size > 4 and short.min() == short.max() > 1)
    return height > width > 1 and bool(is_level)


def _read(rows: Rows, name: str, options: Options, locate: Locate) -> Triangle:
    """The cells as the formulas read them, added up if they are increments."""
    read = read_triangle(
        [["#N/A" if type(c) is str and c.strip() in MISSING else c for c in row] for row in rows],
        name,
        incremental=options.incremental,
        decimal=options.decimal,
        cure=options.spelling.number_cure,
        layout=options.layout,
        year_start=options.year_start,
        locate=locate,
        allow_partial_period=True,
        blank_increments_are_zero=True,
    )
    read.origins = read.origins and list(map(_without_point, read.origins))
    read.values = cumulative(read.values) if options.incremental else read.values
    if read.ages is None and _is_a_list(read):
        raise ReservingError(
            f"{name}: has no row of ages, and is not shaped like a triangle; add one, or head a "
            "long table's columns Origin, Age and Value."
        )
    return read


def _give(segment: Segment, measure: str, read: Triangle, wanted: Wanted) -> None:
    segment.triangles[measure] = read
    if read.premium is not None and "premium" in wanted and "premium" not in segment.triangles:
        segment.triangles["premium"] = Triangle(
            read.premium[:, None], origins=read.origins, origin_months=read.origin_months
        )


def _stacked(table: Table, options: Options, wanted: Wanted) -> list[Segment]:
    if options.value or options.outstanding or any(wanted.values()):
        raise ReservingError(
            f"{table.name}: holds triangles under one header, with no column of amounts to name; "
            "leave that flag out."
        )
    rows = list(candidates(table))
    headings = next((row for row in rows if row.spelled(options.by[0])), rows[0])
    by = [headings.named(heading, "--by") for heading in options.by]
    header, *body = table.rows[headings.row :]
    top, left = table.area.top + headings.row + 1, table.area.left
    filled = [i for i, row in enumerate(body) if row != header and not _is_margin(row, by)]
    if not filled:
        raise ReservingError(f"{table.name}: has headings but no rows; add the data under them.")
    records = Records(
        headings, _named_down([body[i] for i in filled], by), np.array(filled) + top + 1, left
    )
    kept = [j for j in range(len(header)) if j not in by]
    parts = parts_of(records, by, options)
    segments = chosen(parts, options)
    for segment, places in parts if len(segments) > 1 else [p for p in parts if p[0] in segments]:
        cells = [[row[j] for j in kept] for row in (header, *records.take(places).rows)]
        numbers = [top, *records.numbers[places].tolist()]
        with segment.reading():
            locate = _locator(numbers, [left + j + 1 for j in kept])
            _give(segment, next(iter(wanted)), _read(cells, segment.name, options, locate), wanted)
    return segments


def _named_down(rows: Rows, by: Sequence[int]) -> Rows:
    """The rows, each with its segment's name where only the first has it, as in a pivot table."""
    rows = [list(row) for row in rows]
    for j in by:
        named = [bool(text_of(row[j])) for row in rows]
        if 2 * sum(named) <= len(rows):
            for above, row in pairwise(rows):
                row[j] = row[j] if text_of(row[j]) else above[j]
    return rows


def _is_margin(row: Sequence[Any], by: Sequence[int]) -> bool:
    """Whether a row is blank, a note, or a total that belongs to no segment and no origin."""
    filled = [cell for cell in row if text_of(cell)]
    if len(filled) < 2:
        return not filled or classify(filled[0])[0] == TEXT
    first = next(cell for j, cell in enumerate(row) if j not in by)
    named = [row[j] for j in by if text_of(row[j])]
    return (
        names_a_total(first) if not named else any(map(names_a_total, named)) and not text_of(first)
    )


def _locator(rows: Sequence[int], columns: Sequence[int]) -> Locate:
    return lambda i, j: (rows[min(i, len(rows) - 1)], columns[min(j, len(columns) - 1)])


def _read_table(own: Titled, name: str, options: Options) -> Triangle:
    numbers, columns = own.places
    read = _read(own.rows, name, options, _locator(numbers, columns))
    above = (row for row, number in zip(own.rows, numbers, strict=True) if number <= read.corner[0])
    title = own.title or read.title
    captions = [text for text in _captions(above) if text not in title]
    return replace(read, title=", ".join(filter(None, [title, *captions])))


def _captions(rows: Iterable[Sequence[Any]]) -> Iterator[str]:
    """The words above a triangle that say what it holds, wherever they stand among its titles."""
    measures = (vocabulary.MEASURES[measure][0] for measure in ("paid", "incurred"))
    kinds = (vocabulary.BALANCES, vocabulary.RUNNING_TOTAL)
    patterns = (*measures, *kinds, vocabulary.INCREMENTAL, vocabulary.ESTIMATE)
    for row in rows:
        texts = [text for cell in row if (text := text_of(cell))]
        # Of a header, only the corner can be a caption.
        for text in texts if len(texts) <= 3 else texts[:1]:
            if any(vocabulary.says(text, pattern) for pattern in patterns):
                yield text


def _check_title(segment: Segment, measure: str, read: Triangle, options: Options) -> None:
    def says(pattern: str) -> bool:
        return vocabulary.says(read.title, pattern)

    if says(vocabulary.INCREMENTAL) and not (options.incremental or says(vocabulary.RUNNING_TOTAL)):
        segment.warn(f"{read.title!r} was read as cumulative; if it is not, pass --incremental.")
    is_incurred = says(vocabulary.MEASURES["incurred"][0]) or says(vocabulary.ESTIMATE)
    if measure == "paid" and is_incurred and not says(vocabulary.MEASURES["paid"][0]):
        segment.warn(f"{read.title!r} was read as paid; a reserve is the ultimate less paid.")


def _plus(paid: Triangle, held: Triangle, name: str) -> Triangle:
    """Incurred. Both must have a value in the same cells."""
    if (paid.values.shape, paid.origins, paid.ages) != (held.values.shape, held.origins, held.ages):
        raise ReservingError(
            f"{name}: the case reserves have other origins or ages than paid; give both the same."
        )
    if (np.isnan(held.values) & ~np.isnan(paid.values)).any():
        raise ReservingError(f"{name}: the case reserves are blank where paid is not; enter 0.")
    return replace(paid, values=paid.values + held.values, perfect=False, premium=None, aside=())


def _picked(
    sheet: Sheet, tables: list[Titled], options: Options, wanted: Wanted
) -> tuple[dict[str, Titled], Triangle]:
    """The table of each measure, and the first one's triangle."""
    table, first = sheet.table, next(iter(wanted))
    picked = sheet.pick(tables, options, wanted)
    try:
        own = picked.get(first, Titled("", table.area, table.rows))
        claims = _read_table(own, table.name, options)
        # A list's lone column of amounts reads as a triangle, and so do marks for factors.
        is_idle = claims.values.shape[1] < 2 or (first in picked and own.is_derived)
        if is_idle and not (options.value or wanted[first]) and sheet.has_claims:
            raise ReservingError(f"{table.name}: has no triangle in {own}; name one with --value.")
        return picked, claims
    except ReservingError:
        # A lone triangle is read with whatever stands around it, unless that is in the way.
        triangles = [own for own in tables if own.is_triangle]
        is_whole_sheet = tables is sheet.by_blanks and len(tables) < 2
        if first in picked or len(triangles) != 1 or is_whole_sheet:
            raise
        return picked | {first: triangles[0]}, _read_table(triangles[0], table.name, options)


def _whole_sheet(table: Table, options: Options, wanted: Wanted, loaded: Loaded) -> None:
    def reads(own: Titled) -> bool:
        with suppress(ReservingError):
            return bool(_read_table(own, table.name, options))
        return False

    (segment,), first, sheet = loaded.segments, next(iter(wanted)), Sheet(table, reads)
    try:
        picked, claims = _picked(sheet, tables := sheet.by_blanks, options, wanted)
    except ReservingError:
        if not sheet.by_labels:
            raise
        picked, claims = _picked(sheet, tables := sheet.by_labels, options, wanted)
    name = options.value or wanted[first]
    if not name and (others := sheet.beside(tables, picked, claims)):
        segment.warn(f"the other tables were set aside: {sheet_tables.listed(others)}.")
    elif first in picked and not (name and sheet.is_named(picked[first], name)):
        segment.warn(f"only {picked[first]} was read; what stands around it was set aside.")
    loaded.columns = {m: own.title or str(own.area) for m, own in picked.items()}
    picked.pop(first, None)
    _check_title(segment, first, claims, options)
    if "premium" in picked:
        claims.premium = sheet_tables.premium_of(picked.pop("premium"), claims, table.name, options)
    _give(segment, first, claims, wanted)
    for measure, own in picked.items():
        if measure == "outstanding":
            is_moving = own.says(vocabulary.MOVEMENT)
            held = _read_table(own, table.name, replace(options, incremental=is_moving))
            segment.triangles["incurred"] = _plus(claims, held, table.name)
            parts = (loaded.columns.get("paid", "paid"), loaded.columns.pop(measure))
            loaded.columns["incurred"] = " + ".join(parts)
        else:
            _give(segment, measure, _read_table(own, table.name, options), wanted)


def _is_underwritten(table: Table) -> bool:
    """Whether a title or the corner says so, and none speaks of accident periods."""
    rows = list(candidates(table))
    corners = [next(filter(None, row.texts), "") for row in rows]
    is_said = any(row.matching(vocabulary.BY_UNDERWRITING) for row in rows) or any(
        vocabulary.says(corner, vocabulary.UNDERWRITING) for corner in corners
    )
    return is_said and not any(
        row.matching(vocabulary.ACCIDENTS, ".*accidentyear.*") for row in rows
    )


def read_wide(table: Table, options: Options, wanted: Wanted) -> Loaded:
    """Each segment's cumulative triangles."""
    if len(table.rows) <= LIMIT or options.by:
        refuse_doubtful_marks(table, chain.from_iterable(table.rows), options)
    loaded = Loaded("wide", underwritten=_is_underwritten(table))
    if options.by:
        loaded.segments = _stacked(table, options, wanted)
    else:
        loaded.segments = [Segment((), table.name)]
        _whole_sheet(table, options, wanted, loaded)
    return loaded
