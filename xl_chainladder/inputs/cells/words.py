"""The words of labels, in English, French, German and Spanish.

Patterns are compiled on first use, which keeps the formulas quick to import.
"""

import re
import unicodedata
from functools import lru_cache
from typing import Any

from xl_chainladder.inputs.cells.numerals import tidy

_MONTHS = (
    "january janvier januar janner jaenner enero",
    "february fevrier februar febrero",
    "march mars marz maerz mrz marzo",
    "april avril abril",
    "may mai mayo",
    "june juin juni junio",
    "july juillet juli julio",
    "august aout agosto",
    "september septembre septiembre setiembre",
    "october octobre oktober octubre",
    "november novembre noviembre",
    "december decembre dezember diciembre",
)
# Any three or more letters that start a name, but "jui" is both juin and juillet.
_ABBREVIATIONS = {
    name[:length]: month
    for month, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}

_LONGEST_LABEL = 120
_MARKS = r"(?<=[\w).])(?: ?(?:[*†‡]|[¹²³⁰⁴-⁹]\)?|\((?:[a-z\d]|[ivx]{2,4}|note \d+)\)|\[\w\w?\]))+$"
_MONEY = r"(?:[a-z]{0,2}[$€£¥]|usd|eur|gbp|chf|cad|aud|nzd|zar|sek|nok|dkk)"
_SCALE = r"(?:'?000s?|[mk]|mn|mio\.?|bn|millions?|thousands?)"
_DRESS = (
    r"^(?:[-•·] ?(?=[a-z]|\d+ [a-z])|\d\d?[.)] (?=\d{4}\b|prior|total))"
    rf"| \(?(?:{_MONEY} ?{_SCALE}?|{_SCALE} ?{_MONEY}|'?000s?|unaudited|restated|[au]y|yoa|ytd)\)?$"
)
_TOTAL = (
    r"(?:grand |sub-?)?totals?\b.*|sum(?:me|a)?|all(?: years| origins)?|(?:ins)?gesamt\w*|totaux"
)
_PRIOR = (
    r"(?:\band|&) (?:earlier|before|older|prev)|\b(?:prior|et avant|anterieur|anterior|vorjahre"
    r"|fruher|altere)|^(?:earlier|older|previous years)\b|^previous$"
    r"|^(?:up to|jusqu'en|bis|hasta) \d{4}"
    r"|^(?:before|pre|avant|vor|antes de|<=?|≤)[ -]?\d"
)
_PREMIUM = r"premium|\bprem\b|^[gn]?ep$|^[gn]wp$|\bprim[ae]s?\b|pramie|beitrag"
_RATE = r"%|\b(?:ratios?|rates?|u?lr|elr|factors?|facteurs?|faktor\w*|[lc]dfs?|ata|age.to.\w+)\b"
_SUMMARY = (
    r"\b(?:(?:sub-?)?totals?|totale?s?|totaux|sum|summe|suma|gesamt\w*|ult|ultim\w+|ibn[er]+"
    r"|reserves?|reservas?|provision\w*|ruckstellung\w*|liabilit\w+|outstanding|unpaid|latest"
    r"|diagonal|to date|current estimate|cumulative (?:\w+ )*(?:paid|payments|claims)|exposures?"
    r"|counts?|number of|average|avg|mean|median|weighted|wtd|vol|vwa|vwga|simple"
    r"|selected|selection|moyenne|mittel\w*|promedio|tail|discount\w*|surplus|deficiency|redundancy"
    r"|in current year|change in|movement in|pyd)\b|^(?:one|two) year$"
)
_OF_AGE = (
    r"\b(?:later|plus tard|apres|spater|danach|despues|mas tarde)\b"
    r"|\b(?:dev[a-z]*|dy|lag|age|after|entwicklung[a-z]*|abwicklung[a-z]*|desarrollo)\D*\d"
    r"|^(?:at )?\d+ ?(?:m|mos?|mths?|months?|y|yrs?|years?|mois|ans?|monate?|jahre?|meses|anos?)$"
    r"|^after \w+ (?:year|month|quarter)|\byears? on$"
)


_ORIGIN = (
    r"(?<![\d.,])(?:19|20)\d\d(?![\d.,]\d)|^'\d\d$|^\d\d/\d\d$"
    r"|^(?:origin|accident|underwriting|policy|cohort|[au]y)\D*\d+$"
)
_DATE = r"(?:\d\d?[/.]\d\d?[/.](?:\d{4}|\d\d)|\d{4}-\d\d-\d\d)"
_DATE_TO_DATE = rf"({_DATE}) ?(?:-|to|au|bis|al?) ?(?:{_DATE}|\d\d|\d{{4}})"
_MONTH_TO_MONTH = r"([a-z]{3,10})\.? ?- ?([a-z]{3,10})\.? (\d{4})"
_NTH_PART = (
    r"([1-4])(?:\.|st|nd|rd|th|er|e|eme|[oº])? ?(?:(hj|halbjahr|half|semestre)|quartal|quarter"
    r"|trimestre) (\d{4})"
)


def fold(text: str) -> str:
    """Tidy `text` in lower case, without accents.

    >>> fold(" Année  de survenance")
    'annee de survenance'
    """
    text = tidy(text).lower()
    if text.isascii():
        return text
    return "".join(c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))


