"""The one list of how a triangle was read and what in it is doubtful.

CL_CHECK prints it, the workbook reads it from CL_CHECK, and the commands warn from it.
"""

import datetime as dt
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from xl_chainladder.core.arrays import Floats, Mask
from xl_chainladder.core.development import checks
from xl_chainladder.core.development.pairs import Needs, usable
from xl_chainladder.core.development.projection import latest, ultimates
from xl_chainladder.core.development.selection import select
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.calendar.ages import odd_ages
from xl_chainladder.inputs.triangles import interim, regrain
from xl_chainladder.inputs.triangles.triangle import Triangle


class Level(IntEnum):
    NOTE = 0
    """Listed by CL_CHECK, but too usual to warn of."""
    WARNING = 1
    FAILURE = 2
    """Fails a close, if the triangle is the paid one."""


NOTE, WARNING, FAILURE = Level

DESCRIPTIONS = ("Origins", "Ages", "Values", "Spacing", "Layout")
"""The items that only say how the range was read."""
LEVELS = {
    **dict.fromkeys(DESCRIPTIONS, NOTE),
    "Looks incremental": FAILURE,
    "Set aside": WARNING,
    "Guessed diagonal": WARNING,
    "Short diagonal": WARNING,
    "Uneven age": WARNING,
    "Part period": WARNING,
    "SUMS differs": WARNING,
    "No pairs": WARNING,
    "Hole": WARNING,
    "Complete": WARNING,
    "No data": NOTE,
    "Negative": NOTE,
    "Pair left out": NOTE,
    "Outlier": NOTE,
    "Blank as nil": NOTE,
    "Looks transposed": NOTE,
}
"""The workbook has a check for each warning. A single finding may be graver than its kind."""
_SUMS_TOLERANCE = 0.01
_SIGN = "{} to {} changes sign; VWGA, HUBER and GEOMETRIC leave it out"
_FAR = "{} to {} is far from the column's other ratios."
_STAND_IN = "{} to {} is an outlier of over a thousandfold; if a value stands in for zero, enter 0."


class Finding(NamedTuple):
    item: str
    origin: Any
    age: Any
    detail: str
    level: Level


def _found(item: str, detail: str, origin: Any = "", age: Any = "") -> Finding:
    return Finding(item, origin, age, detail, LEVELS[item])


def _warning(item: str, detail: str) -> Finding:
    return Finding(item, "", "", detail, WARNING)


