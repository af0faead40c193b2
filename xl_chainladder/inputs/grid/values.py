"""The values on and above the latest diagonal, once nothing among them is in doubt."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from xl_chainladder.core.arrays import Floats, Ints, Mask
from xl_chainladder.core.diagonals import strides
from xl_chainladder.inputs.calendar.periods import span_and_day
from xl_chainladder.inputs.cells.grid import Grid
from xl_chainladder.inputs.cells.kinds import BLANK, DASH, NOT_AVAILABLE
from xl_chainladder.inputs.grid.diagonal import Diagonal, cells_at, latest_diagonal, under_repeats
from xl_chainladder.inputs.grid.extras import Separated
from xl_chainladder.inputs.grid.shape import MOST, both_ends
from xl_chainladder.inputs.grid.timeline import Timeline, labels_of
from xl_chainladder.inputs.triangles.triangle import Triangle

Doubts = Iterator[tuple[Mask, str]]
"""Cells that cannot be read for certain, each with its cause and cure."""


class Values(NamedTuple):
    values: Floats
    step: float
    padding: int
    """How many cells beyond the latest diagonal were not blank."""
    guessed: bool
    nil: int
    """How many blank increments were read as no movement."""


def _refuse_other_layouts(body: Grid) -> None:
    """Rows pushed to the right by calendar year, or a column of results beside the triangle."""
    solid, (height, width) = body.figures, body.shape
    if min(height, width) < 2 or not solid[-2:, -1].all():
        return
    starts, last_column = solid.argmax(axis=1), np.full(height, width - 1)
    sliding = np.maximum(np.arange(width - height, width), 0)
    slides = (starts == sliding).all() or (starts[::-1] == sliding).all()
    if slides and solid[:, -1].all() and height > 2:
        raise body.in_doubt(
            f"{body.describe(int(starts.argmax()), width - 1)} is alone in the last column",
            "start every origin in the first column, youngest age first",
            "CALENDAR ACROSS" if body.across else "CALENDAR",
        )
    if width > 3 and solid[-2:, 0].all() and not (solid[-1, 1:-1].any() or solid[-2, -2]):
        body.refuse(
            cells_at(np.arange(height) == height - 1, last_column, width),
            "stands apart from its origin's values; leave out a column that is not an age",
        )


def _strays(ends: Ints, width: int, step: float, padded: bool) -> Doubts:
    """A value past the diagonal on which most rows end belongs to something else.

    Among blanks it may be one period ahead, as when a new diagonal is partly entered. Among zeros
    even that would turn the padding beside it into data.
    """
    down, across = strides(step)
    periods = np.where(ends >= 0, down * np.arange(len(ends)) + across * ends, -1)
    unfinished = (ends >= 0) & (ends < width - 1)
    if not unfinished.any():
        return
    diagonals, counts = np.unique(periods[unfinished], return_counts=True)
    common, count = diagonals[counts.argmax()], counts.max()
    agreed = count >= MOST * np.count_nonzero(unfinished) and count > padded + 1
    if agreed and count > np.count_nonzero(periods > common):
        yield (
            cells_at(periods > common + (0 if padded else across), ends, width),
            "lies beyond the diagonal on which the other origins end; clear it, or leave its row "
            "or column out",
        )


def _of_the_diagonal(
    body: Grid, ends: Ints, solid: Ints, diagonal: Diagonal, incremental: bool
) -> Doubts:
    """Where a diagonal that was found from the shape does not suit the values."""
    last, step, width = diagonal.last, diagonal.step, body.shape[1]
    if math.isnan(step):
        yield (
            cells_at((ends == width - 1).all() & (solid < ends), ends, width),
            "could be nil or padding, as the ages are unevenly spaced; leave future cells blank",
        )
        return
    if (ends == solid).all():
        if (last != ends).any():
            yield from _strays(ends, width, step, padded=False)
        return
    # A few values in a corner may be a young triangle, or an old one that has gone quiet.
    started = np.count_nonzero(last >= 0)
    few = started <= 3 and np.count_nonzero(ends >= 0) > 2 * started
    if not incremental if len(ends) == 1 else few:
        yield (
            cells_at((solid >= 0) & (solid < ends), solid + 1, width),
            "could be nil or padding, as so few origins have values; leave future cells blank",
        )
    if incremental:
        return
    zeros_are_padding = (ends != last).any() or (ends == width - 1).all()
    if zeros_are_padding and ((solid >= 0) & (solid < last)).any():
        yield from _strays(solid, width, step, padded=True)
    # Origins do not all fall to nil at once: that is a diagonal waiting for its figures.
    moving = (solid >= 0) & (solid < width - 1)
    fallen = moving & (solid == last - 1)
    if np.count_nonzero(fallen) >= max(3, MOST * np.count_nonzero(moving)):
        yield (
            cells_at(fallen, last, width),
            "is on a whole diagonal of zeros, which could be values or padding; leave future "
            "cells blank",
        )


def _of_the_past(body: Grid, past: Mask, incremental: bool) -> Doubts:
    yield (
        past & (body.kinds == NOT_AVAILABLE),
        "is an error on or above the latest diagonal; correct it, or clear it if it is unknown",
    )
    if incremental:
        missing = np.isnan(body.numbers)
        yield (
            past & missing & ~missing.all(axis=1, keepdims=True),
            "could be nil or unknown, and the later totals depend on it; enter 0 for no movement",
        )
    elif (dashes := past & (body.kinds == DASH)).any():
        yield (
            dashes & np.logical_or.accumulate(body.figures, axis=1),
            "could be nil or unknown; enter 0, or clear it",
        )


def _refuse(body: Grid, doubts: Doubts) -> None:
    for mask, complaint in doubts:
        body.refuse(mask, complaint)


def _no_movement(line: Timeline, past: Mask, step: float) -> Mask:
    """The blank increments that are periods with no movement, as a pivot table leaves them.

    Where the oldest origin starts with a blank, the early history may be missing instead.
    """
    blank, started = line.body.kinds == BLANK, line.body.numeric.any(axis=1, keepdims=True)
    is_sure = line.ages is not None and step > 0 and not blank[0, 0]
    return past & blank & started & is_sure


def values_of(line: Timeline, incremental: bool, blank_increments_are_zero: bool = False) -> Values:
    """The values with NaN for the future."""
    body = line.body
    if line.last is not None and line.step is not None:
        diagonal = Diagonal(line.last, line.step, line.guessed)
    elif not incremental and (repeating := under_repeats(body.numbers, line.step or 1)):
        diagonal = repeating
    else:
        if not incremental and (line.step is None or line.step > 0):
            _refuse_other_layouts(body)
        ends, solid = both_ends(body.numbers)
        diagonal = latest_diagonal(body, ends, solid, line.step, incremental)
        _refuse(body, _of_the_diagonal(body, ends, solid, diagonal, incremental))
    past = np.arange(body.shape[1]) <= diagonal.last[:, None]
    nil = 0
    if blank_increments_are_zero and incremental:
        cells = _no_movement(line, past, diagonal.step)
        body.numbers[cells], nil = 0, int(cells.sum())
    _refuse(body, _of_the_past(body, past, incremental))
    padding = int(np.count_nonzero(~past & (body.kinds != BLANK)))
    values = np.where(past, body.numbers, np.nan)
    return Values(values, diagonal.step, padding, diagonal.guessed, nil)


def _origin_months(parts: Separated, line: Timeline, step: float) -> float | None:
    if parts.origins and parts.origins.months:
        return parts.origins.months
    if line.age_months and step > 0:
        return round(line.age_months * step, 9)
    # A lone origin shows its length only by its label, as 2019Q1 does.
    is_dated = parts.origins is not None and parts.origins.dated
    named = span_and_day(parts.side.cells[0, 0])[0] if parts.side and is_dated else 0
    return named if named in (3, 6) else None


def triangle_of(parts: Separated, line: Timeline, found: Values) -> Triangle:
    """The values with their labels, and the way back to the user's rows."""
    rows = [-1] * len(parts.above) + line.places.tolist() + [-1] * len(parts.below)
    others = [*parts.above, *[None] * len(line.places), *parts.below]
    labels = labels_of(parts.side) if parts.side else None
    return Triangle(
        found.values,
        found.step,
        origins=labels and [labels[i] if i >= 0 else None for i in line.source.tolist()],
        ages=line.ages,
        origin_months=_origin_months(parts, line, found.step),
        rows=None if rows == list(range(len(found.values))) else rows,
        aside=parts.aside,
        aside_labels=[(k, label) for k, label in enumerate(others) if label is not None],
        premium=None if parts.premium is None else np.append(parts.premium, np.nan)[line.source],
        guessed=found.guessed,
        nil=found.nil,
        valuation=line.valuation,
        last_period_fraction=line.last_period_fraction,
    )
