"""A DataFrame as the rows of cells that a workbook would give."""

import datetime as dt
import hashlib
from numbers import Number
from typing import Any

from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.calendar.ages import age_of
from xl_chainladder.inputs.calendar.periods import origins_of
from xl_chainladder.inputs.formats import limits
from xl_chainladder.inputs.formats.table import InMemory, gc_paused


def _cell(value: Any) -> Any:
    if isinstance(value, dt.datetime):
        return value.date()
    return value if isinstance(value, str | Number | dt.date) else str(value)


def _cells(column: Any) -> list[Any]:
    values = column.dt.date if column.dtype.kind == "M" else column
    cells = values.astype(object).where(column.notna(), "").tolist()
    return cells if set(map(type, cells)) <= {str, float, int, dt.date} else list(map(_cell, cells))


def held_in_memory(frame: Any, name: str) -> InMemory:
    """Its headings are row 1. Its index is read too if it is named, or stands beside a triangle."""
    import pandas as pd

    frame = pd.DataFrame(frame)
    if frame.columns.nlevels > 1:
        raise ReservingError(f"{name}: has several rows of headings; give each column one name.")
    limits.check_shape(name, len(frame), len(frame.columns), "sum its rows by month first")
    headings = list(map(_cell, frame.columns))
    columns = [frame.iloc[:, j] for j in range(len(headings))]
    is_triangle = all(age_of(heading) or origins_of([heading]) for heading in headings)
    for k, level in reversed(list(enumerate(frame.index.names))):
        if is_triangle or (level is not None and level not in headings):
            headings.insert(0, "" if level is None else _cell(level))
            columns.insert(0, pd.Series(frame.index.get_level_values(k)))
    with gc_paused():
        cells = list(map(_cells, columns))
        rows = [headings, *map(list, zip(*cells, strict=True))]
    digest = hashlib.sha256()
    for line in (headings, *cells):
        digest.update(repr(line).encode(errors="backslashreplace"))
    return InMemory(f"{name} (DataFrame)", rows, digest.hexdigest())
