"""Which exchange rate applies to what."""

import datetime as dt

from xl_chainladder.company.portfolio.state import Portfolio
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.files.rates import Rates

STALE_DAYS = 5
"""A month's last working day is within this of its end."""


def is_foreign(portfolio: Portfolio, currency: str) -> bool:
    return bool(portfolio.currency) and currency not in ("", portfolio.currency)


def known_rates(portfolio: Portfolio) -> Rates:
    past, table = portfolio.past_rates, portfolio.choices.rates
    return {code: past.get(code, {}) | table.get(code, {}) for code in past | table}


def closing_rate(portfolio: Portfolio, currency: str, date: dt.date) -> float:
    if not is_foreign(portfolio, currency):
        return 1.0
    rates, today = portfolio.choices.rates.get(currency, {}), date.toordinal()
    for day in (day for day in rates if today - STALE_DAYS <= day <= today):
        return rates[day]
    last = max((day for day in rates if day < today), default=0)
    since = f", and its last is of {dt.date.fromordinal(last)}" if last else ""
    raise ReservingError(
        f"--rates: has no row for {currency} at {date}{since}; give its rate in "
        f"{portfolio.currency} there, or on the summary's Rates sheet."
    )


def rate_at_start(portfolio: Portfolio, currency: str, first: int) -> float:
    """The last that is known by a treaty's `first` day, or else the earliest after it."""
    if not is_foreign(portfolio, currency):
        return 1.0
    rates = portfolio.past_rates.get(currency, {}) | portfolio.choices.rates.get(currency, {})
    day = max((day for day in rates if day <= first), default=min(rates, default=0))
    return rates.get(day, 1.0)


def looks_wrong(before: float, now: float) -> bool:
    """Whether a rate has moved by half, or to about its own inverse.

    >>> looks_wrong(1 / 150, 1 / 125), looks_wrong(1 / 150, 125), looks_wrong(1.08, 0.925)
    (False, True, True)
    """
    move = max(now / before, before / now) - 1
    return move > 0.5 or (move > 0.08 and abs(now * before - 1) < move / 4)
