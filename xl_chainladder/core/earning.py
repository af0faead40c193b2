"""The earning curve: how much of an origin period's exposure has passed by an age."""

from typing import Any

import numpy as np

USUAL_POLICY_MONTHS, MOST_POLICY_MONTHS = 12, 120


def earned_share(age: Any, origin_length: float, policy_length: float = 0) -> Any:
    """Accidents happen evenly or, with `policy_length`, policies that long are written evenly.

    The sheets spell this once too, and the LAMBDAs the first case.

    >>> earned_share(np.array([-1, 3, 15]), 12).tolist()
    [0.0, 0.25, 1.0]
    >>> earned_share(np.array([6, 12, 18, 24]), 12, 12).tolist()
    [0.125, 0.5, 0.875, 1.0]
    """
    if not policy_length:
        return np.maximum(np.minimum(age / origin_length, 1.0), 0.0)
    age = np.clip(age, 0, origin_length + policy_length)
    ended = (np.maximum(age - length, 0) ** 2 for length in (origin_length, policy_length))
    return (age**2 - sum(ended)) / (2 * origin_length * policy_length)
