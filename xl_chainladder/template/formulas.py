"""Pieces of Excel formulas that several sheets use."""

from collections.abc import Iterable, Sequence
from string import Formatter

BASES = ("Paid", "Incurred")
"""Each starts the names of its own triangle's workings."""


def quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def sentence(text: str, **formulas: str) -> str:
    """Text as a formula. Braces hold a formula, or the keyword of one."""
    pieces = (
        (words and quoted(words), field and formulas.get(field, field))
        for words, field, _, _ in Formatter().parse(text)
    )
    return "&".join(piece for pair in pieces for piece in pair if piece)


def money(formula: str) -> str:
    """An amount in words. TEXT would need a format in the user's own language."""
    return f"FIXED({formula},Decimals)"


def positive(formula: str) -> str:
    """Each value, or 0 for one below that."""
    return f"LET(gap,{formula},IF(gap>0,gap,0))"


def first_of(cases: Sequence[tuple[str, str]], otherwise: str = '""') -> str:
    """The result that goes with the first true condition. Later ones are not evaluated."""
    return "".join(f"IF({test},{result}," for test, result in cases) + otherwise + ")" * len(cases)


def when(condition: str, formula: str, otherwise: str = '""') -> str:
    return f"IF({condition},{formula},{otherwise})" if condition else formula


def all_of(conditions: Sequence[str]) -> str:
    return f"AND({','.join(conditions)})" if len(conditions) > 1 else "".join(conditions)


def available(basis: str) -> str:
    """The condition under which a basis has a triangle; paid always has."""
    return "" if basis == "Paid" else "UseIncurred"


def or_zero(name: str) -> str:
    """Zero for blank. An error stays an error."""
    return f'IF({name}="",0,{name})'


def or_blank(name: str) -> str:
    """Cells as they are, without the zero that Excel shows for an empty one."""
    return f'IF({name}="","",{name})'


def earned_share(ages: str) -> str:
    """`core.earning`'s curve, at some ages in months."""
    return (
        f"LET(age,{ages},whole,OriginMonths+PolicyMonths,IF(age>=whole,1,IF(age<0,0,"
        f"IF(PolicyMonths=0,age/OriginMonths,{_swept(2)}/(2*OriginMonths*PolicyMonths)))))"
    )


def _swept(power: int) -> str:
    ends = "".join(f"-(age>{n})*(age-{n})^{power}" for n in ("OriginMonths", "PolicyMonths"))
    return f"(age^{power}{ends})"


def earned_age(ages: str) -> str:
    """The mean age of the claims that an underwriting period has earned by some ages."""
    return (
        f"LET(age,{ages},whole,OriginMonths+PolicyMonths,"
        f'IF(age="","",IF(age>=whole,age-whole/2,{_swept(3)}/{_swept(2)}/3)))'
    )


INSTANT = "0.000001"
"""The origin length of a pattern that develops only what is earned."""


def total(name: str) -> str:
    return f'IF(AND({name}=""),"n/a",SUM({name}))'


def relative(part: str, whole: str) -> str:
    return f'IF({whole}=0,"",{part}/ABS({whole}))'


def tolerated(call: str) -> str:
    """The result of a call that the booked reserve does not need, or its failure in words."""
    return (
        f"LET(found,{call},IF(ISERROR(INDEX(found,1,1)),"
        '"Not available. "&IFERROR(INDEX(found,1,2),""),found))'
    )


def constants(items: Iterable[str], separator: str = ",") -> str:
    """A row of text or, with ``;``, a column."""
    return "{" + separator.join(map(quoted, items)) + "}"


def unless_unsuited(call: str) -> str:
    """A calibrated formula's result or, for a triangle unlike Schedule P's, its reason in words.

    Any other failure stays one. So does an unreadable triangle, in every other formula.
    """
    return unless_blaming("triangle", call, "Does not apply to this ")


def unless_blaming(argument: str, call: str, opening: str) -> str:
    """A call's result or, if it fails on account of `argument`, the reason in words."""
    return (
        f'LET(found,{call},reason,IFERROR(INDEX(found,1,2)&"",""),'
        f'IF(AND(ISERROR(INDEX(found,1,1)),LEFT(reason,{len(argument) + 2})="{argument}: "),'
        f"{quoted(opening)}&reason,found))"
    )


def far_apart(one: str, other: str) -> str:
    return f"LET(one,{one},other,{other},OR(one>2*other,other>2*one))"
