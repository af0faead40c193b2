"""The table of exchange rates, from a file or from a summary's sheet."""

import datetime as dt
from collections.abc import Mapping

import numpy as np

from xl_chainladder.core.months import as_date, month_end, month_index
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.files.small_tables import SmallTable
from xl_chainladder.inputs.formats.table import Table
from xl_chainladder.inputs.tables.options import Options
from xl_chainladder.inputs.tables.vocabulary import CURRENCY

RATE_COLUMNS = {
    "Currency": CURRENCY,
    "Date": r"\w*date|month|period|valuation|asat|asof",
    "Rate": "(?:closing)?(?:fx|exchange)?rate|fx|taux|kurs",
}
_NEAR_A_DOLLAR = "AUD CAD CHF EUR GBP NZD SGD USD"
_MANY_TO_A_DOLLAR = (
    "ARS CLP CNY COP CZK DKK EGP HKD HUF IDR INR ISK JPY KES KRW MXN NGN NOK PHP PKR RUB SEK THB "
    "TRY TWD VND ZAR"
)
_SIZES = dict.fromkeys(_NEAR_A_DOLLAR.split(), 1) | dict.fromkeys(_MANY_TO_A_DOLLAR.split(), -1)
"""Between the two kinds, a rate shows which way up it is. A revalued currency gets a new code."""
Rates = dict[str, dict[int, float]]
"""For each currency, its rate by the day's ordinal. Only a month's last is kept."""


def read_rates(table: Table, options: Options, reporting: str) -> Rates:
    terms = SmallTable(table, RATE_COLUMNS, list(RATE_COLUMNS), options)
    if not terms.records.rows:
        return {}
    codes = np.char.upper(terms.texts("Currency", "is blank; name the currency"))
    date, rate = terms.column("Date"), terms.column("Rate")
    (days,), (rates,) = terms.days((date, True)), terms.numbers(rate)
    date.refuse(np.isnat(days), "is blank; give the date of the rate")
    rate.refuse(~(rates > 0), f"is not a rate; give what one unit is worth in {reporting}")
    if not options.decimal:
        grouped = np.array(
            [str(cell).count(",") == 1 and "." not in str(cell) for cell in rate.cells]
        )
        rate.refuse(
            grouped & (rates >= 1000), f"can be read two ways; {options.spelling.number_cure}"
        )
    rate.refuse(
        (codes == reporting) & (rates != 1), f"is not 1, though the close is in {reporting}"
    )
    sizes = np.array([_SIZES.get(code, np.nan) for code in codes]) - _SIZES.get(reporting, np.nan)
    rate.refuse(
        sizes * np.log(rates) < 0,
        f"is upside down; give what one unit is worth in {reporting}, which is 1 over that",
    )
    found: Rates = {}
    for k in np.argsort(days, kind="stable").tolist():
        own, day = found.setdefault(str(codes[k]), {}), as_date(days[k])
        if own.setdefault(day.toordinal(), float(rates[k])) != rates[k]:
            raise ReservingError(
                f"{rate.describe(k)} is a second rate for {codes[k]} at {day}; keep one."
            )
    return {code: _month_ends(own) for code, own in found.items() if code != reporting}


def _month_ends(rates: Mapping[int, float]) -> dict[int, float]:
    lasts = {month_end(month_index(dt.date.fromordinal(day))): day for day in rates}
    return {day: rates[day] for day in lasts.values()}
