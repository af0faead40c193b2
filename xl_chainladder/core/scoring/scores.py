"""Out-of-sample scores: the metrics of Grove and Marais (2026), and a rolling backtest."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xl_chainladder.core.arrays import (
    Floats,
    Mask,
    as_count,
    as_floats,
    as_triangles,
    divide,
    first,
)
from xl_chainladder.core.development.projection import completed, diagonal
from xl_chainladder.core.development.selection import Method, require_estimator, select
from xl_chainladder.core.diagonals import lags, lower_diagonals, row_ends, step_of
from xl_chainladder.errors import ReservingError

_DEFAULT_PERIODS = 3


class Metrics(NamedTuple):
    """One score per triangle; NaN where every scored origin's actual ultimate is 0."""

    rmspe: Floats
    maave: Floats
    mapave: Floats
    mpe: Floats
    abs_mpe: Floats


class Backtest(NamedTuple):
    """Totals shaped ``(..., periods)``, the oldest held-out diagonal first."""

    actual: Floats
    expected: Floats
    difference: Floats
    """Actual less expected."""
    cdr: Floats
    """Ultimates before the diagonal less ultimates after it: positive is a release."""
    opening: Floats
    """The ultimates before the diagonal, to scale `cdr` by."""


def _is_square(values: Floats) -> Mask:
    """Whether the newest origin with any data has reached the last age."""
    observed = ~np.isnan(values)
    newest = row_ends(np.any(observed, axis=-1))
    return np.take_along_axis(observed[..., -1], newest[..., None], axis=-1)[..., 0]


def _default_depth(values: Floats, live: int, step: float | None) -> int:
    """The whole lower triangle of a complete square, or `live` diagonals of a live triangle."""
    square = _is_square(values)
    if not square.any():
        return live
    if not square.all():
        raise ReservingError(
            "triangle: the stack mixes complete squares with live triangles; say how many "
            "diagonals to hold out."
        )
    present = np.flatnonzero(~np.isnan(values).all(axis=(*range(values.ndim - 2), -1)))
    if not present.size:
        return live
    return max(lower_diagonals(values[..., present[0] : present[-1] + 1, :], step), 1)


def _within_reach(seen: Floats) -> Mask:
    """The cells that a fit on `seen` can project: past an origin's latest, up to the last age."""
    columns = np.arange(seen.shape[-1])
    reach = np.where(np.isnan(seen), -1, columns).max(axis=(-2, -1), keepdims=True)
    return (columns > diagonal(seen)[1][..., None]) & (columns <= reach)


def _mean(values: Floats, axis: int | tuple[int, int]) -> Floats:
    present = ~np.isnan(values)
    return divide(np.where(present, values, 0.0).sum(axis=axis), present.sum(axis=axis))


def _rule(
    values: Floats,
    method: Method,
    last_n: ArrayLike | None,
    exclude: ArrayLike | None,
    step: float | None,
) -> Callable[[Floats], Floats]:
    """What completes an earlier state of `values`, with the selection made afresh on it."""
    require_estimator(method, last_n, exclude)
    if last_n is not None and values.ndim == 2:
        step = step_of(~np.isnan(values), step)
    return lambda seen: completed(select(seen, method, 1.0, last_n, exclude, step=step))


def _is_model(method: Method, values: Floats) -> bool:
    return not isinstance(method, str) and np.shape(method)[-2:] == values.shape[-2:]


def _given_square(seen: Floats, method: Method, scored: Mask) -> Floats:
    """Another model's completed square, starting from the values that the fit saw."""
    square = np.where(np.isnan(seen), as_floats(method, "method"), seen)
    missing = scored & np.isnan(square)
    if missing.any():
        origin, age = first(missing)[-2:]
        raise ReservingError(
            f"method: the square has no value for origin {origin + 1}, age column {age + 1}; "
            "give a completed square."
        )
    return square


