"""The summary's inputs, and reading them back from a saved summary."""

import datetime as dt
import json
import zlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from xl_chainladder.company.folder import identity
from xl_chainladder.company.outcome import Member
from xl_chainladder.errors import ReservingError
from xl_chainladder.template.carry.cells import SavedFile
from xl_chainladder.template.draft import date_of
from xl_chainladder.template.model import Place
from xl_chainladder.udfs.registry import Table

FORMAT_VERSION = 2
REMOVED = "Removed"
KINDS = ("Gross", "Ceded", "Recoveries", REMOVED)
YEARS = 10
BY_SEGMENT = ("Kinds", "Shares", "OpeningKinds", "OpeningShares", "LastClosings", "PostedTerms")
HISTORIES = ("GrossHistory", "NetHistory")
_LASTING = ("CompanyName", "HandlingRate", "Correlation", "YearEndMonth", "Accounts", *HISTORIES)
_MONTHLY = ("OpeningHandlingRate", "PreparedBy", "ReviewedBy", "CloseWarnings")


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
                "Kinds": own["Kinds"],
                "Shares": own["Shares"],
                "OpeningKinds": _booked_kind(own),
                "OpeningShares": own["Shares"] or 0,
                "LastClosings": own["closing"],
            }
            for key, own in self.by_segment.items()
        }
        if self.entries:
            entries["OpeningHandlingRate"] = [[self.value("HandlingRate") or 0]]
        return Settings(self.date, self.roster, entries, by_segment, flags=self.flags)


def layout_digest(cells: Iterable[tuple[str, Place, bool]]) -> int:
    """Of the sheet and place of every filled cell that is no input, and whether it is a formula."""
    return zlib.crc32(repr(sorted(cells)).encode())


def _is_edited(file: SavedFile) -> bool:
    blocks = [file.block(name) for name in (*_LASTING, *_MONTHLY, *BY_SEGMENT, "Layout")]
    cells = (
        (sheet, at, at in page.formulas)
        for sheet, page in file.pages.items()
        for at in (*page.typed, *page.formulas)
        if not any(block.sheet == sheet and block.holds(at) for block in blocks)
    )
    return bool(file.extras) or layout_digest(cells) != file.value("Layout")


def _member(name: str, row: list[Any]) -> Member:
    try:
        key = {str(column): str(value) for column, value in json.loads(row[2]).items()}
    except (IndexError, TypeError, ValueError, AttributeError):
        raise ReservingError(f"{name}: the list of segments has been changed; undo that.") from None
    return Member(str(row[0]), key, Path(str(row[1] or "")).name)


def read_settings(path: Path) -> Settings:
    """The defaults, if there is no such file."""
    if not path.exists():
        return Settings()
    try:
        file = SavedFile(path)
        version = file.value("SummaryFormat")
        if version not in range(1, FORMAT_VERSION + 1):
            what = "from a later release" if version else "not the summary of a close"
            raise ReservingError(f"{file.name}: is {what}.")
        blocks = {
            n: file.rows(file.block(n)) for n in (*_LASTING, *_MONTHLY, *BY_SEGMENT, "Roster")
        }
        edited, rows = _is_edited(file), blocks.pop("Roster")
        roster = [_member(file.name, row) for row in rows]
    except ReservingError as error:
        raise ReservingError(
            f"{path.parent}, {error} To go on without its inputs, move it out of the folder."
        ) from None
    columns = {name: [row[0] for row in blocks.pop(name)] for name in BY_SEGMENT}
    columns["closing"] = [row[3] if len(row) > 3 else None for row in rows]
    by_segment = {
        identity(member): {name: own[k] if k < len(own) else None for name, own in columns.items()}
        for k, member in enumerate(roster)
    }
    date, stored = date_of(file.value("SummaryDate")), map(file.stored, ("flags", "results"))
    return Settings(date, roster, blocks, by_segment, edited, *stored)
