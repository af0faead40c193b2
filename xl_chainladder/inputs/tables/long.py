"""A long table, which has a row for each cell of the triangle."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from xl_chainladder.core.arrays import Floats, Ints
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.cells.kinds import TEXT, classify
from xl_chainladder.inputs.offers import UnclearError
from xl_chainladder.inputs.tables import vocabulary
from xl_chainladder.inputs.tables.axes import RowContents, axes_of, blank
from xl_chainladder.inputs.tables.families import families
from xl_chainladder.inputs.tables.fiscal import with_periods_named
from xl_chainladder.inputs.tables.long_cells import past_of
from xl_chainladder.inputs.tables.long_triangles import Family, Measure
from xl_chainladder.inputs.tables.options import Options
from xl_chainladder.inputs.tables.parts import Part, read_apart
from xl_chainladder.inputs.tables.records import MISSING, Records
from xl_chainladder.inputs.tables.roles import Roles
from xl_chainladder.inputs.tables.segments import Loaded


def _is_incremental(name: str, heading: str, options: Options) -> bool:
    if name == "outstanding":
        return vocabulary.says(heading, vocabulary.MOVEMENT)
    said = vocabulary.says(heading, vocabulary.INCREMENTAL)
    return said or (options.incremental and name != "premium")


def _refuse_totals(records: Records, roles: Roles) -> None:
    for column in map(records.column, roles.others):
        totals = {c for c in set(column.cells) if vocabulary.says(c, vocabulary.TOTAL)}
        column.refuse(
            np.array([cell in totals for cell in column.cells] if totals else []),
            "is a total, which --sum-duplicates would count twice; remove it, or use --by",
        )


def _read_family(
    roles: Roles,
    options: Options,
    loaded: Loaded,
    amounts: tuple[Ints, dict[str, Floats]],
    records: Records,
    parts: Sequence[Part],
) -> None:
    own, measures = amounts[0].searchsorted(records.numbers), {}
    for name, j in roles.values.items():
        column = records.column(j)
        missing = np.array([cell in MISSING for cell in column.cells])
        incremental = _is_incremental(name, column.heading, options)
        measures[name] = Measure(j, amounts[1][name][own], missing, incremental, None)
    origins, times = (
        replace(column, cells=with_periods_named(column, by_shape=True))
        for column in map(records.column, (roles.origin, roles.time))
    )
    claims = np.array(
        [m.values for name, m in measures.items() if name != "premium"]
        or [m.values for m in measures.values()]
    )
    rows = RowContents(
        np.ones(len(own), dtype=bool),
        ~np.isnan(claims).all(axis=0),
        np.nan_to_num(claims).any(axis=0),
        next(iter(measures.values())).incremental,
    )
    try:
        axes = axes_of(origins, times, rows, options)
    except UnclearError as error:
        # The rows may be of several segments, each labelled in its own way.
        worded = [j for j in roles.others if classify(records.rows[0][j])[0] == TEXT]
        offers = roles.headings.offers("by", worded)
        raise UnclearError(error.cause, offers, guessed=True, otherwise=error.otherwise) from None
    for name, measure in measures.items():
        if axes.future is not None and name != "premium":
            measure.values[axes.future] = np.nan
        if measure.incremental and name != "outstanding":
            past = past_of(axes, axes.kept & ~np.isnan(measure.values), records.headings.name)
            measures[name] = measure._replace(past=past)
    loaded.file_warnings += (line for line in axes.warnings if line not in loaded.file_warnings)
    table = Family(records, roles, options, axes)
    wanted = set(loaded.segments)
    for part in parts:
        if part.segment in wanted:
            with part.segment.reading():
                table.read(part, measures)


def read_long(
    roles: Roles, options: Options, loaded: Loaded, records: Records, parts: Sequence[Part]
) -> None:
    """Give the segments of `loaded` their cumulative triangles."""
    values = {name: records.amounts(j, options, MISSING) for name, j in roles.values.items()}
    origins, times = records.column(roles.origin), records.column(roles.time)
    for column in (origins, times):
        column.refuse(blank(column), "is blank, but the rest of its row is not; fill it in")
    if options.sum_duplicates:
        _refuse_totals(records, roles)
    read = partial(_read_family, roles, options, loaded, (records.numbers, values))
    for family in families(origins, times, parts):
        try:
            read_apart(records, family, read)
        except ReservingError:
            for part in (part for part in family if not part.segment.failure):
                with part.segment.reading():
                    read_apart(records, [part], read)
