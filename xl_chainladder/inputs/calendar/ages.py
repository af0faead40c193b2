"""Labels of ages: 12, "12m", "Dev 1", "One year later"."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

from xl_chainladder.inputs.cells.kinds import NUMBER, NUMERAL, TEXT, classify, remembered
from xl_chainladder.inputs.cells.words import plain_label

_AGE = re.compile(r"(?P<before>[a-z .]*?)[ _:-]*(?P<age>\d+(?:\.\d+)?)[ _-]?(?P<after>[a-z .]*)")
_AGE_WORDS = (
    r"(?:age|dev\w*|entwicklungs?|abwicklungs?|desarrollo|lag|d|dp|period|x|t|at"
    r"|[ .])*(?P<unit>\w*)[ .]*"
)
_UNITS = {
    name: months
    for months, names in (
        (1, "m mo mos mth mths month months mois monat monate monaten mes meses"),
        (3, "q qtr qtrs quarter quarters trimestre trimestres quartal quartale"),
        (12, "y yr yrs year years an ans annee annees jahr jahre jahren ano anos"),
    )
    for name in names.split()
}
_COUNTS = {
    word: count
    for words in (
        "one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen "
        "sixteen seventeen eighteen nineteen twenty",
        "first second third fourth fifth sixth seventh eighth ninth tenth",
        "un deux trois quatre cinq six sept huit neuf dix",
        "ein zwei drei vier funf sechs sieben acht neun zehn",
        "einem",
        "uno dos tres cuatro cinco seis siete ocho nueve diez",
    )
    for count, word in enumerate(words.split(), 1)
}
_COUNTED = r"(?P<count>\d+|[a-z]+)(?:st|nd|rd|th)? (?P<unit>[a-z]+)"
_LATER = (
    rf"{_COUNTED} (?:later|on|after|plus tard|apres|spater|danach|despues|mas tarde)",
    rf"(?:after|apres|nach|(?:at )?(?:the )?end of(?: the)?) {_COUNTED}",
    r"(?:at )?(?:the )?end of (?P<unit>[a-z]+) (?P<count>\d+|[a-z]+)",
)
_AT_THE_END = (
    r"(?:at )?(?:the )?end of (?:[a-z]+ ){0,3}(?:year|period|quarter|month)(?: of [a-z]+)?"
    r"|a la fin de l'(?:annee|exercice)[a-z' ]*|(?:am )?ende des [a-z]*jahre?s"
    r"|al (?:final|cierre) del (?:ano|ejercicio)[a-z ]*"
)
_AND_OVER = r" ?(?:(?:&|and|et) ?(?:\+|over|later|plus)|\+)$"
AGE_GAPS = (0.25, 0.5, 1, 3, 6, 12)


class Ages(NamedTuple):
    values: list[float]
    months: float | None
    """The length of a development period, where the labels show it."""
    even: bool
    usual: bool
    """Whether they are spaced evenly and start within the first period, as most headers do."""


@lru_cache(maxsize=4096)
def age_in_words(cell: str) -> tuple[float, int] | None:
    """`age_of` a phrase, which counts from the end of the origin period.

    >>> age_in_words("At end of accident year"), age_in_words("Two years later")
    ((0.0, 12), (2.0, 12))
    """
    text = plain_label(cell)
    for pattern in _LATER:
        if (match := re.fullmatch(pattern, text)) and match["unit"] in _UNITS:
            count = match["count"]
            if count.isdecimal() or count in _COUNTS:
                return float(_COUNTS.get(count, count)), _UNITS[match["unit"]]
    return (0.0, 12) if re.fullmatch(_AT_THE_END, text) else None


def is_open_ended(cell: Any) -> bool:
    """Whether an age takes in all the later ones, as "15 & +" does."""
    return isinstance(cell, str) and re.search(_AND_OVER, plain_label(cell)) is not None


@lru_cache(maxsize=4096)
def _age_of_text(cell: str) -> tuple[float, int | None] | None:
    text = re.sub(_AND_OVER, "", plain_label(cell))
    match = _AGE.fullmatch(text) if len(text) < 40 else None
    words = match and re.fullmatch(_AGE_WORDS, f"{match['before']} {match['after']}")
    if not match or not words or (words["unit"] and words["unit"] not in _UNITS):
        return age_in_words(cell)
    return float(match["age"]), _UNITS.get(words["unit"])


def age_of(cell: Any) -> tuple[float, int | None] | None:
    """A header cell's age, and the months in its unit if it names one."""
    kind, number = classify(cell)
    if kind in (NUMBER, NUMERAL):
        return number, None
    return _age_of_text(cell) if kind == TEXT else None


@remembered
def ages_of(cells: Sequence[Any], *, known_to_be_ages: bool = False) -> Ages | None:
    """The ages in a header row, or None unless they rise as development ages do.

    A row that is `known_to_be_ages` may have gaps of any size.
    """
    parsed = []
    for cell in cells:
        age = age_of(cell)
        if age is None or not 0 <= age[0] * (age[1] or 1) <= 15_000:
            return None
        parsed.append(age)
    units = {unit for _, unit in parsed}
    if not parsed or (None in units and len(units) > 2):
        return None
    unit = max(filter(None, units), default=None)
    values = [age * (own or unit or 1) for age, own in parsed]
    return ages_in_units(values, unit, known_to_be_ages=known_to_be_ages)


def ages_in_units(values: list[float], unit: int | None, *, known_to_be_ages: bool) -> Ages | None:
    """`ages_of` numbers, which are months if their labels name a `unit`."""
    if values[0] > 1200:
        return None
    if len(values) == 1:
        return Ages(values, None, True, values[0] in (0, *AGE_GAPS))
    gaps = {round(later - age, 6) for age, later in pairwise(values)}
    gap = min(gaps)
    if gap <= 0:
        return None
    if not unit and (gap not in AGE_GAPS or max(gaps) > 24 or any(g % gap for g in gaps)):
        even = len(gaps) == 1
        plausible = known_to_be_ages and (values[0] <= 36 or (even and values[0] == gap))
        return Ages(values, None, even, False) if plausible else None
    months = gap if unit or gap > 1 else (gap * 12 if gap < 1 else None)
    return Ages(values, months, len(gaps) == 1, len(gaps) == 1 and values[0] <= gap)


def odd_ages(ages: Sequence[float]) -> list[int]:
    """The places of the ages that are off the even run which most of them keep.

    >>> odd_ages([15, 27, 39, 51, 65]), odd_ages([6, 12, 24, 36])
    ([4], [0])
    """
    if len(ages) < 3:
        return []
    gap = Counter(round(later - age, 6) for age, later in pairwise(ages)).most_common(1)[0][0]
    starts = [round(age - j * gap, 6) for j, age in enumerate(ages)]
    usual = Counter(starts).most_common(1)[0][0]
    return [j for j, start in enumerate(starts) if start != usual]
