"""What a new workbook starts with, and the sizes that it can take."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from xl_chainladder.udfs.registry import Table

FORMAT_VERSION = 3
MOST_ORIGINS = 120
MOST_AGES = 120
MOST_NEW_ORIGINS = 12
"""Origins that may begin between a review and a month end."""
MOST_CLOSE_ORIGINS = MOST_ORIGINS + MOST_NEW_ORIGINS


@dataclass(frozen=True)
class MonthEnd:
    """Cumulative figures for each origin, those begun since the review included."""

    paid: Sequence[float] = ()
    incurred: Sequence[float] = ()
    premium: Sequence[float | None] = ()
    ledger: float | None = None
    illustrative: bool = False


@dataclass(frozen=True)
class Inputs:
    name: str
    paid: Table
    """Ages across the top and origins down the side, the oldest first."""
    incurred: Table | None = None
    premium: Sequence[float] = ()
    units: str = ""
    source: str = ""
    review_date: dt.date | None = None
    """Needed only where the origin labels do not show it."""
    origin_months: int | None = None
    """Needed only where the origin labels do not show it."""
    valuation_date: dt.date | None = None
    loss_ratio: float | None = None
    benchmark: str = ""
    month_end: MonthEnd = MonthEnd()
    opening: Sequence[Sequence[Any]] = ()
    entries: Mapping[str, Table] = field(default_factory=dict)
    """Rows for any input, by its defined name. They replace all that it would otherwise hold."""
    sample: bool = False
    """Whether this is the bundled sample, whose real outcome is known."""
