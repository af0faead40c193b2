"""What a column holds by the look of its cells, where its heading does not say."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import Any

import numpy as np

from xl_chainladder.inputs.calendar.ages import age_of, ages_of
from xl_chainladder.inputs.calendar.dates import read_dates
from xl_chainladder.inputs.calendar.periods import origins_of
from xl_chainladder.inputs.cells.kinds import classify, text_of
from xl_chainladder.inputs.grid.labels import in_sequence


class Kind(Enum):
    DAYS = auto()
    PERIODS = auto()
    """Years, quarters or months."""
    COUNTS = auto()
    """Ages, or origins that are only numbered."""
    AMOUNTS = auto()
    OTHER = auto()
    """Names, or one value throughout."""


TIMES = (Kind.DAYS, Kind.PERIODS, Kind.COUNTS)


def kind_of(cells: Sequence[Any]) -> Kind:
    """By those with a digit or a date in them, as units, totals and notes may stand among them."""
    filled = [cell for cell in cells if text_of(cell)]
    own = [cell for cell in filled if any(map(str.isdigit, text_of(cell)))]
    distinct = list(dict.fromkeys(own))
    if len(distinct) < 2 or 2 * len(own) < len(filled):
        return Kind.OTHER
    are_numbers = not np.isnan([classify(cell)[1] for cell in distinct]).all()
    periods, dates = origins_of(distinct), read_dates(distinct)
    are_dates = not dates.unreadable(None).any()
    # An amount may pass for a serial number, but amounts do not run in order.
    if are_dates and not dates.spans.any() and (not are_numbers or in_sequence(periods)):
        return Kind.DAYS
    if periods and periods.dated and (not are_numbers or in_sequence(periods)):
        return Kind.PERIODS
    if all(map(age_of, distinct)):
        ages = ages_of(sorted(distinct, key=lambda cell: (age_of(cell) or (0,))[0]))
        if ages and (ages.even or ages.months):
            return Kind.COUNTS
    return Kind.AMOUNTS if are_numbers else Kind.OTHER
