"""What a user can say about a file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from xl_chainladder.core.arrays import as_choice, as_count
from xl_chainladder.inputs.calendar.dates import ORDERS
from xl_chainladder.inputs.tables.columns import Spelling

Wanted: TypeAlias = Mapping[str, str | None]
"""Each measure to look for, and the name that the user gave for it."""

DECIMALS = {"point": ".", "comma": ","}


@dataclass(frozen=True)
class Options:
    """Each field is the flag of the same name. Whatever is left unset is read from the file."""

    sheet: str | None = None
    range: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    origin: str | None = None
    development: str | None = None
    transaction_date: str | None = None
    value: str | None = None
    by: Sequence[str] = ()
    incremental: bool = False
    sum_duplicates: bool = False
    grain: str | None = None
    valuation: str | None = None
    segment: Sequence[str] = ()
    layout: str | None = None
    year_start: int | None = None
    claim: str | None = None
    outstanding: str | None = None

    def __post_init__(self) -> None:
        """Take from a program what the flags would take from a user."""
        for name in ("by", "segment"):
            given = getattr(self, name)
            entries = given if isinstance(given, list | tuple) else [] if given is None else [given]
            object.__setattr__(self, name, tuple(map(str, entries)))
        if self.year_start is not None:
            object.__setattr__(self, "year_start", as_count(self.year_start, "--year-start", 1, 12))
        if self.date_order is not None:
            order = as_choice(self.date_order, "--date-order", ORDERS)
            object.__setattr__(self, "date_order", order)
        if self.decimal not in (None, *DECIMALS.values()):
            word = as_choice(self.decimal, "--decimal", ("POINT", "COMMA")).lower()
            object.__setattr__(self, "decimal", DECIMALS[word])

    @property
    def names_a_list(self) -> bool:
        """Whether a flag says that the file is a long table or a listing."""
        columns = (self.origin, self.development, self.transaction_date, self.claim, self.by)
        return any(columns) or bool(self.grain or self.sum_duplicates)

    @property
    def spelling(self) -> Spelling:
        return Spelling(
            self.date_order,
            self.decimal,
            "pass --date-order DMY or --date-order MDY",
            "pass --decimal point or --decimal comma",
            "pass --year-start",
        )
