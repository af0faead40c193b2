"""A method, its exclusions and its tail, resolved once into the value that calculations take."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from xl_chainladder.core.arrays import (
    Floats,
    Mask,
    as_choice,
    as_factors,
    as_tail,
    as_triangles,
    first,
    in_stack,
)
from xl_chainladder.core.development.estimators import ESTIMATORS
from xl_chainladder.core.development.pairs import Needs, in_use, usable
from xl_chainladder.errors import ReservingError

Method: TypeAlias = str | ArrayLike
"""An estimator's name, or selected age-to-age factors."""


@dataclass(slots=True)
class Selection:
    values: Floats
    estimator: str | None
    """None for the user's own factors."""
    factors: Floats
    """NaN where an average's weights cancel."""
    tail: float
    _use: Mask | None

    @property
    def usable(self) -> Mask:
        """The pairs that would be in use with no exclusion."""
        needs = ESTIMATORS[self.estimator].needs if self.estimator else Needs.NON_ZERO
        return usable(self.values, needs)

    @property
    def use(self) -> Mask:
        """The pairs that made the factors or, for own factors, that show the scatter about them."""
        return self.usable if self._use is None else self._use


def method_name(method: str) -> str:
    """The estimator's name as `ESTIMATORS` spells it."""
    return as_choice(method, "method", ESTIMATORS)


def selected(values: Floats, factors: ArrayLike, name: str = "method") -> Floats:
    """Selected factors, checked against the triangles that they are to develop."""
    chosen = as_factors(factors, name)
    shape = (*values.shape[:-2], values.shape[-1] - 1)
    if chosen.shape[-1] != shape[-1]:
        raise ReservingError(
            f"{name}: has {chosen.shape[-1]} factors but a triangle of {shape[-1] + 1} ages needs "
            f"{shape[-1]}; give age-to-age factors, not cumulative factors, and the tail apart."
        )
    try:
        return np.broadcast_to(chosen, shape).copy()
    except ValueError:
        raise ReservingError(f"{name}: has shape {chosen.shape}; give {shape}.") from None


def select(
    values: ArrayLike,
    method: Method = "VWA",
    tail: float = 1.0,
    last_n: ArrayLike | None = None,
    exclude: ArrayLike | None = None,
    drop_high: ArrayLike | None = None,
    drop_low: ArrayLike | None = None,
    *,
    step: float | None = None,
) -> Selection:
    """Check the arguments, and find the pairs in use and the factors.

    >>> chosen = select([[100, 200], [100, 800], [100, np.nan]], exclude=[[0], [1], [0]])
    >>> chosen.factors.tolist(), chosen.use.ravel().tolist()
    ([2.0], [True, False, False])
    """
    triangles, tail = as_triangles(values), as_tail(tail)
    if isinstance(method, str):
        name = method_name(method)
        average, needs = ESTIMATORS[name]
        use = in_use(triangles, needs, last_n, exclude, drop_high, drop_low, step=step)
        factors = average(triangles[..., :-1], triangles[..., 1:], use)
        return Selection(triangles, name, factors, tail, use)
    factors = selected(triangles, method)
    if last_n is None and exclude is None and drop_high is None and drop_low is None:
        return Selection(triangles, None, factors, tail, None)
    use = in_use(triangles, Needs.NON_ZERO, last_n, exclude, drop_high, drop_low, step=step)
    return Selection(triangles, None, factors, tail, use)


def require_estimator(method: Method, *exclusions: ArrayLike | None) -> None:
    """Refuse exclusions beside own factors, where the factors are all that they could change."""
    if not isinstance(method, str) and any(given is not None for given in exclusions):
        raise ReservingError(
            "method: exclusions cannot change selected factors; name an estimator, or leave "
            "the exclusions out."
        )


def defined(factors: Floats) -> Floats:
    """`factors`, if the weights of none of them cancelled."""
    missing = np.isnan(factors)
    if np.count_nonzero(missing):
        *stack, column = first(missing)
        raise ReservingError(
            f"triangle: the values in age column {column + 1}{in_stack(tuple(stack))} sum to zero, "
            "so they have no weighted average; exclude the negative one, or use VWGA."
        )
    return factors
