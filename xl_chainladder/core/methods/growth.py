"""Growth curves: the share of an origin's ultimate that has emerged by an age (Clark, 2003).

Each is a function of z = a + b·ln(x), where x is the time since the average date of loss. In
Clark's terms b is ω, and a is −ω·ln(θ).
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from xl_chainladder.core.arrays import Floats, Ints
from xl_chainladder.core.earning import earned_share

Curve: TypeAlias = Callable[[Floats], tuple[Floats, Floats, Floats, Floats]]
"""From z to the share emerged, the share to come, and the first's two derivatives."""


def _loglogistic(z: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    odds = np.exp(z)
    rest = 1 / (1 + odds)
    share = odds * rest
    return share, rest, share * rest, share * rest * (rest - share)


def _weibull(z: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    hazard = np.exp(z)
    rest = np.exp(-hazard)
    return -np.expm1(-hazard), rest, hazard * rest, hazard * rest * (1 - hazard)


CURVES: dict[str, Curve] = {"LOGLOGISTIC": _loglogistic, "WEIBULL": _weibull}
# Beyond this either curve is at its limit, and the exponential is still finite.
_FAR = 300.0


class Clock(NamedTuple):
    """What the curves need to know of some ages, with age 0 put before them."""

    elapsed: Floats
    """The share of the origin period that has passed."""
    powers: Floats
    """1, t, 1, t and t², for t = ln(x / unit): what z's derivatives bring to the curve's."""


def clock(ages: Floats, origin_months: float, unit: float) -> Clock:
    """Losses occur evenly over the part of the origin period that has elapsed."""
    elapsed = earned_share(ages, origin_months)
    t = np.append(0.0, np.log((ages - elapsed * origin_months / 2) / unit))
    ones = np.ones_like(t)
    return Clock(np.append(0.0, elapsed), np.array([ones, t, ones, t, t * t]))


class Growth(NamedTuple):
    """A curve at each age of a `Clock`."""

    terms: Floats
    """Rows of the share emerged, then its derivatives by a, b, aa, ab and bb."""
    rest: Floats
    """1 less the share, which keeps its precision where the share is all but 1."""

    def between(self, start: Ints, end: Ints) -> Floats:
        """The change in `terms` from each position in `start` to the one in `end`."""
        change = self.terms[:, end] - self.terms[:, start]
        late = self.rest[start] < 0.5
        change[0, late] = (self.rest[start] - self.rest[end])[late]
        return change


def growth(curve: Curve, parameters: Floats, at: Clock) -> Growth:
    """The curve with parameters (a, b), scaled down while the origin period is still running."""
    z = np.minimum(parameters[0] + parameters[1] * at.powers[1], _FAR)
    share, rest, slope, bend = curve(z)
    terms = np.array([share, slope, slope, bend, bend, bend]) * at.elapsed
    terms[1:] *= at.powers
    return Growth(terms, 1 - at.elapsed + at.elapsed * rest)
