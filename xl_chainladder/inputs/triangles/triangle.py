"""A triangle as it was read, and the way from its arrays back to the user's rows."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from xl_chainladder.core.arrays import Floats
from xl_chainladder.core.diagonals import row_ends
from xl_chainladder.inputs.calendar.resolved import Calendar, resolve

LAYOUTS = ("AGES", "CALENDAR", "ACROSS", "CALENDAR ACROSS")
"""Origins run down unless ACROSS, and the other axis counts ages unless CALENDAR."""


@dataclass(slots=True)
class Triangle:
    values: Floats
    """Oldest origin first, with a row for every origin period and NaN for no observation."""
    step: float = 1
    """Development periods in an origin period; NaN if the ages are unevenly spaced."""
    origins: Sequence[Any] | None = None
    """The label of each row of `values`, None for a period that the user skipped."""
    ages: Sequence[Any] | None = None
    origin_months: float | None = None
    """The length of an origin period, if the labels show it."""
    rows: Sequence[int] | None = None
    """For each of the user's rows, its row in `values` or -1 for none; None if they agree.

    Where origins run across, the user's rows are the range's columns.
    """
    corner: tuple[int, int] = (0, 0)
    """Where the values start in the range, counted from 0."""
    notes: Sequence[str] = ()
    """How the range was tidied or rearranged, where that leaves no doubt."""
    perfect: bool = False
    """Known to be positive in every cell down to the newest origin's first, and NaN beyond."""
    layout: str = "AGES"
    title: str = ""
    aside: Sequence[str] = ()
    """A sentence for each row or column of figures that is no part of `values`."""
    aside_labels: Sequence[tuple[int, Any]] = ()
    """The place among the user's rows, and the label, of each that was set aside, such as Prior."""
    premium: Floats | None = None
    """From a column beside the triangle, lined up with `values`."""
    guessed: bool = False
    """Whether zeros or repeats hide the latest diagonal, so that the usual one was assumed."""
    nil: int = 0
    """How many blank increments were read as no movement."""
    valuation: dt.date | None = None
    """The date of the latest diagonal, if it was given. `calendar` also finds it from labels."""
    last_period_fraction: float | None = None
    """The share of a development period that the latest diagonal covers, if less than a whole.

    Its values stand under the ages that they have yet to reach; `interim` develops them.
    """
    year_start: int | None = None
    """The first month of a fiscal year."""
    ages_in_months: bool = False
    """Whether `ages` are known to be months, whatever they look like."""
    _calendar: Calendar | None = field(default=None, init=False, repr=False, compare=False)

    @property
    def calendar(self) -> Calendar:
        """Resolved on first use, so change what it rests on only with `replace`."""
        if self._calendar is None:
            self._calendar = resolve(
                tuple(self.origins or ()),
                tuple(self.ages or ()),
                tuple(row_ends(~np.isnan(self.values)).tolist()),
                self.values.shape[1],
                self.origin_months or 12 * self.origin_years,
                self.step,
                ages_in_months=self.ages_in_months,
                last_period_fraction=self.last_period_fraction,
                valuation=self.valuation,
                year_start=self.year_start,
            )
        return self._calendar

    @property
    def short(self) -> float | None:
        """The released name of `last_period_fraction`, on what `read` returns."""
        return self.last_period_fraction

    @property
    def height(self) -> int:
        """The rows of values as the user sees them."""
        return len(self.values if self.rows is None else self.rows)

    @property
    def order(self) -> list[int]:
        """The rows of `values` that the user gave, in the user's order."""
        return (
            list(range(len(self.values))) if self.rows is None else [i for i in self.rows if i >= 0]
        )

    @property
    def lines(self) -> list[tuple[Any, int]]:
        """The label of each of the user's rows but spacers, and its row in `values` or -1."""
        aside = dict(self.aside_labels)
        return [
            (aside[k] if i < 0 else self.origin_label(i), i)
            for k, i in enumerate(range(len(self.values)) if self.rows is None else self.rows)
            if i >= 0 or k in aside
        ]

    @property
    def origin_years(self) -> float:
        """An origin period in years. Without labels, the longer of the two periods is a year."""
        if self.origin_months is not None:
            return self.origin_months / 12
        return min(self.step, 1.0) if self.step > 0 else 1.0

    def origin_label(self, i: int) -> Any:
        return i + 1 if self.origins is None else self.origins[i]

    def age_label(self, j: int) -> Any:
        return j + 1 if self.ages is None else self.ages[j]

    def to_user(self, per_origin: Floats) -> Floats:
        """Results with a row per origin, lined up with the user's rows."""
        if self.rows is None:
            return per_origin
        spacer = np.full((1, *per_origin.shape[1:]), np.nan)
        return np.concatenate([per_origin, spacer])[list(self.rows)]

    def from_user(self, per_row: Floats) -> Floats:
        """An argument with an entry per user's row, lined up with `values`."""
        if self.rows is None:
            return per_row
        result = np.full((len(self.values) + 1, *per_row.shape[1:]), np.nan)
        result[list(self.rows)] = per_row
        return result[:-1]
