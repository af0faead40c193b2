"""What each comment has answered, and what is left open, as rows for the input `Carried`."""

from collections.abc import Iterator
from itertools import cycle
from typing import Any

from xl_chainladder.template.carry.earlier import Earlier
from xl_chainladder.template.controls import FAIL, Question
from xl_chainladder.template.draft import Draft
from xl_chainladder.template.sheets import answers
from xl_chainladder.udfs.registry import Table

_OF_ONE_MONTH = ("roll-forward", "prior-overlap")
"""Checks that are no question, and that the next close cannot find again."""


def _figure(value: Any) -> float:
    return value if isinstance(value, float) else 0.0


def _each(draft: Draft, question: Question, *, lasting: bool) -> Iterator[tuple[Any, ...]]:
    """Each key with its comment, amount, answered and open. One figure may stand for all."""
    said = draft.values(answers.comments(draft.book, question, lasting=lasting))
    parts = (map(_figure, draft.values(question.name + part)) for part in answers.PARTS)
    return zip(
        draft.values(answers.keys(question)), map(str, said), *map(cycle, parts), strict=False
    )


def as_read(draft: Draft, before: Table) -> Table:
    """Each comment with the amount that it answers, for the rest of this month."""
    if draft["Ready"] is not True:
        return before
    each = (row for own in draft.book.questions for row in _each(draft, own, lasting=False))
    return [[key, said, answered] for key, said, _, answered, _ in each if said]


def answered(draft: Draft) -> Iterator[tuple[Question, str, float]]:
    """Each question with its comments, and the amount that they now accept."""
    for question in draft.book.questions:
        if draft.number(f"SUM({question.name}Answered)"):
            rows = [row for row in _each(draft, question, lasting=False) if row[2] and row[3]]
            if amount := sum(min(abs(row[2]), row[3]) for row in rows):
                yield question, " ".join(dict.fromkeys(row[1] for row in rows)).strip(), amount


def _earlier_failure(earlier: Earlier) -> float:
    """The amount of a failure that making the next workbook would hide, or else the reserve."""
    draft = earlier.draft
    failed = [doubt.amount for doubt in earlier.doubts() if doubt.level == FAIL]
    own = (check for check in draft.book.checks if check.code in _OF_ONE_MONTH)
    failed += (draft.number(c.amount or "0") for c in own if draft[c.formula])
    known = sum(abs(amount) for amount in failed if amount)
    return known or (bool(failed) * max(abs(draft["BookedReserve"]), 1.0))


def for_next_month(earlier: Earlier, *, is_review: bool) -> Table:
    """An answer lasts, but shrinks with its finding. What a month left open is brought forward."""
    draft, rows = earlier.draft, {}
    for question in draft.book.questions:
        for key, said, amount, answered, unmet in _each(draft, question, lasting=True):
            if question.is_of_a_month:
                rows[key] = [key, said, 0.0, unmet if amount > 0 else -unmet]
            else:
                rows[key] = [key, said, min(answered, abs(amount)), 0.0]
        if question.brings:
            brought = draft.values(answers.with_brought(question, question.brings))
            for key, amount in zip(draft.values(answers.keys(question)), brought, strict=True):
                rows[key][-1] = _figure(amount)
    rows["earlier-failure"][-1] += _earlier_failure(earlier)
    if is_review:
        for key, amount in zip(*map(draft.values, ("OriginKeys", "AdjustedBy")), strict=True):
            rows[f"adjustment-reviewed {key:g}"][-1] = amount
    return [row for row in rows.values() if any(row[1:])]
