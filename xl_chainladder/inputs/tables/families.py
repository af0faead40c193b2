"""The segments of a long table, sorted into families that label their origins and ages alike.

A family shares its calendar, so a segment that has fallen quiet runs to the others' last diagonal.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from xl_chainladder.inputs.calendar.cycles import usual_gap
from xl_chainladder.inputs.calendar.periods import origins_of
from xl_chainladder.inputs.tables.axes import ages_in
from xl_chainladder.inputs.tables.columns import Column
from xl_chainladder.inputs.tables.parts import Part


class _Habits(NamedTuple):
    labels: frozenset[Any]
    dated: bool | None
    """None if the labels are no origins."""
    months: int | None
    """None if too few labels show it."""
    last_age: float | None
    """None for valuation dates."""
    gap: float | None


def _habits(labels: frozenset[Any], times: frozenset[Any]) -> _Habits:
    origins = origins_of(list(labels))
    months = min(origins.months, 12) if origins and origins.months and len(labels) > 2 else None
    found = ages_in(Column("", list(times), ()), np.ones(len(times), dtype=bool))
    ages = np.unique(found[0][~np.isnan(found[0])]).tolist() if found else []
    gap = usual_gap(ages) if len(ages) > 2 else None
    return _Habits(labels, origins.dated if origins else None, months, max(ages, default=None), gap)


def _alike(one: _Habits, other: _Habits) -> bool:
    if (one.last_age is None) != (other.last_age is None):
        return False
    if one.gap and other.gap and one.gap != other.gap:
        fine, coarse = sorted((one, other), key=lambda habits: habits.gap or 0)
        # Lags of 1, 2, 3 and ages of 12, 24, 36 are in different units.
        if (coarse.last_age or 0) > 2 * (fine.last_age or 0):
            return False
    if other.labels <= one.labels:
        return True
    together = origins_of(list(one.labels | other.labels))
    return (
        together is not None
        and one.dated == other.dated
        and len(set(together.places)) == len(together.places)
        and (one.months == other.months or None in (one.months, other.months))
    )


def families(origins: Column, times: Column, parts: Sequence[Part]) -> list[list[Part]]:
    if len(parts) == 1:
        return [list(parts)]
    same: dict[tuple[frozenset[Any], ...], list[Part]] = {}
    for part in parts:
        rows = part.rows.tolist()
        cells = (frozenset(map(column.cells.__getitem__, rows)) for column in (origins, times))
        same.setdefault(tuple(cells), []).append(part)
    found: list[tuple[_Habits, list[Part]]] = []
    for key in sorted(same, key=lambda key: -len(key[0]) - len(key[1])):
        habits = _habits(*key)
        family = next((members for first, members in found if _alike(first, habits)), None)
        if family is None:
            found.append((habits, family := []))
        family += same[key]
    return [members for _, members in found]
