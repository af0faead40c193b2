"""Close a company: a workbook for each segment, summary.xlsx and journal.csv, in one folder.

With --data it makes a first review or, with --from, the next month's close; add --review for the
next review. With only the folder it reads the workbooks' inputs again, after you have edited them,
and renews the summary and the journal. It exits with 1 if a segment lacks this month's figures.
"""

import argparse
import json
import sys
from pathlib import Path

from xl_chainladder.cli.book_flags import add_flags, tell, warn
from xl_chainladder.cli.flags import options_of
from xl_chainladder.company.books import MOST_SEGMENTS
from xl_chainladder.company.closing import Closing
from xl_chainladder.company.command import run_close
from xl_chainladder.company.figures import report_of
from xl_chainladder.company.folder import JOURNAL, SUMMARY
from xl_chainladder.company.jobs import Work
from xl_chainladder.company.outcome import FIGURES
from xl_chainladder.company.request import Request
from xl_chainladder.company.summary.parts import ROLL_FORWARD, title
from xl_chainladder.printing import aligned, printable


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", type=Path, metavar="FOLDER", help="the folder of this close")
    add("--sample", action="store_true", help="make an example close from Schedule P")
    add("--json", action="store_true", help="print JSON, unrounded")
    add("--force", action="store_true", help="replace the close in FOLDER")
    add("--rebase", action="store_true", help="take the earlier close's opening and choices again")
    add("--rename", action="append", metavar="OLD=NEW", help="carry a segment on under a new name")
    add("--adopt", action="append", metavar="FILE", help="add a workbook that is in FOLDER")
    add("--many-segments", action="store_true", help=f"allow more than {MOST_SEGMENTS}")
    add_flags(parser, "FOLDER")


def _as_text(close: Closing, folder: Path) -> str:
    def line(label: str, figures: list[float | None], check: str) -> list[str]:
        places = close.summary.book.decimals
        return [
            printable(label),
            *("" if v is None else f"{v:z,.{places}f}" for v in figures),
            check,
        ]

    rows = [["Segment", *(FIGURES[figure][0] for figure in ROLL_FORWARD), "Check"]]
    for o in close.outcomes:
        figures = [o.total(figure) if o.origins else None for figure in ROLL_FORWARD]
        rows.append(line(o.member.label, figures, o.state))
    net = [close.summary.number(f"Net{title(figure)}") for figure in ROLL_FORWARD]
    rows.append(line("Net total", net, close.summary["SummaryCheck"]))
    notes = close.summary.values("CheckResults").count("Note")
    count = f"{notes} note{'s' * (notes > 1)}"
    unread = f" The summary's Checks sheet has {count} to read." if notes else ""
    wrote = f"Wrote {SUMMARY} and {JOURNAL} in {folder}, at {close.date}."
    return f"{aligned(rows)}\n\n{wrote}{unread}"


def run(args: argparse.Namespace) -> int:
    close = run_close(args.folder, options_of(args, Request), Work(tell))
    if args.json:
        print(json.dumps(report_of(close), indent=2, allow_nan=False))
    else:
        print(_as_text(close, args.folder))
    sys.stdout.flush()
    for line in close.said():
        warn(line)
    for line in close.lacking():
        tell(f"xl-chainladder: {line}")
    return int(any(outcome.problem for outcome in close.outcomes))
