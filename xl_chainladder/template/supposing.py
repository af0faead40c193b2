"""What the reserve would be on other inputs. Only the cells between them and it are redone."""

import functools
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeAlias

from xl_chainladder.template.draft import Draft
from xl_chainladder.template.model import Book, Place, Size, place, shift

_TOTAL = "SUM(FrozenUltimate)"
_GATE = "READY"
"""Whether the close can be calculated. It rests on every input, and is taken to hold."""
_CELL = r"\$?[A-Z]{1,3}\$?\d+"
_TOKEN = re.compile(
    rf""""[^"]*"|(?:'([^']+)'!|(\w+)!)?({_CELL})(?::({_CELL}))?(?![\w(])|([\w.]+)"""
)
_Cell: TypeAlias = tuple[str, Place]
_Readers: TypeAlias = dict[_Cell | str, set[_Cell]]
_KNOWN: dict[tuple[Any, ...], _Readers] = {}
"""By the formulas of a workbook, which those of a close have in common."""
Changes: TypeAlias = Mapping[str, Mapping[Place, Any]]
"""For each input, its new entries by their places within it. None clears one."""


def _areas(text: str, sheet: str, names: Mapping[str, str]) -> Iterator[tuple[str, Place, Place]]:
    """The sheet and the corners of each that a formula mentions, by itself or through a name."""
    for quoted, plain, first, last, word in set(_TOKEN.findall(text)):
        if first:
            corners = (place(cell.replace("$", "")) for cell in (first, last or first))
            yield quoted or plain or sheet, next(corners), next(corners)
        elif word.upper() in names and word.upper() != _GATE:
            yield from _areas(names[word.upper()], sheet, names)


def _meets(at: Place, size: Size, first: Place, last: Place) -> bool:
    return all(at[k] <= last[k] and first[k] < at[k] + size[k] for k in (0, 1))


def _readers(book: Book) -> _Readers:
    """Of each input and each formula that the total rests on."""
    names = {name.upper(): meaning for name, meaning in book.names.items()}

    @functools.cache
    def within(sheet: str, first: Place, last: Place) -> list[_Cell | str]:
        formulas = book.sheets[sheet].formulas.items()
        inputs = ((name, own) for name, own in book.inputs.items() if own.sheet == sheet)
        return [
            *((sheet, at) for at, own in formulas if _meets(at, own.room, first, last)),
            *(name for name, own in inputs if _meets(own.at, own.size, first, last)),
        ]

    found: _Readers = defaultdict(set)
    waiting = [(("", (0, 0)), _TOTAL)]
    while waiting:
        reader, text = waiting.pop()
        for read in {own for area in _areas(text, reader[0], names) for own in within(*area)}:
            if read not in found and not isinstance(read, str):
                waiting.append((read, book.sheets[read[0]].formulas[read[1]].text))
            found[read] |= {reader} if reader[0] else set()
    return dict(found)


def _stale(book: Book, inputs: Iterable[str]) -> set[_Cell]:
    formulas = tuple(pair for sheet in book.sheets.values() for pair in sheet.formulas.items())
    readers = _KNOWN.get(formulas) or _KNOWN.setdefault(formulas, _readers(book))
    found: set[_Cell] = set()
    waiting: list[_Cell | str] = list(inputs)
    while waiting:
        waiting += (new := readers.get(waiting.pop(), set()) - found)
        found |= new
    return found


def entries_in(draft: Draft, name: str) -> dict[Place, Any]:
    """An input's, by their places within it."""
    block = draft.book.inputs[name]
    values, (top, left) = draft.book.sheets[block.sheet].values, block.at
    return {(at[0] - top, at[1] - left): values[at] for at in block.among(values)}


def change_in_reserve(draft: Draft, changes: Changes) -> float | None:
    """If the review's choices were these; None if they give no reserve. The draft is unchanged."""
    book, cells = draft.book, {}
    for name, entries in changes.items():
        block = book.inputs[name]
        for at, value in entries.items():
            if book.sheets[block.sheet].values.get(cell := shift(block.at, *at)) != value:
                cells[block.sheet, cell] = value
    if not cells:
        return 0.0
    before = draft[_TOTAL]
    after = draft.calculation.supposing(cells, _stale(book, changes)).value_of(_TOTAL)[0][0]
    return round(after - before, 6) + 0.0 if isinstance(after, float) else None