def metrics(
    actual: ArrayLike,
    method: Method = "VWA",
    holdout: int | None = None,
    last_n: ArrayLike | None = None,
    exclude: ArrayLike | None = None,
    *,
    step: float | None = None,
) -> Metrics:
    """Fit without the latest `holdout` diagonals and score the projection on them.

    `method` may also be another model's completed square, shaped like `actual`. `holdout` defaults
    to the lower triangle of a complete square and to 1 otherwise. An origin's latest value within
    reach of the fitted factors stands for its ultimate; where that is 0, the origin is left out of
    the percentage metrics. MPE is (actual − projected) / actual.

    `last_n` and `exclude` apply to the triangle that the fit sees. Selected factors are not
    refitted: if they were chosen with sight of the held-out diagonals, the scores flatter them.

    >>> float(metrics([[100, 150], [100, 200]]).mpe)
    0.25
    """
    values = as_triangles(actual, "actual")
    project = _rule(values, method, last_n, exclude, step)
    depth = _default_depth(values, 1, step) if holdout is None else as_count(holdout, "holdout", 1)
    seen = np.where(lags(values, step) >= depth, values, np.nan)
    scored = _within_reach(seen) & ~np.isnan(values)
    if not scored.any(axis=(-2, -1)).all():
        raise ReservingError(
            f"holdout: with {depth} held out, no factor can be both fitted and tested; hold out "
            "fewer diagonals, or give a larger triangle."
        )
    projected = _given_square(seen, method, scored) if _is_model(method, values) else project(seen)
    outcome = diagonal(np.where(scored, values, np.nan))[0]
    error = divide(outcome - diagonal(np.where(scored, projected, np.nan))[0], outcome)
    miss = np.abs(np.diff(projected - values, axis=-1, prepend=0.0))
    miss = np.where(scored, miss, np.nan)
    mpe = _mean(error, -1)
    return Metrics(
        rmspe=np.sqrt(_mean(error**2, -1)),
        maave=_mean(miss, (-2, -1)),
        mapave=_mean(divide(miss, np.abs(outcome)[..., None]), (-2, -1)),
        mpe=mpe,
        abs_mpe=np.abs(mpe),
    )


def _one_period(
    before: Floats, after: Floats, project: Callable[[Floats], Floats]
) -> tuple[Floats, ...] | None:
    """One column of a `Backtest`, or None if the earlier fit reaches none of the new cells."""
    reachable = _within_reach(before)
    scored = reachable & ~np.isnan(after)
    if not scored.any(axis=(-2, -1)).all():
        return None
    projected, start = project(before), diagonal(before)[0]

    def last(square: Floats, cells: Mask) -> Floats:
        return diagonal(np.where(cells, square, np.nan))[0]

    actual = np.nansum(last(after, scored) - start, axis=-1)
    expected = np.nansum(last(projected, scored) - start, axis=-1)
    opening = np.nansum(last(projected, reachable), axis=-1)
    refitted = project(after) if (reachable & ~scored).any() else after
    closing = np.nansum(last(refitted, reachable), axis=-1)
    return actual, expected, actual - expected, opening - closing, opening


def backtest(
    values: ArrayLike,
    method: Method = "VWA",
    periods: int | None = None,
    last_n: ArrayLike | None = None,
    exclude: ArrayLike | None = None,
    *,
    step: float | None = None,
) -> Backtest:
    """Refit before each of the latest `periods` diagonals, and compare that diagonal with the fit.

    Only origins and ages that the earlier fit reaches are counted, so a new origin or a new last
    age is no surprise. `periods` defaults to the lower triangle of a complete square, and
    otherwise to 3 or as many as the triangle allows. Each refit applies `last_n` and `exclude`
    afresh. Selected factors are not refitted, so the test flatters any that saw these diagonals.

    >>> result = backtest([[100, 150, 160], [100, 170, np.nan], [100, np.nan, np.nan]])
    >>> result.actual.tolist(), result.expected.tolist(), result.cdr.tolist()
    ([70.0], [50.0], [-20.0])
    """
    triangles = as_triangles(values)
    if periods is None:
        depth = _default_depth(triangles, _DEFAULT_PERIODS, step)
    else:
        depth = as_count(periods, "periods", 1)
    lag, project = lags(triangles, step), _rule(triangles, method, last_n, exclude, step)
    results: list[tuple[Floats, ...]] = []
    after = triangles
    for back in range(1, depth + 1):
        before = np.where(lag >= back, triangles, np.nan)
        try:
            result = _one_period(before, after, project)
        except ReservingError as error:
            if not results or not str(error).startswith("exclude: "):
                raise
            raise ReservingError(
                f"exclude: leaves too few ratios to refit before diagonal {back}; set periods to "
                f"{back - 1}, or keep recent ratios with last_n, which moves back with each fit."
            ) from None
        if result is None:
            break
        results.insert(0, result)
        after = before
    if not results:
        raise ReservingError(
            "triangle: is too small to backtest, as no factor can be both fitted and tested; "
            "give three diagonals or more."
        )
    if periods is not None and len(results) < depth:
        raise ReservingError(
            f"periods: this triangle can be tested on {len(results)} diagonals, not {depth}; "
            "ask for fewer."
        )
    return Backtest(*(np.stack(column, axis=-1) for column in zip(*results, strict=True)))
