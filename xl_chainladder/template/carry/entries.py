"""A workbook's inputs cell by cell: to see whether they have changed, and to merge two sets."""

import datetime as dt
import hashlib
import re
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from xl_chainladder.template.axes import Lifetime
from xl_chainladder.template.evaluation import scalar
from xl_chainladder.template.model import Book, address, place, shift

Entries: TypeAlias = dict[str, dict[str, Any]]
"""For each input that has any, its entries by their addresses, counted from its first cell."""

_WORDS = re.compile(r"\w*(Comments?|Answer)|(Prepared|Reviewed)(By|On)|SignedReserve")
_BOOKKEEPING = ("Sources", "RecordNotes", "Carried")


def as_saved(value: Any) -> Any:
    """A file holds 16 digits, and some programs then keep only 15."""
    if isinstance(value, dt.date | int | float) and not isinstance(value, bool):
        return float(f"{float(f'{scalar(value):.16g}'):.15g}") + 0.0
    return str(value).strip()


def entries_of(book: Book, names: Iterable[str] | None = None) -> Entries:
    found: Entries = {}
    for name in book.inputs if names is None else names:
        block = book.inputs[name]
        values, (top, left) = book.sheets[block.sheet].values, block.at
        cells = {
            address((at[0] - top, at[1] - left), fixed=False): as_saved(values[at])
            for at in sorted(block.among(values))
        }
        if cells and name not in _BOOKKEEPING:
            found[name] = cells
    return found


def digest_of(entries: Mapping[str, Any]) -> str:
    """Of the figures and choices. Comments and the sign-off are neither."""
    kept = sorted((name, own) for name, own in entries.items() if not _WORDS.fullmatch(name))
    return hashlib.sha256(repr(kept).encode()).hexdigest()


def cell_of(book: Book, name: str, at: str) -> str:
    """An entry's cell, as a user would find it."""
    block = book.inputs[name]
    return f"{block.sheet}!{address(shift(block.at, *place(at)), fixed=False)}"


def put(book: Book, name: str, at: str, value: Any) -> None:
    block = book.inputs[name]
    values, cell = book.sheets[block.sheet].values, shift(block.at, *place(at))
    values.pop(cell, None)
    if value is not None:
        values[cell] = value


def made_of(book: Book) -> dict[str, Any]:
    """What was carried into a workbook: each choice, and a digest of each part of the review."""
    review = entries_of(book, book.lasting(Lifetime.REVIEW))
    digests = {name: digest_of({name: own}) for name, own in review.items()}
    return {"choices": entries_of(book, book.lasting(Lifetime.CHOICE)), "review": digests}


def differences(before: Entries, after: Entries) -> list[tuple[str, str, Any, Any]]:
    """The input, the address, and the entry before and after, for each cell that differs."""
    return [
        (name, at, old.get(at), new.get(at))
        for name in before | after
        for old, new in [(before.get(name, {}), after.get(name, {}))]
        for at in old | new
        if old.get(at) != new.get(at)
    ]
