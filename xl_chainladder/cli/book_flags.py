"""The flags that `workbook` and `close` share, which make a `Request`."""

import argparse
import sys
from pathlib import Path

from xl_chainladder.cli.flags import add_options, add_segment_option
from xl_chainladder.company.books import MEASURES
from xl_chainladder.printing import printable


def add_flags(parser: argparse.ArgumentParser, earlier: str) -> None:
    add = parser.add_argument
    add(
        "--from",
        dest="previous",
        type=Path,
        metavar=earlier,
        help="the close to carry on from; with --data, its edition and flags are inherited",
    )
    add("--review", action="store_true", help="with --from, make the data a new review")
    add(
        "--without",
        action="append",
        type=lambda flag: flag.removeprefix("--").replace("-", "_"),
        metavar="FLAG",
        help="a flag not to inherit, as in --without incremental; it may be repeated",
    )
    add("--premium-data", type=Path, metavar="FILE", help="earned premium by segment and origin")
    add("--ledger", type=Path, metavar="FILE", help="the ledger's paid since the last close")
    add(
        "--policy-months",
        type=int,
        metavar="N",
        help="origins are underwriting periods of policies this long; 0 for accident periods",
    )
    edition = parser.add_mutually_exclusive_group()
    for flag, standalone, text in (
        ("--standalone", True, "use LAMBDAs, which need no add-in"),
        ("--addin", False, "use the add-in, though the earlier close was standalone"),
    ):
        edition.add_argument(
            flag, dest="standalone", action="store_const", const=standalone, help=text
        )
    add("--data", type=Path, metavar="FILE", help="your triangles or listing")
    add = parser.add_argument_group("finding paid, incurred and premium").add_argument
    for measure in MEASURES:
        add(f"--{measure}", metavar="COLUMN", help=f"the column of {measure} amounts")
    add("--incurred-data", type=Path, metavar="FILE", help="incurred, if in a file of its own")
    add("--incurred-sheet", metavar="NAME", help="incurred, if on a worksheet of its own")
    add_segment_option(parser)
    add_options(parser)


def tell(line: str) -> None:
    print(printable(line), file=sys.stderr, flush=True)


def warn(text: str) -> None:
    tell(f"xl-chainladder: warning: {text}")
