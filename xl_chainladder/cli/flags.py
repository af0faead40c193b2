"""The flags that say how to read a file, which several commands share."""

import argparse
from collections.abc import Callable
from dataclasses import fields
from typing import Any, TypeVar

from xl_chainladder.core.listings.transactions import GRAINS
from xl_chainladder.inputs.calendar.dates import ORDERS
from xl_chainladder.inputs.tables.options import DECIMALS, Options
from xl_chainladder.inputs.triangles.triangle import LAYOUTS

_Options = TypeVar("_Options", bound=Options)


def add_format_options(add: Callable[..., object]) -> None:
    """Add the flags that say how a file is written, with a group's `add_argument`."""
    add("--sheet", metavar="NAME", help="the worksheet, if several have data")
    add("--encoding", metavar="NAME", help="the encoding of a text file, such as cp1250")
    add("--delimiter", metavar="SIGN", help="what parts the cells of a text file, or the word tab")
    add(
        "--decimal",
        type=lambda word: DECIMALS.get(word.lower(), word),
        choices=DECIMALS.values(),
        metavar="{point,comma}",
        help="the decimal mark",
    )


def add_options(parser: argparse.ArgumentParser) -> None:
    """Add a flag for each field of `Options`."""
    add = parser.add_argument_group("reading the file").add_argument
    add_format_options(add)
    add("--range", metavar="B3:L13", help="the cells to read, headings included")
    add("--date-order", type=str.upper, choices=ORDERS, help="how to read a date like 01/02/03")
    add(
        "--layout",
        type=lambda word: word.upper().replace("-", " ").replace("_", " "),
        choices=LAYOUTS,
        metavar="{ages,calendar,across,calendar-across}",
        help="how a triangle lies, if its labels do not say; across means origins across the top",
    )

    add = parser.add_argument_group("columns of a long table or listing, by heading").add_argument
    add("--origin", metavar="COLUMN", help="the origin periods or dates")
    add("--development", metavar="COLUMN", help="the ages or valuation dates of a long table")
    add("--transaction-date", metavar="COLUMN", help="the dates of a listing's transactions")
    add("--value", metavar="COLUMN", help="the amounts; or the title or range of one triangle")
    add("--outstanding", metavar="COLUMN", help="the case reserves, to add to paid as incurred")
    add("--claim", metavar="COLUMN", help="the claim numbers of a loss run of running totals")
    add(
        "--by",
        action="append",
        default=[],
        metavar="COLUMN",
        help="give a result for each segment; repeat it for several columns",
    )

    add = parser.add_argument_group("making the triangle").add_argument
    add("--incremental", action="store_true", help="the values are movements, not running totals")
    add("--sum-duplicates", action="store_true", help="add up rows with the same origin and age")
    add("--grain", type=str.upper, choices=GRAINS, help="a listing's periods (default: Y)")
    add(
        "--year-start",
        type=int,
        choices=range(1, 13),
        metavar="MONTH",
        help="the first month of a fiscal year, 1 to 12",
    )
    add("--valuation", metavar="DATE", help="leave out later transactions or valuations")


def add_segment_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--segment",
        action="append",
        default=[],
        metavar="NAME",
        help="use one segment alone: its entry in each --by column, in their order",
    )


def options_of(args: argparse.Namespace, kind: type[_Options]) -> _Options:
    given: dict[str, Any] = {field.name: getattr(args, field.name, None) for field in fields(kind)}
    return kind(**{name: value for name, value in given.items() if value is not None})
