"""A lone origin decades before the others, as when 2024 is typed as 24 and read as 1924."""

import numpy as np

from xl_chainladder.inputs.calendar.dates import read_dates
from xl_chainladder.inputs.cells.kinds import shown
from xl_chainladder.inputs.tables.parts import Part
from xl_chainladder.inputs.tables.records import Records

_LEAST_GAP = 40
"""Years with no claim, between the stray and the next."""


def stray_origin(records: Records, column: int, part: Part) -> str:
    """Its row and the cure, if a segment that has been read has one."""
    if triangle := next(iter(part.segment.triangles.values()), None):
        if len(triangle.values) <= _LEAST_GAP:
            return ""
    elif not part.segment.failure:
        return ""
    cells = [records.rows[k][column] for k in part.rows.tolist()]
    days = read_dates(cells).days("DMY")
    years = days.astype("datetime64[Y]")
    known = np.unique(years[~np.isnat(days)])
    if len(known) < 3 or (known[1] - known[0]).astype(int) < _LEAST_GAP:
        return ""
    k = int((years == known[0]).argmax())
    return (
        f"row {records.numbers[part.rows[k]]} ({shown(cells[k])}) has the only origin before "
        f"{known[1]}; correct it, or leave it out."
    )
