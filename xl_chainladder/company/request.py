"""What a user asks of `close` or `workbook`, by flags or keywords, and what `--from` inherits."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from xl_chainladder.core.arrays import as_count, as_number
from xl_chainladder.core.earning import MOST_POLICY_MONTHS
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.formats.table import Source
from xl_chainladder.inputs.offers import flag_of
from xl_chainladder.inputs.tables.options import Options
from xl_chainladder.template.sheets.record import MOST_KEYS

FILES = {
    "data": "Claims",
    "incurred_data": "Incurred",
    "premium_data": "Premium",
    "ledger": "Ledger",
}
"""The fields that name a file, each with its role on Record."""
TABLES = ("treaties", "rates", "curve")
"""And those whose file replaces a table that the summary keeps."""


@dataclass(frozen=True)
class Book(Options):
    """The flags that describe the data or the book. All but the valuation are inherited."""

    paid: str | None = None
    incurred: str | None = None
    premium: str | None = None
    incurred_sheet: str | None = None
    policy_months: int | None = None
    large: float | None = None
    claim_id: str | None = None
    event: str | None = None
    currency: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.policy_months is not None:
            months = as_count(self.policy_months, "--policy-months", 0, MOST_POLICY_MONTHS)
            object.__setattr__(self, "policy_months", months)
        if self.large is not None:
            if (cap := as_number(self.large, "--large")) <= 0:
                raise ReservingError(f"--large: {cap:g} is no cap; give an amount above 0.")
            object.__setattr__(self, "large", int(cap) if cap.is_integer() else cap)
        if self.currency:
            object.__setattr__(self, "currency", str(self.currency).strip().upper())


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


def is_given(value: Any) -> bool:
    """A number always is, as --policy-months 0 says something."""
    return bool(value) or type(value) in (int, float)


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
    treaties: Source | None = None
    rates: Source | None = None
    curve: Source | None = None

    @property
    def files(self) -> dict[str, Source]:
        return {role: getattr(self, name) for name, role in FILES.items() if getattr(self, name)}

    @property
    def lasting(self) -> dict[str, Any]:
        """The flags to store, for the next close to inherit."""
        return {name: getattr(self, name) for name in LASTING if is_given(getattr(self, name))}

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
        given = {field.name for field in fields(self) if is_given(getattr(self, field.name))}
        rivals = {name for pair in _RIVALS if given.intersection(pair) for name in pair}
        closed = {*given, *rivals, *self.without}
        return {
            name: stored[name]
            for name in LASTING
            if is_given(stored.get(name)) and name not in closed
        }
