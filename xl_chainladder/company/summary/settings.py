"""The summary's inputs, and reading them back from a saved summary."""

import datetime as dt
import json
import zlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from xl_chainladder.company.audit import Audit
from xl_chainladder.company.disclosures.state import Reporting
from xl_chainladder.company.folder import JOURNAL, SUMMARY, identity
from xl_chainladder.company.outcome import Member
from xl_chainladder.company.portfolio.state import Portfolio
from xl_chainladder.company.summary.choices import read_choices
from xl_chainladder.company.summary.columns import input_names
from xl_chainladder.company.summary.parts import OF_THE_BOOK, sheets_with
from xl_chainladder.errors import ReservingError, UnreadableError
from xl_chainladder.inputs.cells.kinds import text_of
from xl_chainladder.template.carry.cells import SavedFile
from xl_chainladder.template.carry.entries import Entries, as_saved
from xl_chainladder.template.draft import date_of
from xl_chainladder.template.model import MOVED, Place, address, place
from xl_chainladder.udfs.registry import Table

FORMAT_VERSION = 2
REMOVED = "Removed"
KINDS = ("Gross", "Ceded", "Recoveries", REMOVED)
YEARS = 10
_OF_A_SEGMENT = ("Kinds", "Shares", "Protects", "KindComments")
BY_SEGMENT = (*_OF_A_SEGMENT, "OpeningKinds", "OpeningShares", "LastClosings", "PostedTerms")
_SINCE_FORMAT_2 = (
    "Protects",
    "KindComments",
    "ExchangeAccount",
    "LiabilityAccounts",
    "BookAsRead",
    "InputsAsRead",
)
HISTORIES = ("GrossHistory", "NetHistory")
_LASTING = (
    "CompanyName",
    "HandlingRate",
    "Correlation",
    "YearEndMonth",
    "Accounts",
    "ExchangeAccount",
    "LiabilityAccounts",
    *HISTORIES,
)
_MONTHLY = (
    "OpeningHandlingRate",
    "PreparedBy",
    "ReviewedBy",
    "CloseWarnings",
    "BookAsRead",
    "InputsAsRead",
)
_NO_REPORTING = (
    f"{SUMMARY} had lost what it kept for the disclosures, so the year to date starts again and "
    "the liability has no unwind; make the close again with --data and --force."
)


def _booked_kind(own: dict[str, Any]) -> str:
    """A segment since marked Removed is in the ledger as the kind that was last posted."""
    posted = str(own["PostedTerms"] or "").partition(",")[0]
    return (posted if own["Kinds"] == REMOVED else own["Kinds"]) or KINDS[0]


@dataclass
class Settings:
    date: dt.date | None = None
    roster: list[Member] | None = None
    entries: dict[str, Table] = field(default_factory=dict)
    by_segment: dict[tuple[str, ...], dict[str, Any]] = field(default_factory=dict)
    """Each segment's inputs under its `identity`, with its reserve under "closing"."""
    edited: bool = False
    """Whether the saved summary has cells or sheets that a new one would lack."""
    flags: dict[str, Any] | None = None
    """Those that the data was read with; None if they were not stored, as in format 1."""
    results: Any = None
    """What `remembered` keeps of each workbook."""
    audit: Audit = field(default_factory=Audit)
    portfolio: Portfolio = field(default_factory=Portfolio)
    reporting: Reporting = field(default_factory=Reporting)

    def of(self, member: Member, name: str) -> Any:
        return self.by_segment.get(identity(member), {}).get(name)

    def value(self, name: str) -> Any:
        return (self.entries.get(name) or [[None]])[0][0]

    def terms(self, member: Member) -> str:
        """A segment's kind and share and the handling rate, on which its journal is posted."""
        rates = (self.of(member, "Shares") or 0, self.value("HandlingRate") or 0)
        shown = (f"{rate:.10g}" if isinstance(rate, int | float) else rate for rate in rates)
        return ", ".join(map(str, (self.of(member, "Kinds") or KINDS[0], *shown)))

    def unposted(self) -> list[Member]:
        """Those whose terms have changed since the journal, if it had an opening to restate."""
        if self.value("OpeningHandlingRate") is None:
            return []
        kept = (member for member in self.roster or () if self.of(member, "Kinds") != REMOVED)
        return [member for member in kept if self.of(member, "PostedTerms") != self.terms(member)]

    def carried(self) -> "Settings":
        """Those of the next close, whose opening was booked on these."""
        entries = {name: rows for name, rows in self.entries.items() if name in _LASTING}
        by_segment = {
            key: {
                **{name: own.get(name) for name in _OF_A_SEGMENT},
                "OpeningKinds": _booked_kind(own),
                "OpeningShares": own["Shares"] or 0,
                "LastClosings": own["closing"],
            }
            for key, own in self.by_segment.items()
        }
        if self.entries:
            entries["OpeningHandlingRate"] = [[self.value("HandlingRate") or 0]]
        return Settings(self.date, self.roster, entries, by_segment, flags=self.flags)

    def choices(self) -> Entries:
        members = self.roster or []
        columns = {name: [[self.of(member, name)] for member in members] for name in _OF_A_SEGMENT}
        return choices_in((self.entries | columns).get, [member.label for member in members])

    def choose(self, name: str, at: str, value: Any) -> None:
        """Set one of `choices`."""
        if name in _OF_A_SEGMENT:
            for member in (member for member in self.roster or () if member.label == at):
                self.by_segment.setdefault(identity(member), {})[name] = value
            return
        (row, column), rows = place(at), self.entries.setdefault(name, [])
        rows += ([] for _ in range(len(rows), row + 1))
        rows[row] += [None] * (column + 1 - len(rows[row]))
        rows[row][column] = value

    def rename(self, renamed: Sequence[Sequence[Any]]) -> None:
        """Give each member its new label and key, all at once, as two may swap."""
        labels = {member.label.casefold(): label for member, label, _ in renamed}
        for own in self.by_segment.values():
            typed = own.get("Protects")
            own["Protects"] = labels.get(text_of(typed).casefold(), typed)
        inputs = [self.by_segment.pop(identity(member), None) for member, *_ in renamed]
        for (member, label, key), moved in zip(renamed, inputs, strict=True):
            member.label, member.key = label, key
            self.by_segment |= {identity(member): moved} if moved else {}


