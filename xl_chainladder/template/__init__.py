"""The monthly close workbook.

The modules of `sheets` declare cells and formulas on a `model.Book`, `engine` calculates them, and
`writer` saves both. The logic is written once, as the Excel formulas.
"""

from dataclasses import replace
from typing import NamedTuple

from xl_chainladder.template.assembly import assemble
from xl_chainladder.template.draft import Draft
from xl_chainladder.template.editions import edition
from xl_chainladder.template.engine import Calculation, Call
from xl_chainladder.template.inputs import Inputs
from xl_chainladder.template.sample import sample_inputs

__all__ = ["Built", "Inputs", "build", "build_default", "default_inputs", "recalculation_calls"]


def default_inputs() -> Inputs:
    """The sample's March close, opened with the block that its February close gives."""
    february = Calculation(assemble(sample_inputs(2))).value_of("NextOpening")
    opening = [[round(v, 6) if isinstance(v, float) else v for v in row] for row in february]
    return replace(sample_inputs(3), opening=opening)


class Built(NamedTuple):
    content: bytes
    """The .xlsx file. The same inputs give the same bytes."""
    summary: str
    failure: str
    """The message of the first check that fails, if one does."""


def finished(draft: Draft, *, standalone: bool = False) -> Built:
    reserve, places = draft.number("BookedReserve"), draft.book.decimals
    shown = "not calculated" if reserve is None else f"{reserve:,.{places}f}"
    words = [f"Its booked reserve is {shown}."]
    if reserve is not None and (share := draft["MIN(Elapsed)"]) < 1:
        words.append(
            f"The review's newest origin is part-way through, so it is scaled to the {share:.0%} "
            f"that had {'been earned' if draft['PolicyMonths'] else 'passed'}."
        )
    summary = " ".join([*words, draft["WhatIsMissing"]]).strip()
    content, changes = edition(draft, standalone=standalone)
    return Built(content, " ".join([summary, *changes]), draft["FirstFailure"])


def build(inputs: Inputs, *, standalone: bool = False) -> Built:
    return finished(Draft(assemble(inputs)), standalone=standalone)


def build_default(*, standalone: bool = False) -> bytes:
    return build(default_inputs(), standalone=standalone).content


def recalculation_calls() -> list[Call]:
    """Each call of the add-in in one full recalculation of the default workbook.

    A call is a formula's name and its arguments as xlwings delivers them, so that
    ``getattr(xl_chainladder.udfs, name)(*arguments)`` repeats it.
    """
    calculation = Calculation(assemble(default_inputs()))
    calculation.complete()
    return calculation.calls
