"""Whether a table is wide, long, a listing or a loss run, and its segments when read as that."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.cells.kinds import NUMBER, NUMERAL, classify
from xl_chainladder.inputs.files.choosing import claims_among
from xl_chainladder.inputs.files.sheet_tables import by_labels
from xl_chainladder.inputs.files.wide import read_wide
from xl_chainladder.inputs.formats.table import (
    IdleFlagError,
    Table,
)
from xl_chainladder.inputs.offers import Offer, UnclearError
from xl_chainladder.inputs.tables import vocabulary
from xl_chainladder.inputs.tables.currencies import currency_columns, find_currencies
from xl_chainladder.inputs.tables.headings import Headings, find_headings, heading_a_list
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
from xl_chainladder.inputs.tables.roles import Roles, roles_of
from xl_chainladder.inputs.tables.segments import Loaded
from xl_chainladder.inputs.tables.splitting import Split
from xl_chainladder.inputs.tables.strays import stray_origin


class Asked(NamedTuple):
    """The arguments of `load_segments`."""

    options: Options
    wanted: Wanted
    earned: bool
    most: int | None
    split: Split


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
        and (measure == "premium" or j not in roles.headings.matching(vocabulary.NOT_CLAIMS))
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


def _read_wide(table: Table, asked: Asked) -> Loaded:
    _refuse_idle_flags(table.name, "wide", asked.options)
    _refuse_split(table.name, "wide", asked.split)
    return replace(read_wide(table, asked.options, asked.wanted), by=asked.options.by)


def _read_list(table: Table, headings: Headings, asked: Asked) -> Loaded:
    options, wanted, earned, most, split = asked
    roles = roles_of(headings, options, wanted)
    if split.by_currency and (found := [j for j in currency_columns(roles) if j not in roles.by]):
        money = roles.headings.one(found, "the currency", "by")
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


def read_table(table: Table, asked: Asked) -> Loaded:
    """As a list if its headings say so, and otherwise as wide; failing that, the other way."""
    options = asked.options
    if (headings := find_headings(table, options)) is None:
        try:
            return _read_wide(table, asked).with_any()
        except ReservingError:
            if options.layout or not (headings := heading_a_list(table)) or by_labels(table):
                raise
    try:
        return _read_list(table, headings, asked).with_any()
    except ReservingError as error:
        triangles = [] if options.names_a_list else claims_among(by_labels(table))
        if not triangles:
            raise

        def is_title(name: str | None) -> bool:
            return any(name and own.has_title(name) for own in triangles)

        name = options.value or next(iter(asked.wanted.values()))
        if name and headings.spelled(name) and not is_title(name):
            raise
        if not name and isinstance(error, UnclearError):
            offers = [Offer({"value": str(own.area)}, own.title) for own in triangles]
            offers += (own for own in error.offers if not is_title(own.flags.get("value")))
            raise UnclearError(f"{table.name}: holds a list beside a triangle", offers) from None
    return _read_wide(table, asked).with_any()
