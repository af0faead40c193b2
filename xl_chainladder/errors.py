"""The one exception that bad input raises."""

import functools
from collections.abc import Callable
from typing import ParamSpec, TypeVar

import numpy as np

_P = ParamSpec("_P")
_R = TypeVar("_R")


class ReservingError(ValueError):
    """Input that cannot give a trustworthy number.

    The message is one line for the user, ``argument: cause; cure``. A formula shows it beside
    ``#VALUE!`` and the command line prints it without a traceback.
    """


def strict(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Make an infinity anywhere in `function` an error: dividing by it later would hide it."""
    raising = np.errstate(over="raise", divide="raise")(function)

    @functools.wraps(function)
    def checked(*args: _P.args, **kwargs: _P.kwargs) -> _R:
        try:
            return raising(*args, **kwargs)
        except (FloatingPointError, OverflowError):
            raise ReservingError(
                f"{function.__name__}: the numbers are too large or too small to calculate with; "
                "check their units."
            ) from None

    return checked


class UnreadableError(ReservingError):
    """A close's workbook that is sound but cannot be read now, so nothing may be written."""
