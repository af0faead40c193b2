"""Closing a book with large claims, events, treaties or currencies, and editing its summary."""

import warnings

import pandas as pd
import pytest

import xl_chainladder as xcl
from tests.promise.insurer import COLUMNS
from tests.promise.office import Office
from tests.support.closes import opened


def close(folder, **flags):
    with warnings.catch_warnings(action="ignore"):
        return xcl.close(folder, **flags)


def type_in(folder, name, value, *key):
    """Into the row of the summary that starts with `key`."""
    with warnings.catch_warnings(action="ignore"), opened(folder / "summary.xlsx") as (_, cell):
        first = cell(name)
        rows = first.parent.iter_rows(min_row=first.row, max_col=len(key), values_only=True)
        cell(name, list(rows).index(key)).value = value


def type_row(folder, table, down, *cells):
    """Into Treaties or Rates. None leaves a cell as it is."""
    with warnings.catch_warnings(action="ignore"), opened(folder / "summary.xlsx") as (_, cell):
        for across, value in enumerate(cells):
            if value is not None:
                cell(table, down, across).value = value


class BookOffice(Office):
    """Line A, whose ordinary claims have a reserve of 1,150,000, with a column of events."""

    def add(self, name, happened, *steps, event="", line="A"):
        """Each step is a date, and what the claim gains then in incurred and in paid."""
        rows = [
            (line, name, pd.Timestamp(happened), pd.Timestamp(day), paid, gain, event)
            for day, gain, paid in steps
        ]
        more = pd.DataFrame(rows, columns=[*COLUMNS, "Event"])
        self.insurer.claims = pd.concat([self.insurer.claims, more], ignore_index=True)

    def storm(self):
        """Reported at 5,000,000 in January; in February it gains 1,000,000, and pays 2,000,000."""
        self.add("S", "2025-01-05", ("2025-01-20", 5e6, 0), ("2025-02-20", 1e6, 2e6), event="Storm")

    def choose(self, month, name, value, *key):
        type_in(self.folder(month), name, value, *key)
        return self.renew(month)


def figures(row, *names):
    return pytest.approx([row[name] for name in names], abs=0.01)


def treaties(*rows):
    columns = ["Line", "Type", "From", "To", "Share", "Retention", "Limit"]
    return pd.DataFrame([(*row, None, None)[:7] for row in rows], columns=columns)


def rates(*rows):
    return pd.DataFrame(rows, columns=["Currency", "Date", "Rate"])


def posted(close, account):
    """Credits less debits."""
    own = close.journal[close.journal["Account"] == account]
    return own["Credit"].sum() - own["Debit"].sum()
