"""The triangle parted from its extras: Prior, premium, ultimates, totals and rows of factors.

A row or column is an extra if its label lies outside the run of origins or ages, and either names
a summary or stands where the triangle has no place for it. Otherwise it may be a misspelt origin or
age, and is refused.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from xl_chainladder.core.arrays import Floats, Mask
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.calendar.ages import age_of, is_open_ended
from xl_chainladder.inputs.calendar.periods import Origins, origins_of
from xl_chainladder.inputs.cells import words
from xl_chainladder.inputs.cells.grid import Grid
from xl_chainladder.inputs.cells.kinds import BLANK, TEXT
from xl_chainladder.inputs.grid.frame import Frame
from xl_chainladder.inputs.grid.labels import Labels
from xl_chainladder.inputs.grid.margins import ends_in_sums, set_aside

AGE_CURE = "label the columns 12, 24, 36 or 1, 2, 3, and leave out any that is not an age"
_NO_ORIGIN = "is not an origin like the others; correct it, or leave its row out"
_NO_LABEL = "should name the origin of its row; fill it in"


@dataclass
class Separated:
    """The cells of the triangle alone, in the user's order, and what was found beside them."""

    body: Grid
    """Its numbers are settled: those stored as text have been read by one convention."""
    corner: Any = None
    top: Grid | None = None
    """A row of a label for each column of `body`."""
    side: Grid | None = None
    """A row of a label for each row of `body`, blank for a spacer."""
    origins: Origins | None = None
    """Of the labels that are not blank; None if they are only names."""
    above: list[Any] = field(default_factory=list)
    below: list[Any] = field(default_factory=list)
    """The labels of the rows next to `body` that keep their places; None for a spacer."""
    premium: Floats | None = None
    notes: list[str] = field(default_factory=list)
    aside: list[str] = field(default_factory=list)


def _origin_rows(side: Labels, body: Grid) -> range:
    """From the first origin to the last. Names run up to any Prior or summaries at either end."""
    run = side.period_run
    if not any(origins_of([side.cells[k]]) for k in run):
        filled = (body.kinds != BLANK).any(axis=1)
        run = [k for k in side.filled if not (filled[k] and words.is_prior(side.cells[k]))]
        if len(run) < 2:
            return range(side.filled[0], side.filled[-1] + 1)
        last = max((k for k in run if not words.is_summary(side.cells[k])), default=None)
        if last is not None and body.figures[last + 1 :].any():
            run = [k for k in run if k <= last]
        # A row of units may lie under the header.
        while len(run) > 1 and (body.kinds[run[0]] == TEXT).all():
            run = run[1:]
    return range(run[0], run[-1] + 1) if run else range(0)


def _origins(side: Labels, rows: range, filled: Mask) -> Origins | None:
    """The origins in `rows`, each of which needs a label of its own like the others."""
    line, places = side.line, [k for k in side.filled if k in rows]
    inside = np.zeros(line.shape[1], dtype=bool)
    inside[rows.start : rows.stop] = True
    line.refuse(inside & filled & (line.kinds == BLANK), _NO_LABEL)
    origins = side.periods if places == side.period_run else None
    if origins is None:
        named = inside & (line.kinds != BLANK)
        parsed = named & [origins_of([cell]) is not None for cell in side.cells]
        if not (odd := parsed | (named & (line.kinds != TEXT))).any():
            return None
        # Words with no figures beside them are a note, and their row a spacer.
        notes = named & ~parsed & ~filled & (line.kinds == TEXT)
        line.refuse(named & ~parsed & ~notes, _NO_ORIGIN)
        line.kinds[notes], places = BLANK, np.flatnonzero(parsed).tolist()
        if (origins := origins_of(side.at(places)) if notes.any() else None) is None:
            line.refuse(odd, "starts origins of mixed kinds; label them all one way")
    if origins and len(set(origins.places)) < len(places):
        repeated = np.ones((1, len(places)), dtype=bool)
        repeated[0, np.unique(origins.places, return_index=True)[1]] = False
        line[:, places].refuse(repeated, "repeats an origin; give one row for each")
    return origins


