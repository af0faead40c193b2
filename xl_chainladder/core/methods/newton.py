"""The maximum of a smooth function of a few parameters, by Newton's method."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from xl_chainladder.core.arrays import Floats

_MOST_STEPS = 60
_MOST_HALVINGS = 30
_CONVERGED = 1e-9
# Within this of a maximum, rounding hides the gain of a step, and none is needed to trust it.
_NEAR = 1e-4
_FLAT = 1e-10


class Point(NamedTuple):
    value: float
    """Not finite outside the function's domain."""
    gradient: Floats
    information: Floats
    """Minus the matrix of second derivatives."""


def maximise(function: Callable[[Floats], Point], start: Floats) -> tuple[Floats, Point | None]:
    """Where the search ended, and the function there if that is a strict maximum.

    The function and its parameters should be of the order of 1. Convergence is judged by the
    step, not by the gain, so a function that flattens out towards a boundary has no maximum.

    >>> bowl = lambda x: Point(-((x[0] - 3) ** 2), 6 - 2 * x, np.array([[2.0]]))
    >>> maximise(bowl, np.zeros(1))[0].tolist()
    [3.0]
    """
    at, here = start, function(start)
    for _ in range(_MOST_STEPS):
        if not np.isfinite(here.value):
            break
        curvatures, axes = np.linalg.eigh(here.information)
        # Taking each curvature by its size makes the step climb even from a saddle.
        step = axes @ (here.gradient @ axes / np.maximum(np.abs(curvatures), _FLAT))
        size, concave = np.abs(step).max(), curvatures[0] > _FLAT
        if size < _CONVERGED:
            return at, here if concave else None
        step /= max(size, 1.0)
        for _ in range(_MOST_HALVINGS):
            there = function(at + step)
            if np.isfinite(there.value) and (
                there.value > here.value or (concave and size < _NEAR)
            ):
                break
            step /= 2
        else:
            break
        at, here = at + step, there
    return at, None
