"""Signs that two triangles are not cumulative paid and incurred in one unit.

They travel together, as a `pair` shaped ``(2, ..., origins, ages)``.
"""

from collections.abc import Iterator

import numpy as np

from xl_chainladder.core.arrays import Floats, Mask, divide
from xl_chainladder.core.development.projection import diagonal
from xl_chainladder.core.diagonals import row_ends

# As multiples of paid, what the older origins' incurred must reach, and may not exceed.
_LEAST_INCURRED, _MOST_INCURRED = 0.75, 500.0


def mistakes(pair: Floats, *, units: bool = True) -> Iterator[tuple[Mask, str]]:
    """Which books show each mistake, and a complaint whose {0} is for their place in a stack.

    Without `units`, incurred may be any multiple of paid.
    """
    cells = np.where(np.isnan(pair).any(axis=0), 0.0, pair)
    ends = row_ends(~np.isnan(pair[0]))
    older = ends >= ends.max(axis=-1, keepdims=True) / 2
    paid, incurred = np.nansum(older * diagonal(pair)[0], axis=-1)
    moves, peak = np.diff(pair[0], axis=-1), np.vecdot(older, cells[0].max(axis=-1))
    fallen = -np.vecdot(older, np.fmin(moves, 0.0).sum(axis=-1))
    falls, rises = (moves < 0).sum(axis=(-2, -1)), (moves > 0).sum(axis=(-2, -1))
    halved = (3 * falls > rises) & (2 * paid < peak)
    # A slow book's increments stay near their peak. Recoveries would leave paid near incurred.
    wavering = (5 * falls > rises) & (4 * fallen > peak) & (3 * paid < incurred)
    yield (
        halved | wavering,
        "paid: the values{0} fall often and far, as increments do; give cumulative amounts, as "
        "CL_CUMULATIVE makes them.",
    )
    yield (
        divide(cells[0] - cells[1], np.abs(cells).sum(axis=0), 0.0).sum(axis=(-2, -1)) > 1e-9,
        "incurred: the values{0} are mostly below paid, so the two look swapped; give paid first, "
        "then cumulative paid plus case reserves.",
    )
    yield (
        (paid > 0) & (incurred < _LEAST_INCURRED * paid),
        "incurred: the older origins{0} end well below paid, as case reserves alone do; give "
        "cumulative paid plus case reserves.",
    )
    yield (
        units & (paid > 0) & (incurred > _MOST_INCURRED * paid),
        f"incurred: the older origins{{0}} end at over {_MOST_INCURRED:g} times paid; give both in "
        "one unit or, if so little is paid, use the chain ladder on incurred.",
    )
