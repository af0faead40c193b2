"""A file as cumulative triangles, whatever its layout."""

import os
from dataclasses import replace
from functools import partial

import numpy as np

from xl_chainladder.core.development.projection import latest
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.cells.kinds import NUMBER, NUMERAL, classify
from xl_chainladder.inputs.cells.words import is_total
from xl_chainladder.inputs.files import dating
from xl_chainladder.inputs.files.wide import read_wide
from xl_chainladder.inputs.formats import text
from xl_chainladder.inputs.formats.table import (
    IdleFlagError,
    InMemory,
    Table,
    gc_paused,
    open_table,
)
from xl_chainladder.inputs.tables import vocabulary
from xl_chainladder.inputs.tables.currencies import currency_columns, find_currencies
from xl_chainladder.inputs.tables.headings import Roles, find_roles
from xl_chainladder.inputs.tables.listing_files import claim_column, read_listings
from xl_chainladder.inputs.tables.long import read_long
from xl_chainladder.inputs.tables.options import Options, Wanted
from xl_chainladder.inputs.tables.parts import chosen, parts_of, read_apart
from xl_chainladder.inputs.tables.records import (
    Records,
    records_of,
    refuse_doubtful_marks,
    without_prior,
)
from xl_chainladder.inputs.tables.segments import Loaded, Segment
from xl_chainladder.inputs.tables.splitting import Split
from xl_chainladder.inputs.tables.strays import stray_origin
from xl_chainladder.inputs.triangles import findings

_TOTAL_TOLERANCE = 1e-3

_WORKBOOK_HEEDS = ("Part period", "Short diagonal")
_OF_FACTORS = ("SUMS differs", "No pairs", "Outlier", "Pair left out")


def _refuse_idle_flags(name: str, layout: str, options: Options) -> None:
    for flag, given, layouts in (
        ("--grain", options.grain, ("listing", "loss run")),
        ("--sum-duplicates", options.sum_duplicates, ("listing", "loss run", "long")),
        ("--claim", options.claim, ("loss run",)),
        ("--origin", options.origin, ("listing", "loss run", "long")),
        ("--development", options.development, ("listing", "loss run", "long")),
        ("--transaction-date", options.transaction_date, ("listing", "loss run")),
    ):
        if given and layout not in layouts:
            raise IdleFlagError(
                f"{flag}: does not apply to {name}, which is a {layout} table; leave it out.",
                flag[2:].replace("-", "_"),
            )


def _columns(roles: Roles) -> dict[str, str]:
    time = "evaluation" if roles.claim is not None else "development"
    time = "transaction date" if roles.is_listing else time
    named = {"origin": roles.origin, time: roles.time, "claim": roles.claim, **roles.values}
    columns = {role: roles.headings.texts[j] for role, j in named.items() if j is not None}
    if "outstanding" in columns:
        columns["incurred"] = f"{columns['paid']} + {columns.pop('outstanding')}"
    return columns


def _warn_of_rivals(records: Records, roles: Roles, measure: str, loaded: Loaded) -> None:
    """Name the other columns of figures that a measure which was not named could be."""
    patterns = vocabulary.MEASURES.get(measure, (".*",))
    heading = roles.headings.texts[roles.values[measure]]
    pattern = next((p for p in patterns if vocabulary.says(heading, p)), patterns[0])
    rivals = [
        j
        for j in roles.others
        if j != roles.claim
        and vocabulary.says(roles.headings.texts[j], pattern)
        and not roles.headings.is_label(j)
        and classify(records.rows[-1][j])[0] in (NUMBER, NUMERAL)
    ]
    if rivals:
        what = "values" if measure == "value" else f"{measure} amounts"
        loaded.file_warnings.append(
            f"{roles.headings.name}: the {what} are from {loaded.columns[measure]!r}, not "
            f"{roles.headings.listed(rivals)}; pass --{measure} to choose."
        )


def _refuse_split(name: str, layout: str, split: Split) -> None:
    if split.flag and layout in ("wide", "long"):
        raise ReservingError(
            f"{split.flag}: needs a listing or a loss run with claim "
            f"numbers, and {name} is a {layout} table; give one, or leave the flag out."
        )


