"""A file as cumulative triangles, whatever its layout."""

import os
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

from xl_chainladder.core.development.projection import latest
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.cells.words import is_total
from xl_chainladder.inputs.files import cautions, dating
from xl_chainladder.inputs.files.kinds import Asked, read_table
from xl_chainladder.inputs.files.trying import tried
from xl_chainladder.inputs.formats import text
from xl_chainladder.inputs.formats.table import (
    InMemory,
    Table,
    gc_paused,
    open_table,
)
from xl_chainladder.inputs.offers import Flags, UnclearError
from xl_chainladder.inputs.tables import vocabulary
from xl_chainladder.inputs.tables.options import Options, Wanted
from xl_chainladder.inputs.tables.segments import Loaded, Segment
from xl_chainladder.inputs.tables.splitting import Split

_TOTAL_TOLERANCE = 1e-3


def _keep_incurred(loaded: Loaded) -> None:
    loaded.columns.pop("paid", None)
    for segment in loaded.segments:
        segment.triangles.pop("paid", None)
        segment.control_totals.pop("paid", None)


def _finish(segment: Segment, loaded: Loaded, options: Options) -> None:
    """Date a segment that has been read, and total it."""
    dating.at_valuation(segment, options, loaded.layout == "wide")
    for measure, triangle in segment.triangles.items():
        segment.control_totals.setdefault(measure, float(np.nansum(latest(triangle.values))))
    segment.rows_read = segment.rows_read or len(next(iter(segment.triangles.values())).order)
    dating.part_short_diagonal(segment)


def _mark_totals(segments: list[Segment]) -> None:
    """A segment is a total of others if it is called just that, or the like and adds up."""

    def amount(segment: Segment) -> float:
        return next(iter(segment.control_totals.values()), 0.0)

    def is_like(name: str) -> bool:
        return is_total(name) or vocabulary.says(name, vocabulary.TOTAL)

    plain = [segment for segment in segments if not any(map(is_like, segment.key))]
    for segment in set(segments) - set(plain):
        own = [(k, name) for k, name in enumerate(segment.key) if not is_like(name)]
        if parts := [part for part in plain if all(part.key[k] == name for k, name in own)]:
            summed = sum(map(amount, parts))
            is_named = any(vocabulary.says(name, vocabulary.SURE_TOTAL) for name in segment.key)
            adds_up = abs(amount(segment) - summed) <= _TOTAL_TOLERANCE * abs(summed)
            segment.is_total = is_named or adds_up
            if not segment.is_total:
                segment.warn("is named like a total, but is not the others' sum, so it counts too.")


def _read(table: Table, asked: Asked, is_sum: bool) -> Loaded:
    loaded, options = read_table(table, asked), asked.options
    segments = loaded.segments
    if is_sum:
        _keep_incurred(loaded)
    for segment in (segment for segment in segments if segment.triangles):
        with segment.reading():
            _finish(segment, loaded, options)
    cautions.warn(loaded, table.name, options, asked.earned)
    if not any(segment.triangles for segment in loaded.with_any().segments):
        name = segments[0].name if options.segment else table.name
        raise ReservingError(f"--valuation: is before every row of {name}; give a later date.")
    _mark_totals(segments)
    for segment in segments:
        if segment.triangles and segment.as_at and segment.as_at != loaded.valuation:
            segment.warn(f"ends at {segment.as_at}, but other segments at {loaded.valuation}.")
    names = "".join(name for segment in segments for name in segment.key)
    if table.encoding in text.GUESSES and not options.encoding and not names.isascii():
        loaded.file_warnings.append(
            f"{table.name}: was read as {table.encoding}; if the names look wrong, pass --encoding."
        )
    return loaded


def load_segments(
    path: str | os.PathLike[str] | InMemory,
    options: Options | None = None,
    measures: Wanted | None = None,
    *,
    earned: bool = False,
    most: int | None = None,
    split: Split | None = None,
) -> Loaded:
    """The cumulative triangles in a wide table, a long table, a listing or a loss run.

    Without `measures` each segment has one triangle: "value", or with --outstanding "incurred".
    With them it has one for each that is found. ``{"paid": None, "incurred": "Case incurred"}``
    names one column and finds the other by its heading; a message about "paid" names --paid.
    The first measure stands for --value, for a lone column of amounts, and for a lone triangle.
    In a long table "premium" is never taken as incremental unless its heading says so.
    A caller that values only the `earned` part of an origin is not warned of the rest, and
    takes no stray origin. It may take no more than `most` segments, and `split` them.

    A fault of one segment is its `failure`; only a fault of the file, or of every segment, raises.
    If the file is unclear, the error offers the flags with which it has been read.
    """
    options = options or Options()
    if options.segment and not options.by:
        raise ReservingError("--segment: there are no segments; pass --by with their column.")
    opened, sizes = lru_cache(maxsize=1)(partial(open_table, path)), [0]

    def load(flags: Flags) -> Loaded:
        """With some more flags."""
        named = {name: flags[name] for name in flags.keys() & (measures or {})}
        added: dict[str, Any] = {name: flags[name] for name in flags.keys() - named.keys()}
        added["by"] = [*options.by, *flags.get("by", ())]
        own = replace(options, **added)
        table = opened(own.sheet, own.range, own.encoding, own.delimiter)
        sizes.append(len(table.rows) * len(table.rows[0]))
        is_sum = bool(own.outstanding and not measures)
        wanted = measures or dict.fromkeys(["paid", "incurred"] if is_sum else ["value"])
        return _read(table, Asked(own, {**wanted, **named}, earned, most, split or Split()), is_sum)

    with gc_paused(), np.errstate(over="ignore", invalid="ignore"):
        try:
            return load({})
        except UnclearError as error:
            raise tried(error, load, lambda: sizes[-1]) from None
        finally:
            opened.cache_clear()


def load_triangles(
    path: str | os.PathLike[str], options: Options | None = None, measures: Wanted | None = None
) -> Loaded:
    """`load_segments` without the empty segments. One that cannot be read raises."""
    loaded = load_segments(path, options, measures)
    for segment in loaded.segments:
        if segment.failure:
            raise ReservingError(segment.failure)
        if segment.empty:
            loaded.file_warnings += segment.warnings
    loaded.segments = [segment for segment in loaded.segments if not segment.empty]
    return loaded
