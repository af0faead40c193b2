"""Working spreadsheets at random: triangles among factors, checks, results, lists and notes."""

from itertools import pairwise
from typing import NamedTuple

from xl_chainladder.inputs.formats.areas import Area

TITLES = ["Paid claims", "Incurred", "Motor, paid to date", "Reported ($000)", "Gross 100%", ""]
COUNTS = "One Two Three Four Five Six Seven Eight"


class Placed(NamedTuple):
    title: str
    values: list
    area: Area
    """Of its labels and values."""


def triangle(chance, size):
    rises = [chance.uniform(1.3, 2.2) ** (0.6**j) for j in range(size - 1)]
    rows = []
    for i in range(size):
        row = [chance.randint(2000, 9000)]
        for rise in rises[: size - 1 - i]:
            row.append(round(row[-1] * rise * chance.uniform(1, 1.05)))
        rows.append(row)
    return rows


def reserve(rows):
    """By volume-weighted factors."""
    total = 0
    for row in rows:
        ultimate = row[-1]
        for j in range(len(row), len(rows)):
            longer = [other for other in rows if len(other) > j]
            ultimate *= sum(other[j] for other in longer) / sum(other[j - 1] for other in longer)
        total += ultimate - row[-1]
    return total


def turned(rows):
    width = max(map(len, rows))
    return [[row[j] if j < len(row) else "" for row in rows] for j in range(width)]


def labelled(chance, values, years):
    size = len(values)
    if chance.random() < 0.25:
        ages = ["End of year", *(f"{word} years later" for word in COUNTS.split())][:size]
        lines = ([f"{year}-12-31", *row] for year, row in zip(years, values, strict=True))
        rows = turned([["", *ages], *lines])
        return [rows[0], *[["As it stood"]] * chance.randint(0, 1), *rows[1:]]
    gap, corner = chance.choice([1, 12]), chance.choice(["", "Accident year"])
    ages = [gap * (j + 1) for j in range(size)]
    return [[corner, *ages], *([year, *row] for year, row in zip(years, values, strict=True))]


def clutter(chance, values, years):
    """Something worked out from a triangle, or kept beside one."""
    size = len(values)
    pairs = [f"{j}-{j + 1}" for j in range(1, size)]
    ratios = [[round(b / a, 4) for a, b in pairwise(row)] for row in values]
    lines = list(zip(years, values, ratios, strict=True))
    return chance.choice(
        [
            [["Link ratios"], ["", *pairs], *([year, *own] for year, _, own in lines)],
            [["In use", *pairs], *([year, *[1] * len(own)] for year, _, own in lines)],
            [["Selected", *ratios[0]], ["Checked on 3 March"]],
            [["Summary"], ["Year", "Latest", "IBNR"], *([y, r[-1], r[0] + 7] for y, r, _ in lines)],
            [["Check"], *([chance.randint(10_000, 99_000)] for _ in range(3 * size))],
            [
                ["Claim", "Handler", "Size"],
                *([f"C{k * k}", "North", chance.randint(50, 900)] for k in range(4 * size)),
            ],
            [["Earned premium"], *([year, chance.randint(30_000, 90_000)] for year in years)],
        ]
    )


def working_sheet(chance):
    """Its rows, and each triangle of claims. Blocks are stacked in bands that may touch."""
    size, last = chance.randint(4, 8), chance.randint(2005, 2022)
    years, titles = range(last - size + 1, last + 1), chance.sample(TITLES, chance.randint(1, 3))
    cells, placed, band, tops = {}, [], 0, [chance.randint(0, 2), chance.randint(0, 6)]
    lefts = [chance.randint(0, 2), size + 4 + chance.randint(0, 2)]

    def put(rows, band):
        top, left = tops[band], lefts[band]
        for i, row in enumerate(rows):
            cells.update({(top + i, left + j): cell for j, cell in enumerate(row)})
        tops[band] += len(rows) + chance.randint(0, 2)
        return Area(top, left, top + len(rows), left + max(map(len, rows)))

    for title in titles:
        band, values = chance.choice([0, 0, 1]) if placed else 0, triangle(chance, size)
        if title:
            cells[tops[band], max(lefts[band] - chance.randint(0, 1), 0)] = title
            tops[band] += 1
        placed.append(Placed(title, values, put(labelled(chance, values, years), band)))
        for _ in range(chance.randint(0, 2)):
            put(clutter(chance, values, years), chance.randint(0, 1))
    height, width = (max(place[k] for place in cells) + 1 for k in (0, 1))
    return [[cells.get((i, j), "") for j in range(width)] for i in range(height)], placed
