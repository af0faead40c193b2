"""Labelled triangles as the arguments of functions, and their labels on the results.

A labelled triangle is a DataFrame, or the result of `read`, `from_listing` or `from_range`.
pandas is imported only to label a result.
"""

import datetime as dt
import functools
import importlib
import inspect
import sys
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from xl_chainladder.core.arrays import Floats, as_triangle
from xl_chainladder.core.listings.transactions import Developed
from xl_chainladder.core.uncertainty.cdr import diagonals_in_a_year
from xl_chainladder.errors import ReservingError, strict
from xl_chainladder.inputs.any_range import Read
from xl_chainladder.inputs.calendar.ages import Ages, age_of, ages_of
from xl_chainladder.inputs.calendar.periods import origins_of, step_between
from xl_chainladder.inputs.triangles import interim
from xl_chainladder.inputs.triangles.matching import lined_up
from xl_chainladder.inputs.triangles.triangle import Triangle

Axes: TypeAlias = Literal["origins", "factors", "cells", "ratios"]
"""What a result runs over. A factor or ratio is labelled with the age that it starts from."""

_TRIANGLE_TYPES = frozenset({Triangle, Developed, Read})
_BY_ORIGIN = ("expected", "exposure", "premium", "ultimates", "ultimate_counts", "denominator")
_BY_YEAR = frozenset({"trend", "past", "future"})
# These arguments are laid over the triangle, but need not stop at its latest diagonal.
_OVERLAYS = ("exclude", "method", "denominator")
# These functions count diagonals only to apply `last_n`.
_WINDOW_ONLY = ("ratios", "mack", "bootstrap", "munich", "case_development")


class _Labelled(NamedTuple):
    triangle: Triangle
    """With labels as plain values. Its `step` holds only where `step` below is known."""
    origins: Any
    ages: Any
    """The labels for results, as the user gave them."""
    step: float | None
    origin_years: float | None
    consecutive: bool = True
    """Whether the rows are origin periods that follow one another, oldest first."""


def _is_pandas(value: Any, kind: str) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, getattr(pandas, kind))


def _has_labels(value: Any) -> bool:
    return type(value) in _TRIANGLE_TYPES or _is_pandas(value, "DataFrame")


