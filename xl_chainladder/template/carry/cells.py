"""What a saved workbook holds: its names, what was typed, its formulas and their saved values."""

import datetime as dt
import hashlib
import io
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import openpyxl
from openpyxl.utils.cell import range_boundaries
from openpyxl.utils.datetime import to_excel

from xl_chainladder.errors import ReservingError, UnreadableError
from xl_chainladder.inputs.formats import limits
from xl_chainladder.template import stored
from xl_chainladder.template.axes import Axis
from xl_chainladder.template.model import Input, Place, Size, address, covered
from xl_chainladder.udfs.registry import Table

_AREA = re.compile(r"(?:'((?:[^']|'')+)'|([^'!(]+))!(\$[A-Z]+\$\d+(?::\$[A-Z]+\$\d+)?)")
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, LookupError, SyntaxError, TypeError, OSError)
_EXTRAS = {"notes": r"xl/(threaded)?[cC]omments", "pictures": "xl/media/", "macros": "xl/vbaProj"}
_ENCRYPTED = bytes.fromhex("d0cf11e0")
_MOST_CELLS = 800_000
"""On one sheet. Our largest, for 120 origins by 120 ages, has under half of that."""


class Area(NamedTuple):
    sheet: str
    at: Place
    size: Size


@dataclass
class Page:
    constants: dict[Place, Any] = field(default_factory=dict)
    """Every cell with a value and no formula of its own, so spilled cells too."""
    formulas: dict[Place, str] = field(default_factory=dict)
    spilled: set[Place] = field(default_factory=set)

    @property
    def typed(self) -> set[Place]:
        return self.constants.keys() - self.spilled


def _extent(cells: str) -> tuple[Place, Size]:
    left, top, right, bottom = range_boundaries(cells)
    return (top - 1, left - 1), (bottom - top + 1, right - left + 1)


def _plain(value: Any) -> Any:
    is_date = isinstance(value, dt.date | dt.time | dt.timedelta)
    return float(to_excel(value)) if is_date else value


def _refuse_many(sheet: Any, cells: int) -> None:
    if cells > _MOST_CELLS:
        raise OverflowError(sheet.title)


