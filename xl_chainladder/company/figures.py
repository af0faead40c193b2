"""A close's results as plain values, which --json prints and Python makes tables of."""

from typing import Any

from xl_chainladder.company.closing import Closing
from xl_chainladder.company.disclosures.movements import SIGNS
from xl_chainladder.company.outcome import Outcome
from xl_chainladder.company.summary.lines import by_line, names_of
from xl_chainladder.company.summary.parts import FLOWS, title
from xl_chainladder.template.controls import UNSIGNED

VIEWS = SIGNS | {"Net": 1}
"""Each with the sign that the summary shows it with. Here what is deducted is positive."""
_OF_SEGMENTS = {figure: title(figure) for figure in FLOWS} | {"expected_paid": "Expected"}
_OF_THE_COMPANY = {"discounted": "Discounted", "risk_adjustment": "Risk", "exchange": "Exchange"}


def check_of(closing: Closing) -> str:
    return "OK" if closing.summary["SummaryCheck"] == "OK" else "FAIL"


def is_signed(closing: Closing) -> bool:
    """Whether the summary is, and every segment's workbook."""
    return not closing.summary[UNSIGNED] and all(o.signed for o in closing.outcomes)


def segment_of(closing: Closing, outcome: Outcome) -> dict[str, Any]:
    """In its own money. Large claims and events are signed for on the summary."""
    return {
        "segment": outcome.member.key,
        "file": outcome.member.file,
        "check": "FAIL" if outcome.failure else "OK",
        **{figure: outcome.total(figure) for figure in FLOWS},
        "expected_paid": outcome.expected_paid,
        "signed": not closing.summary[UNSIGNED] if outcome.owner else outcome.signed,
        "part": outcome.part,
        "currency": outcome.currency or None,
    }


def total_of(closing: Closing, view: str) -> dict[str, float | None]:
    """A figure is unknown if it is for any segment that counts towards it."""
    weights = closing.summary.values(f"{view}Weight")
    counted = [
        segment_of(closing, outcome)
        for outcome, weight in zip(closing.rows, weights, strict=True)
        if outcome.origins and (weight or view == "Net")
    ]
    found: dict[str, float | None] = {}
    for figure, name in (_OF_SEGMENTS | _OF_THE_COMPANY).items():
        value = closing.summary.number(view + name)
        unknown = value is None or any(own.get(figure, 0) is None for own in counted)
        found[figure] = None if unknown or value is None else VIEWS[view] * value + 0.0
    return found


def lines_of(closing: Closing) -> list[dict[str, Any]]:
    """The closing reserve of each line."""
    columns = {
        view.lower(): [sign * own + 0.0 for own in closing.summary.values(by_line("closing", view))]
        for view, sign in VIEWS.items()
    }
    names = names_of(closing.outcomes)
    return [
        {"line": name} | {v: own[k] for v, own in columns.items()} for k, name in enumerate(names)
    ]


def report_of(closing: Closing) -> dict[str, Any]:
    report = {
        "valuation": str(closing.date),
        "segments": [segment_of(closing, o) for o in closing.segments if o.origins],
        "total": total_of(closing, "Net"),
        "gross": total_of(closing, "Gross"),
        "ceded": total_of(closing, "Ceded"),
        "check": check_of(closing),
        "signed": is_signed(closing),
        "currency": closing.settings.portfolio.currency or None,
        "lines": lines_of(closing),
    }
    lacking = [
        {"segment": o.member.key, "reason": o.problem} for o in closing.outcomes if o.problem
    ]
    return report | ({"incomplete": lacking} if lacking else {})
