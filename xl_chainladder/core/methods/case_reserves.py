"""The development of case reserves into payments and later case reserves."""

import numpy as np
from numpy.typing import ArrayLike

from xl_chainladder.core.arrays import Floats, as_tail, divide, first, without_residue
from xl_chainladder.core.development.pairs import Needs, in_use, usable
from xl_chainladder.core.development.projection import diagonal
from xl_chainladder.core.methods.companions import paid_and_incurred, require_increments
from xl_chainladder.errors import ReservingError

# Ratios applied to this many times the reserves that they were measured on are a guess, and may
# move an origin's incurred by no more than this share.
_LEVERAGE, _SLIGHT = 10, 0.25


def case_development(
    paid: ArrayLike,
    incurred: ArrayLike,
    tail: float = 1.0,
    last_n: ArrayLike | None = None,
    exclude: ArrayLike | None = None,
    *,
    step: float | None = None,
) -> Floats:
    """Ultimates: paid, plus the payments and the last case reserve that today's will turn into.

    At each age, the next period's payments and its closing case reserves are each a share of the
    opening case reserves, weighted by volume (Friedland, 2010, chapter 12). A reserve left at the
    last age, or at an age where no origin in use held any, counts at its face value.

    `last_n` and `exclude` take an origin's step between two ages out of both shares. `tail`
    multiplies the incurred projected to the last age.

    >>> case_development([[40, 100], [50, np.nan]], [[90, 115], [150, np.nan]]).tolist()
    [115.0, 200.0]
    """
    payments, reported = paid_and_incurred(paid, incurred)
    case = without_residue(reported - payments, np.abs(reported) + np.abs(payments))
    use = in_use(case, Needs.OBSERVED, last_n, exclude, step=step)
    opening, gross, closing, paid_out = (
        cells.sum(axis=0, where=use)
        for cells in (case[:, :-1], np.abs(case[:, :-1]), case[:, 1:], np.diff(payments))
    )
    opening = without_residue(opening, gross)
    kept, spent = divide(closing, opening, 1.0), divide(paid_out, opening, 0.0)
    settled, age = diagonal(payments)
    reserve = diagonal(case)[0]
    require_increments(usable(case, Needs.OBSERVED), reserve, age, "incurred")
    for j in np.flatnonzero(opening):
        carried = np.where(age <= j, reserve, 0.0)
        change = carried * (kept[j] + spent[j] - 1)
        guessed = (np.abs(carried) > _LEVERAGE * abs(opening[j])) | (carried * opening[j] < 0)
        if (wild := guessed & (np.abs(change) > _SLIGHT * np.abs(settled + reserve))).any():
            (i,) = first(wild)
            raise ReservingError(
                f"incurred: the case reserves in age column {j + 1} total {opening[j]:,.6g}, which "
                f"is no guide to the {carried[i]:,.6g} that origin {i + 1} will hold there; use "
                "the chain ladder on incurred."
            )
        settled, reserve = settled + carried * spent[j], reserve + carried * (kept[j] - 1)
    return (settled + reserve) * as_tail(tail)
