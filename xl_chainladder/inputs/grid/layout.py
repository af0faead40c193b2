"""Which way a table lies: whether origins run down or across, and against ages or dates."""

import numpy as np

from xl_chainladder.core.arrays import Ints, as_choice
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.calendar.periods import first_month, origin_length, span_and_day
from xl_chainladder.inputs.cells.grid import Grid
from xl_chainladder.inputs.grid.blocks import refuse_repeated
from xl_chainladder.inputs.grid.frame import Frame, frame_of
from xl_chainladder.inputs.grid.labels import Labels, names_origins
from xl_chainladder.inputs.triangles.triangle import LAYOUTS


def as_layout(layout: str, name: str = "layout") -> str:
    """A layout as `LAYOUTS` spells it. A command line may join the two words with a hyphen."""
    return as_choice(" ".join(layout.replace("-", " ").replace("_", " ").split()), name, LAYOUTS)


def _starts_and_ends(heading: Labels) -> tuple[Ints, Ints]:
    """The first and last month of each period that a dated heading names."""
    periods, label = heading.periods, heading.cells[heading.period_run[0]]
    assert periods is not None
    length = origin_length(label, periods)
    starts = first_month(label, periods, None) + length * np.array(periods.places)
    return starts, starts + max(length, span_and_day(label)[0]) - 1


def _calendar_layout(body: Grid, top: Labels, side: Labels) -> str:
    """With dates on both sides, the origins are those that start before their figures are dated."""
    (top_starts, top_ends), (side_starts, side_ends) = map(_starts_and_ends, (top, side))
    figures = body[side.period_run, top.period_run].figures
    early_if_down = np.count_nonzero(figures & (top_ends < side_starts[:, None]))
    early_if_across = np.count_nonzero(figures & (side_ends[:, None] < top_starts))
    return "CALENDAR" if early_if_down <= early_if_across else "CALENDAR ACROSS"


def _origins_or_valuations(top: Labels, k: int) -> ReservingError:
    cause = "starts a row of years or dates, which could be origins or valuations"
    cure = "put origins down the side"
    return top.line.in_doubt(f"{top.line.describe(0, k)} {cause}", cure, "ACROSS", "CALENDAR")


def _shown(frame: Frame) -> str:
    """The layout that the headings show. Without headings it is the usual one."""
    body, top, side, _ = frame
    if top and top.dated and (len(top.period_run) > 1 or len(top.age_run) < 2):
        if side and side.dated:
            return _calendar_layout(body, top, side)
        if side and (side.speaks_of_ages or side.ages):
            return "ACROSS"
        if len(top.period_run) > 1:
            raise _origins_or_valuations(top, top.period_run[0])
    if side and side.counts_months and top and top.counts_up and not side.worded:
        return "ACROSS"
    if side and side.speaks_of_ages:
        if top and (top.speaks_of_ages or (top.ages and top.ages.months == 12 and not top.worded)):
            cause = f"{body.name}: has ages both across the top and down the side"
            raise body.in_doubt(cause, "label the origins with years", "AGES", "ACROSS")
        return "ACROSS"
    if top and side and not top.age_run and names_origins(top, side):
        if side.usual_ages:
            return "ACROSS"
        raise _origins_or_valuations(top, top.filled[0])
    return "AGES"


def upright(table: Grid, layout: str | None) -> tuple[Frame, str]:
    """A table's frame with its origins running down, and the layout that it came in.

    A `layout` that is given ends any doubt.
    """
    frame = frame_of(table.turned() if "ACROSS" in (layout or "") else table)
    refuse_repeated(frame)
    if layout is not None:
        return frame, layout
    layout = _shown(frame)
    return (frame.turned() if "ACROSS" in layout else frame), layout