def _load(
    table: Table, options: Options, wanted: Wanted, earned: bool, most: int | None, split: Split
) -> Loaded:
    roles = find_roles(table, options, wanted)
    if roles is None:
        _refuse_idle_flags(table.name, "wide", options)
        _refuse_split(table.name, "wide", split)
        return replace(read_wide(table, options, wanted), by=options.by)
    if split.by_currency and (found := [j for j in currency_columns(roles) if j not in roles.by]):
        money = roles.headings.one(found, "the currency", "--by")
        options = replace(options, by=[*options.by, roles.headings.texts[money]])
        roles = replace(roles, by=[*roles.by, money])
    records = records_of(table, roles)
    layout = "listing" if roles.is_listing else "long"
    if (claim := claim_column(records, roles, options)) is not None:
        # A policy's premium stands beside each of its claims, so it cannot be added up.
        values = {m: j for m, j in roles.values.items() if m != "premium" or wanted[m]}
        layout, roles = "loss run", replace(roles, claim=claim, values=values)
    _refuse_idle_flags(table.name, layout, options)
    _refuse_split(table.name, layout, split)
    records, aside = without_prior(records, roles.origin) if layout == "long" else (records, [])
    parts = parts_of(records, roles.by, options)
    if most and len(parts) > most:
        raise ReservingError(
            f"--by: gives {len(parts):,} segments, each of which would be a workbook; choose a "
            f"column with {most:,} at most, or pass --many-segments to close."
        )
    loaded = Loaded(layout, chosen(parts, options), _columns(roles), by=options.by)
    loaded.file_warnings += aside
    find_currencies(records, roles, parts, loaded)
    loaded.underwritten = vocabulary.says(
        loaded.columns["origin"], f"{vocabulary.UNDERWRITING}|{vocabulary.BY_UNDERWRITING}"
    )
    for k, (measure, heading) in enumerate(wanted.items()):
        if measure in roles.values and not heading and (k or not options.value):
            _warn_of_rivals(records, roles, measure, loaded)
    amounts = (row[j] for row in records.rows for j in roles.values.values())
    refuse_doubtful_marks(table, amounts, options)
    if layout == "long":
        read_apart(records, parts, partial(read_long, roles, options, loaded))
    else:
        read_apart(records, parts, partial(read_listings, roles, options, split, loaded))
    for part in parts:
        if stray := stray_origin(records, roles.origin, part):
            if earned:
                part.segment.failure, part.segment.triangles = f"{part.segment.name}: {stray}", {}
            else:
                part.segment.warn(stray)
    return loaded


def _keep_incurred(loaded: Loaded) -> None:
    loaded.columns.pop("paid", None)
    for segment in loaded.segments:
        segment.triangles.pop("paid", None)
        segment.control_totals.pop("paid", None)


def _finish(segment: Segment, loaded: Loaded, options: Options, earned: bool) -> None:
    """Date a segment that has been read, and list its doubts."""
    dating.at_valuation(segment, options, loaded.layout == "wide")
    for measure, triangle in segment.triangles.items():
        segment.control_totals.setdefault(measure, float(np.nansum(latest(triangle.values))))
    segment.rows_read = segment.rows_read or len(next(iter(segment.triangles.values())).order)
    dating.part_short_diagonal(segment)
    is_summed = loaded.layout == "listing" or options.incremental
    cure = "check their signs" if is_summed else "if they are, pass --incremental"
    for measure, triangle in segment.current.items():
        if measure == "premium":
            continue
        name = f"{segment.name}, {measure}" if len(segment.triangles) > 1 else segment.name
        source = loaded.columns.get(measure, triangle.title)
        may_fall = any(vocabulary.says(source, p) for p in vocabulary.MEASURES["incurred"])
        found = findings.findings(triangle, paid=measure != "incurred" and not may_fall)
        found = [f for f in found if not (earned and f.item in _WORKBOOK_HEEDS)]
        of_factors = [finding for finding in found if finding.item in _OF_FACTORS]
        segment.warnings += (f"{name}: {line}" for line in findings.warnings(found, cure))
        segment.of_factors |= {f"{name}: {line}" for line in findings.warnings(of_factors, cure)}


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
    """
    options = options or Options()
    if options.segment and not options.by:
        raise ReservingError("--segment: there are no segments; pass --by with their column.")
    with gc_paused(), np.errstate(over="ignore", invalid="ignore"):
        table = open_table(path, options.sheet, options.range, options.encoding, options.delimiter)
        is_sum = options.outstanding and not measures
        wanted = measures or dict.fromkeys(["paid", "incurred"] if is_sum else ["value"])
        loaded = _load(table, options, wanted, earned, most, split or Split())
        table.rows.clear()
        if is_sum:
            _keep_incurred(loaded)
        for segment in loaded.segments:
            if segment.triangles:
                with segment.reading():
                    _finish(segment, loaded, options, earned)
    segments = loaded.segments
    if not any(segment.triangles for segment in segments):
        if failure := next((segment.failure for segment in segments if segment.failure), ""):
            raise ReservingError(failure)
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
