"""Numbers stored as text: "1,234", "1.234,5", "(56)", "$1,234"."""

import math
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from xl_chainladder.core.arrays import Floats
from xl_chainladder.errors import ReservingError

_CURRENCY = r"(?:[A-Z]{0,2}[$€£¥₹₩]|USD|EUR|GBP|CHF|CAD|AUD|NZD|JPY|ZAR|SEK|NOK|DKK|INR)"
_DRESSED = re.compile(
    rf"(?:{_CURRENCY} ?)?(?P<open>\( ?)?(?P<sign>[-+] ?)?(?:{_CURRENCY} ?)?"
    r"(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9.,])?)(?P<power>[eE][-+]?[0-9]{1,3})?"
    rf"(?P<after>-)?(?: ?{_CURRENCY})?(?P<percent> ?%)?(?P<close> ?\))?(?: ?{_CURRENCY})?"
)
_DASH = re.compile(rf"(?:{_CURRENCY} ?)?-{{1,2}}(?: ?{_CURRENCY})?")
_FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}
_PLAIN = str.maketrans("\u2212\u2013\u2014\u2019", "---'", "\u200b\u200e\u200f\ufeff") | _FULL_WIDTH


def _spelling(decimal: str, group: str) -> re.Pattern[str]:
    """Digits in threes, or in the Indian twos and a three, then any decimals."""
    threes = rf"[1-9][0-9]{{0,2}}(?P<group>[{group}' ])[0-9]{{3}}(?:(?P=group)[0-9]{{3}})*"
    indian = r"[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}|" if group == "," else ""
    return re.compile(rf"(?P<whole>{indian}{threes}|[0-9]*)(?:[{decimal}](?P<part>[0-9]*))?")


_SPELLINGS = (_spelling(".", ","), _spelling(",", "."))


class Readings(NamedTuple):
    """A text's value with a decimal point and with a decimal comma; NaN where it has none."""

    point: float
    comma: float

    @property
    def likeliest(self) -> float:
        return self.comma if math.isnan(self.point) else self.point


def plain_signs(text: str) -> str:
    """`text` with ASCII digits and punctuation, and no invisible marks."""
    return text if text.isascii() else text.translate(_PLAIN)


def tidy(text: str) -> str:
    """`text` with plain signs, single spaces, and no outer ones."""
    return " ".join(plain_signs(text).split())


def is_dash(text: str) -> bool:
    """Whether tidy `text` is the dash that accounting formats show for nil."""
    return _DASH.fullmatch(text) is not None


def is_currency(text: str) -> bool:
    """Whether tidy `text` is a currency's sign with no amount."""
    return len(text) < 4 and not text.isalpha() and re.fullmatch(_CURRENCY, text) is not None


def readings(text: str) -> Readings | None:
    """The values that tidy `text` can have, or None if it is not a number.

    >>> readings("$1,234"), readings("(1.234,5)")
    (Readings(point=1234.0, comma=1.234), Readings(point=nan, comma=-1234.5))
    """
    dressed = _DRESSED.fullmatch(text) if len(text) < 400 else None
    if dressed is None or bool(dressed["open"]) != bool(dressed["close"]):
        return None
    signs = [mark for mark in dressed.group("open", "sign", "after") if mark]
    if len(signs) > 1 or not dressed["digits"].strip(".,' "):
        return None
    scale = (-1 if signs and signs[0][0] != "+" else 1) * (100 if dressed["percent"] else 1)
    values = []
    for spelling in _SPELLINGS:
        parts = spelling.fullmatch(dressed["digits"])
        if parts is None:
            values.append(math.nan)
            continue
        whole = re.sub(r"\D", "", parts["whole"])
        values.append(float(f"0{whole}.{parts['part'] or ''}0{dressed['power'] or ''}") / scale)
    return Readings(*values) if any(map(math.isfinite, values)) else None


def settle(
    texts: Sequence[Readings],
    others: Floats,
    describe: Callable[[int], str],
    decimal: str | None = None,
    cure: str = "store it as a number",
) -> Floats:
    """The values of texts that belong together, given the true numbers that stand among them.

    "1,234" and "1.234" can each be read two ways. `decimal` ("." or ",") settles that; failing it,
    the texts that have one reading do, with the size of the other numbers as a check. With no such
    evidence the point is the decimal mark, unless that would put three decimals among numbers that
    are all whole. `describe` names text number i in an error.
    """
    point, comma = np.array(texts, dtype=np.float64).reshape(-1, 2).T
    if decimal is not None:
        chosen = point if decimal == "." else comma
        if np.isnan(chosen).any():
            where = describe(int(np.isnan(chosen).argmax()))
            raise ReservingError(f"{where} is not a number with the decimal mark {decimal!r}.")
        return chosen
    only_point, only_comma = np.isnan(comma), np.isnan(point)
    two_way = ~only_point & ~only_comma & (point != comma)
    by_comma = only_comma.any() and not only_point.any()
    values = np.where(only_comma | (two_way & by_comma), comma, point)
    certain = np.abs(np.concatenate([values[~two_way], others]))
    certain = certain[certain > 0]
    as_decimal = two_way & (np.abs(values) < 1000)
    if not only_comma.any():
        doubtful = as_decimal & (certain.size > 0 and (certain == certain.round()).all())
    elif by_comma and (certain.round(2) != certain).any():
        doubtful = np.zeros_like(two_way)
    else:
        # The spellings may be mixed, so a reading must be of a size with the other numbers.
        low, high = certain.min(initial=np.inf) / 10, certain.max(initial=0) * 10
        point_fits, comma_fits = ((low <= abs(v)) & (abs(v) <= high) for v in (point, comma))
        open_to_doubt = as_decimal if by_comma else two_way
        values = np.where(open_to_doubt, np.where(comma_fits, comma, point), values)
        doubtful = open_to_doubt & (point_fits == comma_fits) & ~(by_comma & comma_fits)
    if doubtful.any():
        i = int(doubtful.argmax())
        raise ReservingError(f"{describe(i)} could mean {point[i]:g} or {comma[i]:g}; {cure}.")
    return values
