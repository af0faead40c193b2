"""The columns of the book's tables, by which they are both written and read."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from xl_chainladder.template import allowed

TOP = 5
"""The row under the headings."""
_SHARE = allowed.between(0, 1, "Of the IBNR, in place of the share beside it.")


class Column(NamedTuple):
    heading: str
    name: str
    """Of its figure in a row or, if it has a `rule`, of its input."""
    style: str = "amount"
    rule: Mapping[str, Any] | None = None
    width: float = 13


class Keyed(NamedTuple):
    """A table whose inputs belong to the names that start their rows."""

    sheet: str
    keys: str
    names: Sequence[Column]
    columns: Sequence[Column]

    @property
    def inputs(self) -> list[Column]:
        return [column for column in self.columns if column.rule]


def named(heading: str, width: float = 22) -> Column:
    return Column(heading, heading.lower(), "left shrunk", None, width)


def _why(name: str, hint: str = "") -> Column:
    return Column("Why", name, "indented", allowed.text(hint), 40)


_FIGURES = (
    Column("First accident", "date", "date"),
    Column("Paid", "paid"),
    Column("Incurred", "incurred"),
)
_CEDED = (Column("Ceded paid", "ceded_paid"), Column("Ceded incurred", "ceded_incurred"))
EVENTS = Keyed(
    "Events",
    "EventKeys",
    (named("Segment"), named("Event")),
    (
        *_FIGURES,
        Column(
            "Typed ultimate", "EventUltimates", "amount", allowed.amount("Blank: its incurred.")
        ),
        Column("Ultimate", "ultimate", "amount bold"),
        *_CEDED,
        Column("Share of IBNR ceded", "ibnr_share", "percent"),
        Column("Typed share", "EventShares", "percent", _SHARE),
        Column("Ceded ultimate", "ceded_ultimate", "amount bold"),
        _why("EventComments"),
    ),
)
IBNR = Keyed(
    "IBNR",
    "IBNRKeys",
    (named("Segment"), named("Part", 12), named("Origin", 10)),
    (
        Column("Incurred", "incurred"),
        Column("Load from history", "load"),
        Column("Typed load", "LargeLoads", "amount", allowed.amount("Only in a large row.", 0)),
        Column("IBNR", "ibnr", "amount bold"),
        Column("Share ceded", "share", "percent"),
        Column("Typed share", "CededShares", "percent", _SHARE),
        _why("IBNRComments"),
    ),
)
LINES = Keyed(
    "Lines",
    "LineKeys",
    (named("Line", 26),),
    (_why("LineComments", "Answers this line's findings as they now stand."),),
)
CLAIMS = (
    *map(named, ("Segment", "Claim", "Event")),
    _FIGURES[0]._replace(heading="Accident"),
    *_FIGURES[1:],
    Column("Above the cap", "excess"),
    *_CEDED,
)
KEYED = (LINES, EVENTS, IBNR)


def input_names(names: Sequence[str] | Mapping[str, Any]) -> list[str]:
    """Those of the book's inputs that are among some names."""
    every = (*(c.name for table in KEYED for c in table.inputs), "Treaties", "Rates", "Curve")
    return [name for name in every if name in names]
