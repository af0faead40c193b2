"""The flags that `workbook` and `close` share beyond the data's own, and the claims they give."""

import argparse
import hashlib
import sys
from pathlib import Path

from xl_chainladder.cli.book_data import add_data_flags, refuse_unused
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.files.side_tables import Ledger, read_ledger, read_premium
from xl_chainladder.inputs.tables.options import options_of
from xl_chainladder.inputs.tables.parts import folded
from xl_chainladder.inputs.tables.segments import Key, Loaded
from xl_chainladder.printing import printable
from xl_chainladder.template.claims import Claims, Source
from xl_chainladder.template.sheets.record import MOST_KEYS

_FILES = {
    "data": "Claims",
    "incurred_data": "Incurred",
    "premium_data": "Premium",
    "ledger": "Ledger",
}


def add_flags(parser: argparse.ArgumentParser, earlier: str) -> None:
    add = parser.add_argument
    add("--from", dest="earlier", type=Path, metavar=earlier, help="the close to carry on from")
    add("--review", action="store_true", help="with --from, make the data a new review")
    add("--premium-data", type=Path, metavar="FILE", help="earned premium by segment and origin")
    add("--ledger", type=Path, metavar="FILE", help="the ledger's paid since the last close")
    add("--standalone", action="store_true", help="use LAMBDAs, which need no add-in")
    add_data_flags(parser)


def check_flags(args: argparse.Namespace) -> None:
    refuse_unused(args)
    for flag in ("review", "premium_data", "ledger"):
        if getattr(args, flag) and args.data is None:
            raise ReservingError(f"--{flag.replace('_', '-')}: goes with new figures; pass --data.")
    if len(args.by) > MOST_KEYS:
        raise ReservingError(f"--by: takes at most {MOST_KEYS} columns; join some of them.")


def files_of(args: argparse.Namespace) -> dict[str, Path]:
    return {role: getattr(args, flag) for flag, role in _FILES.items() if getattr(args, flag)}


def warn(text: str) -> None:
    print(f"xl-chainladder: warning: {printable(text)}", file=sys.stderr)


def _sha256(path: Path) -> str:
    if not path.is_file():
        return ""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def claims_of(
    args: argparse.Namespace, loaded: Loaded
) -> tuple[list[Claims], dict[Key, Ledger], list[str]]:
    """Each segment with its premium and ledger, the ledger of any others, and warnings."""
    options, date = options_of(args), loaded.valuation
    premium = read_premium(args.premium_data, options, date) if args.premium_data else {}
    ledger = read_ledger(args.ledger, options, date) if args.ledger else {}
    sources = [Source(role, path.name, _sha256(path)) for role, path in files_of(args).items()]
    found, warnings = [], list(loaded.file_warnings)
    for segment in loaded.segments:
        key = folded(segment.key)
        notes = [
            f"{path.name} has no row for this segment."
            for path, table in ((args.premium_data, premium), (args.ledger, ledger))
            if path and key not in table and not segment.empty
        ]
        name = ", ".join([args.data.stem, *segment.key])
        found.append(
            Claims(
                name, segment, args.by, sources, premium.pop(key, ()), ledger.pop(key, {}), notes
            )
        )
    for path, unused in ((args.premium_data, premium), (args.ledger, ledger)):
        if unused and not args.segment:
            names = ", ".join(repr(" ".join(key)) for key in list(unused)[:10])
            warnings.append(f"{path.name} has figures for {names}, which the claims lack.")
    return found, ledger, warnings
