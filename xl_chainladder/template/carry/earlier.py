"""A saved workbook of any format, as a workbook of today's format with the same inputs."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from xl_chainladder.errors import ReservingError
from xl_chainladder.template.assembly import assemble
from xl_chainladder.template.axes import Axis
from xl_chainladder.template.carry.additions import Additions, additions
from xl_chainladder.template.carry.cells import Area, SavedFile
from xl_chainladder.template.carry.dates import keep_date
from xl_chainladder.template.carry.entries import Entries, entries_of
from xl_chainladder.template.carry.outlines import outline_in
from xl_chainladder.template.controls import FAIL, NOTE, Finding
from xl_chainladder.template.draft import Draft
from xl_chainladder.template.inputs import FORMAT_VERSION, Inputs
from xl_chainladder.template.model import MOVED, Input, Place, own_cells
from xl_chainladder.template.outline import InputOutline, outline_of
from xl_chainladder.template.sample import COMPANY
from xl_chainladder.template.sheets.data import CREDIT
from xl_chainladder.udfs.registry import Table

_STORED = ("flags", "made", "restated")
_NO_OUTLINE = (
    "Its hidden sheet has been removed, so added cells and changed formulas cannot be listed. They "
    "are not kept or used."
)


@dataclass
class Earlier:
    """Its figures are calculated again from its inputs, and never taken from the file."""

    name: str
    sha256: str
    draft: Draft
    entries: dict[str, Table]
    changes: Additions
    saved_reserve: object
    standalone: bool
    saved_as_sound: bool
    outlined: bool
    """Whether it has the outline by which `changes` are found."""
    moved: list[str]
    """A failure for each input whose name has left its cells."""
    redated: str
    """Any doubt of the date on which a released workbook was closed."""

    @property
    def flags(self) -> dict[str, Any] | None:
        """Those that `workbook` read its data with."""
        return self.draft.book.stored.get("flags")

    def typed(self) -> Entries:
        """The inputs that the file has, which are all that a later release may compare."""
        return entries_of(self.draft.book, self.entries)

    @property
    def source(self) -> list[str]:
        """Its row among the sources of a workbook made from it."""
        return ["Carried from", self.name, self.sha256]

    def failure(self) -> str:
        """Why its check fails. That is slow to work out, so a check saved as OK is trusted."""
        return "" if self.saved_as_sound else str(self.draft["FirstFailure"])

    def doubts(self) -> list[Finding]:
        """Why the file may show another reserve than its inputs give, or the wrong one."""
        found = [] if self.outlined else [Finding(NOTE, "no-outline", _NO_OUTLINE)]
        if self.changes.changed:
            text = f"Changed formulas are not kept or used: {self.changes.changed}."
            found.append(Finding(NOTE, "changed-formulas", text))
        saved, reserve = self.saved_reserve, self.draft.number("BookedReserve")
        if isinstance(saved, int | float) and reserve is not None:
            places = self.draft.book.decimals
            if abs(saved - reserve) > 10.0**-places / 2:
                text = (
                    f"{self.name} was saved with a reserve of {saved:,.{places}f}, but its inputs "
                    f"give {reserve:,.{places}f}, which is used."
                )
                found.append(Finding(NOTE, "saved-reserve", text, saved - reserve))
        # A changed formula together with another saved reserve is more than a respelling.
        if self.changes.overwritten or len(found) > 1:
            found = [finding._replace(level=FAIL) for finding in found]
        found += (Finding(FAIL, "name-moved", text) for text in self.moved)
        return found + [Finding(NOTE, "redated", self.redated)] * bool(self.redated)

    def warnings(self) -> list[str]:
        """What a workbook made from it does not keep, and its doubts."""
        return [*self.changes.added, *(finding.message for finding in self.doubts())]


def format_of(file: SavedFile) -> int:
    version = file.value("FormatVersion")
    if not isinstance(version, int | float) or version < 1:
        raise ReservingError(f"{file.name}: is not a close workbook; give one that was built here.")
    if version > FORMAT_VERSION:
        raise ReservingError(
            f"{file.name}: has format {version:g}, from a later release; upgrade xl-chainladder."
        )
    return int(version)


def _inputs(file: SavedFile, version: int, credit_at: Place) -> Inputs:
    """Enough to lay the sheets out as they were."""
    paid, incurred = (file.rows(file.block(name)) for name in ("PaidInput", "IncurredInput"))
    credit = file.page(file.block("PaidInput").sheet).constants.get(credit_at, "")
    usable = len(paid) > 1 and len(paid[0]) > 1
    return Inputs(
        "",
        paid if usable else [[None] * 3] * 3,
        incurred or None,
        source=str(credit),
        sample="SampleLine" in file.names and (version > 1 or bool(credit)),
    )


def _by_keys(file: SavedFile, name: str, rows: Table, keys: list[str], columns: Axis) -> Table:
    """An input's columns in today's order."""
    if not keys or keys == list(columns.keys[: len(keys)]):
        return rows
    named = [dict(zip(keys, row, strict=False)) for row in rows]
    if lost := [key for row in named for key in row if row[key] and key not in columns.keys]:
        raise ReservingError(
            f"{file.name}: {name} has an entry for {lost[0]}, which this release lacks; upgrade "
            "xl-chainladder, or clear it."
        )
    return [[row.get(key) for key in columns.keys] for row in named]


def _blocks(file: SavedFile, known: dict[str, InputOutline]) -> tuple[dict[str, Input], list[str]]:
    """Where to read each input, and a failure for each name that has left its cells."""
    blocks, moved = {}, []
    for name, own in known.items():
        blocks[name] = block = file.block(name, own["every"])
        top, left, height, width = own.get("cells") or (*block.at, *block.size)
        area = Area(own.get("sheet", block.sheet), (top, left), (height, width))
        if file.area(name) != area:
            written = file.block(name, own["every"], area)
            moved.append(MOVED + own_cells(name, written))
            # A name that has moved whole took its entries along. If an edge has, they stayed.
            blocks[name] = block if block.size == area.size else written
    return blocks, moved


def _with_answers(carried: Table, answers: Table) -> Table:
    rows = {row[0]: row for row in carried}
    return list((rows | {own[0]: [*own, *rows.get(own[0], ())[3:]] for own in answers}).values())


def earlier_of(file: SavedFile, answers: Table | None = None) -> Earlier:
    """`answers` are the amounts that its comments were first read with, if a close stored them."""
    version = format_of(file)
    outline = outline_in(file, version)
    row, column = outline["credit"] if outline else CREDIT
    book = assemble(_inputs(file, version, (row, column)))
    known = (outline or outline_of(book, CREDIT))["inputs"]
    blocks, moved = _blocks(file, known)
    entries = {
        name: _by_keys(file, name, file.rows(block), known[name]["keys"], book.inputs[name].columns)
        for name, block in blocks.items()
        if name in book.inputs
    }
    book.stored |= {key: own for key in _STORED if (own := file.stored(key))}
    draft = Draft(book)
    try:
        # A review from before the step that raises ultimates keeps its figures.
        draft.enter(**{"RaiseToIncurred": None} | entries)
        if answers:
            draft.enter(Carried=_with_answers(entries.get("Carried", []), answers))
    except ReservingError as error:
        raise ReservingError(f"{file.name}: {error}") from None
    changes = additions(file, outline, blocks.values()) if outline else Additions([], "", False)
    if "SampleLine" not in book.inputs and file.value("SampleCompany") not in (None, COMPANY):
        changes.added.append("SampleCompany is not kept, as only the sample scores an outcome.")
    return Earlier(
        file.name,
        file.sha256,
        draft,
        entries,
        changes,
        file.value("BookedReserve"),
        file.standalone,
        file.value("OverallCheck") == "OK",
        outline is not None,
        moved,
        keep_date(draft) if version < 3 else "",
    )


def read_earlier(path: Path, answers: Table | None = None) -> Earlier:
    return earlier_of(SavedFile(path), answers)
