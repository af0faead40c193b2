"""Every argument of a formula other than its triangle: numbers, names, vectors and masks."""

from collections.abc import Callable, Sequence
from itertools import chain
from typing import Any

import numpy as np

from xl_chainladder.core.arrays import Floats, as_count, first
from xl_chainladder.core.development.pairs import INVERT
from xl_chainladder.core.development.selection import Method, method_name
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.calendar.ages import age_of
from xl_chainladder.inputs.cells.grid import Grid, scan
from xl_chainladder.inputs.cells.kinds import (
    BLANK,
    BOOLEAN,
    DASH,
    ERROR,
    NOT_AVAILABLE,
    NUMBER,
    NUMERAL,
    TEXT,
    as_rows,
    classify,
    shown,
)
from xl_chainladder.inputs.cells.numerals import readings, tidy
from xl_chainladder.inputs.grid.reader import read_triangle
from xl_chainladder.inputs.triangles.matching import lined_up
from xl_chainladder.inputs.triangles.triangle import Triangle

_FLAGS = {"true": True, "yes": True, "false": False, "no": False}


def _filled(cells: Any, most: int) -> list[Any]:
    """The first `most` cells that are not blank."""
    found = []
    for cell in chain.from_iterable(as_rows(cells)):
        if cell is not None and classify(cell)[0] != BLANK:
            found.append(cell)
            if len(found) == most:
                break
    return found


def is_blank(cells: Any) -> bool:
    """Whether an argument is omitted, or all its cells are blank."""
    return cells is None or not _filled(cells, 1)


def _missing(name: str) -> ReservingError:
    return ReservingError(f"{name}: is blank, but is needed; give it a value.")


def scalar(cells: Any, name: str) -> Any:
    """The one cell of an argument, or None if it is blank. An error cell raises."""
    if cells is None:
        return None
    found = _filled(cells, 2)
    if found and classify(found[0])[0] in (ERROR, NOT_AVAILABLE):
        raise ReservingError(f"{name}: is {shown(found[0])}; correct the cell that it refers to.")
    if len(found) > 1:
        raise ReservingError(f"{name}: holds several values; give one.")
    return found[0] if found else None


def optional_number(cells: Any, name: str) -> float | None:
    """One number, or None if the argument is blank."""
    cell = scalar(cells, name)
    if cell is None:
        return None
    kind, value = classify(cell)
    if kind == NUMERAL and "," in cell and "." not in cell and abs(value) >= 1000:
        # Alone in a cell, "1,050" may as well be a tail of 1.05 as a thousand and fifty.
        raise ReservingError(f"{name}: {shown(cell)} can be read two ways; store it as a number.")
    if kind not in (NUMBER, NUMERAL):
        raise ReservingError(f"{name}: {shown(cell)} is not a number; give a number.")
    return value


def number(cells: Any, name: str, default: float | None = None) -> float:
    """One number; `default` if the argument is blank, and an error if there is no default."""
    value = None if cells is None else optional_number(cells, name)
    if value is not None:
        return value
    if default is None:
        raise _missing(name)
    return default


def number_or_name(cells: Any, name: str) -> float | str | None:
    """One number or one word, or None if the argument is blank."""
    cell = scalar(cells, name)
    if cell is not None and classify(cell)[0] == TEXT:
        return text(cell, name)
    return optional_number(cell, name)


def optional_count(cells: Any, name: str) -> int | None:
    """A whole number from 1, or None if the argument is blank."""
    value = optional_number(cells, name)
    return None if value is None else as_count(value, name, 1)


def text(cells: Any, name: str, default: str | None = None) -> str:
    """One name or option, without outer spaces."""
    cell = scalar(cells, name)
    if cell is None:
        if default is None:
            raise _missing(name)
        return default
    return tidy(cell) if isinstance(cell, str) else shown(cell)


def flag(cells: Any, name: str, default: bool = False) -> bool:
    """TRUE or FALSE, which may also be 1 or 0, or either as text."""
    cell = scalar(cells, name)
    if cell is None:
        return default
    kind, value = classify(cell)
    if kind == BOOLEAN or value in (0, 1):
        return bool(cell if kind == BOOLEAN else value)
    if kind == TEXT and tidy(cell).lower() in _FLAGS:
        return _FLAGS[tidy(cell).lower()]
    raise ReservingError(f"{name}: {shown(cell)} is neither true nor false; give TRUE or FALSE.")


def _numbers(grid: Grid) -> Floats:
    grid.refuse(grid.kinds > DASH, "is not a number; correct it")
    return grid.settled()


def block(cells: Any, name: str) -> Floats:
    """A range of numbers in its own shape, with NaN for blanks."""
    if is_blank(cells):
        raise _missing(name)
    return _numbers(scan(as_rows(cells), name))


def _line(grid: Grid) -> Grid:
    """`grid`, if it is one row or one column."""
    if min(grid.shape) > 1:
        raise ReservingError(
            f"{grid.name}: is {grid.shape[0]} rows by {grid.shape[1]} columns; give one row or one "
            "column."
        )
    return grid


