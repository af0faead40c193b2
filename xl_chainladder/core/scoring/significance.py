"""The paired t-test that compares two methods over many datasets."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xl_chainladder.core.arrays import as_floats
from xl_chainladder.errors import ReservingError


class PairedTest(NamedTuple):
    n: int
    mean_difference: float
    se: float
    t: float
    p: float
    """One-sided: small when the candidate's mean is below the baseline's."""


def _incomplete_beta(a: float, b: float, x: float, rest: float) -> float:
    """The regularised incomplete beta function, by its continued fraction; `rest` is 1 − x."""
    if x == 0:
        return 0.0
    if x > (a + 1) / (a + b + 2):
        return 1 - _incomplete_beta(b, a, rest, x)
    fraction = 1.0
    for m in range(200, -1, -1):
        even = (m + 1) * (b - m - 1) * x / ((a + 2 * m + 1) * (a + 2 * m + 2))
        odd = -(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1))
        fraction = 1 + odd / (1 + even / fraction)
    log_beta = math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
    return math.exp(a * math.log(x) + b * math.log(rest) - log_beta) / (a * fraction)


def student_cdf(t: float, degrees: int) -> float:
    """P(T ≤ t) for Student's t. It is here because scipy would be a heavy import for one number.

    >>> round(student_cdf(1.0, 1), 12)
    0.75
    """
    spread = degrees + t * t
    tail = _incomplete_beta(degrees / 2, 0.5, degrees / spread, t * t / spread) / 2
    return tail if t < 0 else 1 - tail


def paired_test(candidate: ArrayLike, baseline: ArrayLike) -> PairedTest:
    """Test whether `candidate`'s errors are lower than `baseline`'s on the same datasets.

    A dataset that is NaN in both is left out.

    >>> round(paired_test([1, 2, 3], [2, 4, 6]).t, 4)
    -3.4641
    """
    new, old = as_floats(candidate, "candidate").ravel(), as_floats(baseline, "baseline").ravel()
    if new.size != old.size:
        raise ReservingError(
            f"baseline: has {old.size} values but candidate has {new.size}; give one of each for "
            "every dataset."
        )
    for name, one, other in (("candidate", new, old), ("baseline", old, new)):
        unpaired = np.flatnonzero(np.isnan(one) & ~np.isnan(other))
        if unpaired.size:
            raise ReservingError(
                f"{name}: value {unpaired[0] + 1} is blank but its pair is not; fill it, or clear "
                "both."
            )
    differences = (new - old)[~np.isnan(new)]
    n = differences.size
    if n < 2:
        raise ReservingError(f"candidate: has {n} pairs; a t-test needs two or more.")
    mean, se = float(differences.mean()), float(differences.std(ddof=1)) / math.sqrt(n)
    if se <= 1e-14 * np.nanmax(np.abs([new, old])):
        raise ReservingError(
            "candidate: differs from baseline by the same amount in every pair, so t has no value; "
            "compare two different methods."
        )
    return PairedTest(n, mean, se, mean / se, student_cdf(mean / se, n - 1))
