"""A range in any layout as a clean cumulative triangle: the work of CL_READ."""

import datetime as dt
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from xl_chainladder.core.arrays import Floats
from xl_chainladder.core.development.projection import cumulative
from xl_chainladder.core.diagonals import lags
from xl_chainladder.core.listings.transactions import as_grain
from xl_chainladder.core.months import as_date
from xl_chainladder.errors import ReservingError, strict
from xl_chainladder.inputs.grid.reader import read_triangle
from xl_chainladder.inputs.tables.columns import Spelling, read_valuation
from xl_chainladder.inputs.triangles.findings import findings, square_cure, warnings
from xl_chainladder.inputs.triangles.regrain import coarsened, cut_back, newest_origin_date
from xl_chainladder.inputs.triangles.triangle import Triangle


class Read(NamedTuple):
    values: Floats
    """Cumulative amounts shaped ``(origins, ages)``, oldest first, with NaN for the future."""
    origins: list[Any]
    ages: list[Any]
    step: float
    """Development periods in an origin period; NaN if the ages are unevenly spaced."""
    origin_months: float | None
    valuation: dt.date | None
    premium: Floats | None
    warnings: list[str]


def clean_triangle(
    cells: Any, layout: str | None, incremental: bool, grain: str | None, valuation: Any
) -> Triangle:
    """The range read, added up, cut back and coarsened, in that order."""
    read = read_triangle(
        cells,
        "range",
        incremental=incremental,
        layout=layout,
        allow_partial_period=True,
        blank_increments_are_zero=True,
    )
    if incremental:
        read = replace(read, values=cumulative(read.values), perfect=False)
    if valuation is not None:
        day = read_valuation(valuation, "valuation", Spelling())
        read = cut_back(read, as_date(day))
    return read if grain is None else coarsened(read, as_grain(grain))


def staggered(read: Triangle, name: str = "range") -> Triangle:
    """With a short last diagonal under its own ages, 9, 12, 21, 24, which is how it is re-read."""
    ages = read.calendar.header
    if read.last_period_fraction is None or ages is None:
        return read
    latest = lags(read.values, read.step) == 0
    gap = ages.months or 12
    early = np.array(ages.values) - (1 - read.last_period_fraction) * gap
    if np.count_nonzero(latest & ~np.isnan(read.values)) < 3 or early[0] <= 0:
        raise ReservingError(
            f"{name}: its last diagonal is short of a period, and cannot be shown apart; give the "
            "valuation of the diagonal before it."
        )
    values = np.stack([np.where(mask, read.values, np.nan) for mask in (latest, ~latest)], axis=-1)
    labels = np.column_stack([early.round(2), ages.values]).ravel().tolist()
    width = len(labels) - int(np.isnan(values[:, -1, 1]).all())
    return replace(
        read,
        values=values.reshape(len(values), -1)[:, :width],
        ages=[int(age) if age % 1 == 0 else age for age in labels[:width]],
        step=np.nan,
        last_period_fraction=None,
    )


@strict
def from_range(
    cells: Any,
    layout: str | None = None,
    incremental: bool = False,
    grain: str | None = None,
    valuation: Any = None,
) -> Read:
    """The cumulative triangle in a list of rows, an array or a DataFrame, however it is laid out.

    `layout` says what labels do not: AGES, CALENDAR, ACROSS or CALENDAR ACROSS. `grain` coarsens
    the periods, and `valuation` cuts the triangle back to its last diagonal by that date.

    >>> read = from_range([[None, 2022, 2023], [2022, 100, 150], [2023, "XXX", 120]])
    >>> read.ages, read.values.tolist()
    ([12, 24], [[100.0, 150.0], [120.0, nan]])
    """
    if hasattr(cells, "itertuples"):
        labelled = cells.astype(object).where(cells.notna(), None).itertuples()
        cells = [[None, *map(_as_cell, cells.columns)], *([*map(_as_cell, r)] for r in labelled)]
    read = clean_triangle(cells, layout, incremental, grain, valuation)
    if read.last_period_fraction is not None:
        raise ReservingError(
            f"range: its last diagonal covers only {read.last_period_fraction:.0%} of a period, "
            "which an array cannot show; give the valuation of the diagonal before it."
        )
    origins, ages = read.values.shape
    square = square_cure(read, newest_origin_date(read), 'pass valuation="{}"')
    cures = {"Looks incremental": "pass incremental=True", "Complete": square}
    return Read(
        read.values,
        [read.origin_label(i) for i in range(origins)],
        [read.age_label(j) for j in range(ages)],
        read.step,
        read.origin_months,
        read.calendar.valuation,
        read.premium,
        warnings(findings(read), cures),
    )


def _as_cell(label: Any) -> Any:
    """A pandas Period as its text."""
    return str(label) if hasattr(label, "freqstr") else label
