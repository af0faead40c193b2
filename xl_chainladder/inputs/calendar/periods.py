"""Labels of origins and valuations ("2019", "2019Q1", dates) as places in time."""

import datetime as dt
import math
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from xl_chainladder.core.months import EXCEL_EPOCH, month_index
from xl_chainladder.inputs.calendar.ages import Ages
from xl_chainladder.inputs.cells.kinds import (
    DATE,
    NUMBER,
    NUMERAL,
    TEXT,
    classify,
    remembered,
    shown,
)
from xl_chainladder.inputs.cells.words import full_year, month_number, plain_label, short_period

_FIRST_YEAR, _LAST_YEAR = 1900, 2200
# Serial numbers from 1950 to 2100.
FIRST_SERIAL, LAST_SERIAL = 18264, 73051
LAST_QUARTER_CODE = 22_000
"""Up to here, a serial number may as well be a quarter such as 20191."""
MONTH_END = 28
"""A date from this day on names the end of its month."""

_PREFIX = (
    r"^(?:[acfpru]y|uwy|yoa|(?:as )?(?:at|of)|(?:year )?end(?:ed|ing)|ye|x(?=\d{4})"
    r"|(?:annee )?survenance|exercice|annee|(?:anfall|schaden|zeichnungs)?jahr(?:gang)?"
    r"|ejercicio|ano|year of account"
    r"|(?:accident|acc\.?|loss|underwriting|uw|policy|report|origin|calendar|fiscal)? ?"
    r"(?:year|yr|period)?)[ _:-]*(?=\d)"
)
_TIME = re.compile(r"[t ]\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?z?$")
_YEAR = r"(?P<year>(?:19|20|21)\d\d)"
_ANY_YEAR = r"'?(?P<year>(?:19|20|21)?\d\d)"
_NAME = r"(?P<name>[a-z]{3,10})\.?"
_GAP = r"[-/._ ]?"
# These are compiled on first use, which keeps the formulas quick to import.
_PERIODS = (
    rf"{_YEAR}(?:[-/](?:1[3-9]|[2-9]\d|00|\d{{4}}))?\*?",
    rf"{_ANY_YEAR}{_GAP}(?P<unit>[qhmts]){_GAP}(?P<part>\d\d?)",
    rf"(?P<unit>[qhmts])(?P<part>\d)[-/._ ]*{_ANY_YEAR}",
    rf"(?P<part>\d)(?P<unit>[qhts]){_GAP}{_ANY_YEAR}",
    rf"{_YEAR}[-/.](?P<part>\d\d?)(?:[-/.](?P<day>\d\d?))?",
    rf"(?P<part>\d\d?)[-/.]{_YEAR}",
    rf"(?:(?P<day>\d\d?)\.?{_GAP})?{_NAME}{_GAP}{_ANY_YEAR}",
    rf"{_NAME} (?P<day>\d\d?),? {_YEAR}",
    rf"{_YEAR}{_GAP}{_NAME}",
)
# Quarters and half-years are also trimestres and semestres.
_SPANS = {"q": 3, "t": 3, "h": 6, "s": 6}
_HALF = r"((?:19|20)\d\d)[-/. ]?0?([12])"
_SPLIT_YEAR = rf"(?:[a-z]{{1,3}} ?)?{_YEAR} ?[-/] ?(?P<next>\d\d|\d{{4}})"
_NUMERIC_DATE = re.compile(rf"(\d\d?)[-/.](\d\d?)[-/.]{_ANY_YEAR}")


class Origins(NamedTuple):
    places: list[int]
    """Each label's position, in origin periods from the oldest."""
    months: int | None
    """The length of an origin period, where the labels show it."""
    dated: bool
    """False for labels that only count: 1, 2, 3."""
    first: int = 0
    """The month that the oldest dated label names, counted from year 0."""
    split_years: bool = False
    """Whether they are years written as 2019/20, which 2006-07 alone does not show."""


class _Period(NamedTuple):
    month: int
    span: int = 1
    day: int = 0


