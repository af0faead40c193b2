"""What the rows and columns of an input stand for, and how long its entries hold.

An input is declared once, by `Sheet.accept`. Its size, how `--from` carries it and its checks all
follow from these.
"""

from enum import Enum, auto
from typing import NamedTuple

from xl_chainladder.template.inputs import MOST_AGES, MOST_CLOSE_ORIGINS, MOST_ORIGINS


class Lifetime(Enum):
    MONTH = auto()
    """Cleared when the month moves on."""
    REVIEW = auto()
    """Kept at a month end, and replaced by the next review."""
    CHOICE = auto()
    """Carried to every later close, by origin and age."""


class Axis(NamedTuple):
    of: str
    """What each entry stands for; blank where only its position matters."""
    length: int
    every: int = 1
    """Cells to each entry. Only the last of them is typed in; the others hold formulas."""
    keys: tuple[str, ...] = ()
    """A lasting name for each entry, where a later release may have others or another order."""


ORIGINS = Axis("origin", MOST_ORIGINS)
"""Those of the review's triangles."""
CLOSE_ORIGINS = Axis("close origin", MOST_CLOSE_ORIGINS)
"""Those of the review, and then those begun since."""
FACTORS = Axis("factor", MOST_AGES)
"""The steps from one age to the next. Where the ages move, an entry goes to the nearest step."""
EXACT_FACTORS = Axis("exact factor", MOST_AGES)
"""The same, for a factor that is right only at its own ages, which `carry.restating` moves."""


def as_axis(axis: Axis | int) -> Axis:
    return axis if isinstance(axis, Axis) else Axis("", axis)
