"""Whether a further triangle covers the same origins, ages and diagonal as the first."""

from typing import Any

import numpy as np

from xl_chainladder.core.arrays import Floats, first
from xl_chainladder.core.diagonals import row_ends
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.calendar.periods import month_of, months_of_numbers, origins_of
from xl_chainladder.inputs.triangles.triangle import Triangle


def _month(label: Any) -> int | None:
    if not isinstance(label, int | float):
        return month_of(label)
    months = months_of_numbers([label])
    return months[0] if months else None


def _same_origin(ours: Any, theirs: Any, months: float) -> bool:
    """Whether two labels can name one period, as 2023Q1 and 31 March 2023 do."""
    if ours is None or theirs is None or str(ours).casefold() == str(theirs).casefold():
        return True
    start, other = _month(ours), _month(theirs)
    if start is not None and other is not None:
        return abs(start - other) < months
    # A count, 1 or "Year 1", says nothing against a date or a name.
    return any((found := origins_of([label])) and not found.dated for label in (ours, theirs))


def _months_old(triangle: Triangle) -> list[float] | None:
    """The ages as they are headed, unless the labels only count periods."""
    header = triangle.calendar.header if triangle.ages else None
    if header is None or not header.months:
        return None if header is None or header.even else header.values
    return [round(age, 2) for age in triangle.calendar.labelled_ages() or ()]


def _label_fault(ours: Triangle, theirs: Triangle) -> tuple[str, str] | None:
    """What the further triangle has, and what the first has in its place."""
    if ours.origin_months and theirs.origin_months and ours.origin_months != theirs.origin_months:
        return f"origins of {theirs.origin_months:g} months", f"{ours.origin_months:g}"
    if ours.origins is not None and theirs.origins is not None:
        for mine, other in zip(ours.origins, theirs.origins, strict=True):
            if not _same_origin(mine, other, ours.origin_months or 1):
                return f"the origin {other}", str(mine)
    own, others = _months_old(ours), _months_old(theirs)
    if own and others and own != others:
        j = first(np.not_equal(own, others))[0]
        return f"the age {theirs.age_label(j)}", str(ours.age_label(j))
    return None


def lined_up(
    further: Triangle, name: str, triangle: Triangle, first_name: str, *, diagonal: bool = True
) -> Floats:
    """The values of `further`, cell for cell with those of `triangle`.

    With `diagonal`, an origin that has data in both must also end at the same age in both.
    """
    values = further.values
    if further.origins is None and further.height == triangle.height != len(triangle.values):
        values = triangle.from_user(further.to_user(values))
    if values.shape != triangle.values.shape:
        raise ReservingError(
            "{}: has {} origins by {} ages, but {} has {} by {}; give the same origins and "
            "ages.".format(name, *values.shape, first_name, *triangle.values.shape)
        )
    if fault := _label_fault(triangle, further):
        raise ReservingError(
            f"{name}: has {fault[0]} where {first_name} has {fault[1]}; give the same origins and "
            "ages."
        )
    ours, theirs = row_ends(~np.isnan(triangle.values)), row_ends(~np.isnan(values))
    if diagonal and (apart := (ours != theirs) & (ours >= 0) & (theirs >= 0)).any():
        i = first(apart)[0]
        raise ReservingError(
            f"{name}: origin {triangle.origin_label(i)} ends at age "
            f"{triangle.age_label(theirs[i])}, but at {triangle.age_label(ours[i])} in "
            f"{first_name}; give both as at the same date."
        )
    return values
