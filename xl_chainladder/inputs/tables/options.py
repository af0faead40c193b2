"""What a user can say about a file, and the flags that say it."""

import argparse
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import TypeAlias

from xl_chainladder.core.arrays import as_choice, as_count
from xl_chainladder.core.listings.transactions import GRAINS
from xl_chainladder.inputs.calendar.dates import ORDERS
from xl_chainladder.inputs.tables.columns import Spelling
from xl_chainladder.inputs.triangles.triangle import LAYOUTS

Wanted: TypeAlias = Mapping[str, str | None]
"""Each measure to look for, and the name that the user gave for it."""

_DECIMALS = {"point": ".", "comma": ","}


@dataclass(frozen=True)
class Options:
    """Each field is the flag of the same name. Whatever is left unset is read from the file."""

    sheet: str | None = None
    range: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    origin: str | None = None
    development: str | None = None
    transaction_date: str | None = None
    value: str | None = None
    by: Sequence[str] = ()
    incremental: bool = False
    sum_duplicates: bool = False
    grain: str | None = None
    valuation: str | None = None
    segment: Sequence[str] = ()
    layout: str | None = None
    year_start: int | None = None
    claim: str | None = None
    outstanding: str | None = None

    def __post_init__(self) -> None:
        """Take from a program what the flags would take from a user."""
        for name in ("by", "segment"):
            given = getattr(self, name)
            entries = given if isinstance(given, list | tuple) else [] if given is None else [given]
            object.__setattr__(self, name, tuple(map(str, entries)))
        if self.year_start is not None:
            object.__setattr__(self, "year_start", as_count(self.year_start, "--year-start", 1, 12))
        if self.date_order is not None:
            order = as_choice(self.date_order, "--date-order", ORDERS)
            object.__setattr__(self, "date_order", order)
        if self.decimal not in (None, *_DECIMALS.values()):
            word = as_choice(self.decimal, "--decimal", ("POINT", "COMMA")).lower()
            object.__setattr__(self, "decimal", _DECIMALS[word])

    @property
    def spelling(self) -> Spelling:
        return Spelling(
            self.date_order,
            self.decimal,
            "pass --date-order DMY or --date-order MDY",
            "pass --decimal point or --decimal comma",
            "pass --year-start",
        )


def add_format_options(add: Callable[..., object]) -> None:
    """Add the flags that say how a file is written, with a group's `add_argument`."""
    add("--sheet", metavar="NAME", help="the worksheet, if several have data")
    add("--encoding", metavar="NAME", help="the encoding of a text file, such as cp1250")
    add("--delimiter", metavar="SIGN", help="what parts the cells of a text file, or the word tab")
    add(
        "--decimal",
        type=lambda word: _DECIMALS.get(word.lower(), word),
        choices=_DECIMALS.values(),
        metavar="{point,comma}",
        help="the decimal mark",
    )


def add_options(parser: argparse.ArgumentParser, *, by: bool = True) -> None:
    """Add a flag for each field of `Options`. A command for one segment can leave out --by."""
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
    if by:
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


def options_of(args: argparse.Namespace) -> Options:
    names = (field.name for field in fields(Options))
    given = {name: getattr(args, name, None) for name in names}
    return Options(**{name: value for name, value in given.items() if value is not None})
