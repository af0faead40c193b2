"""The earning curve: how much of an origin period's exposure has passed by an age."""

from typing import Any

import numpy as np


def earned_share(age: Any, origin_length: float) -> Any:
    """Exposure is spread evenly. The sheets spell this once too, and so do the LAMBDAs.

    >>> earned_share(np.array([-1, 3, 15]), 12).tolist()
    [0.0, 0.25, 1.0]
    """
    return np.maximum(np.minimum(age / origin_length, 1.0), 0.0)