def _fitted(values: Floats, length: int) -> Floats:
    """Without blanks at the end, as far back as `length`."""
    filled = np.flatnonzero(~np.isnan(values))
    return values[: max(length, filled[-1] + 1 if filled.size else 0)]


def vector(cells: Any, name: str, length: int = 0, *, blanks: bool = False) -> Floats:
    """A row or column of numbers. Blanks after the last number are dropped, down to `length`.

    Any other blank is NaN if `blanks` is true, and an error if not.
    """
    grid = _line(scan(as_rows(cells), name))
    values = _fitted(_numbers(grid).ravel(), length)
    if not values.size:
        raise _missing(name)
    if not blanks and np.isnan(values).any():
        at = np.unravel_index(np.isnan(values).argmax(), grid.shape)
        raise ReservingError(f"{name}: {grid.place(*map(int, at))} is blank; give a number there.")
    return values


def _respelled(cells: Any, respell: Callable[[str], Any]) -> list[list[Any]]:
    return [[respell(c) if isinstance(c, str) else c for c in row] for row in as_rows(cells)]


def _as_decimal(cell: str) -> Any:
    """The number that text spells, taking a lone point or comma for the decimal mark."""
    found = readings(tidy(cell))
    return cell if found is None else float(np.nanmin(np.abs(found)) * np.sign(found.likeliest))


def factors(cells: Any, name: str, length: int = 0) -> Floats:
    """A row or column of development factors, among which "1,050" can only be 1.05."""
    return vector(_respelled(cells, _as_decimal), name, length)


def rates(cells: Any, name: str) -> Floats:
    """One rate or a curve. A range with one rate and then blanks is an unfinished curve."""
    rows = as_rows(cells)
    return factors(cells, name, min(len(rows) * len(rows[0]), 2))


def one_or_more(cells: Any, name: str, default: float) -> Floats | float:
    """`number`, or a row or column of rates or factors if several cells are filled."""
    several = cells is not None and len(_filled(cells, 2)) > 1
    return factors(cells, name) if several else number(cells, name, default)


def ages(cells: Any, name: str) -> Floats:
    """A row or column of ages, as numbers or as labels such as "12m"."""
    return vector(_respelled(cells, lambda cell: (age_of(cell) or [cell])[0]), name)


def parallel(**vectors: Any) -> list[Floats]:
    """Vectors that run over the same origins, with blanks kept down to the longest one's end."""
    length = max(vector(cells, name, blanks=True).size for name, cells in vectors.items())
    return [vector(cells, name, length, blanks=True) for name, cells in vectors.items()]


def per_origin(cells: Any, name: str, triangle: Triangle) -> Floats:
    """A number for each origin that has data, in the order of `triangle.values`."""
    values = vector(cells, name, triangle.height, blanks=True)
    if values.size != triangle.height:
        raise ReservingError(
            f"{name}: has {values.size} values but the triangle has {triangle.height} origins; "
            "give one for each, with no heading or total."
        )
    has_data = ~np.isnan(triangle.to_user(triangle.values)).all(axis=1)
    if (missing := has_data & np.isnan(values)).any():
        raise ReservingError(
            f"{name}: value {first(missing)[0] + 1} is blank; give a number there."
        )
    return triangle.from_user(values)


def booked(cells: Any, triangle: Triangle) -> Floats | None:
    """The booked ultimate of each origin, or None if the argument is blank."""
    return None if is_blank(cells) else per_origin(cells, "ultimates", triangle)


def second_triangle(
    cells: Any, name: str, triangle: Triangle, first_name: str, *, diagonal: bool = True
) -> Floats:
    """A further triangle's values, cell for cell with `triangle`, the argument `first_name`."""
    further = read_triangle(cells, name)
    if triangle.layout != "AGES" and further.origins is None and further.ages is None:
        raise ReservingError(
            f"{name}: has no labels to show whether it is laid out as {first_name} is; select its "
            f"labels too, or pass {first_name} through CL_READ."
        )
    return lined_up(further, name, triangle, first_name, diagonal=diagonal)


def counts(cells: Any, name: str, triangle: Triangle, first_name: str) -> Floats:
    """`second_triangle`, of counts. They run down to nil, so `triangle` shows what is padding."""
    rows, future = as_rows(cells), np.isnan(triangle.to_user(triangle.values))
    if triangle.layout == "AGES" and future.shape == (len(rows), len(rows[0])):
        future = np.logical_and.accumulate(future[:, ::-1], axis=1)[:, ::-1]
        cells = [
            [None if ahead and cell == 0 else cell for cell, ahead in zip(*line, strict=False)]
            for line in zip(rows, future, strict=True)
        ]
    return second_triangle(cells, name, triangle, first_name)


