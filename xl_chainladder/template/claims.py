"""What is known of one segment at a valuation date, between a user's files and its workbook."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from xl_chainladder.core.development.projection import latest
from xl_chainladder.core.earning import USUAL_POLICY_MONTHS, earned_share
from xl_chainladder.core.months import month_index
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.cells.kinds import text_of
from xl_chainladder.inputs.files.side_tables import Ledger, PremiumRow
from xl_chainladder.inputs.tables.segments import Segment
from xl_chainladder.inputs.tables.vocabulary import EARNED, WRITTEN, says
from xl_chainladder.inputs.triangles.triangle import Triangle


class SourceFile(NamedTuple):
    role: str
    file: str
    sha256: str


@dataclass
class Claims:
    name: str
    """For the workbook's title."""
    segment: Segment
    by: Sequence[str] = ()
    sources: Sequence[SourceFile] = ()
    premium: Sequence[PremiumRow] = ()
    """From a table of its own, in place of any in the segment's triangles."""
    ledger: Ledger = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    policy_months: int | None = None
    underwritten: bool = False
    """Whether the origins are headed as underwriting periods."""
    premium_heading: str = ""

    def with_term(self, typed: float | None = None) -> "Claims":
        """With the length of a policy: the flag's, or else that `typed`, or else the heading's."""
        if self.policy_months is not None or (typed is None and not self.underwritten):
            return self
        months = USUAL_POLICY_MONTHS if typed is None else round(typed)
        if typed is None:
            self.notes.append(
                f"The origins are headed as underwriting periods, so policies are taken to run "
                f"{months} months, and only their earned part is reserved; see --policy-months."
            )
        return replace(self, policy_months=months)

    @property
    def _is_written(self) -> bool:
        return bool(self.policy_months) and says(self.premium_heading, WRITTEN)

    @property
    def key(self) -> list[list[str]]:
        return [list(pair) for pair in zip(self.by, self.segment.key, strict=False)]

    @property
    def priced(self) -> bool:
        return bool(self.premium) or "premium" in self.segment.triangles

    @property
    def paid(self) -> Triangle:
        if "paid" not in self.segment.triangles:
            raise ReservingError(
                f"{self.segment.name}: has no paid amounts, and a reserve is the ultimate less "
                "paid; pass --paid with their column."
            )
        return self.segment.triangles["paid"]

    def warnings(self, *, at_review: bool) -> list[str]:
        segment = self.segment
        own = (line for line in segment.warnings if at_review or line not in segment.of_factors)
        return [*(line.removeprefix(segment.name).lstrip(":, ") for line in own), *self.notes]

    def to_date(self, measure: str) -> dict[int, float]:
        """The latest figure of each origin that has one, by the month in which it starts."""
        triangle = self.segment.current[measure]
        if triangle.calendar.valuation is None:
            triangle = replace(triangle, valuation=self.segment.as_at)
        figures = zip(triangle.calendar.starts, latest(triangle.values).tolist(), strict=True)
        return {start: figure for start, figure in figures if not math.isnan(figure)}

    def _premium_rows(self, at_review: bool) -> Sequence[PremiumRow]:
        triangle = (self.segment.triangles if at_review else self.segment.current).get("premium")
        if self.premium or triangle is None:
            return self.premium
        values = latest(triangle.values)
        given = np.flatnonzero(~np.isnan(values)).tolist()
        return PremiumRow.each(list(map(triangle.origin_label, given)), values[given].tolist())

    def premium_fault(self, label: Any) -> str:
        """The failure of an origin that has claims, but no premium that can be used."""
        if not self.premium:
            return (
                f"{self.segment.name}: the premium of origin {label} is missing or negative; "
                "correct it, or give no premium."
            )
        file = self.premium[0].where.rpartition(": ")[0]
        dated = any(row.start is not None for row in self.premium)
        odd = [
            f"{r.where} ({r.label!r}) is not an origin, so "
            for r in self.premium
            if dated and r.start is None
        ]
        start = odd[0] if odd else f"{file}: "
        segment = f" of {' '.join(self.segment.key)!r}" * bool(self.segment.key)
        return f"{start}the premium of origin {label}{segment} is missing; add its rows."

    def _within(self, rows: Sequence[PremiumRow], origin: range, end: int) -> float | None:
        """The premium of an origin's months before `end`, if `rows` cover them all."""
        ahead = any(row.amount and row.first(origin) >= end for row in rows)
        total, covered, last = 0.0, 0, None
        for row in rows:
            first, length = row.first(origin), row.months or len(origin)
            if first not in origin or first >= end:
                continue
            share = float(earned_share(end - first, length, self.policy_months or 0))
            if not ahead:
                share = share / earned_share(end - first, length) if self._is_written else 1
            total, covered = total + row.amount * share, covered + length
            last = row if last is None or row.amount > last.amount else last
            if share < 1 and ahead:
                self.notes.append(
                    f"The premium runs ahead of time, so only {share:.0%} of that of {row.label} "
                    "is taken as earned."
                )
            if row.label.isdecimal() and row.start != first and length == 12:
                self.notes.append("The premium's years are taken as those in which origins end.")
        if last and total < 0 and self.premium:
            lowest = min((r for r in rows if r.first(origin) in origin), key=lambda r: r.amount)
            raise ReservingError(
                f"{lowest.where}: makes the premium of {lowest.label} negative; correct it."
            )
        if last and covered > len(origin):
            raise ReservingError(
                f"{last.where or self.segment.name}: the premium table counts some months "
                "twice; leave out its subtotals."
            )
        # A line may have been launched within the origin.
        launched = max(origin.start, min((row.first(origin) for row in rows), default=0))
        if covered and launched > origin.start:
            self.notes.append("Nothing is taken as earned before the first period of premium.")
        return total if covered >= min(origin.stop, end) - launched > 0 else None

    def earned(
        self, labels: Sequence[Any], starts: Sequence[int], months: int, *, at_review: bool
    ) -> list[float | None]:
        """Each origin's earned premium, or None. Shorter periods are added up to the valuation."""
        rows = self._premium_rows(at_review)
        date = self.segment.valuation if at_review else self.segment.as_at
        if longer := [row for row in rows if row.months > months and row.start is not None]:
            raise ReservingError(
                f"{longer[0].where or self.segment.name}: the premium of {longer[0].label} is for "
                "more than one origin; give it for each origin, or for shorter periods."
            )
        by_label, names = {row.label: row for row in rows}, list(map(text_of, labels))
        if not starts or date is None:
            return [by_label[name].amount if name in by_label else None for name in names]
        if len(rows) == 1 and rows[0].label in names:
            rows = [rows[0]._replace(months=months)]
        if all(row.months in (0, months) for row in rows):
            # A label that the origins share means what it does there, as a fiscal year's may.
            own = dict(zip(names, starts, strict=False))
            shared = (own[row.label] - row.start for row in rows if row.label in own and row.start)
            offset = next(shared, 0)
            rows = [r._replace(start=own.get(r.label, r.start and r.start + offset)) for r in rows]
        end = month_index(date) + 1
        own_starts = starts[: len(names)]
        found = [self._within(rows, range(first, first + months), end) for first in own_starts]
        if self.policy_months and any(found):
            self._say_basis(
                [(end - s, v) for s, v in zip(own_starts, found, strict=True) if v], months
            )
        return found

    def _say_basis(self, premiums: Sequence[tuple[int, float]], months: int) -> None:
        """Of underwriting periods, by age. If the heading is silent, it must look earned."""
        heading, term = self.premium_heading, self.policy_months or 0
        if not self._is_written and not says(heading, EARNED):
            whole = [amount for age, amount in premiums if age >= months + term]
            age, newest = premiums[-1]
            between = math.sqrt(earned_share(age, months) * earned_share(age, months, term))
            if between < 1 and (not whole or newest > between * whole[-1]):
                raise ReservingError(
                    f"{self.segment.name}: the premium of its underwriting periods "
                    f"{'looks' if whole else 'may be'} written, not earned; head its column "
                    "'Written premium' or 'Earned premium', or give it so in --premium-data."
                )
        self.notes.append(
            "Premium is taken as written to date, and is earned on the policies' curve."
            if self._is_written
            else "Premium is taken as earned to date."
        )