def _cells(sheet: Any) -> Iterator[tuple[Place, Any]]:
    """Those with a value, and those whose formula last gave empty text."""
    sheet.reset_dimensions()
    count = 0
    for row in sheet.iter_rows():
        # A row is padded to its last cell, which costs little.
        _refuse_many(sheet, count := count + 1 + len(row) // 20)
        for cell in row:
            if cell.value not in (None, "") or cell.data_type == "str":
                yield (cell.row - 1, cell.column - 1), cell


def _page(sheet: Any) -> Page:
    page = Page()
    for at, cell in _cells(sheet):
        if cell.data_type != "f":
            if cell.value is not None:
                page.constants[at] = _plain(cell.value)
        # Downstream of a volatile formula, Excel saves each spilled cell with an empty one.
        elif (text := getattr(cell.value, "text", cell.value) or "") != "=":
            page.formulas[at] = text
            if spill := getattr(cell.value, "ref", None):
                corner, size = _extent(spill)
                _refuse_many(sheet, len(page.spilled) + size[0] * size[1])
                page.spilled.update(covered(corner, size))
        _refuse_many(sheet, len(page.constants) + len(page.formulas))
    return page


class SavedFile:
    def __init__(self, path: Path) -> None:
        self.name = path.name
        try:
            limits.check_size(path.name, path.stat().st_size)
            self.content = path.read_bytes()
        except (FileNotFoundError, NotADirectoryError) as error:
            raise ReservingError(f"{path}: cannot be read ({error.strerror}).") from None
        except OSError as error:
            raise UnreadableError(
                f"{path}: cannot be read ({error.strerror}), as when it is open from OneDrive; "
                "close it, let it sync, and try again."
            ) from None
        except ReservingError as error:
            raise UnreadableError(str(error)) from None
        if self.content.startswith(_ENCRYPTED):
            raise UnreadableError(
                f"{path}: is encrypted, by a sensitivity label or a password; save it as .xlsx "
                "with no password, and with a label that does not encrypt."
            )
        with self._reading():
            entries = zipfile.ZipFile(io.BytesIO(self.content)).infolist()
            limits.check_unpacked(self.name, len(self.content), sum(e.file_size for e in entries))
            self._parts = [entry.filename for entry in entries]
            self._book = book = openpyxl.load_workbook(io.BytesIO(self.content), read_only=True)
            self.names = {name: found.attr_text for name, found in book.defined_names.items()}
            self.sheet_names = [name for name in book.sheetnames if name != stored.SHEET]
            self._worksheets = {sheet.title: sheet for sheet in book.worksheets}
        self._pages: dict[str, Page] = {}
        self._saved: dict[str, dict[Place, Any]] = {}

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                yield
        except ReservingError as error:
            raise UnreadableError(str(error)) from None
        except OverflowError as error:
            raise UnreadableError(
                f"{self.name}: the sheet {error} has cells or an array formula far beyond its own; "
                "clear them, or move them to a sheet of your own."
            ) from None
        except (ValueError, *_DAMAGE) as error:
            raise ReservingError(
                f"{self.name}: is not an .xlsx workbook, or is damaged ({str(error)[:60]}); save "
                "it again from Excel."
            ) from None

    def page(self, sheet: str) -> Page:
        """Read only when it is asked for, as a user's own sheet may be of any size."""
        if sheet not in self._pages:
            with self._reading():
                found = self._worksheets.get(sheet)
                self._pages[sheet] = _page(found) if found else Page()
        return self._pages[sheet]

    @property
    def extras(self) -> list[str]:
        """The kinds of thing that it has besides cells and charts."""
        return [kind for kind, at in _EXTRAS.items() if any(re.match(at, p) for p in self._parts)]

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    @property
    def standalone(self) -> bool:
        return self.names.get("Standalone") == "TRUE"

    def stored(self, key: str) -> Any:
        """What `Book.stored` held under `key`; None if that has been lost."""
        return stored.from_cells(self.page(stored.SHEET).constants, key)

    def area(self, name: str) -> Area | None:
        """The block of cells that a name stands for, if it does."""
        if not (found := _AREA.fullmatch(self.names.get(name) or "")):
            return None
        sheet = found[2] or found[1].replace("''", "'")
        return Area(sheet, *_extent(found[3])) if sheet in self._worksheets else None

    def saved(self, sheet: str) -> dict[Place, Any]:
        """The values last calculated, where the file has them, with None for empty text."""
        if sheet not in self._saved:
            # Sheets are parsed as they are asked for, so this saves loading the file again.
            self._book._data_only = True
            with self._reading():
                self._saved[sheet] = {at: _plain(c.value) for at, c in _cells(self._book[sheet])}
        return self._saved[sheet]

    def value(self, name: str) -> Any:
        """What a name's first cell holds, or last showed."""
        if (area := self.area(name)) is None:
            return None
        page = self.page(area.sheet)
        return (self.saved(area.sheet) if area.at in page.formulas else page.constants).get(area.at)

    def block(self, name: str, every: int = 1, area: Area | None = None) -> Input:
        area = area or self.area(name)
        if area is None:
            raise ReservingError(
                f"{self.name}: its name {name} is missing or broken, so that input cannot be read; "
                "undo the deletion, or mend it in the Name Manager."
            )
        sheet, at, (height, width) = area
        return Input(sheet, at, Axis("", height // every, every), Axis("", width))

    def rows(self, block: Input) -> Table:
        """An input as far as it is filled, with None for a blank. A formula gives its value."""
        page = self.page(block.sheet)
        found = {at: page.constants[at] for at in block.among(page.constants)}
        for at in block.among(page.formulas):
            if at not in self.saved(block.sheet):
                raise ReservingError(
                    f"{self.name}: the input {block.sheet}!{address(at, fixed=False)} is a formula "
                    "with no saved value; type the value, or calculate and save in Excel."
                )
            if (value := self.saved(block.sheet)[at]) is not None:
                found[at] = value
        (top, left), ends = block.at, [max(axis) + 1 for axis in zip(*found, strict=True)] or [0, 0]
        return [[found.get((i, j)) for j in range(left, ends[1])] for i in range(top, ends[0])]