def per_column(cells: Any, name: str, triangle: Triangle) -> Floats | None:
    """A count for every column or one for each, NaN for none; TRUE counts as 1."""
    if is_blank(cells):
        return None
    rows = [[int(c) if isinstance(c, bool) else c for c in row] for row in as_rows(cells)]
    return vector(rows, name, triangle.values.shape[1] - 1, blanks=True)


def exclusions(cells: Any, triangle: Triangle) -> Floats | None:
    """A range laid over the ratios: 0 for no mark, 1 for one that could mean "use", else 2."""
    if is_blank(cells):
        return None
    grid = scan(as_rows(cells), "exclude")
    grid.refuse(np.isin(grid.kinds, (ERROR, NOT_AVAILABLE)), "is an error; mark it x, or clear it")
    grid.refuse(grid.numbers % 1 > 0, "is a fraction, not a mark; mark ratios with x, 1 or TRUE")
    marks = np.select([(grid.kinds == BLANK) | (grid.numbers == 0), grid.numbers == 1], [0, 1], 2)
    for at in np.argwhere(np.isin(grid.kinds, (BOOLEAN, TEXT))):
        marks[*at] = _FLAGS.get(tidy(str(grid.cells[*at])).lower(), 2)
    if not marks.any():
        return None
    height, ages = triangle.height, triangle.values.shape[1]
    top, left = triangle.corner
    # Marks laid over a transposed or calendar range itself would fall on the wrong ratios.
    rearranged = triangle.layout != "AGES" and grid.shape[1] != ages - 1
    # The newest origin has no ratio, so a range that stops above it still lines up. With a Prior
    # row, a range that is one short may leave that out instead.
    has_no_ratio = np.isnan(triangle.to_user(triangle.values)[-1, 1:]).all()
    least = height - int(has_no_ratio and all(k for k, _ in triangle.aside_labels))
    covers_labels = bool(top or left) and grid.shape == (top + height, left + ages)
    if grid.shape[0] < least or grid.shape[1] < ages - 1 or covers_labels or rearranged:
        raise ReservingError(
            f"exclude: is {grid.shape[0]} rows by {grid.shape[1]} columns, but the ratios are "
            f"{height} by {ages - 1}; lay it over the result of CL_LINK_RATIOS, without labels."
        )
    outside = marks > 0
    outside[:height, : ages - 1] = False
    # R's weights have a column for every age, so they fail here first.
    weights = grid.shape[1] == ages and marks.max() == 1 and 3 * marks.sum() > marks.size
    cure = f"clear it or, {INVERT}, without its last column" if weights else "clear it"
    grid.refuse(outside, f"is a mark outside the {height} by {ages - 1} ratios; {cure}")
    laid = np.zeros((height, ages - 1))
    laid[: len(marks)] = marks[:height, : ages - 1]
    return triangle.from_user(laid)


def _names(cells: Any) -> list[str] | None:
    """The estimators that an argument lists, or None if it starts with something else."""
    found = _filled(cells, 100)
    if not found or classify(found[0])[0] != TEXT:
        return None
    parts = (part for cell in found for part in str(cell).replace(";", ",").split(","))
    return [method_name(part) for part in parts if part.strip()] or [method_name(found[0])]


def method(cells: Any, triangle: Triangle) -> Method:
    """An estimator's name, VWA if blank, or selected factors."""
    if type(cells) is list and len(cells) == 1 and type(cells[0]) is list and len(cells[0]) == 1:
        cells = cells[0][0]
    if type(cells) is str and cells.isalpha():
        return cells
    if cells is None or is_blank(cells):
        return "VWA"
    names = _names(cells)
    if names is None:
        return factors(cells, "method", triangle.values.shape[1] - 1)
    if len(names) > 1:
        raise ReservingError(f"method: names {len(names)} methods; give one.")
    return names[0]


def methods(
    cells: Any, triangle: Triangle, *, squares: bool = False
) -> Sequence[tuple[str, Method]]:
    """Methods to compare, each with its heading: VWA and VWGA if blank.

    With `squares`, a block of numbers is another model's completed square.
    """
    if is_blank(cells):
        return [("VWA", "VWA"), ("VWGA", "VWGA")]
    rows = as_rows(cells)
    if squares and min(len(rows), len(rows[0])) > 1 and scan(rows, "method").numeric.any():
        square = read_triangle(cells, "method")
        if square.values.shape != triangle.values.shape:
            raise ReservingError(
                "method: is a square of {} origins by {} ages, but actual has {} by {}; give the "
                "same origins and ages.".format(*square.values.shape, *triangle.values.shape)
            )
        ours, theirs = triangle.origin_label(0), square.origin_label(0)
        if all(type(year) is int and year >= 1900 for year in (ours, theirs)) and ours != theirs:
            raise ReservingError(
                f"method: is a square that starts in {theirs}, but actual starts in {ours}; give "
                "the same origins."
            )
        if square.origins is None and square.height == triangle.height:
            return [("Model", triangle.from_user(square.to_user(square.values)))]
        return [("Model", square.values)]
    names = _names(cells)
    return [(n, n) for n in names] if names else [("Selected", method(cells, triangle))]
