"""Any file that we read, as rows of cells."""

import gc
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, TypeAlias

from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.formats import excel, limits, text
from xl_chainladder.inputs.formats.areas import Area, Rows, area_of
from xl_chainladder.inputs.offers import UnclearError


class InMemory(NamedTuple):
    """Rows that stand for a file."""

    name: str
    rows: Rows
    sha256: str

    @property
    def stem(self) -> str:
        return self.name


Source: TypeAlias = Path | InMemory


class IdleFlagError(ReservingError):
    """A flag that cannot apply to a file of this kind."""

    def __init__(self, message: str, option: str = "") -> None:
        super().__init__(message)
        self.option = option


class Table(NamedTuple):
    name: str
    rows: Rows
    area: Area
    """Where `rows` lie in the file."""
    delimiter: str | None = None
    encoding: str | None = None
    lengths: Sequence[int] = ()
    """How many cells each line of a text file has."""


@contextmanager
def gc_paused() -> Iterator[None]:
    """Pause the cycle collector, which would walk a million rows over and over as they are made."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def _content(path: Path) -> bytes:
    if path.is_dir():
        raise ReservingError(f"{path}: is a folder; give the name of a file.")
    try:
        with path.open("rb") as file:
            limits.check_size(path.name, os.fstat(file.fileno()).st_size)
            # A pipe has no size to check beforehand.
            content = file.read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        raise ReservingError(f"{path}: does not exist; check the name and the folder.") from None
    except OSError as error:
        raise ReservingError(
            f"{path}: cannot be read ({error.strerror}); close it in other programs and try again."
        ) from None
    limits.check_size(path.name, len(content))
    return content


def _of_memory(given: InMemory, sheet: str | None, cell_range: str | None) -> Table:
    for option, value in (("sheet", sheet), ("range", cell_range)):
        if value is not None:
            raise IdleFlagError(f"{given.name}: is read whole; leave out --{option}.", option)
    if len(given.rows) < 2 or not given.rows[0]:
        raise ReservingError(f"{given.name}: is empty; give one that holds the data.")
    return Table(given.name, list(given.rows), Area())


def open_table(
    path: str | os.PathLike[str] | InMemory,
    sheet: str | None = None,
    cell_range: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
) -> Table:
    """The cells of a text file or a workbook, as rows of one length with "" for a blank.

    The content, not the name, shows which it is. Rows start at A1, or at the corner of
    `cell_range`, and blank ones are kept, so positions are the file's own. Every cell of a text
    file is a string. A workbook also gives numbers, booleans and dates, and an error as its name,
    such as "#N/A". `sheet` may be left out if only one visible sheet has data.
    """
    if isinstance(path, InMemory):
        return _of_memory(path, sheet, cell_range)
    name, area = Path(path).name, area_of(cell_range)
    content = _content(Path(path))
    lengths: Sequence[int] = ()
    with gc_paused():
        if excel.is_workbook(content):
            rows, delimiter, encoding = excel.read_sheet(content, name, sheet, area), None, None
        elif sheet is not None:
            raise IdleFlagError(
                f"{name}: is text, so it has no sheets; leave out --sheet.", "sheet"
            )
        else:
            decoded, encoding = text.decode(content, name, encoding)
            del content
            rows, delimiter, lengths = text.split(decoded, name, delimiter)
        rows = area.cut(rows)
    if all(cell == "" for row in rows for cell in row):
        where = f"has nothing in {cell_range}" if cell_range else "is empty"
        raise ReservingError(f"{name}: {where}; give a file, sheet and range that hold the data.")
    return Table(name, rows, area, delimiter, encoding, lengths)


def open_lone_table(path: str | os.PathLike[str] | InMemory) -> Table:
    """`open_table` for a file that no flag describes."""
    try:
        return open_table(path)
    except UnclearError as error:
        raise ReservingError(f"{error.cause}; save the one that is meant by itself.") from None
