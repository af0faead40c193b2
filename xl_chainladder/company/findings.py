"""What is open in a close: each kind of finding once, with the housekeeping apart."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from xl_chainladder.company.outcome import Outcome
from xl_chainladder.template.controls import FAIL, NOTE, Finding

LEFT_OUT, THE_CLOSE = "Incomplete", "The close"
LEVELS = (LEFT_OUT, FAIL, NOTE)
"""The gravest first."""
_HOUSEKEEPING = (
    "unsigned",
    "sign-off-void",
    "no-ledger",
    "unexplained-flag",
    "unexplained-override",
    "no-outline",
)
"""Notes that ask for a name, a figure or a comment, and say nothing of the reserve."""
_OF_MANY_CAUSES = ("warning", "incomplete", "unused-choice")
_NOT_BOOKED = "part-period"
"""A note on the totals of VWA vs VWGA, which every review within a year has."""


class Kind(NamedTuple):
    level: str
    code: str
    amount: float | None
    """The sizes of its findings added up, in the reporting currency."""
    message: str
    """Of its largest finding."""
    places: list[tuple[str, float | None]]
    """Each with its amount, the largest first."""

    @property
    def is_housekeeping(self) -> bool:
        return self.level == NOTE and self.code in _HOUSEKEEPING


def listed(outcomes: Sequence[Outcome], general: Sequence[Finding]) -> list[tuple[str, Finding]]:
    """What is open in the segments and in the close as a whole, the gravest first."""
    found = [
        (o.member.label, Finding(LEFT_OUT, "incomplete", o.problem)) for o in outcomes if o.problem
    ]
    for level in (FAIL, NOTE):
        found += [(o.member.label, f) for o in outcomes for f in o.checks if f.level == level]
        found += [(f.segment or THE_CLOSE, f) for f in general if f.level == level]
    return found


def kinds_of(findings: Iterable[tuple[str, Finding]], outcomes: Sequence[Outcome]) -> list[Kind]:
    """The gravest first, and then the largest."""
    rates = {outcome.member.label: outcome.rate for outcome in outcomes}
    groups: dict[tuple[str, str, str], list[tuple[str, float | None, str]]] = {}
    for place, own in (pair for pair in findings if pair[1].code != _NOT_BOOKED):
        # A finding of the whole close has no segment whose own Checks would give its words.
        cause = own.message * (own.code in _OF_MANY_CAUSES or place == THE_CLOSE)
        amount = own.amount and own.amount * rates.get(place, 1.0)
        groups.setdefault((own.level, own.code, cause), []).append((place, amount, own.message))
    found = []
    for (level, code, _), group in groups.items():
        group.sort(key=lambda own: -abs(own[1] or 0))
        place, _, message = group[0]
        if any(own[2] != message for own in group):
            message = f"In {place}: {message}"
        size = sum(abs(own[1] or 0) for own in group) or None
        found.append(Kind(level, code, size, message, [own[:2] for own in group]))
    return sorted(found, key=lambda kind: (LEVELS.index(kind.level), -(kind.amount or 0)))


def named(places: Sequence[tuple[str, float | None]], decimals: int, most: int = 0) -> str:
    """
    >>> named([("Motor", -1200.4), ("Home", 5), ("Marine", None)], 0, most=2)
    'Motor: -1,200; Home: 5; and 1 more'
    """
    shown = places[:most] if most else places
    each = [
        f"{place}: {amount:z,.{decimals}f}" if amount and len(places) > 1 else place
        for place, amount in shown
    ]
    return "; ".join(each + [f"and {len(places) - len(shown)} more"] * (len(shown) < len(places)))