def _array(frame: Any) -> Any:
    try:
        return frame.to_numpy(dtype=np.float64, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise ReservingError(
            f"values: not every cell is a number ({error}); put labels in the index and columns."
        ) from None


def _plain(axis: Any) -> list[Any]:
    return [label if isinstance(label, int | float | dt.date) else str(label) for label in axis]


def _from_frame(frame: Any, name: str) -> _Labelled:
    """A DataFrame, with what its index and columns say of time."""
    if frame.empty:
        return _Labelled(Triangle(_array(frame)), frame.index, frame.columns, None, None)
    index, columns = _plain(frame.index), _plain(frame.columns)
    ages = [age[0] * (age[1] or 1) for age in map(age_of, columns) if age]
    if len(ages) == len(columns) and ages != sorted(set(ages)):
        raise ReservingError(f"{name}: the columns are not in order of age; sort them as numbers.")
    origins = origins_of(index)
    dated = origins if origins and origins.dated else None
    step, months = (
        step_between(dated, ages_of(columns, known_to_be_ages=True)),
        dated and dated.months,
    )
    return _Labelled(
        Triangle(_array(frame), step or 1, index, columns, months),
        frame.index,
        frame.columns,
        step,
        months / 12 if months else None,
        dated is None or dated.places == list(range(len(index))),
    )


def _from_triangle(given: Triangle | Developed | Read, name: str) -> _Labelled:
    if not isinstance(given, Triangle):
        values = as_triangle(given.values, name)
        given = Triangle(values, given.step, given.origins, given.ages, given.origin_months)
    height, width = given.values.shape
    origins = [given.origin_label(i) for i in range(height)]
    ages = [given.age_label(j) for j in range(width)]
    # Arguments and results follow `values`, whatever the order of a file's rows.
    return _Labelled(replace(given, rows=None), origins, ages, given.step, given.origin_years)


def _short_diagonal(name: str) -> ReservingError:
    return ReservingError(
        f"{name}: its latest diagonal covers only part of a period; read it with the last whole "
        "period's end as valuation."
    )


def _values(given: _Labelled, function: str, call: inspect.BoundArguments, name: str) -> Floats:
    """The array to calculate on. A short last diagonal is never taken for a whole one."""
    triangle, arguments = given.triangle, call.arguments
    if triangle.last_period_fraction is None or function == "latest":
        return triangle.values
    if function in ("ratios", "link_ratios"):
        return interim.whole(triangle).values
    if function not in ("ultimates", "reserves"):
        raise _short_diagonal(name)
    arguments["method"], arguments["tail"] = interim.pattern(
        triangle, arguments.get("method", "VWA"), arguments.get("tail", 1.0)
    )
    return triangle.values


def _by_origin(argument: Any, name: str, first: _Labelled) -> Any:
    """A Series or DataFrame in the triangle's order; by position if it has no index of its own."""
    index, origins = argument.index, first.origins
    if _is_pandas(origins, "Index") and index.is_unique and origins.isin(index).all():
        return argument.reindex(origins)
    # A file's labels are text or numbers, where the index may have periods.
    keys, wanted = index.map(str), [None if label is None else str(label) for label in origins]
    if keys.is_unique and set(wanted) <= {*keys, None}:
        return argument.set_axis(keys).reindex(wanted)
    if list(index) == list(origins):
        return argument
    if list(index) != list(range(len(index))):
        raise ReservingError(
            f"{name}: its index is not the triangle's origins; give the same ones."
        )
    return argument


def _oldest_first(rates: Any) -> Any:
    """Yearly rates, sorted if they are in pandas and their index holds years or dates."""
    if not (_is_pandas(rates, "Series") or _is_pandas(rates, "DataFrame")) or rates.empty:
        return rates
    years = origins_of(_plain(rates.index))
    return _array(rates.iloc[np.argsort(years.places)] if years and years.dated else rates)


def _unwrapped(argument: Any, name: str) -> Triangle:
    triangle = _from_triangle(argument, name).triangle
    if triangle.last_period_fraction is not None:
        raise _short_diagonal(name)
    return triangle


def _aligned(argument: Any, name: str, first: _Labelled, first_name: str) -> Any:
    """A labelled argument as an array that lines up with the first."""
    if type(argument) in _TRIANGLE_TYPES:
        further = _unwrapped(argument, name)
    elif _is_pandas(argument, "DataFrame"):
        argument = _by_origin(argument, name, first)
        if name in ("exclude", "method") or min(argument.shape) < 2:
            return _array(argument)
        further = replace(_from_frame(argument, name).triangle, origins=None, origin_months=None)
    elif _is_pandas(argument, "Series"):
        return _array(_by_origin(argument, name, first) if name in _BY_ORIGIN else argument)
    else:
        return argument
    return lined_up(further, name, first.triangle, first_name, diagonal=name not in _OVERLAYS)


def _add_timing(call: inspect.BoundArguments, given: _Labelled, function: str) -> None:
    """Give a function that counts periods their lengths, and check that its rows are periods."""
    known: dict[str, Callable[[], Any]] = {
        "step": lambda: given.step,
        "origin_years": lambda: given.origin_years,
        "age_months": lambda: given.triangle.calendar.labelled_ages(),
        "first_month": lambda: given.triangle.calendar.first_month,
    }
    wanted = known.keys() & call.signature.parameters.keys()
    for name in wanted:
        if call.arguments.get(name) is None and (found := known[name]()):
            call.arguments[name] = found
    idle = function in _WINDOW_ONLY and call.arguments.get("last_n") is None
    if wanted and not idle and not given.consecutive:
        raise ReservingError(
            "values: the origins do not follow one another, oldest first; sort them, and add a row "
            "of NaN for any that is missing."
        )


def _label(result: Any, given: _Labelled, axes: Axes) -> Any:
    if not isinstance(result, np.ndarray):
        return result
    ages = given.ages[:-1] if axes in ("factors", "ratios") else given.ages
    labels = {"origins": [given.origins], "factors": [ages]}.get(axes, [given.origins, ages])
    if result.shape != tuple(map(len, labels)):
        return result
    pandas = sys.modules.get("pandas") or importlib.import_module("pandas")
    if type(labels[0]) is list and None in labels[0]:
        # pandas would turn years into floats to hold the None of a period that was skipped.
        labels[0] = pandas.Index(labels[0], object)
    return (pandas.Series if len(labels) == 1 else pandas.DataFrame)(result, *labels)


def labelled(
    function: Callable[..., Any],
    axes: Axes | None = None,
    vet: Callable[[float | None, Ages | None], None] | None = None,
    **fields: Axes,
) -> Callable[..., Any]:
    """`function`, heeding the labels of a triangle as its first argument, and keeping them.

    Further triangles must line up with it, and a Series named in `_BY_ORIGIN` is matched to its
    origins. `vet` may refuse the origins' length in months, or the ages. In a named tuple, `fields`
    gives the axes of any field that has its own; others are labelled if they have those of `axes`.
    """
    calculate, first, own_name = (
        strict(function),
        function.__code__.co_varnames[0],
        function.__name__,
    )
    code = function.__code__
    yearly = _BY_YEAR.intersection(code.co_varnames[: code.co_argcount])

    def on_labelled(call: inspect.BoundArguments) -> Any:
        arguments, source = call.arguments, call.arguments[first]
        is_frame = _is_pandas(source, "DataFrame")
        given = _from_frame(source, first) if is_frame else _from_triangle(source, first)
        triangle = given.triangle
        for name, argument in list(arguments.items())[1:]:
            arguments[name] = _aligned(argument, name, given, first)
        arguments[first] = _values(given, own_name, call, first)
        if vet is not None:
            vet(triangle.origin_months, triangle.calendar.header)
        _add_timing(call, given, own_name)
        if own_name == "cdr" and not is_frame and arguments.get("periods") is None:
            arguments["periods"] = diagonals_in_a_year(arguments["step"], triangle.origin_years)
        result = calculate(*call.args, **call.kwargs)
        if axes is None:
            return result
        if not hasattr(result, "_fields"):
            return _label(result, given, axes)
        parts = result._asdict().items()
        return result._make(_label(part, given, fields.get(name, axes)) for name, part in parts)

    def on_bare(call: inspect.BoundArguments) -> Any:
        for name, argument in call.arguments.items():
            if type(argument) in _TRIANGLE_TYPES:
                call.arguments[name] = _unwrapped(argument, name).values
        return calculate(*call.args, **call.kwargs)

    @functools.wraps(function)
    def wrapper(*args: Any, **kwargs: Any) -> Any:
        if yearly:
            call = inspect.signature(function).bind(*args, **kwargs)
            for name in yearly & call.arguments.keys():
                call.arguments[name] = _oldest_first(call.arguments[name])
            args, kwargs = call.args, call.kwargs
        source = args[0] if args else kwargs.get(first)
        if type(source) is not np.ndarray and _has_labels(source):
            return on_labelled(inspect.signature(function).bind(*args, **kwargs))
        for argument in (*args, *kwargs.values()) if kwargs else args:
            if type(argument) in _TRIANGLE_TYPES:
                return on_bare(inspect.signature(function).bind(*args, **kwargs))
        return calculate(*args, **kwargs)

    return wrapper
