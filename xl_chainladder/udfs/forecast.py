"""Forecast."""

from typing import Any

import numpy as np

from xl_chainladder.inputs.grid.reader import read_triangle
from xl_chainladder.inputs.triangles.triangle import Triangle
from xl_chainladder.schedule_p.forecasting import forecast, forecast_weights
from xl_chainladder.udfs import arguments, results
from xl_chainladder.udfs.registry import Cells, Table, formula


def _book(
    paid: Cells, incurred: Cells, premium: Cells, line: Cells, basis: Cells
) -> tuple[Triangle, dict[str, Any]]:
    """The paid triangle, and the arguments that both forms take."""
    read = read_triangle(paid, "paid")
    no_premium = arguments.is_blank(premium)
    return read, {
        "paid": read.values,
        "incurred": arguments.second_triangle(incurred, "incurred", read, "paid"),
        "premium": None if no_premium else arguments.per_origin(premium, "premium", read),
        "line": arguments.text(line, "line", "") or None,
        "basis": arguments.text(basis, "basis", "paid"),
        "step": read.step,
        "origin_years": None if read.origin_months is None else read.origin_years,
        "age_months": read.calendar.labelled_ages(),
    }


@formula
def CL_FORECAST(
    paid: Cells,
    incurred: Cells,
    premium: Cells = None,
    line: Cells = None,
    basis: Cells = None,
    level: Cells = None,
) -> Table:
    """Ultimates from paid, case reserves and premium together, with a mean and a range.

    Each origin's Ultimate is a weighted average of standard methods, which CL_FORECAST_WEIGHTS
    lists. It is the value at the triangle's last age, with no tail, and is a central figure: Mean
    is the reserve to book. On the incurred basis a reserve leaves out the case reserves.

    The weights and the range were fitted on annual US Schedule P data. The Total row's range
    allows for errors that offset, so it is not the sum of the origins'.

    Premium that fits the claims very badly is set aside, and CL_FORECAST_WEIGHTS then says so.
    Without premium, an origin with no claims is taken to have no business, unless others began so.

    Args:
        paid: Cumulative paid, origins down and ages across, with or without labels.
        incurred: Paid plus case reserves, without IBNR, for the same origins, ages and date.
        premium: Earned premium, or another exposure, for each origin. Default: the same for all.
        line: comauto, medmal, ppauto, wkcomp, prodliab or othliab, to add that line's US pattern.
            Annual triangles only.
        basis: paid (default) or incurred: the triangle whose value at the last age is forecast.
        level: The share of outcomes that the range is to hold, from 0.5 to 0.99. Default 0.9.

    Returns:
        A table by origin of Latest, Ultimate and Reserve, then the reserve's Mean, Lower and Upper.

    Example:
        =CL_FORECAST(B2:L12, B15:L25, N3:N12, "othliab")
    """
    read, book = _book(paid, incurred, premium, line, basis)
    found = forecast(**book, level=arguments.number(level, "level", 0.9))
    return results.origin_table(
        read,
        {
            "Latest": (found.latest, np.nansum(found.latest)),
            "Ultimate": (found.ultimate, np.nansum(found.ultimate)),
            "Reserve": (found.reserve, found.total_reserve),
            "Mean": (found.mean, found.total_mean),
            "Lower": (found.lower, found.total_lower),
            "Upper": (found.upper, found.total_upper),
        },
    )


@formula
def CL_FORECAST_WEIGHTS(
    paid: Cells, incurred: Cells, premium: Cells = None, line: Cells = None, basis: Cells = None
) -> Table:
    """The methods behind CL_FORECAST, and the weight that each has in each origin.

    An origin's forecast is the sum of Ultimate times Weight over its rows, and its weights add up
    to 1. Each Ultimate is of the basis: a method on the other triangle is converted at the ratio of
    paid to incurred at the last age. A method with nothing to develop has a weight of 0. The
    Cape Cods' names say if the premium was set aside.

    Args:
        paid: Cumulative paid, origins down and ages across, with or without labels.
        incurred: Paid plus case reserves, without IBNR, for the same origins, ages and date.
        premium: Earned premium, or another exposure, for each origin. Default: the same for all.
        line: A Schedule P line, as in CL_FORECAST.
        basis: paid (default) or incurred: the triangle whose value at the last age is forecast.

    Returns:
        A table of Origin, Method, Ultimate and Weight, with eight rows for each origin, or ten with
        a line.

    Example:
        =CL_FORECAST_WEIGHTS(B2:L12, B15:L25, N3:N12, "othliab")
    """
    read, book = _book(paid, incurred, premium, line, basis)
    methods, ultimates, weights = forecast_weights(**book)
    rows = (
        [read.origin_label(i), *figures]
        for i in read.order
        for figures in zip(methods, ultimates[i].tolist(), weights[i].tolist(), strict=True)
    )
    return results.table(["Origin", "Method", "Ultimate", "Weight"], rows)
