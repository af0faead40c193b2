"""How large a file may be. Each limit is checked before the memory that it guards is taken."""

from xl_chainladder.errors import ReservingError

MEGABYTE = 1_000_000
FILE_BYTES = 200 * MEGABYTE
UNPACKED_BYTES = 500 * MEGABYTE
ROWS = 1_050_000
"""A full worksheet, with room in a text file for titles and headings besides."""
CELLS = 25_000_000

# Real workbooks unpack to between 3 and 30 times their size.
_MOST_SWELLING = 200
_HARMLESS_BYTES = 20 * MEGABYTE
_CURE = "save the rows and columns that you need in a file of their own"


def check_size(name: str, size: int) -> None:
    if size > FILE_BYTES:
        raise ReservingError(
            f"{name}: is larger than the limit of {FILE_BYTES // MEGABYTE} MB; {_CURE}."
        )


def check_unpacked(name: str, packed: int, unpacked: int) -> None:
    most = min(UNPACKED_BYTES, max(_HARMLESS_BYTES, _MOST_SWELLING * packed))
    if unpacked > most:
        raise ReservingError(
            f"{name}: unpacks to {unpacked / MEGABYTE:,.0f} MB, past the limit of "
            f"{most / MEGABYTE:,.0f} MB for a workbook of its size; {_CURE}."
        )


def fits(rows: int, columns: int) -> bool:
    return rows <= ROWS and rows * columns <= CELLS


def check_shape(name: str, rows: int, columns: int, cure: str = _CURE) -> None:
    if not fits(rows, columns):
        raise ReservingError(
            f"{name}: reaches row {rows:,} and column {columns:,}, past the limit of {ROWS:,} rows "
            f"or {CELLS:,} cells; {cure}."
        )
