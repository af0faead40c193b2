"""Small triangles worked by hand, and a quick way to enter inputs and read results."""

import datetime as dt
import re

import numpy as np

from xl_chainladder.template import Inputs
from xl_chainladder.template.assembly import assemble
from xl_chainladder.template.engine import Calculation, CellError
from xl_chainladder.template.model import address, shift

# Factors 2 and 1.25, so 40%, 80% and 100% developed, with ultimates 250, 500 and 1,000.
PAID = [["", 12, 24, 36], [2021, 100, 200, 250], [2022, 200, 400, ""], [2023, 400, "", ""]]
# Factors 1.5 and 1, with ultimates 270, 540 and 900.
INCURRED = [["", 12, 24, 36], [2021, 180, 270, 270], [2022, 360, 540, ""], [2023, 600, "", ""]]
PREMIUM = [500, 1000, 1500]


def serial(year, month, day):
    return (dt.date(year, month, day) - dt.date(1899, 12, 30)).days


def noisy(origins, ages, step=1, seed=0):
    """A positive triangle with `step` ages to an origin period, and NaN for the future."""
    rng = np.random.default_rng(seed)
    shares = np.exp(-3 * np.arange(ages) / ages)
    values = (1000 * shares * rng.uniform(0.7, 1.3, (origins, ages))).round().cumsum(axis=1)
    known = np.arange(ages) < step * np.arange(origins, 0, -1)[:, None]
    return np.where(known, values, np.nan)


def labelled(values, first=1968, months=12):
    header = ["", *(months * (j + 1) for j in range(values.shape[1]))]
    rows = enumerate(values.tolist(), first)
    return [header, *([year, *("" if v != v else v for v in row)] for year, row in rows)]


def plain_ultimates(values):
    """The chain ladder as a textbook does it, one column at a time."""
    square = values.copy()
    for j in range(1, values.shape[1]):
        seen = ~np.isnan(values[:, j])
        square[~seen, j] = square[~seen, j - 1] * values[seen, j].sum() / values[seen, j - 1].sum()
    return square[:, -1]


SETTLED = {f"{basis}TailComment": "The last age is the end." for basis in ("Paid", "Incurred")}
_AMPLE = {"OriginComments": ["Its case reserves are ample."] * 2}


class Untouched:
    """A workbook calculated as the build calculates it, which is far quicker than the add-in."""

    def __init__(self, paid=PAID, incurred=None, premium=(), **entries):
        self.book = assemble(Inputs("Test", paid, incurred, premium))
        self.set(**entries)

    def put(self, sheet, at, value):
        rows = value if isinstance(value, list) else [[value]]
        rows = rows if isinstance(rows[0], list) else [[item] for item in rows]
        page = self.book.sheets[sheet]
        for down, row in enumerate(rows):
            for across, item in enumerate(row):
                page.formulas.pop(shift(at, down, across), None)
                page.values.pop(shift(at, down, across), None)
                if item not in (None, ""):
                    page.values[shift(at, down, across)] = item
        self.calculation = Calculation(self.book)

    def set(self, **entries):
        """Enter a value, a column or rows at each defined name."""
        for name, value in entries.items():
            found = re.match(r"'?([^'!]+)'?!\$(\w+)\$(\d+)", self.book.names[name])
            self.put(found[1], found[2] + found[3], value)
        self.calculation = Calculation(self.book)

    def rows(self, name):
        return self.calculation.value_of(name)

    def __getitem__(self, name):
        flat = [value for row in self.rows(name) for value in row]
        return flat[0] if len(flat) == 1 else flat

    def notes(self, level="Note"):
        pairs = zip(self["CheckResults"], self["CheckMessages"], strict=True)
        return " ".join(message for result, message in pairs if result == level)

    def failed(self):
        return self.notes("Fail")

    def failures(self):
        """The code of each check that fails."""
        pairs = zip(self.book.checks, self["CheckResults"], strict=True)
        return [check.code for check, result in pairs if result == "Fail"]

    def errors(self):
        return [
            f"{sheet.name}!{address(at)}"
            for sheet in self.book.sheets.values()
            for at in sheet.formulas
            for row in self.calculation.result(sheet.name, at)
            if any(isinstance(value, CellError) for value in row)
        ]


class Quick(Untouched):
    """One that books the weighted methods as they are, and has said why that is enough."""

    def __init__(self, paid=PAID, incurred=None, premium=(), **entries):
        said = SETTLED | (_AMPLE if incurred else {}) | {"RaiseToIncurred": "No"}
        super().__init__(paid, incurred, premium, **said | entries)
