"""Triangles restated for a change in how claims are handled (Berquist and Sherman, 1977).

Today's practice at an age is that of the newest origin to have reached it, which in an ordinary
triangle is on the latest diagonal.
"""

import numpy as np
from numpy.typing import ArrayLike

from xl_chainladder.core.arrays import Floats, Ints, as_number, as_triangle, divide, first
from xl_chainladder.core.development.projection import diagonal
from xl_chainladder.core.diagonals import row_ends, step_of
from xl_chainladder.core.methods.companions import beside, origin_length, paid_and_incurred, volumes
from xl_chainladder.core.methods.rates import listed, require_rates
from xl_chainladder.errors import ReservingError

# Claims reopen, so an ultimate count may be a little below the count closed so far, and that below
# an earlier one.
_LEAST_ULTIMATE = 0.9
_LEAST_STILL_CLOSED = 2 / 3
# An extrapolation that goes further than the step it extends may change paid by at most this many
# times the factor by which it changes the count.
_STEEPEST = 2.0


def _counts(values: ArrayLike, name: str, paid: Floats) -> Floats:
    counts = beside(values, name, paid, "paid")
    if (counts < 0).any():
        i, j = first(counts < 0)
        raise ReservingError(
            f"{name}: is {counts[i, j]:g} for origin {i + 1} in age column {j + 1}; give a count "
            "of 0 or more."
        )
    return counts


def _newest(values: Floats) -> tuple[Ints, Ints]:
    """The last cell of each column that has a value; its row is -1 in a column with none."""
    return row_ends(~np.isnan(values.T)), np.arange(values.shape[1])


def adjust_case(
    paid: ArrayLike,
    incurred: ArrayLike,
    open_counts: ArrayLike,
    trend: float,
    *,
    step: float | None = None,
    origin_years: float | None = None,
) -> Floats:
    """Incurred at today's case adequacy: paid + open count · today's average case reserve.

    The average at each age is taken back to older origins at `trend`, the yearly growth of
    severity. It is that of the newest origin with a claim open at that age; newer ones are left as
    they are.

    >>> nan = np.nan
    >>> adjust_case([[9, 50], [9, nan]], [[29, 60], [59, nan]], [[2, 1], [2, nan]], 0.25).tolist()
    [[49.0, 60.0], [59.0, nan]]
    """
    # The method restates case reserves alone, so it stands however little has been paid.
    payments, reported = paid_and_incurred(paid, incurred, units=False)
    counts = _counts(open_counts, "open_counts", payments)
    rate = listed(as_number(trend, "trend"), "trend")
    require_rates(rate, "trend")
    years = origin_length(payments, step, origin_years) * np.arange(1 - len(payments), 1)
    units = counts * (1 + rate) ** years[:, None]
    today = _newest(np.where(counts > 0, reported + payments, np.nan))
    adjusted = payments + units * divide((reported - payments)[today], units[today])
    kept = (np.arange(len(counts))[:, None] >= today[0]) & ~np.isnan(payments + counts)
    return np.where(kept, reported, np.where(np.isnan(reported), np.nan, adjusted))