@lru_cache(maxsize=4096)
def _words(cell: str) -> str:
    text = _TIME.sub("", plain_label(cell)).replace(" de ", " ", 2)
    return short_period(re.sub(_PREFIX, "", short_period(text)))


@lru_cache(maxsize=4096)
def _period(cell: str, day_first: bool = True) -> _Period | None:
    text = _words(cell)
    if date := _NUMERIC_DATE.fullmatch(text):
        day, month = map(int, date.group(1, 2) if day_first else date.group(2, 1))
        start = full_year(int(date["year"])) * 12
        return _Period(start + month - 1, 1, day) if 1 <= month <= 12 else None
    for pattern in _PERIODS:
        if match := re.fullmatch(pattern, text):
            parts = match.groupdict()
            part = month_number(parts["name"]) if "name" in parts else int(parts.get("part", 1))
            span = _SPANS.get(parts.get("unit", ""), 1) if len(parts) > 1 else 12
            if 0 <= (month := (part - 1) * span) < 12:
                start = full_year(int(parts["year"])) * 12
                return _Period(start + month, span, int(parts.get("day") or 0))
    return None


def month_of(cell: Any, day_first: bool = True) -> int | None:
    """A month within the period that a date or a text label names, counted from year 0."""
    if isinstance(cell, dt.date):
        return month_index(cell)
    period = _period(cell, day_first) if isinstance(cell, str) else None
    return period.month if period else None


def span_and_day(cell: Any) -> tuple[int, int]:
    """The months in the period that a dated label names, and its day of the month or 0.

    >>> [span_and_day(cell) for cell in (2019, "2019/20", "Q1 2019", "Dec-19", "12/31/2019")]
    [(12, 0), (12, 0), (3, 0), (1, 0), (1, 31)]
    """
    kind, number = classify(cell)
    if kind == DATE:
        return 1, cell.day
    if isinstance(cell, str) and (period := _period(cell) or _period(cell, False)):
        return period.span, period.day
    if FIRST_SERIAL <= number <= LAST_SERIAL:
        return (
            (3, 0) if number < LAST_QUARTER_CODE else (1, (EXCEL_EPOCH + dt.timedelta(number)).day)
        )
    if number <= _LAST_YEAR:
        return (3 if number % 1 else 12), 0
    return 1, int(number % 100) if number > _LAST_YEAR * 100 else 0


