"""A column of dates: serial numbers, true dates or text.

A listing has few distinct dates however long it is, so each is read once.
"""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from xl_chainladder.core.arrays import Floats, Ints, Mask
from xl_chainladder.core.months import EXCEL_EPOCH, Days, last_days, months_of
from xl_chainladder.inputs.calendar.periods import month_of, span_and_day, split_years
from xl_chainladder.inputs.cells import numerals
from xl_chainladder.inputs.cells.kinds import BLANK, DATE, NUMBER, NUMERAL, classify, distinct_of
from xl_chainladder.inputs.cells.words import fold, full_year, month_number, short_period

ORDERS = ("DMY", "MDY", "YMD")
FIRST_YEAR, LAST_YEAR = 1910, 2199
"""Outside these a date is taken for a placeholder, such as 1900-01-01, or for some other number."""

_EPOCH = EXCEL_EPOCH.toordinal()
_FIRST_SERIAL = dt.date(FIRST_YEAR, 1, 1).toordinal() - _EPOCH
_LAST_SERIAL = dt.date(LAST_YEAR, 12, 31).toordinal() - _EPOCH
_UNREADABLE = -1.0
# This many true dates, none after the 12th of its month, do not come about by chance.
_TOO_MANY_FOR_CHANCE = 10

_HOUR = re.compile(r"(?:[Tt]|,? +)\d\d?$")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_OF = re.compile(r" del? ")
_NUMERIC = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d\d|\d{4})\.?")
_DAY, _NAME, _GAP = r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?", r"(?P<month>[a-z]{3,10})", r"[-/., ]"
_PLAIN = tuple(
    re.compile(pattern)
    for pattern in (
        rf"(?P<year>\d{{4}})(?:{_GAP}+|年)(?P<month>\d\d?|[a-z]{{3,10}})(?:{_GAP}+|月){_DAY}[.日]?",
        rf"{_DAY}{_GAP}*{_NAME}{_GAP}*(?P<year>\d\d|\d{{4}})",
        rf"{_NAME}{_GAP}*{_DAY}{_GAP}+(?P<year>\d\d|\d{{4}})",
    )
)


class _Reading(NamedTuple):
    """A cell's serial number under each of `ORDERS`: NaN for a blank, `_UNREADABLE` for none."""

    dmy: float
    mdy: float
    ymd: float
    span: int = 0
    """The months in the period that it names; 0 for a day."""


def _certain(serial: float, span: int = 0) -> _Reading:
    return _Reading(serial, serial, serial, span)


def _serial(year: int, month: int, day: int) -> float:
    try:
        return dt.date(full_year(year), month, day).toordinal() - _EPOCH
    except ValueError:
        return _UNREADABLE


def _month_number(word: str) -> int:
    return int(word) if word.isdecimal() else month_number(word)


