"""The sheet dates a pasted triangle as Python does, or says that it cannot."""

import datetime as dt
import random

import numpy as np
import pytest

from tests.files.forms import first_day, last_day
from tests.inputs.forms import PERIOD_STYLES, period_label
from tests.template.books import serial
from xl_chainladder import ReservingError
from xl_chainladder.core.earning import earned_share
from xl_chainladder.inputs.grid.reader import read_triangle
from xl_chainladder.template import Inputs, formulas, standalone
from xl_chainladder.template.assembly import assemble
from xl_chainladder.template.draft import Draft

ROUNDS = 300
LABELS = {
    "first month": lambda month, length: f"{first_day(month):%Y-%m}",
    "last month": lambda month, length: f"{last_day(month + length - 1):%Y-%m}",
    "first day in text": lambda month, length: str(first_day(month)),
    "last day in text": lambda month, length: str(last_day(month + length - 1)),
    "the 6th": lambda month, length: first_day(month).replace(day=6),
    "the 6th in text": lambda month, length: str(first_day(month).replace(day=6)),
    "the 28th": lambda month, length: first_day(month + length - 1).replace(day=28),
    "ragged days": lambda month, length: first_day(month).replace(day=1 + month * 7 % 27),
    "digits": lambda month, length: float(f"{first_day(month):%Y%m}"),
    "more digits": lambda month, length: float(f"{last_day(month + length - 1):%Y%m%d}"),
    "quarter code": lambda month, length: float(month // 12 * 10 + month % 12 // 3 + 1),
    "decimal": lambda month, length: month / 12,
    "slashes": lambda month, length: f"{last_day(month + length - 1):%Y/%m/%d}",
    "month and M": lambda month, length: f"{first_day(month):%YM%m}",
    "short month": lambda month, length: f"{month // 12}-{month % 12 + 1}",
    "named month": lambda month, length: f"{first_day(month):%b %Y}",
    "year and name": lambda month, length: f"{first_day(month):%Y %b}",
    "quarter first": lambda month, length: f"Q{month % 12 // 3 + 1} {month // 12}",
    "quarter apart": lambda month, length: f"{month // 12}-Q{month % 12 // 3 + 1}",
    "two years": lambda month, length: f"{month // 12}/{(month // 12 + 1) % 100:02}",
    "two years, dash": lambda month, length: f"{month // 12}-{(month // 12 + 1) % 100:02}",
    "two whole years": lambda month, length: f"{month // 12}/{month // 12 + 1}",
    "fiscal": lambda month, length: f"FY{month // 12}",
}


@pytest.fixture(scope="module")
def draft():
    return Draft(assemble(Inputs("Test", [[None] * 3] * 3)))


def pasted(labels, ages=(12, 24, 36, 48), step=1, newest=1):
    """As Excel holds it, with dates as serial numbers."""
    rows = [[None, *ages]]
    for i, label in enumerate(labels):
        count = min((len(labels) - 1 - i) * step + newest, len(ages))
        label = float(serial(*label.timetuple()[:3])) if isinstance(label, dt.date) else label
        figures = [500.0 + 37 * i + 211 * j for j in range(count)]
        rows.append([label, *figures, *[None] * (len(ages) - count)])
    return rows


def random_paste(chance):
    length, gap = chance.choice([(12, 12)] * 3 + [(12, 3), (6, 6), (3, 3), (3, 3), (3, 1), (1, 1)])
    start = 12 * chance.randint(1997, 2021) + chance.choice([0, chance.randrange(12)])
    style, count = chance.choice([*LABELS, *LABELS, *PERIOD_STYLES]), chance.randint(2, 5)
    label = LABELS.get(style, lambda month, length: period_label(style, month, length))
    try:
        labels = [label(start + i * length, length) for i in range(count)]
    except ValueError:
        return random_paste(chance)
    step, first = length // gap, chance.choice([gap, gap, chance.randint(1, gap)])
    newest = chance.randint(1, step)
    width = max((count - 1) * step + newest - chance.choice([0, 0, 1]), 2)
    ages = chance.choice(
        [
            [first + j * gap for j in range(width)],
            [first + j * gap for j in range(width)],
            [f"{first + j * gap}m" for j in range(width)],
            [(j + 1) * gap / 12 if gap > 1 else j + 1 for j in range(width)],
            list(range(1, width + 1)),
            list(range(width)),
        ]
    )
    return pasted(labels, ages, step, newest), chance.choice([None, None, start % 12 + 1])


def by_python(rows, year_start):
    try:
        read = read_triangle(rows)
    except ReservingError:
        return None
    read.year_start = year_start
    return read.calendar.valuation, read.calendar.starts


def by_the_sheet(draft, rows, year_start):
    """None if it refuses."""
    draft.enter(PaidInput=rows, YearStart=year_start, ValuationDate=None)
    if draft["DataProblem"]:
        return None
    if date := draft.date("ReviewDate"):
        return date, draft.starts
    draft.enter(ValuationDate=dt.date(2030, 12, 31))
    assert "labels do not date the triangles" in draft["CloseProblem"]
    return None


def test_any_labels_give_pythons_dates_or_a_named_refusal(draft):
    dated = 0
    for seed in range(ROUNDS):
        paste = random_paste(random.Random(seed))
        if found := by_the_sheet(draft, *paste):
            assert found == by_python(*paste), paste
            dated += 1
    assert dated > ROUNDS / 3


@pytest.mark.parametrize(
    ("labels", "months", "year_start", "date"),
    [
        ([f"{year}-12" for year in range(2019, 2023)], 12, None, "2022-12-31"),
        ([f"{year}-12" for year in range(2019, 2023)], 12, 12, "2023-11-30"),
        ([f"{year}-06" for year in range(2019, 2023)], 12, 7, "2022-06-30"),
        ([f"{year}-04-06" for year in range(2019, 2023)], 12, None, "2023-03-31"),
        ([dt.date(year, 4, 6) for year in range(2019, 2023)], 12, None, "2023-03-31"),
        (["2019-03", "2019-06", "2019-09", "2019-12"], 3, None, "2019-12-31"),
        (["2000-01", "2001-02", "2002-03", "2003-04"], 12, 7, "2004-06-30"),
    ],
)
def test_the_dates_of_labels_that_end_a_period_or_start_within_a_month(
    draft, labels, months, year_start, date
):
    paste = pasted(labels, range(months, 5 * months, months)), year_start
    assert str(by_the_sheet(draft, *paste)[0]) == str(by_python(*paste)[0]) == date


def test_the_sheets_the_lambdas_and_python_earn_on_one_curve(draft):
    draft.enter(PaidInput=pasted(range(2019, 2023)))
    ages, shares = [-2.0, 0.0, 3.0, 12.0, 20.0], [0, 0, 0.25, 1, 1]
    cells = "{" + ",".join(map(str, ages)) + "}"
    assert earned_share(np.array(ages), 12).tolist() == shares
    assert draft.values(formulas.earned_share(cells)) == shares
    assert Draft(standalone.convert(draft.book)).values(f"_CL.EARNED({cells},12)") == shares
