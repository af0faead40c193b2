"""Present values on a curve of spot rates."""

from collections.abc import Sequence

import numpy as np

from xl_chainladder.core.arrays import Floats


def period_middles(count: int, months: int) -> Floats:
    """The years from now to the middle of each of some periods."""
    return (np.arange(count) + 0.5) * months / 12


def present_values(curve: Sequence[Sequence[float]], years: Floats) -> Floats:
    """Of a unit paid at each time. The rate is straight between the curve's terms, and flat beyond.

    >>> present_values([(1, 0.02), (3, 0.06)], np.array([0.5, 2, 4])).round(4).tolist()
    [0.9901, 0.9246, 0.7921]
    """
    if not len(curve):
        return np.ones(len(years))
    terms, rates = np.transpose(curve)
    return (1 + np.interp(years, terms, rates)) ** -years