def full_year(year: int) -> int:
    """The two-digit years 50 to 99 are 1950 to 1999, and 0 to 49 are 2000 to 2049."""
    return year if year > 99 else year + (1900 if year >= 50 else 2000)


def month_number(word: str) -> int:
    """1 to 12 for a month's name or its abbreviation, and 0 for any other word.

    >>> [month_number(word) for word in ("Sept.", "févr", "März", "dic", "marine")]
    [9, 2, 3, 12, 0]
    """
    return _ABBREVIATIONS.get(fold(word).rstrip("."), 0)


def without_marks(text: str) -> str:
    """Tidy `text` without the footnote marks that end it, or the dots that lead the eye to it.

    >>> [without_marks(text) for text in ("2019*", "1,234 (a)", "12¹", "(5)", ".....56")]
    ['2019', '1,234', '12', '(5)', '56']
    """
    if len(text) >= _LONGEST_LABEL:
        return text
    return re.sub(_MARKS, "", re.sub(r"^\.{3,} ?| ?\.{3,}$", "", text) if "..." in text else text)


def short_period(text: str) -> str:
    """A folded label that spells a period out, as its code or else its first day.

    >>> [short_period(t) for t in ("2. halbjahr 2022", "jul-dec 2022", "7/1/2018 - 6/30/2019")]
    ['h2 2022', 'h2 2022', '7/1/2018']
    """
    if len(text) < 9:
        return text
    if nth := re.fullmatch(_NTH_PART, text):
        return f"{'h' if nth[2] else 'q'}{nth[1]} {nth[3]}"
    if months := re.fullmatch(_MONTH_TO_MONTH, text):
        # Only calendar halves and quarters: the year of "Oct-Mar 2023" could be either end's.
        before, last = month_number(months[1]) - 1, month_number(months[2])
        if (length := last - before) in (3, 6) and before % length == 0:
            return f"{'h' if length == 6 else 'q'}{last // length} {months[3]}"
    dates = re.fullmatch(_DATE_TO_DATE, text)
    return dates[1] if dates else text


@lru_cache(maxsize=4096)
def plain_label(text: str) -> str:
    """A label folded, and without its bullet, footnote marks and unit of money.

    >>> [plain_label(text) for text in ("2019 £m", "- One year later:", "2. 2014 (a)")]
    ['2019', 'one year later', '2014']
    """
    plain = without_marks(fold(text[:_LONGEST_LABEL]).rstrip(":"))
    return without_marks(re.sub(_DRESS, "", plain))


def _says(cell: Any, pattern: str) -> bool:
    return isinstance(cell, str) and re.search(pattern, plain_label(cell)) is not None


def is_total(cell: Any) -> bool:
    return isinstance(cell, str) and re.fullmatch(_TOTAL, plain_label(cell)) is not None


def is_caption(cell: Any) -> bool:
    """Whether text alone in a row dates a table, as "As at 31 Dec 2023" or "2023 £m" does."""
    if isinstance(cell, str) and re.match(rf"\d{{4}} \(?(?:{_MONEY}|{_SCALE})", fold(cell)):
        return True
    return _says(cell, r"^(?:(?:as )?(?:at|of)|(?:year )?end(?:ed|ing)) \d")


def is_prior(cell: Any) -> bool:
    """Whether a label lumps together all the origins before the others."""
    return _says(cell, _PRIOR) or is_band(cell)


def is_band(cell: Any) -> bool:
    """Whether a label covers more than two years, as 2010-2014 does."""
    years = isinstance(cell, str) and re.fullmatch(r"(\d{4}) ?(?:-|to) ?(\d{4})", plain_label(cell))
    return bool(years and int(years[2]) > int(years[1]) + 1)


def first_of_pair(cell: Any) -> int | None:
    """The age from which a label such as 12-24 heads factors."""
    pair = isinstance(cell, str) and re.fullmatch(r"(\d{1,3}) ?(?:[-:/_]|to) ?\d{1,3}", tidy(cell))
    return int(pair[1]) if pair else None


def is_premium(cell: Any) -> bool:
    return _says(cell, _PREMIUM) and not _says(cell, _RATE)


def is_earned(cell: Any) -> bool:
    return _says(cell, r"\b(?:earned|[gn]?ep\b|acquise|verdient|devengad)")


def is_summary(cell: Any) -> bool:
    """Whether a label names figures that are worked out from a triangle, or kept beside one."""
    return _says(cell, _SUMMARY) or _says(cell, _RATE) or _says(cell, _PREMIUM)


def is_fiscal(cell: Any) -> bool:
    """Whether a label names a year that need not start in January."""
    return _says(cell, r"^fy|fiscal|financial y|geschaftsjahr")


def speaks_of_origin(cell: Any) -> bool:
    """Whether a label holds a year or says that it is an origin, though it may not be readable."""
    return _says(cell, _ORIGIN) and not speaks_of_age(cell)


def speaks_of_age(cell: Any) -> bool:
    """Whether a label can only be an age, as "Dev 1" and "12 months" can and "Year 1" cannot."""
    return _says(cell, _OF_AGE) and not _says(cell, r"\d{4}|\bago\b|\bprior\b|\bearlier\b")