def choices_in(rows_of: Callable[[str], Table | None], labels: Sequence[str]) -> Entries:
    """A summary's choices by cell or, where each segment has one, by its label."""
    found = {
        name: {
            labels[i] if name in _OF_A_SEGMENT else address((i, j), fixed=False): as_saved(value)
            for i, row in enumerate(rows_of(name) or ())
            for j, value in enumerate(row)
            if value not in (None, "")
        }
        for name in (*_LASTING, *_OF_A_SEGMENT)
    }
    return {name: cells for name, cells in found.items() if cells}


def layout_digest(cells: Iterable[tuple[str, Place, bool]]) -> int:
    """Of the sheet and place of every filled cell that is no input, and whether it is a formula."""
    return zlib.crc32(repr(sorted(cells)).encode())


def _is_edited(file: SavedFile, names: Iterable[str], portfolio: Portfolio) -> bool:
    blocks = [file.block(name) for name in (*names, *input_names(file.names), "Layout")]
    cells = (
        (sheet, at, at in page.formulas)
        for sheet in file.sheet_names
        for page in [file.page(sheet)]
        for at in (*page.typed, *page.formulas)
        if not any(block.sheet == sheet and block.holds(at) for block in blocks)
    )
    own = sheets_with(OF_THE_BOOK * portfolio.is_used)
    has_more = file.extras or not set(file.sheet_names) <= set(own)
    return bool(has_more) or layout_digest(cells) != file.value("Layout")


def _refuse_moved(file: SavedFile, names: Iterable[str]) -> None:
    """An input whose first cell has been dragged would give each segment its neighbour's entry."""
    sizes = dict.fromkeys(BY_SEGMENT, (file.block("Roster").size[0], 1))
    sizes |= {"Accounts": (4, 3), "LiabilityAccounts": (2, 3)} | dict.fromkeys(
        HISTORIES, (YEARS - 1, YEARS - 1)
    )
    for name in (name for name in names if file.block(name).size != sizes.get(name, (1, 1))):
        raise ReservingError(f"{file.name}: {MOVED}{name} back to its yellow cells.")


def _member(name: str, row: list[Any]) -> Member:
    try:
        key = {str(column): str(value) for column, value in json.loads(row[2]).items()}
    except (IndexError, TypeError, ValueError, AttributeError):
        raise ReservingError(f"{name}: the list of segments has been changed; undo that.") from None
    return Member(str(row[0]), key, Path(str(row[1] or "")).name)


def _read(file: SavedFile) -> Settings:
    version = file.value("SummaryFormat")
    if version not in range(1, FORMAT_VERSION + 1):
        what = "from a later release" if version else "not the summary of a close"
        raise ReservingError(f"{file.name}: is {what}.")
    every = (*_LASTING, *_MONTHLY, *BY_SEGMENT)
    names = [name for name in every if name in file.names or name not in _SINCE_FORMAT_2]
    _refuse_moved(file, names)
    blocks, rows = {n: file.rows(file.block(n)) for n in names}, file.rows(file.block("Roster"))
    roster = [_member(file.name, row) for row in rows]
    columns = {name: [row[0] for row in blocks.pop(name, ())] for name in BY_SEGMENT}
    columns["closing"] = [row[3] if len(row) > 3 else None for row in rows]
    by_segment = {
        identity(member): {name: own[k] if k < len(own) else None for name, own in columns.items()}
        for k, member in enumerate(roster)
    }
    portfolio = Portfolio.of(file.stored("portfolio"))
    date, edited = date_of(file.value("SummaryDate")), _is_edited(file, names, portfolio)
    flags, results, audit = map(file.stored, ("flags", "results", "audit"))
    reporting = Reporting.of(file.stored("reporting"))
    if reporting is None and "LiabilityAccounts" in file.names:
        said = (line for row in blocks["CloseWarnings"] for line in row if line)
        blocks["CloseWarnings"] = [["\n".join([*map(str, said), _NO_REPORTING])]]
    kept = Audit.of(audit), portfolio, reporting or Reporting()
    return Settings(date, roster, blocks, by_segment, edited, flags, results, *kept)


def read_settings(folder: Path) -> Settings:
    """The defaults, for a folder that has only workbooks."""
    afresh = f"To start its inputs afresh, with every segment Gross, move {{}} out of {folder}."
    if not (path := folder / SUMMARY).exists():
        if (folder / JOURNAL).exists():
            raise ReservingError(
                f"{path}: is missing, and held each segment's kind and share; put it back. "
                + afresh.replace("{}", JOURNAL, 1)
            )
        return Settings()
    try:
        settings = _read(file := SavedFile(path))
    except UnreadableError:
        raise
    except ReservingError as error:
        both = afresh.replace("{}", f"it and {JOURNAL}", 1)
        raise ReservingError(f"{folder}, {error} {both}") from None
    try:
        settings.portfolio.choices = read_choices(file, settings.portfolio)
    except ReservingError as error:
        raise type(error)(f"{folder}, {error}") from None
    return settings
