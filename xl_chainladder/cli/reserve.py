"""Print VWA and VWGA factors, ultimates and reserves side by side.

FILE is text or a workbook. It holds a triangle, a long table with a row for each origin and age or
valuation, a listing of transactions, or a loss run. Plain headings need no flags.
"""

import argparse
import io
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from xl_chainladder.cli import reserve_output
from xl_chainladder.cli.flags import add_options, add_segment_option, options_of
from xl_chainladder.cli.reserve_output import Report, Result
from xl_chainladder.core.arrays import Floats, as_tail
from xl_chainladder.core.development import tails
from xl_chainladder.core.development.estimators import ESTIMATORS
from xl_chainladder.core.development.factors import ratios
from xl_chainladder.core.development.projection import latest, ultimates
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.files.loading import load_segments
from xl_chainladder.inputs.tables.options import Options
from xl_chainladder.inputs.tables.segments import Segment
from xl_chainladder.inputs.triangles import interim

METHODS = ("VWA", "VWGA")
"""Always given, and first."""
_CURVES = ("EXPONENTIAL", "INVERSE_POWER", "WEIBULL", "BONDY")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the file to read")
    output = parser.add_mutually_exclusive_group()
    output.add_argument("--csv", action="store_true", help="print CSV, unrounded")
    output.add_argument("--json", action="store_true", help="print JSON, unrounded")
    add = parser.add_argument
    add("--total", action="store_true", help="add the segments' grand total to CSV or JSON")
    add(
        "--method",
        action="append",
        default=[],
        type=lambda name: name.strip().upper(),
        choices=ESTIMATORS,
        metavar="NAME",
        help=f"another average to show, which may be repeated: {', '.join(ESTIMATORS)}",
    )
    add("--tail", metavar="TAIL", help=f"a factor such as 1.05, or a curve: {', '.join(_CURVES)}")
    add("--earned", action="store_true", help="reserve only the part of an origin that has passed")
    add_segment_option(parser)
    add_options(parser)


def _tail(given: str | None) -> float | str:
    """A factor, or the name of the curve to fit."""
    if given is None:
        return 1.0
    if (curve := given.strip().upper().replace("-", "_")) in _CURVES:
        return curve
    try:
        return as_tail(float(given))
    except ReservingError as error:
        raise ReservingError(f"--{error}") from None
    except ValueError:
        raise ReservingError(
            f"--tail: {given!r} is unknown; give a factor such as 1.05, or {', '.join(_CURVES)}."
        ) from None


def _developed(segment: Segment, method: str, tail: float | str) -> tuple[Floats, float, Floats]:
    """The factors, the tail and the ultimates."""
    (whole,), (current,) = segment.triangles.values(), segment.current.values()
    try:
        factors = ratios(whole.values, method)
    except ReservingError as error:
        cause = str(error).removeprefix("triangle: ").partition(";")[0]
        raise ReservingError(f"{cause}; correct or clear a value, or pass --method VWGA.") from None
    if isinstance(tail, str):
        try:
            tail = tails.tail(factors, tail)
        except ReservingError as error:
            cause = str(error).removeprefix("factors: ").partition(";")[0]
            raise ReservingError(
                f"its {method} factors give no tail: {cause}; pass --tail with a factor."
            ) from None
    pattern = interim.pattern(current, method, tail) if segment.later else (method, tail)
    return factors, tail, ultimates(current.values, *pattern)


def _result(
    segment: Segment, methods: Sequence[str], tail: float | str, args: argparse.Namespace
) -> Result:
    (whole,), (current,) = segment.triangles.values(), segment.current.values()
    (height, _), (_, width), order = current.values.shape, whole.values.shape, current.order
    missing = np.isnan(whole.values)
    if width > 1 and (missing[:, 1:] | missing[:, :-1]).all():
        raise ReservingError(
            f"{segment.name}: no origin has values at two ages in a row, so there is no factor; "
            "add the earlier valuations."
        )
    factors, finals = (np.full((len(methods), n), np.nan) for n in (width - 1, height))
    fitted = np.full(len(methods), np.nan)
    try:
        with np.errstate(over="raise"):
            for k, method in enumerate(methods):
                try:
                    factors[k], fitted[k], finals[k] = _developed(segment, method, tail)
                except ReservingError as error:
                    if method in (args.method or METHODS):
                        raise ReservingError(f"{segment.name}: {error}") from None
                    segment.warn(f"has no {method} result: {str(error).partition(';')[0]}.")
            finals = (finals * (current.calendar.earned if args.earned else 1.0))[:, order]
            values = latest(current.values)[order]
            amounts = np.vstack([values, finals, finals - values])
            totals = np.where(np.isnan(amounts).all(axis=1), np.nan, np.nansum(amounts, axis=1))
    except FloatingPointError:
        raise ReservingError(f"{segment.name}: the numbers are too large; rescale them.") from None
    origins = [current.origin_label(i) for i in order]
    ages = [whole.age_label(j) for j in range(width)]
    own_tails = None if args.tail is None else fitted
    return Result(segment, origins, ages, factors, own_tails, amounts, totals)


def run(args: argparse.Namespace) -> int:
    methods, tail = list(dict.fromkeys([*METHODS, *args.method])), _tail(args.tail)
    loaded = load_segments(args.file, options_of(args, Options), earned=args.earned)
    if args.earned and loaded.underwritten:
        loaded.file_warnings.append(
            "--earned: takes the origins as accident periods, but they are headed as underwriting "
            "periods; workbook and close reserve the earned part of those."
        )
    results = []
    for segment in (segment for segment in loaded.segments if segment.triangles):
        with segment.reading():
            results.append(_result(segment, methods, tail, args))
    failures = [segment.failure for segment in loaded.segments if segment.failure]
    if not results:
        raise ReservingError(failures[0])
    report = Report(results, methods, args.by, loaded, args.earned, len(failures))
    if args.json:
        print(reserve_output.as_json(report, args.total))
    elif args.csv:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")
        print(reserve_output.as_csv(report, args.total), end="")
    else:
        print(reserve_output.as_text(report))
    sys.stdout.flush()
    lines = [f"warning: {warning}" for warning in loaded.warnings]
    for line in [*lines, *(f"left out {failure}" for failure in failures)]:
        print(f"xl-chainladder: {line}", file=sys.stderr)
    return 1 if failures else 0
