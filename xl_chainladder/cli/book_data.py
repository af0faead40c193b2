"""The flags that describe a user's claims data, and that data as a book for each segment."""

import argparse
from dataclasses import replace
from pathlib import Path

from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.files.loading import load_segments
from xl_chainladder.inputs.tables.options import (
    Options,
    add_options,
    add_segment_option,
    options_of,
)
from xl_chainladder.inputs.tables.parts import listed_keys
from xl_chainladder.inputs.tables.segments import Loaded, Segment

MEASURES = ("paid", "incurred", "premium")


def add_data_flags(parser: argparse.ArgumentParser) -> None:
    """Add --data, and every flag that says how to read it."""
    parser.add_argument("--data", type=Path, metavar="FILE", help="your triangles or listing")
    add = parser.add_argument_group("finding paid, incurred and premium").add_argument
    for measure in MEASURES:
        add(f"--{measure}", metavar="COLUMN", help=f"the column of {measure} amounts")
    add("--incurred-data", type=Path, metavar="FILE", help="incurred, if in a file of its own")
    add("--incurred-sheet", metavar="NAME", help="incurred, if on a worksheet of its own")
    add_segment_option(parser)
    add_options(parser)


def refuse_unused(args: argparse.Namespace) -> None:
    """Raise if there is no --data, but there are flags that describe it."""
    own = (getattr(args, name) for name in (*MEASURES, "incurred_data", "incurred_sheet"))
    if args.data is None and (any(own) or options_of(args) != Options()):
        raise ReservingError("--data: is missing, but other flags describe it; give the file.")


def _add_incurred(book: Segment, other: Segment | None, source: str) -> None:
    if book.empty or book.failure:
        return
    with book.reading():
        if other is None or other.empty:
            raise ReservingError(f"{book.name}: has no incurred amounts in {source}; add them.")
        if other.failure:
            raise ReservingError(other.failure)
        if (book.as_at and other.as_at and book.as_at != other.as_at) or (
            bool(book.later) != bool(other.later)
        ):
            raise ReservingError(
                f"{book.name}: is valued at {book.as_at}, but {source} at {other.as_at}; pass "
                "--valuation with a date that both have."
            )
        book.triangles["incurred"] = other.triangles["incurred"]
        book.control_totals["incurred"] = other.control_totals["incurred"]
        book.warnings += other.warnings
        book.of_factors |= other.of_factors
        if book.later:
            book.later["incurred"] = other.later["incurred"]


def _dated(loaded: Loaded) -> Loaded:
    """With the date that its labels show for each book that has no other."""
    for book in loaded.segments:
        if book.triangles and book.valuation is None:
            book.valuation = next(iter(book.triangles.values())).calendar.valuation
    return loaded


def _without_totals(loaded: Loaded) -> None:
    for total in (book for book in loaded.segments if book.is_total):
        loaded.file_warnings.append(
            f"{total.name}: was left out, as the total of other segments; --segment picks it."
        )
    loaded.segments = [book for book in loaded.segments if not book.is_total]


def load_books(args: argparse.Namespace) -> Loaded:
    """Paid, and any incurred and premium, for every segment or only that of --segment.

    A fault of the whole file raises. A segment that cannot be read has a `failure`, and one with
    no row by the valuation is `empty`; neither has triangles. A workbook values only the earned
    part of an origin, so there is no warning of the rest.
    """
    options, apart = options_of(args), args.incurred_data or args.incurred_sheet
    if apart and options.outstanding:
        raise ReservingError("--outstanding: gives incurred, which is given apart too; pass one.")
    columns = {m: getattr(args, m) for m in MEASURES if not (apart and m == "incurred")}
    loaded = _dated(load_segments(args.data, options, columns, earned=True))
    _without_totals(loaded)
    if apart:
        path = args.incurred_data or args.data
        elsewhere = replace(options, sheet=args.incurred_sheet, value=None, outstanding=None)
        second = _dated(load_segments(path, elsewhere, {"incurred": args.incurred}, earned=True))
        loaded.file_warnings += second.file_warnings
        if "incurred" in second.columns:
            loaded.columns["incurred"] = second.columns["incurred"]
        others = {segment.key: segment for segment in second.segments}
        for book in loaded.segments:
            _add_incurred(book, others.get(book.key), args.incurred_sheet or path.name)
    return loaded


def only_book(loaded: Loaded) -> Segment:
    """The one segment that a workbook holds, if there is just one and it could be read."""
    book, *others = loaded.segments
    if others:
        names = listed_keys([segment.key for segment in loaded.segments])
        raise ReservingError(f"--segment: a workbook holds one segment; name one of {names}.")
    if book.failure:
        raise ReservingError(book.failure)
    return book


def sources(loaded: Loaded, book: Segment) -> str:
    """Each measure and where it came from, as in "paid from 'Paid', incurred"."""
    found = loaded.columns
    return ", ".join(f"{m} from {found[m]!r}" if m in found else m for m in book.triangles)
