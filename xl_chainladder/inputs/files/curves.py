"""The table of discount curves, from a file or from a summary's sheet."""

import numpy as np

from xl_chainladder.core.months import as_date
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.files.rates import RATE_COLUMNS
from xl_chainladder.inputs.files.small_tables import SmallTable
from xl_chainladder.inputs.formats.table import Table
from xl_chainladder.inputs.tables.options import Options
from xl_chainladder.inputs.tables.vocabulary import CURRENCY

CURVE_COLUMNS = {
    "Date": RATE_COLUMNS["Date"],
    "Term": "(?:term|maturity|tenor)(?:in)?(?:years?|yrs?)?|years?",
    "Rate": "(?:spot|zero|discount|interest)?(?:rate|yield)|spot|taux|zins",
    "Currency": CURRENCY,
}
LOWEST_RATE, HIGHEST_RATE, LONGEST_TERM = -0.1, 0.5, 150
_LOOKS_PER_CENT = 0.15
Curves = dict[str, dict[int, dict[float, float]]]
"""For each currency, or "" for any, and each day's ordinal: the spot rate at each term in years."""


def read_curves(table: Table, options: Options) -> Curves:
    terms = SmallTable(table, CURVE_COLUMNS, list(CURVE_COLUMNS)[:3], options)
    if not terms.records.rows:
        return {}
    date, term, rate = map(terms.column, ("Date", "Term", "Rate"))
    headed = {name: terms.headings.texts[j].casefold() for name, j in terms.found.items()}
    if any(unit in headed["Term"] for unit in ("month", "quarter", "day")):
        raise ReservingError(f"{term.name}: is not in years; give 0.5 for six months.")
    (days,), (years, rates) = terms.days((date, True)), terms.numbers(term, rate)
    date.refuse(np.isnat(days), "is blank; give the date of the curve")
    in_per_cent = np.array(["%" in str(cell) for cell in term.cells])
    term.refuse(
        ~((years >= 0) & (years <= LONGEST_TERM)) | in_per_cent,
        f"is not a term; give years, from 0 to {LONGEST_TERM}",
    )
    is_bare = np.array(["%" not in str(cell) for cell in rate.cells])
    is_doubtful = ("%" in headed["Rate"]) & is_bare & (np.abs(rates) > _LOOKS_PER_CENT)
    rate.refuse(
        ~((rates >= LOWEST_RATE) & (rates <= HIGHEST_RATE)) | is_doubtful,
        "is not a yearly rate from −10% to 50%; write four per cent as 4% or 0.04",
    )
    found: Curves = {}
    for k, code in enumerate(terms.texts("Currency")):
        day, code = as_date(days[k]), code.upper()
        own = found.setdefault("" if code == "ALL" else code, {}).setdefault(day.toordinal(), {})
        if own.setdefault(float(years[k]), float(rates[k])) != rates[k]:
            raise ReservingError(
                f"{rate.describe(k)} is a second rate for term {years[k]:g} at {day}; keep one."
            )
    return found
