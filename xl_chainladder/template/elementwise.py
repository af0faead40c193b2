"""Excel's operators and simplest functions over whole arrays, for the formula engine.

pyOpenVBA takes a dozen calls over each item, and imitates the last bit of Excel's arithmetic. These
settle the ordinary cases at once, in plain doubles, and leave every other to it.
"""

import math
import operator
from collections.abc import Callable, Iterable
from itertools import repeat
from typing import Any

from xl_chainladder.template.openvba import EMPTY, NA, Array, CellError

Item = Callable[..., Any]
"""A function of single values."""

_NUMERIC = (float, bool)
_TINY, _HUGE = 1e-300, 1e300
# Excel compares fifteen digits, so numbers this close may be equal.
_CLOSE = 1e-13


def _stretched(row: list[Any], width: int) -> Iterable[Any]:
    if len(row) == width:
        return row
    return repeat(row[0], width) if len(row) == 1 else row + [NA] * (width - len(row))


def over(item: Item, *operands: Any) -> Array:
    """`item` at each place of the arrays. A single row, column or value stretches to fit.

    The empty rows of a range are all one list, so that they are worked out once.
    """
    grids = [o.rows if type(o) is Array else [[o]] for o in operands]
    height, width = max(map(len, grids)), max(len(grid[0]) for grid in grids)
    tall = [g * height if len(g) == 1 else g + [[NA]] * (height - len(g)) for g in grids]
    rows: list[list[Any]] = []
    before: tuple[Any, ...] = ()
    for lines in zip(*tall, strict=True):
        if rows and all(map(operator.is_, lines, before)):
            rows.append(rows[-1])
        else:
            rows.append(list(map(item, *[_stretched(line, width) for line in lines])))
        before = lines
    return Array(rows)


def _power(base: float, exponent: float) -> float:
    return math.pow(base, exponent) if base > 0 or exponent == 2 else math.nan


_ARITHMETIC: dict[str, Item] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": _power,
}
_COMPARISONS: dict[str, Item] = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
}


def _arithmetic(work: Item, otherwise: Item) -> Item:
    def item(a: Any, b: Any) -> Any:
        if type(a) in _NUMERIC and type(b) in _NUMERIC:
            try:
                result = work(a, b) + 0.0
            except ArithmeticError:
                return otherwise(a, b)
            if not result or _TINY < abs(result) < _HUGE:
                return result
        return otherwise(a, b)

    return item


def _comparison(holds: Item, otherwise: Item) -> Item:
    level, below = holds(0, 0), holds(0, 1)

    def item(a: Any, b: Any) -> Any:
        if type(a) is float:
            if type(b) is str:
                return below
            if type(b) is float and (a == b or abs(a - b) > _CLOSE * abs(a)):
                return holds(a, b)
        elif type(b) is str and b == ("" if a is EMPTY else a):
            return level
        return otherwise(a, b)

    return item


def operation(symbol: str, otherwise: Item) -> Item:
    """A binary operator, given pyOpenVBA's own for the cases that are not ordinary."""
    if symbol in _ARITHMETIC:
        return _arithmetic(_ARITHMETIC[symbol], otherwise)
    return _comparison(_COMPARISONS[symbol], otherwise) if symbol in _COMPARISONS else otherwise


_OF_ANY: dict[str, Item] = {
    "ISNUMBER": lambda value: type(value) is float,
    "ISTEXT": lambda value: type(value) is str,
    "ISERROR": lambda value: isinstance(value, CellError),
    "IFERROR": lambda value, fallback: fallback if isinstance(value, CellError) else value,
}
_OF_A_NUMBER: dict[str, Item] = {"ABS": abs, "SQRT": math.sqrt, "LN": math.log, "EXP": math.exp}


def function(name: str, otherwise: Item) -> Item:
    """A function of single values, likewise."""
    if name not in _OF_A_NUMBER:
        return _OF_ANY.get(name, otherwise)
    work = _OF_A_NUMBER[name]

    def item(value: Any) -> Any:
        try:
            return work(value) if type(value) is float else otherwise(value)
        except (ArithmeticError, ValueError):
            return otherwise(value)

    return item
