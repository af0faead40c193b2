"""What a user asks of `close` or `workbook`, by flags or keywords, and what `--from` inherits."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.formats.table import Source
from xl_chainladder.inputs.tables.options import Options
from xl_chainladder.template.sheets.record import MOST_KEYS

FILES = {
    "data": "Claims",
    "incurred_data": "Incurred",
    "premium_data": "Premium",
    "ledger": "Ledger",
}
"""The fields that name a file, each with its role on Record."""


@dataclass(frozen=True)
class Book(Options):
    """The flags that describe the data or the book. All but the valuation are inherited."""

    paid: str | None = None
    incurred: str | None = None
    premium: str | None = None
    incurred_sheet: str | None = None


LASTING = tuple(field.name for field in fields(Book) if field.name != "valuation")
# Flags that say one thing in two ways. Giving one of a pair puts an inherited other aside.
_RIVALS = (
    ("development", "transaction_date"),
    ("value", "paid"),
    ("claim", "incremental"),
    ("incurred_data", "incurred_sheet"),
    *(("outstanding", name) for name in ("incurred", "incurred_data", "incurred_sheet")),
    *(("layout", name) for name in ("origin", "development", "transaction_date")),
)


def flag_of(name: str) -> str:
    return "--from" if name == "previous" else "--" + name.replace("_", "-")


def as_typed(flags: Mapping[str, Any]) -> str:
    """Flags as a command line has them.

    >>> as_typed({"by": ["Line", "Sales region"], "incremental": True, "year_start": 7})
    "--by Line --by 'Sales region' --incremental --year-start 7"
    """
    words: list[str] = []
    for name, given in flags.items():
        for value in given if isinstance(given, list | tuple) else [given]:
            words += [flag_of(name)] if value is True else [flag_of(name), str(value)]
    return shlex.join(words)


@dataclass(frozen=True)
class Request(Book):
    """Each field is the flag of the same name, but `previous` is --from."""

    data: Source | None = None
    incurred_data: Source | None = None
    premium_data: Source | None = None
    ledger: Source | None = None
    previous: Path | None = None
    review: bool = False
    standalone: bool | None = None
    """False for --addin, and None for neither."""
    without: Sequence[str] = ()
    sample: bool = False
    rename: Sequence[str] = ()
    rebase: bool = False
    adopt: Sequence[str] = ()
    many_segments: bool = False
    force: bool = False

    @property
    def files(self) -> dict[str, Source]:
        return {role: getattr(self, name) for name, role in FILES.items() if getattr(self, name)}

    @property
    def lasting(self) -> dict[str, Any]:
        """The flags to store, for the next close to inherit."""
        return {name: getattr(self, name) for name in LASTING if getattr(self, name)}

    def check(self) -> None:
        """Refuse flags that do not go together."""
        if self.data is None and (self.lasting or self.valuation or self.incurred_data):
            raise ReservingError("--data: is missing, but other flags describe it; give the file.")
        for name in ("review", "premium_data", "ledger", "without"):
            if getattr(self, name) and self.data is None:
                raise ReservingError(f"{flag_of(name)}: goes with new figures; pass --data.")
        if len(self.by) > MOST_KEYS:
            raise ReservingError(f"--by: takes at most {MOST_KEYS} columns; join some of them.")
        if unknown := [name for name in self.without if name not in LASTING]:
            names = ", ".join(flag_of(name)[2:] for name in LASTING)
            raise ReservingError(
                f"--without: {unknown[0]!r} is not inherited; name one of {names}."
            )

    def inherited(self, stored: Mapping[str, Any]) -> dict[str, Any]:
        """Those of an earlier close's flags that this request leaves open."""
        given = {field.name for field in fields(self) if getattr(self, field.name)}
        rivals = {name for pair in _RIVALS if given.intersection(pair) for name in pair}
        closed = {*given, *rivals, *self.without}
        return {name: stored[name] for name in LASTING if stored.get(name) and name not in closed}