def _of_number(number: float) -> _Reading:
    """A serial number, or digits such as 2019, 201905 and 20190531, which no serial number has."""
    if number.is_integer():
        for scale, span in ((1, 12), (100, 1), (10_000, 0)):
            if FIRST_YEAR * scale <= number < (LAST_YEAR + 1) * scale:
                digits = f"{number:.0f}"
                month, day = int(digits[4:6] or 1), int(digits[6:] or 1)
                return _certain(_serial(int(digits[:4]), month, day), span)
    return _certain(number // 1 if _FIRST_SERIAL <= number < _LAST_SERIAL + 1 else _UNREADABLE)


def _of_text(text: str) -> _Reading:
    text = short_period(_OF.sub(" ", _WEEKDAY.sub("", text)).rstrip(",") or text)
    if match := _NUMERIC.fullmatch(text):
        a, b, c = map(int, match.group(1, 3, 4))
        return _Reading(_serial(c, b, a), _serial(c, a, b), _serial(a, b, c))
    for pattern in _PLAIN:
        if match := pattern.fullmatch(text):
            month = _month_number(match["month"])
            return _certain(_serial(int(match["year"]), month, int(match["day"])))
    if (months := month_of(text)) is None:
        # A year in a column that is formatted as amounts, such as 2,019.
        numbers = numerals.readings(text) or ()
        years = (n for n in numbers if FIRST_YEAR <= n <= LAST_YEAR and n.is_integer())
        return next(map(_of_number, years), _certain(_UNREADABLE))
    return _certain(_serial(months // 12, months % 12 + 1, 1), span_and_day(text)[0])


def _read(cell: Any) -> _Reading:
    if isinstance(cell, str):
        text = fold(cell)
        # "2019.10" is October, but as a number would lose its last digit.
        if not re.fullmatch(r"\d{4,8}(?:[.,]0)?|\d{5}[.,]\d+", text):
            return _of_text(text) if text else _certain(np.nan)
        return _of_number(float(text.replace(",", ".")))
    if isinstance(cell, np.datetime64):
        cell = cell.astype("datetime64[D]").item()
    kind, number = classify(cell)
    if kind == BLANK or cell != cell:
        return _certain(np.nan)
    if kind == DATE:
        return _certain(cell.toordinal() - _EPOCH)
    return _of_number(number) if kind in (NUMBER, NUMERAL) else _certain(_UNREADABLE)


def _distinct_numbers(numbers: Floats) -> tuple[list[Any], Ints]:
    is_serial = (numbers >= _FIRST_SERIAL) & (numbers < _LAST_SERIAL + 1)
    numbers = np.where(is_serial, np.floor(numbers), numbers)
    distinct = np.unique(numbers)
    return distinct.tolist(), distinct.searchsorted(numbers)


def _without_time(cell: Any) -> Any:
    if isinstance(cell, str) and ":" in cell:
        return _HOUR.sub("", cell.partition(":")[0]) or cell
    return cell.date() if type(cell) is dt.datetime else cell


def _without_usual_time(text: str) -> str:
    """Times make every text distinct, so the usual ones are cut off without a pattern."""
    colon = text.find(":")
    space = text.rfind(" ", colon - 3, colon) if colon > 7 else -1
    return text[:space] if space > 0 else text


def _distinct_days(cells: Sequence[Any]) -> tuple[list[Any], Ints]:
    """`distinct_of`, with the time of day dropped."""
    types = set(map(type, cells)) - {type(None)}
    if types <= {float, int}:
        return _distinct_numbers(np.array(cells, dtype=np.float64))
    if types <= {dt.datetime, dt.date}:
        days, places = distinct_of([cell and cell.toordinal() for cell in cells])
        return [day and dt.date.fromordinal(day) for day in days], places
    if types == {str} and any(":" in cell for cell in cells[:: len(cells) // 100 + 1] if cell):
        cells = [
            c and (c[:10] if c[10:14:3] in (" :", "T:") else _without_usual_time(c)) for c in cells
        ]
    timed, places = distinct_of(cells)
    days, day_places = distinct_of(list(map(_without_time, timed)))
    return days, day_places[places]


def _as_quarters(cells: Sequence[Any]) -> list[Any] | None:
    """Codes such as 20191 and 20192, if there is nothing else. Each is also a day in the 1950s."""
    quarters: list[Any] = []
    for cell in cells:
        kind, number = classify(cell)
        if kind != BLANK and not (19500 < number < 21000 and number % 10 in (1, 2, 3, 4)):
            return None
        quarters.append(None if kind == BLANK else f"{number // 10:.0f}Q{number % 10:.0f}")
    return quarters


def _as_first_years(cells: Sequence[Any]) -> list[Any] | None:
    """The first years of labels such as 2019/20, if there is nothing else.

    2011-12 alone is a month.
    """
    given = [cell for cell in cells if classify(cell)[0] != BLANK]
    years = split_years(given) or []
    if len(set(years)) < 2 and all(2000 <= year < 2012 for year in years):
        return None
    return list(map(dict(zip(given, years, strict=True)).get, cells))


@dataclass(frozen=True)
class Dates:
    """A column's dates under every order of day, month and year, for the caller to choose from."""

    readings: Floats
    """A row for each distinct cell: its serial number under each of `ORDERS`, then its span."""
    places: Ints
    """Each cell's row in `readings`."""
    half_converted: bool
    """Whether Excel seems to have turned into dates only the texts that it could misread."""
    split_years: bool
    """Whether the cells are years such as 2019/20, each read as the first of its two."""

    @property
    def blank(self) -> Mask:
        return np.isnan(self.readings[:, 0])[self.places]

    @property
    def spans(self) -> Ints:
        """The months in the period that each cell names; 0 for a day."""
        return self.readings[:, 3].astype(np.int64)[self.places]

    def unreadable(self, order: str | None = None) -> Mask:
        """The cells that are no date in `order`, or else with neither day nor month first."""
        tried = [ORDERS.index(order)] if order else [0, 1]
        return (self.readings[:, tried] == _UNREADABLE).all(axis=1)[self.places]

    @property
    def two_way(self) -> Mask:
        """The cells that are one date with the day first and another with the month first."""
        dmy, mdy = self.readings[:, :2].T
        return ((dmy > 0) & (mdy > 0) & (dmy != mdy))[self.places]

    @property
    def shown_order(self) -> str | None:
        """The order that most of the cells with only one reading have, if there are any."""
        dmy, mdy = (self.readings[:, :2] > 0).T
        votes = int((dmy.astype(np.int8) - mdy)[self.places].sum())
        return None if (dmy == mdy).all() else ORDERS[votes < 0]

    def days(self, order: str, *, ends: bool = False) -> Days:
        """Each cell's day; of a period, the first or with `ends` the last. Blanks are NaT."""
        serials, spans = self.readings[:, ORDERS.index(order)], self.readings[:, 3].astype(np.int64)
        days = np.datetime64(EXCEL_EPOCH) + np.nan_to_num(serials).astype("timedelta64[D]")
        if ends:
            days = np.where(spans > 0, last_days(months_of(days) + spans - 1), days)
        return np.where(serials > 0, days, np.datetime64("NaT"))[self.places]


def read_dates(cells: Sequence[Any]) -> Dates:
    """Read every cell as a date, a month, a quarter or a year. Nothing raises."""
    distinct, places = _distinct_days(cells)
    first_years = _as_first_years(distinct)
    distinct = first_years or _as_quarters(distinct) or distinct
    readings = np.array([_read(cell) for cell in distinct], dtype=np.float64).reshape(-1, 4)
    serials = readings[:, :3]
    serials[(serials < _FIRST_SERIAL) | (serials > _LAST_SERIAL)] = _UNREADABLE
    texts = np.array([isinstance(cell, str) for cell in distinct], dtype=bool)
    dmy, mdy = (serials[:, :2] > 0).T
    true_dates = np.datetime64(EXCEL_EPOCH) + serials[~texts & dmy, 0].astype("timedelta64[D]")
    day_numbers = (true_dates - true_dates.astype("datetime64[M]")).astype(np.int64) + 1
    half_converted = (
        len(true_dates) >= _TOO_MANY_FOR_CHANCE
        and 1 < day_numbers.max() <= 12
        and (dmy != mdy).any()
    )
    return Dates(readings, places, bool(half_converted), first_years is not None)