def _part_rows(parts: Separated, side: Labels, body: Grid) -> range:
    """The origins' rows among those of `body`, which holds only the columns of the triangle."""
    rows, filled = _origin_rows(side, body), (body.kinds != BLANK).any(axis=1)
    counts, priors, summarising = body.figures.sum(axis=1), [], False
    newest = next((counts[i] for i in reversed(rows) if counts[i]), 0)
    for i in (i for i in range(len(filled)) if i not in rows and filled[i]):
        label, name = side.cells[i], side.line.line(i)
        if words.is_prior(label):
            priors.append(i)
        elif not counts[i] and (side.kinds[i] != BLANK or i < rows.start or body.wordy_rows[i]):
            continue
        elif words.is_total(label) or (
            side.kinds[i] == BLANK and ends_in_sums(body.numbers[: i + 1])
        ):
            parts.notes.append(f"{name} holds totals, and was set aside.")
            summarising = True
            continue
        elif words.is_summary(label):
            summarising = i > rows.start
        elif i < rows.start or not (summarising or counts[i] > newest + 1):
            cause = _NO_LABEL if side.kinds[i] == BLANK else _NO_ORIGIN
            raise ReservingError(f"{side.line.describe(0, i)} {cause}.")
        parts.aside.append(set_aside(name, label))
    kept = [side.cells[i] if i in priors else None for i in range(body.shape[0])]
    parts.above = kept[min([*priors, rows.start]) : rows.start]
    parts.below = kept[rows.stop : max([*priors, -1]) + 1]
    parts.origins = _origins(side, rows, filled)
    parts.side = side.line[:, rows.start : rows.stop]
    return rows


def _unlabelled_rows(parts: Separated, body: Grid) -> range:
    """The rows between any blank ones on top and any unlabelled totals."""
    filled = np.flatnonzero((body.kinds != BLANK).any(axis=1)).tolist()
    if ends_in_sums(body.numbers):
        parts.notes.append(f"{body.turned().line(filled.pop())} holds totals, and was set aside.")
    return range(filled[0], filled[-1] + 1) if filled else range(0)


def stands_for_ultimate(ages: list[float], body: Grid) -> bool:
    """Whether the last age lies far beyond the others, and has figures for young origins."""
    if len(ages) < 3 or not ages[-1] - ages[-2] > ages[-2] - ages[-3]:
        return False
    return bool(np.count_nonzero(body.figures[:, -1] & ~body.figures[:, -2]) > 1)


def _run_of_columns(top: Labels, body: Grid, calendar: bool) -> list[int]:
    """The ages or valuations, with any column among them that has cells but no label."""
    run = top.period_run if calendar and top.dated else top.age_run
    if not run:
        # Words that we cannot read may still name the ages in order.
        named = (words.is_summary(cell) or words.is_total(cell) for cell in top.at(top.filled))
        run = [j for j, extra in zip(top.filled, named, strict=True) if not extra] or top.filled
    elif not calendar and stands_for_ultimate(top.line.numbers[0, run].tolist(), body[:, run[-2:]]):
        run = run[:-1]

    def is_spacer(j: int) -> bool:
        label = top.cells[j]
        is_subheading = top.kinds[j] == TEXT and run[0] < j and label.rstrip().endswith(":")
        unnamed = top.kinds[j] == BLANK or (is_subheading and not age_of(label))
        return unnamed and not (body.kinds[:, j] != BLANK).any()

    return [j for j in range(run[0], run[-1] + 1) if not is_spacer(j)]


def _stands_apart(top: Labels, body: Grid, run: list[int], j: int, calendar: bool) -> bool:
    """Whether column `j` cannot be an age or a valuation whose label is misspelt."""
    figures = body.figures
    if calendar and top.speaks_of_ages and words.speaks_of_age(top.cells[j]):
        return False  # These are the triangle, and the dates some other table.
    if any(top.kinds[k] == TEXT and not body.numeric[:, k].any() for k in range(j + 1, run[0] + 1)):
        return True  # A subheading stands between.
    if j > run[-1] and not calendar:
        return bool((figures[:, j] & ~figures[:, run[-1]]).any())
    if (figures[:, j] & ~figures[:, run].any(axis=1)).any():
        return False
    if calendar:
        beside = j in (run[0] - 1, run[-1] + 1)
        return not beside or (top.kinds[j] == TEXT and not any(map(str.isdigit, top.cells[j])))
    return top.usual_ages


