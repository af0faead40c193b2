"""Users' text made safe for a terminal or a CSV file, and tables lined up for reading."""

from collections.abc import Sequence
from typing import Any


def escape_csv_formula(cell: Any) -> Any:
    """Text that a spreadsheet would run as a formula, with an apostrophe before it."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) else cell


def printable(text: Any) -> str:
    return "".join(sign if sign.isprintable() else "?" for sign in str(text))


def aligned(rows: Sequence[Sequence[str]]) -> str:
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    lines = ([row[0].ljust(first), *map(str.rjust, row[1:], widths)] for row in rows)
    return "\n".join("  ".join(line).rstrip() for line in lines)
