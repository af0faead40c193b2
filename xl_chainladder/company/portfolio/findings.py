"""What can be wrong with a segment's large claims, events and rate.

A comment on Lines answers an amount as it stood when the comment was first read, as in a workbook.
"""

from collections.abc import Iterator

from xl_chainladder.company.portfolio.ceded import Cession
from xl_chainladder.company.portfolio.gross import CLOSING, Gross, events_in, line_of
from xl_chainladder.company.portfolio.lapses import ENDED, REMOVED
from xl_chainladder.company.portfolio.rates import looks_wrong
from xl_chainladder.company.portfolio.state import EVENT, LARGE, WHOLE, Line, typed_for
from xl_chainladder.core.listings.ceding import CATASTROPHE
from xl_chainladder.template.controls import FAIL, NOTE, Finding

GONE, RECODED, _RATE = "claims-gone", "recoded", "rate-moved"
_OF_A_MONTH = (GONE, RECODED, _RATE, REMOVED)
_FEWEST_CLAIMS = 5
_LONGEST_CATASTROPHE, _LONGEST_EVENT = 92, 366
_ASKED = {
    GONE: "Large claims or events of {amount} have left the data{of}, in this month or an "
    "unanswered one; make that close again with a full --data",
    RECODED: "Claims of {amount} have moved into or out of the attritional part since its review, "
    "whose ultimates are as they were; make a review",
    _RATE: "Its rate has moved too far{of}, so {amount} of its reserve is in doubt; see that "
    "each rate is what one unit is worth in the reporting currency",
    ENDED: "Its {of} has no renewal, which would cede {amount}; enter that on the summary's "
    "Treaties, with a share of 0% if there is none",
    REMOVED: "Treaties no longer cover origins that had {amount} recoverable{of}, in this month or "
    "an unanswered one; give that close --treaties with those of every year",
    "large-load": "Its load of {amount} for large claims still to emerge rests on only {of}; type "
    "each origin's on IBNR",
    "event-span": "The accidents of {of} are months apart, but their {amount} is booked as one "
    "event; give each event its own name, and ordinary claims none",
}


def _spread(gross: Gross, cession: Cession | None) -> Iterator[tuple[str, float]]:
    """Each name that may stand for several events or for ordinary claims, with its incurred."""
    is_covered = cession and any(row.treaty.kind == CATASTROPHE for row in cession.rows)
    longest, losses = _LONGEST_CATASTROPHE if is_covered else _LONGEST_EVENT, gross.losses(CLOSING)
    for event, own in events_in(losses).items():
        days = [losses[k].first for k in own]
        typed = typed_for(gross.typed, "EventUltimates", gross.label, event)
        if max(days) - min(days) > longest and (is_covered or typed is None):
            yield event, sum(losses[k].incurred for k in own)


def _asked(
    gross: Gross, cession: Cession | None, opening: float
) -> dict[str, tuple[str, float, str]]:
    """By code: the part, the amount, and what it is of."""
    line, before = gross.line, gross.before
    doubts = dict.fromkeys((*_OF_A_MONTH, ENDED), (0.0, "")) | line.doubts
    doubts |= cession.doubts if cession else {}
    found = {code: (WHOLE, amount, of) for code, (amount, of) in doubts.items()}
    if before and looks_wrong(before.rate, line.rate):
        amount = opening * (1 - min(before.rate / line.rate, line.rate / before.rate))
        found[_RATE] = WHOLE, amount, f", from {before.rate:.6g} to {line.rate:.6g}"
    untyped = sum(load for _, load, typed in loads_of(gross) if typed is None)
    count = f"{line.late_claims} claim{'s' * (line.late_claims != 1)}"
    found["large-load"] = LARGE, untyped * (line.late_claims < _FEWEST_CLAIMS), count
    spread = dict(_spread(gross, cession))
    found["event-span"] = EVENT, sum(spread.values()), ", ".join(map(repr, list(spread)[:3]))
    return found


def loads_of(gross: Gross) -> Iterator[tuple[int, float, float | None]]:
    """Each origin's start, its load from history, and any that is typed."""
    loads = gross.loads[CLOSING][0]
    for start in sorted(gross.stages[LARGE][CLOSING]):
        yield start, loads.get(start, 0.0), gross.typed_at("LargeLoads", LARGE, start)


def _left_open(gross: Gross, code: str, amount: float, least: float) -> float:
    """The amount, with what earlier months left, unless that is answered or immaterial."""
    line, before, name = gross.line, gross.before or Line(), line_of(gross.outcome.member)
    # A segment that is new to its line is not answered by what was said before it came.
    carried, comment = (
        typed_for(own, "LineComments", name) or "" for own in (gross.typed_before, gross.typed)
    )
    said, answered, brought = before.answers.get(code, (carried, 0.0, 0.0))
    if code in _OF_A_MONTH:
        amount, answered = abs(amount) + brought, 0.0
    said, answered, _ = line.answers.get(code, (said, answered, 0.0))
    if comment != said:
        answered = amount if comment else 0.0
    left = abs(amount) - abs(answered)
    line.answers[code] = [comment, answered, left * (left > least)]
    return amount * (left > least)


def _of_events(gross: Gross, least: float) -> Iterator[Finding]:
    losses, untyped = gross.losses(CLOSING), {}
    for event, own in events_in(losses).items():
        typed = typed_for(gross.typed, "EventUltimates", gross.label, event)
        incurred = sum(losses[k].incurred for k in own)
        if typed is not None and (short := (incurred - typed) * (-1 if typed < 0 else 1)) > 0.005:
            text = (
                f"The incurred of {event!r} has passed its typed ultimate by {short:,.2f}; raise "
                "that on Events, or clear it."
            )
            yield Finding(FAIL, "event-short", text, short)
        if typed is None and (case := incurred - sum(losses[k].paid for k in own)) > least:
            untyped[event] = case
    if untyped:
        text = (
            f"{', '.join(map(repr, untyped))}: only the claims reported so far are reserved; if "
            "more are expected, type an ultimate on Events."
        )
        yield Finding(NOTE, "event-at-incurred", text, sum(untyped.values()))


def findings_of(gross: Gross, cession: Cession | None) -> Iterator[tuple[str, Finding]]:
    """Each with its part. This also notes on the segment's line what is answered."""
    reserves = {
        part: [sum(own[2] - own[0] for own in stage.values()) for stage in stages]
        for part, stages in gross.stages.items()
    }
    opening, *_, closing = (sum(own) for own in zip(*reserves.values(), strict=True))
    least = max(gross.outcome.material_share * abs(closing), 0.005)
    for code, (part, amount, of) in _asked(gross, cession, opening).items():
        if left := _left_open(gross, code, amount, least):
            text = _ASKED[code].format(amount=f"{left:,.0f}", of=of)
            yield part, Finding(FAIL, code, f"{text}, or say why on Lines.", left)
    yield from ((EVENT, finding) for finding in _of_events(gross, least))
    apart = sum(typed - load for _, load, typed in loads_of(gross) if typed is not None)
    if abs(apart) > least:
        text = f"Its typed loads differ from its history's by {apart:,.0f}, and do not run down."
        yield LARGE, Finding(NOTE, "typed-load", text, apart)
    for part in (LARGE, EVENT):
        if (reserve := reserves[part][CLOSING]) < -least and closing - reserve >= 0:
            text = f"Its paid is {-reserve:,.0f} above its ultimate; see that incurred is whole."
            yield part, Finding(NOTE, "paid-above-incurred", text, reserve)
