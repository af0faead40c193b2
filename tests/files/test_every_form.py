"""However a book is laid out, it gives the same reserve or a named refusal."""

import random
import re
from itertools import product

import pytest

from tests.files import forms
from xl_chainladder import ReservingError, reserves
from xl_chainladder.inputs.files.loading import load_triangles
from xl_chainladder.inputs.tables.options import Options

# The first month of the year, and the months of an origin, of an age and of a short diagonal.
CALENDARS = [
    (1, 12, 12, 0),
    (7, 12, 12, 0),
    (1, 6, 6, 0),
    (1, 3, 3, 0),
    (1, 12, 3, 0),
    (1, 12, 12, 9),
    (4, 12, 12, 2),
    (1, 3, 3, 1),
]
ORIGINS = ("name", "number", "end name", "first day", "last day", "first month")
TIMES = (
    "age",
    "lag",
    "lag from 0",
    "last day",
    "as at",
    "first day",
    "first month",
    "name",
    "number",
)
VALUES = ("cumulative", "incremental", "quiet", "blank")
SEED, ROUNDS = 0, 1


def saved(path, chance, book, header, rows, **flags):
    """The rows in a random language and format, perhaps as two segments above their total."""
    language = chance.choice(list(forms.LANGUAGES))
    words = forms.LANGUAGES[language].split("|")
    header = [words[k] for k in header]
    rows = list(rows)
    if chance.random() < 0.4:
        flags["by"] = words[-1]
        header.append(flags["by"])
        rows = [[*row, line] for line in ("Home", "Motor") for row in rows]
    if chance.random() < 0.5:
        chance.shuffle(rows)
    if chance.random() < 0.3:
        rows.append(["Total", "", sum(row[2] or 0 for row in rows), "", ""][: len(header)])
    dates = chance.choice(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%Y%m%d", "named"])
    if "/" in dates:
        flags["date_order"] = "DMY" if dates.startswith("%d") else "MDY"
    form = chance.choice([",", ";", "\t", "aligned", "R"])
    path.write_text(forms.as_text([header, *rows], language, dates, form), encoding="utf-8")
    # With a short diagonal the reserve depends on when the year starts, which 2019 does not say.
    if book.short or chance.random() < 0.8:
        flags["year_start"] = book.year_start
    return Options(**flags)


def is_read(path, options, book):
    try:
        segments = load_triangles(path, options).segments
    except ReservingError as error:
        segments, reason = [], str(error)
    assert segments or re.fullmatch(r"(?:book\.txt|valuation).*: .+; .+\.", reason)
    for segment in segments:
        reserve = reserves(segment.current["value"]).sum()
        assert reserve == pytest.approx(forms.reserve_of(book)), (options, path.read_text("utf-8"))
    return bool(segments)


def books(calendar, chance):
    month, *periods = calendar
    while True:
        yield forms.random_book(chance, chance.randint(1996, 2016) * 12 + month - 1, *periods)


@pytest.mark.parametrize("calendar", CALENDARS, ids=str)
def test_long_tables(tmp_path, calendar):
    chance, path, read = random.Random(f"{SEED}{calendar}"), tmp_path / "book.txt", []
    # Only a date or an age in months can show that a diagonal is short.
    times = ("age", "last day", "as at") if calendar[-1] else TIMES
    ways = list(product(ORIGINS, times, VALUES)) * ROUNDS
    for (origin, time, values), book in zip(ways, books(calendar, chance), strict=False):
        header = (0, 1 if time in TIMES[:3] else 2, 4)
        rows = forms.long_rows(book, origin, time, values)
        options = saved(path, chance, book, header, rows, incremental=values != "cumulative")
        read.append(is_read(path, options, book))
    assert sum(read) > 0.9 * len(read)


@pytest.mark.parametrize("calendar", CALENDARS, ids=str)
def test_listings_and_loss_runs(tmp_path, calendar):
    chance, path = random.Random(f"{SEED}{calendar}"), tmp_path / "book.txt"
    grain = "".join({12: "Y", 6: "H", 3: "Q"}[months] for months in calendar[1:3])
    # A listing is cut at the valuation's own month each year, so it has no short diagonal.
    kinds = ("loss run", "open claims", "listing")[: 2 if calendar[-1] else 3]
    for kind, book in zip(kinds * 10 * ROUNDS, books(calendar, chance), strict=False):
        rows = forms.claim_rows(book, chance, kind)
        options = saved(path, chance, book, (0, 2 + (kind == "listing"), 4, 5), rows, grain=grain)
        assert is_read(path, Options(**vars(options) | {"year_start": book.year_start}), book)