def _paid_at(targets: Floats, closed: Floats, paid: Floats, origin: int, columns: Ints) -> Floats:
    """One origin's paid when `targets` claims had closed, from its own points.

    Of the steps between ages that span a target, the one nearest its own age is used. If none
    does, the nearest count's step is extended.
    """
    moved = ~np.isclose(targets, closed, rtol=1e-12, atol=0) & ~np.isnan(targets)
    if not (moved.any() and paid.any()):
        return paid
    steps, own = np.flatnonzero(np.diff(closed)), np.flatnonzero(moved)
    if not steps.size:
        raise _out_of_reach(origin, columns[own[0]], targets[own[0]])
    x, x0, x1 = targets[own], closed[steps], closed[steps + 1]
    outside = np.maximum(np.minimum(x0, x1) - x[:, None], x[:, None] - np.maximum(x0, x1)).clip(0)
    nearest = outside == outside.min(axis=1, keepdims=True)
    pick = np.where(nearest, np.abs(steps + 0.5 - own[:, None]), np.inf).argmin(axis=1)
    along = (x - x0[pick]) / (x1 - x0)[pick]
    y0, y1 = paid[steps[pick]], paid[steps[pick] + 1]
    # An exponential cannot start from zero or change sign; there a straight line stands in.
    curved = np.sign(y0) * np.sign(y1) > 0
    rate = np.log(np.where(curved, divide(y1, y0), 1.0))
    beyond = np.maximum(-along, along - 1)
    edge = np.where(along < 0, x0[pick], x1[pick])
    # A count of 0 is no factor away from any other, so it is judged as one claim.
    counted = np.abs(np.log(np.maximum(x, 1) / np.maximum(edge, 1)))
    steep = beyond * np.abs(rate) > np.log(_STEEPEST) + counted
    wild = (beyond > 1) & np.where(curved, steep, y0 != y1)
    if wild.any():
        raise _out_of_reach(origin, columns[own[wild][0]], x[wild][0])
    straight = np.where((along < 0) & (y0 == 0), 0.0, y0 + along * (y1 - y0))
    result = paid.copy()
    result[own] = np.where(curved, y0 * np.exp(along * rate), straight)
    return result


def _out_of_reach(origin: int, column: int, target: float) -> ReservingError:
    return ReservingError(
        f"closed_counts: at today's speed origin {origin + 1} would have {target:,.1f} closed in "
        f"age column {column + 1}, too far outside its own counts to tell what was paid; check "
        "ultimate_counts, or leave that origin out."
    )


def _require_cumulative(closed: Floats, so_far: Floats) -> None:
    """Claims reopen, but counts that fall far are of open claims, or of each period's closures."""
    if np.nansum(so_far) < _LEAST_STILL_CLOSED * np.nan_to_num(closed).max(axis=1).sum():
        raise ReservingError(
            "closed_counts: the latest counts are well below earlier ones; give the number closed "
            "so far, not the number open or closed in each period."
        )


def adjust_paid(
    paid: ArrayLike,
    closed_counts: ArrayLike,
    ultimate_counts: ArrayLike,
    *,
    step: float | None = None,
) -> Floats:
    """Paid at today's speed of settlement.

    Each origin is given today's share of its ultimate count closed at each age. Its paid at that
    count comes from an exponential through its own two neighbouring points of count and paid.

    >>> adjust_paid([[10, 40], [30, np.nan]], [[2, 6], [4, np.nan]], [8, 8]).tolist()
    [[20.0, 40.0], [30.0, nan]]
    """
    payments = as_triangle(paid, "paid")
    step_of(~np.isnan(payments), step)  # Refuses a triangle whose newest origin is first.
    closed = _counts(closed_counts, "closed_counts", payments)
    so_far = diagonal(closed)[0]
    _require_cumulative(closed, so_far)
    ultimate = volumes(ultimate_counts, "ultimate_counts", so_far)
    if (short := ultimate < _LEAST_ULTIMATE * so_far).any():
        (i,) = first(short)
        raise ReservingError(
            f"ultimate_counts: is {ultimate[i]:g} for origin {i + 1}, which has closed "
            f"{so_far[i]:g} already; give all the claims that each origin will have."
        )
    known = ~np.isnan(payments + closed)
    disposal = np.where(known, divide(closed, ultimate[:, None]), np.nan)
    targets = ultimate[:, None] * disposal[_newest(disposal)]
    adjusted = np.full(payments.shape, np.nan)
    for i, row in enumerate(known):
        columns = np.flatnonzero(row)
        adjusted[i, row] = _paid_at(targets[i, row], closed[i, row], payments[i, row], i, columns)
    return adjusted
