"""The closes of an `Insurer`, each in a folder named after its month."""

import warnings

import pandas as pd

import xl_chainladder as xcl
from tests.promise.insurer import FIRST, Insurer, Line
from tests.support.closes import opened

DEC, JAN, FEB, MAR, APR = pd.period_range("2024-12", periods=5, freq="M")


def at(year, value):
    """An entry beside an accident year."""
    return year - FIRST.year, 0, value


def failures(close):
    failed = close.checks[close.checks["level"] != "Note"]
    return dict(failed[["code", "amount"]].values)


def said(close, code):
    return " ".join(close.checks["message"][close.checks["code"] == code])


def booked(close):
    return close.totals.loc["Net", "closing"]


class Office:
    def __init__(self, root, **lines):
        self.root, self.insurer = root, Insurer(**lines or {"A": Line()})

    def folder(self, month):
        return self.root / str(month)

    def truth(self, month):
        return self.insurer.reserves(month).sum()

    def renew(self, month, **flags):
        with warnings.catch_warnings(action="ignore"):
            return xcl.close(self.folder(month), **flags)

    def close(self, month, **flags):
        """The next close, or with `force` the same one again."""
        earlier = sorted(own for own in self.root.glob("20??-??") if own.name < str(month))
        previous = {"previous": earlier[-1]} if earlier else {}
        return self.renew(month, **self.insurer.files(month) | previous | flags)

    def type(self, month, file="A.xlsx", **entries):
        """Each entry is a value, or (down, across, value)."""
        with (
            warnings.catch_warnings(action="ignore"),
            opened(self.folder(month) / file) as (_, cell),
        ):
            for name, entry in entries.items():
                *place, value = entry if isinstance(entry, tuple) else (entry,)
                cell(name, *place).value = value

    def edit(self, month, file="A.xlsx", **entries):
        self.type(month, file, **entries)
        return self.renew(month)
