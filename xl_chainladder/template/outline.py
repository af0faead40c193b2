"""What a workbook held as it was written, by which the user's cells are later told from ours.

Each workbook stores its own outline, so it is never compared with the sheets of another release.
Files in users' hands rest on `digest` and on these keys, so neither may change.
"""

import functools
import re
import zlib
from collections.abc import Iterable, Mapping
from typing import Any, TypedDict

from xl_chainladder.template.model import Book, Input, Place

# What Excel may add to a formula as it saves: prefixes, the add-in's path, and spaces.
_DRESS = re.compile(r"_xl\w+\.|(?:'[^']*\.xlam'|[\w-]+\.xlam|\[\d+\])!|[\s=@$]")
_SPILL = re.compile(r"ANCHORARRAY\(([^()]*)\)")


class InputOutline(TypedDict):
    every: int
    """As `Axis.every`, of its rows."""
    keys: list[str]
    """As `Axis.keys`, of its columns."""
    sheet: str
    cells: list[int]
    """Its first row and column, and its height and width."""


class SheetOutline(TypedDict):
    """A row, a column and a `digest` for each cell outside the inputs, laid end to end."""

    constants: list[int]
    formulas: list[int]


class Outline(TypedDict):
    names: list[str]
    inputs: dict[str, InputOutline]
    sheets: dict[str, SheetOutline | None]
    """None for a sheet that is made afresh each time, whatever has been done to it."""
    credit: list[int]
    """The row and column in which Data credits the source."""


@functools.lru_cache(maxsize=16_384)
def digest(content: Any) -> int:
    """A number that is the same for a formula or constant however it was saved."""
    text = content if isinstance(content, str) else f"{float(content):.12g}"
    return zlib.crc32(_SPILL.sub(r"\1#", _DRESS.sub("", text)).upper().encode(errors="replace"))


def packed(cells: Iterable[tuple[Place, Any]]) -> list[int]:
    return [number for at, content in cells for number in (*at, digest(content))]


def unpacked(numbers: list[int]) -> Mapping[Place, int]:
    return dict(zip(zip(numbers[::3], numbers[1::3], strict=True), numbers[2::3], strict=True))


def _sheet(book: Book, name: str) -> SheetOutline:
    sheet = book.sheets[name]
    constants = sheet.values.keys() | set()
    for block in book.inputs.values():
        if block.sheet == name:
            constants.difference_update(block.among(constants))
    return {
        "constants": packed((at, sheet.values[at]) for at in sorted(constants)),
        "formulas": packed((at, formula.text) for at, formula in sheet.formulas.items()),
    }


def input_outline(block: Input) -> InputOutline:
    keys, cells = list(block.columns.keys), [*block.at, *block.size]
    return {"every": block.rows.every, "keys": keys, "sheet": block.sheet, "cells": cells}


def outline_of(book: Book, credit: Place, remade: Iterable[str] = ()) -> Outline:
    sheets: dict[str, SheetOutline | None] = dict.fromkeys(remade)
    return {
        "names": list(book.names),
        "inputs": {name: input_outline(block) for name, block in book.inputs.items()},
        "sheets": sheets | {name: _sheet(book, name) for name in book.sheets if name not in sheets},
        "credit": list(credit),
    }