def _part_columns(
    parts: Separated, top: Labels, body: Grid, run: list[int], calendar: bool
) -> tuple[list[int], list[int]]:
    """The triangle's columns and the premium's, if any, in a `body` that holds only origins."""
    premiums, faults = [], []
    for j in (*range(run[0]), *range(run[-1] + 1, body.shape[1])):
        if not body.figures[:, j].any():
            continue
        label, name = top.cells[j], top.line.line(j)
        if words.is_total(label) and not words.is_premium(label):
            parts.notes.append(f"{name} holds totals, and was set aside.")
            continue
        named = words.is_summary(label) or words.is_prior(label)
        if not named and not _stands_apart(top, body, run, j, calendar):
            if top.kinds[j] != TEXT and age_of(label):
                run = [*run, j]
            else:
                faults.append(j)
            continue
        parts.aside.append(set_aside(name, label if top.kinds[j] == TEXT else str(label or "")))
        premiums += [j] * words.is_premium(label)
    if faults:
        # One bad label among the ages, or next to them, puts every extra in doubt.
        faults += [] if calendar else [j for j in run if not age_of(top.cells[j])]
        j = min(faults, key=lambda j: max(run[0] - j, j - run[-1]))
        what = "a valuation like the others; correct it" if calendar else f"an age; {AGE_CURE}"
        raise ReservingError(f"{top.line.describe(0, j)} is not {what}.")
    if len(premiums) > 1:
        premiums = [j for j in premiums if words.is_earned(top.cells[j])]
    return run, premiums if len(premiums) == 1 else []


def _without_idle_ages(top: Labels, body: Grid, run: list[int], had_prior: bool) -> list[int]:
    """Ages that only a Prior row reaches, or an empty "15 & +", are not the triangle's."""
    while len(run) > 1 and (had_prior or is_open_ended(top.cells[run[-1]])):
        # A zero there may be the oldest origin's value, unless no origin could be so old.
        cells = body.figures if len(run) > body.shape[0] else body.numeric
        if cells[:, run[-1]].any():
            break
        run = run[:-1]
    return run


def _taken(body: Grid, columns: list[int]) -> Grid:
    """Some columns, without a copy if they are all of them."""
    return body if columns == list(range(body.shape[1])) else body[:, columns]


def separated(frame: Frame, calendar: bool, decimal: str | None, cure: str) -> Separated:
    """Set the extras aside from a frame whose origins run down."""
    body, top, side, corner = frame
    top = top if top and top.filled else None
    side = side if side and side.filled else None
    parts, premium = Separated(body, corner), list[int]()
    if top:
        columns = _run_of_columns(top, body, calendar)
    else:
        columns = list(range(int((body.kinds != BLANK).any(axis=0).argmax()), body.shape[1]))
    ages = _taken(body, columns)
    rows = _part_rows(parts, side, ages) if side else _unlabelled_rows(parts, ages)
    body = body[rows.start : rows.stop, :]
    if top:
        columns, premium = _part_columns(parts, top, body, columns, calendar)
        columns = _without_idle_ages(top, body, columns, bool(parts.above or parts.below))
        parts.top = top.line[:, columns] if top.age_run or top.dated else None
        if parts.top and not calendar and top.age_run:
            parts.top.cells[0, 0] = top.age_labels[0]
    both = _taken(body, columns + premium)
    parts.body = both[:, : len(columns)]
    parts.body.refuse(parts.body.kinds >= TEXT, "is not a number; correct it, or clear it")
    if not parts.body.numeric.any():
        raise ReservingError(f"{body.name}: has labels but no values; select the values too.")
    numbers = both.settled(decimal, cure)
    parts.body.numbers = numbers[:, : len(columns)]
    parts.premium = numbers[:, -1] if premium else None
    return parts
