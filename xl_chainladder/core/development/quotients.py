"""One triangle over another, or over a figure for each origin."""

from numpy.typing import ArrayLike

from xl_chainladder.core.arrays import Floats, as_floats, as_triangle, divide
from xl_chainladder.core.methods.companions import same_shape
from xl_chainladder.errors import ReservingError


def quotients(numerator: ArrayLike, denominator: ArrayLike) -> Floats:
    """Each cell over its `denominator`: a triangle, a value for each origin, or one number.

    The result is NaN where either is missing or the denominator is 0.

    >>> quotients([[50, 90], [60, float("nan")]], [100, 0]).tolist()
    [[0.5, 0.9], [nan, nan]]
    """
    top, bottom = as_triangle(numerator, "numerator"), as_floats(denominator, "denominator")
    if bottom.shape in ((len(top),), (len(top), 1)):
        return divide(top, bottom.reshape(-1, 1))
    if bottom.ndim == 1:
        raise ReservingError(
            f"denominator: has {bottom.size} values; give one for each of the {len(top)} origins."
        )
    return divide(
        top, same_shape(bottom, "denominator", top, "numerator") if bottom.ndim else bottom
    )
