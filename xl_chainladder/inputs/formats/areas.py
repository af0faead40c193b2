"""Ranges as Excel writes them: B3:L13, B:D or 3:13."""

import re
import sys
from typing import Any, NamedTuple, TypeAlias

from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.cells.grid import column_letters

Rows: TypeAlias = list[list[Any]]

_CORNER = r"([A-Z]{1,3})?([1-9][0-9]{0,6})?"
_RANGE = re.compile(f"{_CORNER}:{_CORNER}")


class Area(NamedTuple):
    """Counted from 0, with `bottom` and `right` just outside."""

    top: int = 0
    left: int = 0
    bottom: int = sys.maxsize
    right: int = sys.maxsize

    def __str__(self) -> str:
        first = f"{column_letters(self.left + 1)}{self.top + 1}"
        right = "" if self.right == sys.maxsize else column_letters(self.right)
        return f"{first}:{right}{'' if self.bottom == sys.maxsize else self.bottom}"

    def cut(self, rows: Rows) -> Rows:
        if self == Area():
            return rows
        return [row[self.left : self.right] for row in rows[self.top : self.bottom]]


def column_number(letters: str) -> int:
    """1 for A, 27 for AA."""
    return sum((ord(letter) - 64) * 26**k for k, letter in enumerate(reversed(letters)))


def is_range(text: str) -> bool:
    return _RANGE.fullmatch(text.replace("$", "").strip().upper()) is not None


def area_of(cell_range: str | None) -> Area:
    if cell_range is None:
        return Area()
    match = _RANGE.fullmatch(cell_range.replace("$", "").strip().upper())
    if match and (match[1] or match[2]) and (match[3] or match[4]):
        area = Area(
            int(match[2] or 1) - 1,
            column_number(match[1] or "A") - 1,
            int(match[4] or sys.maxsize),
            column_number(match[3]) if match[3] else sys.maxsize,
        )
        if area.top < area.bottom and area.left < area.right:
            return area
    raise ReservingError(
        f"--range: {cell_range[:40]!r} is not a range; give its top left and bottom right cells, "
        "as in B3:L13, or whole columns, as in B:D."
    )