def _amount(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def _span(labels: Sequence[Any] | None, count: int, what: str) -> str:
    return f"{count} {what}, " + (f"{labels[0]} to {labels[-1]}" if labels else "not labelled")


def _description(read: Triangle) -> Iterator[Finding]:
    top, left = read.corner
    yield _found("Origins", _span(read.origins, len(read.order), "origins"))
    yield _found("Ages", _span(read.ages, read.values.shape[1], "ages"))
    observed = np.count_nonzero(~np.isnan(read.values))
    yield _found("Values", f"{observed} observed, from row {top + 1}, column {left + 1}")
    if read.step != 1:
        spacing = f"{read.step:.3g} ages to an origin period" if read.step > 0 else "Uneven"
        yield _found("Spacing", spacing)
    yield from (_found("Layout", note) for note in read.notes)


def _looks_transposed(read: Triangle) -> bool:
    """Whether a square with no dates to show its layout develops down its columns."""
    height, width = read.values.shape
    if read.layout != "AGES" or read.origin_months or height != width or height < 5:
        return False
    down, along = (np.diff(read.values, axis=axis) for axis in (0, 1))
    falls, rises = np.count_nonzero(along < 0), np.count_nonzero(along > 0)
    return bool(falls > max(rises / 10, 1) and (down > 0).sum() >= 10 and not (down < 0).any())


def _of_reading(read: Triangle) -> Iterator[Finding]:
    yield from (_found("Set aside", sentence) for sentence in read.aside)
    if read.guessed:
        yield _found(
            "Guessed diagonal",
            "Zeros or repeated values hide the latest diagonal, so the usual one was assumed; "
            "leave future cells blank to be sure.",
        )
    if _looks_transposed(read):
        yield _warning(
            "Looks transposed",
            "The values always rise from one origin to the next, but often fall with age; if the "
            "origins run across, give the layout ACROSS.",
        )
    if read.nil:
        detail = f"A blank in a past period was read as no movement ({read.nil} in all)."
        yield _warning("Blank as nil", detail)
    if read.last_period_fraction is not None:
        yield _found(
            "Short diagonal",
            f"The latest diagonal covers {read.last_period_fraction:.0%} of a period. Factors come "
            "from the whole periods, and its values are developed on the interpolated pattern.",
        )
    ages = read.calendar.header
    if ages and (odd := odd_ages(ages.values)):
        label = read.age_label(odd[0])
        detail = f"Age {label} is uneven: it is not spaced as the others are. Check its heading."
        yield _found("Uneven age", detail, age=label)
    for i in np.flatnonzero(np.isnan(read.values).all(axis=1)).tolist():
        label = read.origin_label(i)
        detail = "An origin period is skipped here." if label is None else "Its result is blank."
        yield _found("No data", detail, label)


def _ultimates(read: Triangle, method: str) -> Floats:
    """NaN where there are none, as when a factor is negative."""
    with suppress(ReservingError, FloatingPointError), np.errstate(over="raise"):
        if read.last_period_fraction is not None:
            return ultimates(read.values, *interim.pattern(read, method))
        if not (select(read.values, method).factors < 0).any():
            return ultimates(read.values, method)
    return np.full(len(read.values), np.nan)


def _turns_negative(values: Floats) -> bool:
    """Whether the origins that reach some age total less than nothing there, but more before."""
    both = usable(values, Needs.NON_ZERO)
    before, after = (np.where(both, v, 0).sum(axis=0) for v in (values[:, :-1], values[:, 1:]))
    return bool(np.nansum(values) > 0 and ((before > 0) & (after < 0)).any())


def _incremental_sign(read: Triangle, found: checks.Findings, reserve: float, paid: bool) -> str:
    """Why the values look incremental, or "". Incurred may rightly fall; paid seldom does."""
    if found.looks_incremental:
        return "Origins end far below their peak, so the values look incremental"
    total = np.nansum(latest(read.values))
    if paid and reserve * np.sign(total) < -1e-9 * abs(total):
        return f"The total reserve is {_amount(reserve)}, so as paid the values look incremental"
    if paid and checks.mostly_falls(interim.whole(read).values):
        return "Most ratios are below 1, so as paid the values look incremental"
    if paid and _turns_negative(read.values):
        return "An age's total falls below zero, so as paid the values look incremental"
    return ""


def square_cure(square: Triangle, date: dt.date | None, how: str) -> str:
    """`how` to cut it back to a `date`, if that would leave any of it out."""
    if date and (valuation := square.calendar.valuation) and date < valuation:
        return f"for its triangle, {how.format(date)}"
    if min(square.values.shape) < 2:
        return "a triangle needs more origins and ages"
    return "if its later cells are projected, clear them"


def _of_completeness(read: Triangle) -> Iterator[Finding]:
    known = ~np.isnan(read.values)
    if read.last_period_fraction is None and known[known.any(axis=1), -1].all():
        cure = square_cure(read, regrain.newest_origin_date(read), "give CL_READ the valuation {}")
        detail = "Every origin has reached the last age, so there is nothing to reserve but a tail"
        yield _found("Complete", f"{detail}; {cure}.")


def _of_reserve(read: Triangle, found: checks.Findings, paid: bool) -> Iterator[Finding]:
    current, ultimate = latest(read.values), _ultimates(read, "VWA")
    total, reserve = float(np.nansum(current)), float(np.nansum(ultimate - current))
    if sign := _incremental_sign(read, found, reserve, paid):
        yield _found("Looks incremental", f"{sign}; see CL_CUMULATIVE.")
    if total < 0 and reserve < 0 and not (read.values > 0).any():
        detail = "Every value is negative, so the reserve is too; for claims, reverse the signs."
        yield _warning("Negative", detail)
    if np.isnan(ultimate).all():
        return
    if found.zero_pairs.any() and not np.isnan(other := _ultimates(read, "SUMS")).all():
        by_sums = float(np.nansum(other - current))
        if abs(by_sums - reserve) > _SUMS_TOLERANCE * abs(reserve) + 1e-9 * abs(total):
            yield _found(
                "SUMS differs",
                f"Pairs with a zero are left out, so the total reserve is {_amount(reserve)} by "
                f"VWA but {_amount(by_sums)} by SUMS, which keeps them.",
            )
    share = read.calendar.earned
    if (part := np.flatnonzero((share < 1) & (np.abs(current) > 0))).size:
        label = read.origin_label(int(part[-1]))
        earned = float(np.nansum(ultimate * share - current))
        detail = (
            f"Origin {label} is only {share[part[-1]]:.0%} through its period, so the total VWA "
            f"reserve of {_amount(reserve)} includes claims that have not happened; for the earned "
            f"part it is {_amount(earned)}."
        )
        yield _found("Part period", detail, label)


def _of_cells(read: Triangle, found: checks.Findings) -> Iterator[Finding]:
    def each(item: str, mask: Mask, detail: str) -> Iterator[Finding]:
        for i, j in np.argwhere(mask).tolist():
            pair = (f"{value:,.10g}" for value in read.values[i, j : j + 2])
            yield _found(item, detail.format(*pair), read.origin_label(i), read.age_label(j))

    pairs = usable(interim.whole(read).values, Needs.NON_ZERO)
    for j in np.flatnonzero(~pairs.any(axis=0)).tolist():
        detail = "No ratio can be formed, so the factor is 1."
        yield _found("No pairs", detail, age=read.age_label(j))
    yield from each("Hole", found.holes, "No value, though the period has passed.")
    yield from each("Negative", read.values < 0, "{} is below zero.")
    yield from each("Pair left out", found.zero_pairs, "{} to {} has a zero; only SUMS uses it.")
    upset = found.sign_changes & ~(select(read.values).factors > 0)
    yield from each("Pair left out", found.sign_changes & ~upset, _SIGN + ".")
    for finding in each("Pair left out", upset, _SIGN + ", and it leaves VWA no positive factor."):
        yield finding._replace(level=WARNING)
    absurd = checks.absurd(interim.whole(read).values)
    yield from each("Outlier", found.outliers & ~absurd, _FAR)
    for finding in each("Outlier", absurd, _STAND_IN):
        yield finding._replace(level=WARNING)


def findings(triangle: Triangle, paid: bool = True) -> list[Finding]:
    """How `triangle` was read, then its doubts as a whole, then those of single cells.

    Pass `paid` as false for incurred amounts or counts, which may rightly fall.
    """
    found = checks.check(interim.whole(triangle).values, step=triangle.step)
    return [
        *_description(triangle),
        *_of_reading(triangle),
        *_of_completeness(triangle),
        *_of_reserve(triangle, found, paid),
        *_of_cells(triangle, found),
    ]


def warnings(found: Iterable[Finding], cures: Mapping[str, str] | None = None) -> list[str]:
    """A line for each kind of doubt, to follow a file's name. `cures` replace some items' own."""
    kinds: dict[tuple[str, str], list[Finding]] = {}
    for finding in found:
        if finding.level > NOTE:
            own = finding.detail if finding.item == "Set aside" else ""
            kinds.setdefault((finding.item, own), []).append(finding)
    lines = []
    for (item, origin, age, detail, _), *others in kinds.values():
        count = f"({len(others) + 1} in all)"
        of_cell = f"origin {origin} at age {age} {count}: {detail}"
        line = {
            "Hole": f"origin {origin} has no value at age {age} {count}; check that nothing is "
            "missing.",
            "No pairs": f"no ratio starts at age {age}, so its factor is 1 {count}.",
            "Outlier": of_cell,
            "Pair left out": of_cell,
        }.get(item, detail[0].lower() + detail[1:])
        cure = (cures or {}).get(item)
        lines.append(f"{line.rpartition(';')[0]}; {cure}." if cure else line)
    return lines
