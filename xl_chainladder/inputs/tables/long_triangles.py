"""Each segment of a long table as triangles, on the origins and ages that its columns give."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from xl_chainladder.core.arrays import Floats, Ints, Mask, without_residue
from xl_chainladder.core.development.projection import cumulative
from xl_chainladder.core.diagonals import row_ends
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.calendar.ages import ages_in_units
from xl_chainladder.inputs.calendar.dates import LAST_YEAR
from xl_chainladder.inputs.calendar.periods import Origins
from xl_chainladder.inputs.cells.grid import Grid, scan
from xl_chainladder.inputs.cells.kinds import TEXT, classify, shown
from xl_chainladder.inputs.grid.extras import AGE_CURE, Separated, stands_for_ultimate
from xl_chainladder.inputs.grid.margins import set_aside
from xl_chainladder.inputs.grid.timeline import timeline_by_age
from xl_chainladder.inputs.grid.values import triangle_of, values_of
from xl_chainladder.inputs.offers import Offer, UnclearError
from xl_chainladder.inputs.tables.axes import Axes
from xl_chainladder.inputs.tables.long_cells import Cells, Past, check_size
from xl_chainladder.inputs.tables.options import Options
from xl_chainladder.inputs.tables.parts import Part
from xl_chainladder.inputs.tables.records import Records
from xl_chainladder.inputs.tables.roles import Roles
from xl_chainladder.inputs.tables.segments import Segment
from xl_chainladder.inputs.triangles.triangle import Triangle


class Measure(NamedTuple):
    column: int
    values: Floats
    missing: Mask
    """The rows marked NA or the like, as against those left blank."""
    incremental: bool
    past: Past | None


def _plain_label(label: Any) -> Any:
    """A year or a count as a whole number, however it was written."""
    number = classify(label)[1]
    return int(number) if 0 <= number < LAST_YEAR and number.is_integer() else label


def _of_cells(
    cells: Grid, ages: list[float], places: list[int], axes: Axes, incremental: bool
) -> Triangle:
    """The columns have given the origins and ages, so only padding is left to find."""
    parts = Separated(cells[1:, 1:], side=cells[1:, :1].turned())
    parts.origins = Origins(places, axes.origin_months, axes.dated)
    if not axes.in_months and stands_for_ultimate(ages, parts.body):
        parts.aside.append(set_aside(cells[:1, -1:].line(0), str(ages.pop())))
        parts.body = parts.body[:, :-1]
    header = ages_in_units(list(ages), int(axes.in_months), known_to_be_ages=True)
    if header is None:
        first = cells.describe(0, 1)
        raise ReservingError(f"{first} starts no rising row of ages; {AGE_CURE}.")
    line = timeline_by_age(parts, header, ages)
    found = values_of(line, incremental, blank_increments_are_zero=True)
    read = triangle_of(parts, line, found)
    read.values = cumulative(read.values) if incremental else read.values
    read.ages_in_months = axes.in_months
    return read


def _refuse_unpaired(read: Triangle, name: str) -> None:
    """Where each origin has ages of its own, the factors between them would all be 1."""
    unpaired = np.isnan(np.diff(read.values)).all(axis=0)
    if not read.step > 0 and unpaired.any():
        j = int(unpaired.argmax())
        raise ReservingError(
            f"{name}: the ages are unevenly spaced, and no origin has both {read.age_label(j)} and "
            f"{read.age_label(j + 1)}; give every origin the same ages or, if these are "
            "movements, pass --incremental."
        )


@dataclass
class Family:
    """The segments of one family."""

    records: Records
    roles: Roles
    options: Options
    axes: Axes

    def _heading(self, j: int) -> str:
        return shown(self.records.headings.texts[j])

    def _refuse_duplicates(self, laid: Cells, name: str) -> None:
        rows, cells = laid.rows, laid.cells
        if self.axes.cycle:
            # Increments of several valuations may share the short diagonal.
            times = [self.records.rows[i][self.roles.time] for i in rows.tolist()]
            late = self.axes.months(self.axes.places, self.axes.ages)[rows] > self.axes.cycle.whole
            codes = np.unique(list(map(str, times)), return_inverse=True)[1]
            cells = cells * len(rows) + codes * late
        order = cells.argsort(kind="stable")
        if not (same := np.diff(cells[order]) == 0).any():
            return
        k = int(same.argmax())
        i, j = rows[order[k : k + 2]].tolist()
        one, other = self.records.rows[i], self.records.rows[j]
        apart = [c for c in self.roles.others if one[c] != other[c]]
        apart = [c for c in apart if classify(one[c])[0] == TEXT] or apart[:1]
        offers = [Offer({"by": [self.records.headings.texts[c]]}) for c in apart[:2]]
        raise UnclearError(
            f"{name}: rows {self.records.numbers[i]} and {self.records.numbers[j]} are duplicates, "
            f"both for origin {shown(one[self.roles.origin])} at {shown(one[self.roles.time])}",
            [*offers, Offer({"sum_duplicates": True}, "" if apart else "unless one is a mistake")],
            otherwise="remove one",
        )

    def _laid_out(self, name: str, rows: Ints, past: Past | None) -> Cells:
        places, down = np.unique(self.axes.places[rows], return_inverse=True)
        own = self.axes.ages[rows].round(6)
        ages = np.union1d(own, past.ages[: past.ends[places].max() + 1] if past else [])
        check_size(name, len(places), len(ages))
        laid = Cells(rows, places, ages, down * len(ages) + ages.searchsorted(own))
        if laid.sums().max() > 1 and not self.options.sum_duplicates:
            self._refuse_duplicates(laid, name)
        return laid

    def _block(self, segment: Segment, laid: Cells, measure: Measure) -> Floats:
        """The amounts of each cell; NaN for none, and 0 for a quiet period among increments."""
        values, past, numbers = measure.values, measure.past, self.records.numbers
        counts, known, amounts = laid.sums(), laid.sums(~np.isnan(values)), np.nan_to_num(values)
        totals = without_residue(laid.sums(amounts), laid.sums(np.abs(amounts)))
        absent = (known == 0) if measure.incremental else (counts == 0) | (known < counts)
        down, across = np.divmod(laid.cells, len(laid.ages))
        heading = self._heading(measure.column)
        lost = laid.rows[measure.missing[laid.rows] & (row_ends(~absent)[down] > across)]
        if lost.size:
            raise ReservingError(
                f"{segment.name}, column {heading}: row {numbers[lost[0]]} has no value, though a "
                "later age has one; correct it, or clear the cell if it is unknown."
            )
        falls = (np.diff(counts) < 0) & (counts[:, 1:] > 0)
        if not measure.incremental and falls.any():
            segment.warn(
                f"some cells add up fewer rows than the age before ({falls.sum()} in all); check "
                "that no part of the total is missing."
            )
        if past:
            due = np.isin(laid.ages, past.ages) & (
                laid.ages <= past.ages[past.ends[laid.places], None]
            )
            due &= (past.ends[laid.places] >= 0)[:, None]
            if (quiet := due & (counts == 0)).any():
                segment.warn(
                    f"a past period with no row was read as no movement ({quiet.sum()} in all)."
                )
            if (blanks := laid.rows[np.isnan(values[laid.rows]) & due[down, across]]).size:
                segment.warn_of_blanks(heading, numbers[blanks[0]], blanks.size, "no movement")
            absent &= ~due
        return np.where(absent, np.nan, totals)

    def _triangle(self, segment: Segment, laid: Cells, measure: Measure) -> Triangle:
        block = self._block(segment, laid, measure)
        if np.isnan(block).all():
            heading = self._heading(measure.column)
            raise ReservingError(f"{segment.name}: has no amount in column {heading}; fill it in.")

        def locate(i: int, j: int) -> tuple[int, int]:
            row = laid.row_near(max(i - 1, 0), max(j - 1, 0))
            column = self.roles.origin if j == 0 else self.roles.time if i == 0 else measure.column
            return int(self.records.numbers[row]), self.records.left + column + 1

        axes, places = self.axes, (laid.places - laid.places[0]).tolist()
        labels = [_plain_label(axes.labels[place]) for place in laid.places.tolist()]
        ages = [int(age) if age.is_integer() else age for age in laid.ages.tolist()]
        # Labels go beside the amounts only so that a message can name any of their rows.
        lines = zip(labels, np.where(np.isnan(block), np.array(None), block).tolist(), strict=True)
        cells = scan([[None, *ages], *([label, *line] for label, line in lines)], segment.name)
        cells.locate = locate
        read = _of_cells(cells, ages, places, axes, measure.incremental)
        _refuse_unpaired(read, f"{segment.name}, column {self._heading(self.roles.time)}")
        return self._dated(read, laid, segment.name, measure)

    def _ends(self, read: Triangle, laid: Cells) -> Ints:
        """The column of each origin's latest value, or -1, by its row in `laid`."""
        return row_ends(~np.isnan(read.to_user(read.values)))[: len(laid.places)]

    def _dated(self, read: Triangle, laid: Cells, name: str, measure: Measure) -> Triangle:
        axes, ends = self.axes, self._ends(read, laid)
        reached = np.where(ends >= 0, axes.months(laid.places, laid.ages[ends]), 0)
        if axes.dates:
            read = replace(read, valuation=axes.dates.get(round(reached.max())))
        if axes.cycle and reached.max() > axes.cycle.whole:
            if (behind := np.flatnonzero(reached == axes.cycle.whole)).size:
                raise ReservingError(
                    f"{name}: the valuations are unevenly spaced, and the last has no value in "
                    f"column {self._heading(measure.column)} for origin "
                    f"{axes.labels[laid.places[behind[0]]]}; add it, or pass --valuation with the "
                    "last whole period's end."
                )
            read = replace(read, last_period_fraction=axes.cycle.last_period_fraction)
        return read

    def _control(self, read: Triangle, laid: Cells, measure: Measure) -> float:
        """Every increment, or each origin's rows at its latest age."""
        down, across = np.divmod(laid.cells, len(laid.ages))
        counted = measure.incremental or across == self._ends(read, laid)[down]
        return float(np.nansum(np.where(counted, measure.values[laid.rows], 0.0)))

    def _add_outstanding(self, segment: Segment, laid: Cells, measure: Measure) -> None:
        """Incurred, as paid and the case reserves that stood at each of its cells."""
        paid, values = segment.triangles["paid"], measure.values
        held, has_row = laid.sums(np.nan_to_num(values)), laid.sums() > 0
        given, columns = laid.sums(~np.isnan(values)) > 0, np.arange(len(laid.ages))
        if measure.incremental:
            held = held.cumsum(axis=1)
        else:
            # A blank before a later reserve is unknown, and after the last is nil.
            held[has_row & ~given & (columns < row_ends(given)[:, None])] = np.nan
            held = np.take_along_axis(held, np.maximum.accumulate(has_row * columns, axis=1), 1)
        ends = self._ends(paid, laid)
        down, across = np.divmod(laid.cells, len(columns))
        if (blanks := laid.rows[np.isnan(values[laid.rows]) & (across == ends[down])]).size:
            heading = self._heading(measure.column)
            segment.warn_of_blanks(heading, self.records.numbers[blanks[0]], blanks.size, "nil")
        total = paid.values + paid.from_user(held)[:, : paid.values.shape[1]]
        segment.triangles["incurred"] = replace(paid, values=total, perfect=False)
        latest = held[np.arange(len(ends)), ends][ends >= 0]
        segment.control_totals["incurred"] = segment.control_totals["paid"] + math.fsum(latest)

    def read(self, part: Part, measures: dict[str, Measure]) -> None:
        segment, rows = part.segment, part.rows[self.axes.kept[part.rows]]
        segment.rows_read = len(rows)
        if not rows.size or (self.axes.future is not None and self.axes.future[rows].all()):
            segment.empty = True
            segment.warn("has no row by the valuation.")
            return
        for name, measure in measures.items():
            if name == "outstanding":
                laid = self._laid_out(segment.name, rows, measures["paid"].past)
                self._add_outstanding(segment, laid, measure)
            elif segment.triangles and np.isnan(measure.values[rows]).all():
                segment.warn(f"has no {name} amounts.")
            else:
                laid = self._laid_out(segment.name, rows, measure.past)
                segment.triangles[name] = read = self._triangle(segment, laid, measure)
                segment.control_totals[name] = self._control(read, laid, measure)
