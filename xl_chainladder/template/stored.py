"""What a file keeps for the commands and not for its reader: JSON, on a hidden sheet.

Cells survive any program that can edit the workbook, which the file's other parts do not. Each row
has a key, and then its JSON in as many cells as that needs.
"""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from xl_chainladder.template.model import Place

SHEET = "xl-chainladder"
# A cell holds 32,767 characters. The bars keep a piece from being trimmed or taken for a formula.
_PIECE, _BAR = 30_000, "|"


def as_cells(stored: Mapping[str, Any]) -> Iterator[tuple[Place, str]]:
    for row, (key, value) in enumerate(stored.items()):
        # In a cell, _x0041_ would stand for A.
        text = json.dumps(value, separators=(",", ":")).replace("_x", r"\u005fx")
        yield (row, 0), key
        for column, start in enumerate(range(0, len(text), _PIECE), start=1):
            yield (row, column), _BAR + text[start : start + _PIECE] + _BAR


def from_cells(cells: Mapping[Place, Any], key: str) -> Any:
    """None if it is missing or damaged."""
    rows = [row for (row, column), cell in cells.items() if column == 0 and cell == key]
    pieces = (str(cells[at])[1:-1] for at in sorted(cells) if at[1] and at[0] in rows)
    try:
        return json.loads("".join(pieces))
    except (ValueError, RecursionError):
        return None
