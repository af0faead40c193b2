"""Uncertainty."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from xl_chainladder.core.arrays import divide
from xl_chainladder.core.uncertainty import bootstrap, diagnostics
from xl_chainladder.core.uncertainty.cdr import cdr, diagonals_in_a_year
from xl_chainladder.core.uncertainty.mack import mack
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.grid.reader import read_triangle
from xl_chainladder.inputs.triangles.triangle import Triangle
from xl_chainladder.udfs import arguments, results
from xl_chainladder.udfs.registry import Cells, Table, formula

_RATIOS_LISTED = 5
_SIGNIFICANT = 0.05
# Mack rejects independence outside the middle half of T's distribution, as the test is so rough.
_CORRELATION_BAND = 0.5


@formula
def CL_MACK(
    triangle: Cells,
    method: Cells = None,
    tail: Cells = None,
    last_n: Cells = None,
    exclude: Cells = None,
    tail_se: Cells = None,
    tail_sigma: Cells = None,
) -> Table:
    """Mack's standard error of each reserve and of the total, under the method's own model.

    VWGA and GEOMETRIC are modelled on the log scale, and their reserve is a median. Your own
    factors take VWA's model, with the scatter measured about them. The tail scales the errors, and
    adds its own only with tail_se or tail_sigma. An origin whose latest value is 0 has an SE of 0.

    Args:
        method: VWA (default), VWGA, SIMPLE, GEOMETRIC, REGRESSION, SUMS, or your own age-to-age
            factors.
        tail_se: The standard error of the tail factor, such as 0.02, or FIT to extrapolate it from
            the other factors'. Default 0.
        tail_sigma: Mack's sigma for the tail, which gives its process error, or FIT. Default 0.

    Returns:
        A table of Origin, Latest, Ultimate, Reserve, SE, Process SE, Parameter SE and CV (SE over
        the size of the reserve), with a Total row.

    Example:
        =CL_MACK(B2:L12, "VWGA")
    """
    read = read_triangle(triangle)
    found = mack(
        read.values,
        arguments.method(method, read),
        arguments.number(tail, "tail", 1),
        arguments.per_column(last_n, "last_n", read),
        arguments.exclusions(exclude, read),
        arguments.number_or_name(tail_se, "tail_se"),
        arguments.number_or_name(tail_sigma, "tail_sigma"),
        step=read.step,
    )
    amounts = np.array(found[:3])
    latest, ultimate, reserve = np.add.reduce(amounts, axis=1, where=amounts == amounts).tolist()
    cv = divide(found.se, np.abs(found.reserve))
    return results.origin_table(
        read,
        {
            "Latest": (found.latest, latest),
            "Ultimate": (found.ultimate, ultimate),
            "Reserve": (found.reserve, reserve),
            "SE": (found.se, found.total_se),
            "Process SE": (found.process_se, found.total_process_se),
            "Parameter SE": (found.parameter_se, found.total_parameter_se),
            "CV": (cv, found.total_se / abs(reserve) if reserve else math.nan),
        },
    )


@formula
def CL_CDR(
    triangle: Cells,
    method: Cells = None,
    tail: Cells = None,
    last_n: Cells = None,
    exclude: Cells = None,
) -> Table:
    """Merz and Wuthrich's standard error of the change in the ultimates over the next year.

    A year is four diagonals of a quarterly triangle and twelve of a monthly one. Without labels
    that show the periods, the longer of the origin and development periods is taken as a year.
    Give the same selection as to CL_MACK: your own factors do not carry their exclusions. The
    ratios in use stay in use next year, and the tail is certain.

    Args:
        method: VWA (default), VWGA, SIMPLE, GEOMETRIC, REGRESSION, SUMS, or your own age-to-age
            factors.

    Returns:
        A table of Origin, Reserve and SE, with a Total row.

    Example:
        =CL_CDR(B2:L12)
    """
    read = read_triangle(triangle)
    found = cdr(
        read.values,
        arguments.method(method, read),
        diagonals_in_a_year(read.step, read.origin_years),
        arguments.number(tail, "tail", 1),
        arguments.per_column(last_n, "last_n", read),
        arguments.exclusions(exclude, read),
        step=read.step,
    )
    return results.origin_table(
        read,
        {"Reserve": (found.reserve, np.nansum(found.reserve)), "SE": (found.se, found.total_se)},
    )


@formula
def CL_BOOTSTRAP(
    triangle: Cells,
    method: Cells = None,
    simulations: Cells = None,
    seed: Cells = None,
    percentiles: Cells = None,
    model: Cells = None,
    tail: Cells = None,
    last_n: Cells = None,
    exclude: Cells = None,
    ultimates: Cells = None,
) -> Table:
    """The simulated distribution of the reserve.

    The over-dispersed Poisson (ODP) bootstrap suits paid claims. Where rises and falls cancel, as
    they often do in incurred claims, it fails and the model MACK or AUTO is the cure. VWGA
    simulates log-normal ratios, so the mean lies above its chain ladder reserve, which is a median.
    The tail is certain, and scales each simulated ultimate.

    AUTO also takes MACK where the data never falls, yet ODP makes over 5% of an origin's ultimates
    negative. The seed and the number of simulations do not affect its choice.

    The spread stays the chain ladder's whatever is booked: slight beside a far larger reserve, and
    beside a far smaller one so wide that percentiles can be negative.

    Args:
        method: VWA (default), VWGA, SIMPLE, GEOMETRIC, REGRESSION, SUMS, or your own age-to-age
            factors.
        simulations: How many, up to 1,000,000. Default 10,000.
        seed: A whole number; the same seed gives the same result. Default 1.
        percentiles: A row or column, as 0.9 or as 90. Default 75%, 95% and 99.5%.
        model: ODP, the default for VWA, SUMS and your own factors; MACK, the model behind
            CL_MACK, which every other method uses; or AUTO, for ODP where it is sound, else MACK.
        ultimates: The booked ultimate of each origin. Its simulations are shifted, not scaled, so
            that their mean is the booked reserve and the SE is unchanged.

    Returns:
        A table of Origin, Mean, SE and a column per percentile, with a Total row. AUTO adds a
        last column, Model.

    Example:
        =CL_BOOTSTRAP(B2:L12, "VWA", 50000)
    """
    count = bootstrap.as_simulations(
        arguments.number(simulations, "simulations", bootstrap.SIMULATIONS)
    )
    read, wanted = read_triangle(triangle), arguments.text(model, "model", "")
    found = bootstrap.bootstrap(
        read.values,
        arguments.method(method, read),
        count,
        arguments.number(seed, "seed", bootstrap.SEED),
        bootstrap.PERCENTILES
        if arguments.is_blank(percentiles)
        else arguments.vector(percentiles, "percentiles"),
        wanted or None,
        arguments.number(tail, "tail", 1),
        arguments.per_column(last_n, "last_n", read),
        arguments.exclusions(exclude, read),
        arguments.booked(ultimates, read),
        step=read.step,
    )
    columns = {"Mean": (found.mean, found.total_mean), "SE": (found.se, found.total_se)}
    for k, level in enumerate(found.levels):
        if (heading := f"P{100 * level:.10g}") in columns:
            raise ReservingError(f"percentiles: lists {heading} twice; give each once.")
        columns[heading] = (found.percentiles[:, k], found.total_percentiles[k])
    header, *lines = results.origin_table(read, columns)
    if wanted.upper() != "AUTO":
        return [header, *lines]
    return [[*header, "Model"], *([*line, found.model] for line in lines)]


@formula
def CL_RESIDUALS(triangle: Cells, method: Cells = None) -> Table:
    """Each ratio's distance from its factor, in standard deviations on the method's own scale.

    VWGA, HUBER and GEOMETRIC measure it between logarithms. Look for runs of one sign down a
    column or along a diagonal.

    Returns:
        A triangle shaped like CL_LINK_RATIOS; blank where a ratio is not in use or is alone in its
        column.

    Example:
        =CL_RESIDUALS(B2:L12, "VWGA")
    """
    read = read_triangle(triangle)
    return results.grid(diagnostics.residuals(read.values, arguments.method(method, read)), read)


def _calendar_rows(read: Triangle) -> Iterator[tuple[str, float, str]]:
    if read.step > 0:
        z, expected, variance, p = diagnostics.calendar_test(read.values, step=read.step)
        verdict = "Not tested: too few ratios differ."
    else:
        z = expected = variance = p = math.nan
        verdict = "Not tested: the periods are uneven, so there are no diagonals."
    if p < _SIGNIFICANT and z < expected:
        verdict = "A calendar-year effect at the 5% level: diagonals run high or low together."
    elif p < _SIGNIFICANT:
        verdict = "Outside the 95% range: diagonals are more evenly mixed than chance allows."
    elif p >= _SIGNIFICANT:
        verdict = "No calendar-year effect at the 5% level."
    yield "Calendar Z", z, "The fewer of each diagonal's high and low ratios, summed."
    yield "Calendar expected", expected, "The mean of Z with no calendar-year effect."
    yield "Calendar variance", variance, "The variance of Z with no calendar-year effect."
    yield "Calendar p", p, verdict


def _correlation_rows(read: Triangle) -> Iterator[tuple[str, float, str]]:
    t, _, variance, p = diagnostics.correlation_test(read.values)
    verdict = "Not tested: too few ratios differ."
    if p < _SIGNIFICANT:
        verdict = "Successive ratios are correlated at the 5% level."
    elif p < _CORRELATION_BAND:
        verdict = "Outside Mack's 50% range, but not significant at the 5% level."
    elif p >= _CORRELATION_BAND:
        verdict = "No correlation: inside Mack's 50% range."
    yield "Correlation T", t, "The mean rank correlation of neighbouring columns of ratios."
    yield "Correlation variance", variance, "The variance of T with no correlation."
    yield "Correlation p", p, verdict


def _gap_rows(found: diagnostics.Gap) -> Iterator[tuple[str, float, str]]:
    vwa, vwga, _ = found
    yield "VWA reserve", vwa, "In total, with no tail."
    yield "VWGA reserve", vwga, "In total, with no tail."
    yield "Gap", vwa - vwga, "The VWA reserve less the VWGA reserve."
    share = (vwa - vwga) / abs(vwa) if vwa else math.nan
    yield "Relative gap", share, "The gap over the size of the VWA reserve."


def _ratio_rows(read: Triangle, found: diagnostics.Gap) -> Iterator[list[Any]]:
    sizes = np.nan_to_num(np.abs(found.parts))
    rounding = 1e-12 * np.nanmax(np.abs(read.values))
    for place in np.argsort(-sizes, axis=None, kind="stable")[:_RATIOS_LISTED].tolist():
        i, j = divmod(place, sizes.shape[1])
        if sizes[i, j] > rounding:
            a, b = read.values[i, j : j + 2]
            detail = f"{a:,.10g} to {b:,.10g}, a ratio of {b / a:.4g}, adds this to the gap."
            yield ["Ratio", found.parts[i, j], read.origin_label(i), read.age_label(j), detail]


@formula
def CL_DIAGNOSTICS(triangle: Cells) -> Table:
    """Mack's calendar-year and correlation tests, and why VWA and VWGA differ.

    The gap between the two total reserves is split exactly among the ratios, and the five that add
    most are listed last. A test that the triangle is too small for is blank.

    Returns:
        A table of Item, Value, Origin, Age and Detail. The age of a ratio is the one that it starts
        from.

    Example:
        =CL_DIAGNOSTICS(B2:L12)
    """
    read = read_triangle(triangle)
    found = diagnostics.gap(read.values)
    fixed = (*_calendar_rows(read), *_correlation_rows(read), *_gap_rows(found))
    lines = [[item, value, "", "", detail] for item, value, detail in fixed]
    return results.table(
        ["Item", "Value", "Origin", "Age", "Detail"], [*lines, *_ratio_rows(read, found)]
    )
