"""A table's rows parted by segment, so that a fault in one segment does not stop the others."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from xl_chainladder.core.arrays import Ints
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.cells.kinds import distinct_of, shown, text_of
from xl_chainladder.inputs.tables.columns import RowError
from xl_chainladder.inputs.tables.options import Options
from xl_chainladder.inputs.tables.records import Records
from xl_chainladder.inputs.tables.segments import Key, Segment

MOST_SEGMENTS = 10_000
_LISTED = 10


class Part(NamedTuple):
    segment: Segment
    rows: Ints
    """Its positions among the records."""


def _natural(key: Key) -> list[list[Any]]:
    """An order in which 9 comes before 10."""
    parts = (re.split(r"(\d{1,18})", name.casefold()) for name in key)
    return [[int(p) if k % 2 else p for k, p in enumerate(part)] for part in parts]


def folded_name(name: str) -> str:
    """What is left of a segment's name without its case or a final stop."""
    return unicodedata.normalize("NFKC", text_of(name)).casefold().rstrip(".")


def folded(key: Sequence[str]) -> Key:
    """A segment's key as it is matched from file to file."""
    return tuple(map(folded_name, key))


def names_in(cells: Sequence[Any]) -> tuple[list[str], Ints]:
    """The names in a column, each in its commonest spelling, and each cell's place among them."""
    distinct, places = distinct_of(cells)
    names = list(map(text_of, distinct))
    usual: dict[str, str] = {}
    for k in np.argsort(-np.bincount(places), kind="stable").tolist():
        usual.setdefault(folded_name(names[k]), names[k])
    spellings, codes = distinct_of([usual[folded_name(name)] for name in names])
    return spellings, codes[places]


def listed_keys(keys: Sequence[Key]) -> str:
    names = [repr(" ".join(key)) for key in keys[:_LISTED]]
    return ", ".join(names) + " and more" * (len(keys) > _LISTED)


def parts_of(records: Records, by: Sequence[int], options: Options) -> list[Part]:
    """Each segment in order of its name."""
    name, places = records.headings.name, np.zeros(len(records.rows), dtype=np.int64)
    if not by:
        return [Part(Segment((), name), np.arange(len(places)))]
    columns = []
    for column in map(records.column, by):
        names, codes = names_in(column.cells)
        if "" in names:
            column.refuse(codes == names.index(""), "is blank; name the segment of every row")
        places = np.unique(places * len(names) + codes, return_inverse=True)[1]
        columns.append((names, codes))
    if (count := places.max() + 1) > MOST_SEGMENTS:
        raise ReservingError(
            f"--by: gives {count:,} segments, past the limit of {MOST_SEGMENTS:,}; choose a "
            "column with fewer."
        )
    parts = []
    for rows in np.split(places.argsort(kind="stable"), np.bincount(places).cumsum()[:-1]):
        key = tuple(names[codes[rows[0]]] for names, codes in columns)
        entries = (f"{column} {shown(own)}" for column, own in zip(options.by, key, strict=True))
        parts.append(Part(Segment(key, ", ".join([name, *entries])), rows))
    return sorted(parts, key=lambda part: _natural(part.segment.key))


def chosen(parts: Sequence[Part], options: Options) -> list[Segment]:
    """Every segment, or that of --segment."""
    segments = [part.segment for part in parts]
    if not options.segment:
        return segments
    wanted = folded_name(" ".join(options.segment))
    found = [s for s in segments if s.key == options.segment] or [
        s for s in segments if folded_name(" ".join(s.key)) == wanted
    ]
    if len(found) != 1:
        names = listed_keys([segment.key for segment in segments])
        raise ReservingError(f"--segment: {wanted!r} is not in the file; name one of {names}.")
    return found


def narrowed(records: Records, parts: Sequence[Part]) -> tuple[Records, list[Part]]:
    """The rows of `parts` alone, in the file's order, and the parts' positions among them."""
    rows = np.sort(np.concatenate([part.rows for part in parts]))
    if len(rows) == len(records.rows):
        return records, list(parts)
    return records.take(rows), [Part(p.segment, rows.searchsorted(p.rows)) for p in parts]


def read_apart(
    records: Records, parts: Sequence[Part], read: Callable[[Records, Sequence[Part]], None]
) -> None:
    """Call `read`, and again without the segments whose rows it refuses, which keep the reason."""
    while parts:
        records, parts = narrowed(records, parts)
        try:
            return read(records, parts)
        except RowError as error:
            for segment, rows in parts:
                if (faulty := rows[error.mask[rows]]).size:
                    reason = error.message(int(faulty[0]))
                    segment.failure = reason.replace(records.headings.name, segment.name, 1)
            parts = [part for part in parts if not part.segment.failure]
