"""The one writer that turns arrays into rows of plain values."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xl_chainladder.core.arrays import Floats
from xl_chainladder.inputs.triangles.triangle import Triangle
from xl_chainladder.udfs.registry import Table


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        value = value.item()
    if isinstance(value, float) and math.isinf(value):
        raise OverflowError
    return "" if value is None or value != value else value


def block(values: Floats) -> Table:
    """A two-dimensional array, with "" for NaN. One with no cells is a single blank."""
    if not values.size:
        return [[""]]
    finite = np.isfinite(values)
    if np.count_nonzero(finite) == values.size:
        return values.tolist()
    if np.isinf(values).any():
        raise OverflowError
    cells = values.astype(object)
    cells[~finite] = ""
    return cells.tolist()


def row(values: ArrayLike) -> Table:
    """A result for each age, or a single number."""
    array = np.asarray(values, dtype=np.float64).reshape(1, -1)
    rows = array.tolist()
    return rows if rows[0] and math.isfinite(sum(rows[0])) else block(array)


def column(values: Floats, triangle: Triangle) -> Table:
    """A result for each origin, in the user's order."""
    ordered = triangle.to_user(values)
    array = ordered[:, None]
    # Quicker than `block`'s check: a sum is finite only if every term is.
    return array.tolist() if math.isfinite(sum(ordered.tolist())) else block(array)


def grid(values: Floats, triangle: Triangle) -> Table:
    """A result for each origin and age, in the user's order."""
    return block(triangle.to_user(values))


def table(header: Sequence[Any], rows: Iterable[Sequence[Any]]) -> Table:
    """A header row, then rows of numbers and text."""
    return [[_plain(value) for value in line] for line in (header, *rows)]


def labelled_grid(values: Floats, triangle: Triangle) -> Table:
    """A result for each origin and age, with their labels."""
    header = ["Origin", *map(triangle.age_label, range(values.shape[1]))]
    blank = [""] * values.shape[1]
    return table(
        header, ([label, *(values[i] if i >= 0 else blank)] for label, i in triangle.lines)
    )


def origin_table(triangle: Triangle, columns: Mapping[str, tuple[Floats, ArrayLike]]) -> Table:
    """A table with a row per origin and a Total row, from each column's values and its total."""
    numbers = np.empty((len(triangle.values) + 1, len(columns)))
    for j, (values, total) in enumerate(columns.values()):
        numbers[:-1, j], numbers[-1, j] = values, total
    *lines, totals = block(numbers)
    if triangle.rows is None:
        labels = triangle.origins or range(1, len(lines) + 1)
        labelled = [[label, *line] for label, line in zip(labels, lines, strict=True)]
    else:
        blank = [""] * len(columns)
        labelled = [[label, *(lines[i] if i >= 0 else blank)] for label, i in triangle.lines]
    return [["Origin", *columns], *labelled, ["Total", *totals]]
