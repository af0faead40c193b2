"""Whatever a message offers for a crowded sheet works, and gives one of its triangles."""

import datetime as dt
import random

import pytest

from tests.files import sheets
from tests.files.test_as_printed import PAID
from tests.files.test_cases import CASES
from xl_chainladder.core.months import month_end
from xl_chainladder.inputs.files.loading import load_triangles


def which(run, placed):
    """The triangle whose reserve was printed."""
    (found,) = (own for own in placed if run.total == pytest.approx(sheets.reserve(own.values)))
    return found


@pytest.mark.parametrize("seed", [*range(60), 249, 387, 1055, 1134, 1677, 3474, 3903, 4927, 5771])
def test_every_triangle_is_read_at_the_first_or_second_try(reserve, seed):
    rows, placed = sheets.working_sheet(random.Random(seed))
    first = reserve(rows)
    if first.status == 0:
        others = [own for own in placed if own is not which(first, placed)]
        assert all(own.title in first.err for own in others)
    else:
        reached = [which(reserve(rows, *flags), placed) for flags in first.offers]
        assert sorted(reached) == sorted(placed)
    for own in placed:
        for name in filter(None, [own.title, str(own.area)]):
            assert which(reserve(rows, "--value", name), placed) is own


@pytest.mark.parametrize("seed", [*range(80), 228, 234, 240, 342, 620, 760, 830, 1033, 1106, 2982])
def test_a_damaged_triangle_gives_no_other_number(reserve, seed):
    chance = random.Random(seed)
    rows, placed = sheets.working_sheet(chance)
    title, _, (top, left, bottom, right) = damaged = placed[0]
    part = chance.choice(["top", "side", "cell"])
    i, j = {
        "top": (top, chance.choice([left + 1, right - 1, chance.randrange(left + 1, right)])),
        "side": (chance.choice([top + 1, bottom - 1, chance.randrange(top + 1, bottom)]), left),
        "cell": (chance.randrange(top + 1, bottom), left + 1),
    }[part]
    labels = ["tbc", "", "#REF!", f"{rows[i][j]}x", 7777]
    rows[i][j] = chance.choice(["tbc", "#REF!"] if part == "cell" else labels)
    first = reserve(rows)
    for run in (first, reserve(rows, "--value", title or str(damaged.area))):
        assert run.status == 1 or which(run, placed) is damaged
    for flags in first.offers:
        assert which(reserve(rows, *flags), placed)


SPELLINGS = {
    "month first": lambda day: f"{day.month}/{day.day}/{day.year}",
    "month first, from the first": lambda day: f"{day.month}/1/{day.year}",
    "day first": lambda day: f"{day:%d.%m.%Y}",
    "day first, from the first": lambda day: f"1/{day.month}/{day.year}",
    "month's name": lambda day: f"{day:%b-%y}",
    "month's code": lambda day: f"{day:%Y%m}",
    "day's code": lambda day: f"{day:%Y%m%d}",
    "serial": lambda day: str((day - dt.date(1899, 12, 30)).days),
}


@pytest.mark.parametrize("months", [1, 3, 12])
@pytest.mark.parametrize("name", SPELLINGS)
def test_origins_over_subheadings_are_found_however_they_are_spelt(reserve, name, months):
    labels = [SPELLINGS[name](month_end(12 * 2020 + 11 + months * k)) for k in range(6)]
    text = (CASES / "runoff_table_with_subheadings.csv").read_text().partition("\n")[2]
    for k, word in enumerate(["One year", "Two years", "Three years", "Four years", "Five years"]):
        text = text.replace(f"{word} later", f"{months * (k + 2)} months")
    text = ",".join(["", *labels]) + "\n" + text.replace("End of year", f"{months} months")
    found = reserve(text, "--value", "Paid since")
    assert (found.total, [*map(str, found.only["origins"])]) == (pytest.approx(1047.515599), labels)


def test_a_workbook_takes_paid_incurred_and_premium_from_blocks_that_touch(write):
    years = range(2020, 2024)

    def block(title, scale):
        lines = zip(years, PAID, strict=True)
        own = [["", year, *(scale * value for value in row)] for year, row in lines]
        return [[title], ["", "", 12, 24, 36, 48], *own]

    marks = [["In use", "", "1-2", "2-3", "3-4"], *(["", y, *[1] * (2023 - y)] for y in years)]
    rows = [*block("Incurred", 2), *marks, *block("Paid", 1)]
    rows = [[*row, *[""] * (7 - len(row)), 9000 + k * k] for k, row in enumerate(rows)]
    rows += [[], ["", "Earned premium"], *(["", year, 500] for year in years)]
    wanted = dict.fromkeys(["paid", "incurred", "premium"])
    (book,) = load_triangles(write(rows), measures=wanted).segments
    assert book.control_totals == {"paid": 660, "incurred": 1320, "premium": 2000}
