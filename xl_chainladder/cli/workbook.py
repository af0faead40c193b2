"""Build one segment's close workbook: on a Schedule P sample, or on your own data.

The file of --data holds a paid triangle, or a long table or a listing with a column of paid amounts
and, if you have them, of incurred and of earned premium. With --from it gives the next month's
close, or with --review the next review. --from alone brings a workbook to today's format.
"""

import argparse
from pathlib import Path

from xl_chainladder import template
from xl_chainladder.cli.book_flags import add_flags, tell, warn
from xl_chainladder.cli.flags import options_of
from xl_chainladder.company.books import only_book, read_books, sources
from xl_chainladder.company.reading import is_part
from xl_chainladder.company.request import Request
from xl_chainladder.errors import ReservingError
from xl_chainladder.saving import check_target, save
from xl_chainladder.template.assembly import assemble
from xl_chainladder.template.carry import rolling
from xl_chainladder.template.carry.earlier import Earlier, read_earlier
from xl_chainladder.template.draft import Draft


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("out", type=Path, metavar="OUT.xlsx", help="the file to write")
    parser.add_argument("--force", action="store_true", help="replace OUT.xlsx if it exists")
    add_flags(parser, "OLD.xlsx")


def _from_data(request: Request, earlier: Earlier | None) -> tuple[Draft, list[str]]:
    if earlier and is_part(earlier.flags):
        raise ReservingError(
            f"{earlier.name}: is from a close with large claims, events or currencies, which its "
            "summary holds; carry that folder on with the close command."
        )
    books = read_books(request, (earlier and earlier.flags) or {}, tell)
    segment = only_book(books.loaded)
    if segment.empty:
        raise ReservingError(f"{segment.name}: has no row by the valuation; give a later date.")
    (claims,), _, warnings = books.claims()
    claims.notes += warnings
    if earlier is None:
        draft, notes = rolling.first_close(claims)
    else:
        rolling.refuse_other_segment(claims, earlier)
        draft, notes = (rolling.review if request.review else rolling.month_end)(claims, earlier)
    draft.book.stored["flags"] = books.request.lasting
    origins, ages = segment.triangles["paid"].values.shape
    print(f"Read {origins} origins by {ages} ages: {sources(books.loaded, segment)}.")
    if earlier and not request.review:
        print(f"The review of {draft.date('ReviewDate')} stands; --review makes a new one.")
    return draft, notes


def run(args: argparse.Namespace) -> int:
    request = options_of(args, Request)
    if args.out.suffix.lower() != ".xlsx":
        raise ReservingError(f"{args.out} is not the name of a workbook; end it with .xlsx.")
    for source in (s for s in (*request.files.values(), request.previous) if isinstance(s, Path)):
        if source.exists() and args.out.exists() and args.out.samefile(source):
            what = "earlier workbook" if source is request.previous else "data"
            raise ReservingError(f"{args.out} is the {what} itself; choose another name.")
    check_target(args.out, overwrite=request.force)
    request.check()
    earlier = read_earlier(request.previous) if request.previous else None
    standalone = request.standalone
    if request.data:
        draft, notes = _from_data(request, earlier)
        standalone = earlier.standalone if earlier and standalone is None else standalone
    elif earlier:
        draft, notes = rolling.migrated(earlier)
    else:
        draft, notes = Draft(assemble(template.default_inputs())), []
    built = template.finished(draft, standalone=bool(standalone))
    save(args.out, built.content, overwrite=request.force)
    print(f"Wrote {args.out}. {built.summary}")
    for note in (*notes, *draft.alerts_among(draft.findings)):
        warn(note)
    if built.failure:
        warn(f"the overall check fails. {built.failure}")
    return 0
