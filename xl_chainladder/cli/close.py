"""Close a company: a workbook for each segment, a summary, journals and a report, in one folder.

With --data it makes a first review or, with --from, the next month's close; add --review for the
next review. With only the folder it reads the workbooks' inputs again, after you have edited them,
and renews all but the workbooks. It exits with 1 if a segment lacks this month's figures.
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
from xl_chainladder.company.findings import kinds_of
from xl_chainladder.company.folder import JOURNAL, REPORT, SUMMARY
from xl_chainladder.company.jobs import Work
from xl_chainladder.company.request import Request
from xl_chainladder.company.summary.parts import EXCHANGE, ROLL_FORWARD, title, with_exchange
from xl_chainladder.company.summary.reserves import HEADINGS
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
    add = parser.add_argument_group(
        "large claims, events, treaties, currencies and discounting"
    ).add_argument
    add("--large", type=float, metavar="AMOUNT", help="cap each claim, and book the excess apart")
    add("--claim-id", metavar="COLUMN", help="the claim numbers of a listing of movements")
    add("--event", metavar="COLUMN", help="book the rows that have an entry there apart")
    add("--treaties", type=Path, metavar="FILE", help="replace the table of treaties")
    add("--rates", type=Path, metavar="FILE", help="replace the table of exchange rates")
    add("--currency", metavar="CODE", help="the reporting currency, such as USD")
    add("--curve", type=Path, metavar="FILE", help="replace the table of discount curves")
    add_flags(parser, "FOLDER")


def _as_text(close: Closing, folder: Path) -> str:
    def line(label: str, figures: list[float | None], check: str) -> list[str]:
        places = close.summary.book.decimals
        return [
            printable(label),
            *("" if v is None else f"{v:z,.{places}f}" for v in figures),
            check,
        ]

    currency = close.settings.portfolio.currency
    rolled = with_exchange(ROLL_FORWARD, bool(currency))
    rows = [["Segment", *map(HEADINGS.__getitem__, rolled), "Check"]]
    for o in close.segments:
        figures = [o.total(f) if o.origins and f != EXCHANGE else None for f in rolled]
        rows.append(line(o.member.label, figures, o.state))
    for view in ("Gross", "Ceded") * bool(close.settings.portfolio.choices.treaties) + ("Net",):
        total = [close.summary.number(view + title(figure)) for figure in rolled]
        check = close.summary["SummaryCheck"] if view == "Net" else ""
        rows.append(line(f"{view} total" + f", in {currency}" * bool(currency), total, check))
    kinds = kinds_of(close.findings(), close.rows)
    tasks = sum(kind.is_housekeeping for kind in kinds)
    counts = {"finding": len(kinds) - tasks, "task": tasks}
    left = " and ".join(f"{n} {word}{'s' * (n > 1)}" for word, n in counts.items() if n)
    wrote = f"Wrote {SUMMARY} and {JOURNAL} in {folder}, at {close.date}."
    start = f"Start with {folder / REPORT}" + f", which lists {left}" * bool(left)
    return f"{aligned(rows)}\n\n{wrote}\n{start}."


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
