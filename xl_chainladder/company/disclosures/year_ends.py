"""Paid, case and the best estimate at each year end, in the shape of Solvency II's S.19.01."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from xl_chainladder.company.disclosures.movements import start_of
from xl_chainladder.company.disclosures.state import Reported, Shown, Year
from xl_chainladder.company.outcome import Outcome
from xl_chainladder.core.arrays import Floats
from xl_chainladder.core.months import month_index
from xl_chainladder.inputs.tables.segments import Segment
from xl_chainladder.template.sheets.opening import PRIOR

LAGS = 15
"""Development years with a column each. One more column has all that are later."""
TRIANGLES = ("paid", "case", "best_estimate")
COLUMNS = (*range(LAGS + 1), "latest", "cumulative")
Positions = dict[tuple[int, int], Floats]
"""By the year that ends and the origins' year: cumulative paid, case, and the booked reserve."""


def _summed(rows: Iterable[Sequence[Any]]) -> Positions:
    found: Positions = {}
    for number, origin, *figures in rows:
        found[number, origin] = found.get((number, origin), 0) + np.array(figures, dtype=float)
    return found


def _listed(positions: Positions) -> list[list[Any]]:
    return [[*key, *figures.tolist()] for key, figures in sorted(positions.items())]


def _totals(segment: Segment, measure: str, month: int) -> dict[int, float]:
    """Of each origin at the end of a month, or none if the data does not show that month."""
    if activity := segment.activity:
        totals = activity.totals.get(measure)
        if totals is None or not 0 <= activity.month - month < totals.shape[1]:
            return {}
        return dict(zip(activity.starts, totals[:, month - activity.month - 1], strict=True))
    if (triangle := segment.triangles.get(measure)) is None:
        return {}
    columns = {age: j for j, age in enumerate(triangle.calendar.ages)}
    return {
        start: row[columns[month + 1 - start]] if month + 1 - start in columns else np.nan
        for start, row in zip(triangle.calendar.starts, triangle.values, strict=False)
    }


def shown_by(segment: Segment, year: Year) -> Shown:
    rows = []
    for number in range(year.number - LAGS, year.number):
        paid, incurred = (_totals(segment, m, year.end(number)) for m in ("paid", "incurred"))
        rows += [
            [number, year.holding(start), amount, incurred.get(start, np.nan) - amount, np.nan]
            for start, amount in paid.items()
            if start <= year.end(number)
        ]
    found = Shown(year.last_month, _listed(_summed(rows)))
    if activity := segment.activity:
        found.counts, found.moved = activity.counts, activity.moved
    return found


def _closing(rows: Sequence[Outcome], year: Year) -> Positions:
    """With the discounted reserve as a fourth figure."""
    return _summed(
        [
            year.number,
            year.holding(start_of(origin)),
            *map(origin.figures.get, ("paid_to_date", "case", "closing")),
            None
            if row.discounted is None
            else (origin.figures["closing"] or 0) * (origin.figures.get("discount") or 1),
        ]
        for row in rows
        for origin in row.origins
    )


def note_year_ends(
    now: Reported, before: Reported | None, shown: Shown, rows: Sequence[Outcome]
) -> None:
    """What a close booked at a year end stands. Other year ends are as the data last showed."""
    year, date = Year(*now.year), rows[0].date
    found = _summed(before.year_ends if before and before.year[1] == year.last_month else ())
    booked = {number for (number, _), own in found.items() if not np.isnan(own[2])}
    for key, own in _summed(shown.year_ends if shown.last_month == year.last_month else ()).items():
        if key[0] not in booked and not (key in found and np.isnan(own[0])):
            found[key] = own
    if date and month_index(date) == year.end(year.number):
        found |= {key: own[:3] for key, own in _closing(rows, year).items()}
    now.year_ends = _listed({k: own for k, own in found.items() if k[0] >= year.number - LAGS})


def _first_year(rows: Sequence[Outcome], year: Year) -> int:
    """The first that has none of its origins in a Prior row."""
    starts = [start_of(origin) for origin in rows[0].origins]
    return year.holding(min(filter(None, starts)) - 1) + 1 if None in starts else 0


def _cube(now: Reported, rows: Sequence[Outcome], first: int) -> Floats:
    """By origin year, after one for all earlier, and by year end, from the one before `first`."""
    year = Year(*now.year)
    past = {key: np.append(own, np.nan) for key, own in _summed(now.year_ends).items()}
    positions = past | _closing(rows, year)
    size, oldest = year.number - first + 2, min(origin for _, origin in positions)
    cube, seen = np.zeros((size, size, 4)), {number for number, _ in positions}
    for (number, origin), figures in positions.items():
        if number >= first - 1:
            cube[max(origin - first + 1, 0), number - first + 1] += figures
    for number in range(max(oldest, first - 1), year.number):
        is_booked = any(not np.isnan(own[2]) for key, own in past.items() if key[0] == number)
        cube[: number - first + 2, number - first + 1, (2 if number in seen else 0) :] += (
            0 if is_booked else np.nan
        )
    own_first = _first_year(rows, year)
    if own_first and not any(n == year.number - 1 and origin < own_first for n, origin in past):
        cube[0, -2] = np.nan
    return cube * now.rate


def triangles_of(
    segments: Sequence[tuple[Reported, Sequence[Outcome]]], year: Year
) -> Iterator[tuple[str, int | str, list[float]]]:
    """A line's rows, each with its triangle, its year and its `COLUMNS`, at the closing rates."""
    origins = [year.holding(start_of(o)) for _, rows in segments for r in rows for o in r.origins]
    firsts = (_first_year(rows, year) for _, rows in segments)
    first = min(max(year.number - LAGS + 1, min(origins), *firsts), year.number)
    cube = np.sum([_cube(now, rows, first) for now, rows in segments], axis=0)
    paid = np.diff(cube[..., 0], prepend=0)
    for name, table, latest in zip(
        TRIANGLES,
        (paid, cube[..., 1], cube[..., 2]),
        (paid, cube[..., 1], cube[..., 3]),
        strict=True,
    ):
        for k in range(min(origins) >= first, len(cube)):
            row = np.full(len(COLUMNS), np.nan)
            if k:
                row[: len(cube) - k] = table[k, k:]
            else:
                row[LAGS] = table[0, -1]
            # S.19.01 adds only the year's payments for the earlier years.
            row[-2:] = latest[k, -1], np.nan
            if name == "paid":
                row[-1] = cube[k, -1, 0] if k else row[-2]
            yield name, first + k - 1 if k else PRIOR, (row.round(6) + 0.0).tolist()
