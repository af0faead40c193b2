"""A request's files as a book for each segment: its paid, incurred, premium and ledger."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from xl_chainladder.company.request import Request
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.files.loading import load_segments
from xl_chainladder.inputs.files.side_tables import Ledger, read_ledger, read_premium
from xl_chainladder.inputs.formats.table import IdleFlagError, InMemory, Source
from xl_chainladder.inputs.offers import as_typed
from xl_chainladder.inputs.tables.parts import folded, listed_keys
from xl_chainladder.inputs.tables.segments import Key, Loaded, Segment
from xl_chainladder.inputs.tables.splitting import Split
from xl_chainladder.inputs.tables.vocabulary import CURRENCY, says
from xl_chainladder.template.claims import Claims, SourceFile

MEASURES = ("paid", "incurred", "premium")
MOST_SEGMENTS = 500
"""Unless more are asked for. Each is a workbook."""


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


def _find_currencies(loaded: Loaded, request: Request) -> None:
    """Mixed currencies are never added up, in a segment or among them."""
    for segment in loaded.segments:
        named = zip(loaded.by, segment.key, strict=True)
        segment.currencies = [
            v.upper() for h, v in named if says(h, CURRENCY)
        ] or segment.currencies
    codes = sorted({code for segment in loaded.segments for code in segment.currencies})
    if len(codes) > 1 and not request.currency:
        raise ReservingError(
            f"--rates: is needed, as the data is in {' and '.join(codes[:10])}; close it with "
            "--rates and --currency, or take one alone with --by and --segment. If the amounts are "
            "converted already, head that column Original currency."
        )
    if request.rates and not codes:
        raise ReservingError("--rates: the data names no currency; head that column Currency.")


def load_books(request: Request, allowed: int = 0, split: Split | None = None) -> Loaded:
    """Paid, and any incurred and premium, for every segment or only that of --segment.

    A fault of the whole file raises. A segment that cannot be read has a `failure`, and one with
    no row by the valuation is `empty`; neither has triangles. A workbook values only the earned
    part of an origin, so there is no warning of the rest. As many segments are `allowed` as the
    earlier close had.
    """
    assert request.data is not None
    apart = request.incurred_data or request.incurred_sheet
    if apart and request.outstanding:
        raise ReservingError("--outstanding: gives incurred, which is given apart too; pass one.")
    split = split or Split()
    if apart and split.flag:
        raise ReservingError(f"{split.flag}: needs paid and incurred in one listing; join the two.")
    split = Split(split.by_currency) if apart else split
    columns = {m: getattr(request, m) for m in MEASURES if not (apart and m == "incurred")}
    most = None if request.many_segments or request.segment else max(MOST_SEGMENTS, allowed)
    loaded = _dated(
        load_segments(request.data, request, columns, earned=True, most=most, split=split)
    )
    _without_totals(loaded)
    _find_currencies(loaded, request)
    if apart:
        path = request.incurred_data or request.data
        elsewhere = replace(request, sheet=request.incurred_sheet, value=None, outstanding=None)
        try:
            wanted = {"incurred": request.incurred}
            second = _dated(load_segments(path, elsewhere, wanted, earned=True, split=split))
        except ReservingError as error:
            # These two describe the paid file alone.
            own = str(error).replace("--sheet", "--incurred-sheet").replace("--value", "--incurred")
            error.args = (own,)
            raise
        loaded.file_warnings += second.file_warnings
        if "incurred" in second.columns:
            loaded.columns["incurred"] = second.columns["incurred"]
        others = {segment.key: segment for segment in second.segments}
        for book in loaded.segments:
            _add_incurred(book, others.get(book.key), request.incurred_sheet or path.name)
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


def _sha256(source: Source) -> str:
    if isinstance(source, InMemory):
        return source.sha256
    if not source.is_file():
        return ""
    with source.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class Books(NamedTuple):
    request: Request
    """With the flags that it inherited."""
    loaded: Loaded

    def claims(self) -> tuple[list[Claims], dict[Key, Ledger], list[str]]:
        """Each segment with its premium and ledger, the ledger of any others, and warnings."""
        request, date = replace(self.request, by=self.loaded.by), self.loaded.valuation
        assert request.data is not None
        asked = request, date, {folded(segment.key) for segment in self.loaded.segments}
        term, underwritten = request.policy_months, self.loaded.underwritten
        has_policies = underwritten if term is None else term > 0
        premium = {}
        if request.premium_data:
            premium = read_premium(request.premium_data, *asked, underwritten=has_policies)
        ledger = read_ledger(request.ledger, *asked) if request.ledger else {}
        tables = ((request.premium_data, premium), (request.ledger, ledger))
        files = [SourceFile(role, own.name, _sha256(own)) for role, own in request.files.items()]
        found, warnings = [], list(self.loaded.file_warnings)
        for segment in self.loaded.segments:
            key, name = folded(segment.key), ", ".join([request.data.stem, *segment.key])
            notes = [
                f"{path.name} has no row for this segment."
                for path, table in tables
                if path and key not in table and not segment.empty
            ]
            rows = premium.pop(key, [])
            heading = rows[0].heading if rows else self.loaded.columns.get("premium", "")
            own = rows, ledger.pop(key, {}), notes, term, underwritten, heading
            found.append(Claims(name, segment, request.by, files, *own))
        for path, unused in tables:
            if path and unused and not request.segment:
                names = ", ".join(repr(" ".join(key)) for key in list(unused)[:10])
                warnings.append(f"{path.name} has figures for {names}, which the claims lack.")
        return found, ledger, warnings


def read_books(
    request: Request,
    stored: Mapping[str, Any],
    tell: Callable[[str], None],
    allowed: int = 0,
    split: Split | None = None,
) -> Books:
    """`load_books`, with those of an earlier close's `stored` flags that apply to this file."""
    inherited = request.inherited(stored)
    whole = replace(request, **inherited)
    try:
        loaded = load_books(whole, allowed, split)
    except ReservingError as error:
        if isinstance(error, IdleFlagError) and error.option in inherited:
            return read_books(
                replace(request, without=[*request.without, error.option]),
                stored,
                tell,
                allowed,
                split,
            )
        if not inherited:
            raise
        raise ReservingError(
            f"{error} The earlier close gave {as_typed(inherited)}; --without puts one aside."
        ) from None
    if inherited:
        tell(f"[inherited] {as_typed(inherited)}")
    if inherited.get("range", "")[-1:].isdigit():
        loaded.file_warnings.append(
            f"--range {whole.range} is inherited, and ends at a fixed row; see that it holds all "
            "of this month's data."
        )
    return Books(whole, loaded)
