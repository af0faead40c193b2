"""A row of Checks. Any sheet may add some to `Book.checks`, or to `Book.questions`."""

from typing import NamedTuple

from xl_chainladder.template.formulas import quoted, when

FAIL, NOTE = "Fail", "Note"
UNSIGNED = 'OR(TRIM(PreparedBy)="",TRIM(ReviewedBy)="",TRIM(PreparedBy)=TRIM(ReviewedBy))'
"""True unless a workbook or a summary names a preparer and a different reviewer."""


class Check(NamedTuple):
    code: str
    """What a program knows it by, so it never changes."""
    label: str
    problem: str
    """A formula that gives "" when all is well, and otherwise the cause and the cure."""
    applies: str = ""
    """A condition without which the result is n/a."""
    level: str = FAIL
    """Or `NOTE`, which asks for judgement and leaves the overall check OK."""
    figures: tuple[str, str] | None = None
    loud: bool = False
    """For a note that usually means a wrong reserve, which the commands also print."""
    amount: str = ""
    """A formula for the money at stake, if it has any."""

    @property
    def formula(self) -> str:
        """Its `problem`, where it applies."""
        return when(self.applies, self.problem)


class Question(NamedTuple):
    """A check with an amount, which fails unless a comment has answered that amount.

    A comment answers the amount as it stood when the comment was first read. `carry.answers` stores
    that, so the check fails again once the amount has grown materially.
    """

    code: str
    label: str
    amount: str
    """A formula for the money at stake, of either sign; one for each origin if `by_origin`.

    Most follow from how things stand, so they are found again next month. One that follows from a
    month's movement adds {brought}: what was left unanswered in earlier months.
    """
    text: str
    """The cause and the cure, with {amount}, {origin} and any other formula in braces."""
    comments: tuple[str, ...] = ()
    """The inputs that answer it. With none, it gets a cell on Answers."""
    applies: str = "Ready"
    by_origin: bool = False
    least: str = "MaterialAmount"
    """The amount above which it is first asked."""
    brings: str = ""
    """A formula for next month's {brought}, if that is not what was left unanswered."""

    @property
    def name(self) -> str:
        """The start of its defined names, which end in Amount, Answered, Open and Answer."""
        return self.code.title().replace("-", "")

    @property
    def is_of_a_month(self) -> bool:
        return "{brought}" in self.amount and not self.brings


class Finding(NamedTuple):
    """A check that has not passed."""

    level: str
    code: str
    message: str
    amount: float | None = None
    segment: str = ""
    """For one that the summary makes, any segment that it is of."""


def failure(
    code: str, label: str, condition: str, text: str, applies: str = "", *, amount: str = ""
) -> Check:
    return Check(code, label, when(condition, quoted(text)), applies, amount=amount)


def note(
    code: str,
    label: str,
    condition: str,
    text: str,
    applies: str = "",
    *,
    loud: bool = False,
    amount: str = "",
) -> Check:
    problem = when(condition, quoted(text))
    return Check(code, label, problem, applies, NOTE, loud=loud, amount=amount)


def tie(
    code: str, label: str, left: str, right: str, applies: str, cure: str, off: str = ""
) -> Check:
    """Two totals that must agree; `off` is a stricter measure of how far they are apart."""
    apart = f"{left}-({right})"
    problem = when(f"{off or f'ABS({apart})'}>Tolerance", quoted(cure))
    return Check(code, label, problem, applies, figures=(left, right), amount=off or apart)


def parts_tie(moment: str, paid: str, case: str, ibnr: str, ultimate: str, applies: str) -> Check:
    parts = f"{paid}+{case}+{ibnr}"
    cure = f"Paid, case and IBNR do not add to the ultimate at the {moment}; restore the formulas."
    label = f"Paid + case + IBNR = ultimate, at the {moment}"
    off = f"MAX(ABS({parts}-{ultimate}))"
    return tie(f"{moment}-parts", label, f"SUM({parts})", f"SUM({ultimate})", applies, cure, off)