def months_of_numbers(numbers: Sequence[float]) -> list[int] | None:
    """Years, 201901, 20191, 2019.1, 2019.25, 20190131 or Excel's serial dates, as months."""
    low, high = min(numbers), max(numbers)
    if low >= _FIRST_YEAR and high <= _LAST_YEAR:
        if all(round(n % 1, 6) in (0.1, 0.2, 0.3, 0.4) for n in numbers):
            return [int(n) * 12 + round(n % 1 * 30) - 3 for n in numbers]
        whole = all(abs(n * 12 - round(n * 12)) < 0.01 for n in numbers)
        return [round(n * 12) for n in numbers] if whole else None
    if any(n != int(n) for n in numbers):
        return None
    for scale, parts in ((10, 4), (100, 12), (10_000, 12)):
        if _FIRST_YEAR * scale <= low and high <= _LAST_YEAR * scale:
            split = [
                divmod(int(n) // (100 if scale > 100 else 1), min(scale, 100)) for n in numbers
            ]
            if all(1 <= part <= parts for _, part in split):
                return [year * 12 + (part - 1) * 12 // parts for year, part in split]
    if low < FIRST_SERIAL or high > LAST_SERIAL:
        return None
    dates = [EXCEL_EPOCH + dt.timedelta(n) for n in numbers]
    month_ends = all((date + dt.timedelta(1)).day == 1 for date in dates)
    if month_ends or len({date.day for date in dates}) == 1:
        return list(map(month_index, dates))
    return None


def split_years(cells: Sequence[Any]) -> list[int] | None:
    """The first year of each label, if every one is like 2019/20.

    >>> split_years(["AY 2019/20", "2020-2021"]), split_years(["2011-12", "2012-12"])
    ([2019, 2020], None)
    """
    years = []
    for cell in cells:
        found = re.fullmatch(_SPLIT_YEAR, _words(cell)) if isinstance(cell, str) else None
        if not found or (int(found["next"]) - int(found["year"])) % 100 != 1:
            return None
        years.append(int(found["year"]))
    return years


def _months_of_texts(cells: Sequence[Any]) -> list[int] | None:
    """Dates and text as months, with day and month in whichever order keeps them apart.

    Where both do, as with 7/1/2018 and 7/1/2019, it is the order that makes them first days.
    """
    best: list[int] | None = None
    firsts = all(re.match(r"\d\d?/0?1/", _words(c)) if isinstance(c, str) else False for c in cells)
    for day_first in (not firsts, firsts):
        found = [month_of(f"{c:g}" if isinstance(c, int | float) else c, day_first) for c in cells]
        months = [month for month in found if month is not None]
        if len(months) == len(cells) and (best is None or len(set(months)) > len(set(best))):
            best = months
    return best


def _months_of_halves(cells: Sequence[Any]) -> list[int] | None:
    """Codes such as 2021-01, 2021-02, 2022-01, in which no year has a part after its second."""
    months = []
    for cell in cells:
        code = re.fullmatch(_HALF, _words(cell) if isinstance(cell, str) else shown(cell))
        if code is None:
            return None
        months.append(int(code[1]) * 12 + 6 * (code[2] == "2"))
    return months if len(set(months)) > 2 and len({month % 12 for month in months}) == 2 else None


def _count_of(cell: Any) -> float:
    """The number in a label such as 3 or "Year 3"; NaN if it has none."""
    kind, number = classify(cell)
    return classify(_words(cell))[1] if kind == TEXT else number


@remembered
def origins_of(cells: Sequence[Any]) -> Origins | None:
    """Where labels put their origins, or None unless every one is a period or a whole count."""
    kinds, numbers = zip(*map(classify, cells), strict=True)
    months = split = None
    if set(kinds) <= {NUMBER, NUMERAL}:
        months = months_of_numbers(numbers)
    if months is None and set(kinds) <= {NUMBER, NUMERAL, TEXT, DATE} and set(kinds) != {NUMBER}:
        split = split_years(cells)
        months = [12 * year for year in split] if split else _months_of_texts(cells)
    if months is not None:
        if max(months) - min(months) != 12 * (len(months) - 1):
            months = _months_of_halves(cells) or months
        oldest = min(months)
        length = math.gcd(*(month - oldest for month in months))
        places = [(month - oldest) // (length or 1) for month in months]
        return Origins(places, length or None, True, oldest, bool(split) and length == 12)
    counts = [_count_of(cell) for cell in cells] if TEXT in kinds else list(numbers)
    if all(0 <= count < _FIRST_YEAR and count == int(count) for count in counts):
        if 90 <= max(counts) < 100 and min(counts) < 10:
            counts = [full_year(int(count)) for count in counts]
        least = min(counts)
        return Origins([int(count - least) for count in counts], None, False)
    return None


def origin_length(label: Any, origins: Origins) -> int:
    span = span_and_day(label)[0]
    return origins.months or (span if span > 1 else 12)


def first_month(label: Any, origins: Origins, year_start: int | None) -> int:
    """The month in which the oldest origin starts, whether `label` names its start or its end.

    A fiscal year is named by the year in which it ends, unless it is written as 2019/20.
    """
    (span, day), length = span_and_day(label), origin_length(label, origins)
    shift = (year_start or 1) - 1
    if origins.split_years:
        return origins.first + shift
    if span == 12:
        return origins.first + shift - (12 if shift else 0)
    closes = span == 1 and not day and (origins.first + 1 - shift) % length == 0
    return origins.first + 1 - length if day >= MONTH_END or closes else origins.first


def step_between(origins: Origins | None, ages: Ages | None) -> float | None:
    """Development periods in an origin period: None if the labels do not say, NaN if uneven."""
    if ages is None:
        return None
    if not ages.even:
        return math.nan
    origin, age = origins and origins.months, ages.months
    if not origin or not age:
        return None
    return origin / age if max(origin, age) % min(origin, age) == 0 else math.nan
