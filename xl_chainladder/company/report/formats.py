"""Figures and dates as the report writes them."""

import datetime as dt
import math
from typing import Any

UNKNOWN = "n/a"
_MONTHS = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
]


def number(value: Any, style: str, unit: float = 1) -> str:
    """
    >>> number(-1234.5, ",.0f"), number(-0.2, "+,.0f"), number(0.05, "+.1%"), number(None, ".0f")
    ('−1,234', '0', '+5.0%', 'n/a')
    """
    if value is None or not math.isfinite(value):
        return UNKNOWN
    text = format(value / unit, style)
    return text.replace("-", "−") if text.strip("+-0.%") else text.lstrip("+-")


def day(date: dt.date) -> str:
    """In English, whatever the locale."""
    return f"{date.day} {_MONTHS[date.month - 1]} {date.year}"
