"""The blend and the range, as shipped, on the paper's squares cut down to other shapes.

Run ``python -m xl_chainladder.study.shapes``.
"""

from typing import NamedTuple

import numpy as np

from xl_chainladder import schedule_p
from xl_chainladder.core.development.projection import latest
from xl_chainladder.core.forecast.ranges import interval_score
from xl_chainladder.core.scoring.scores import metrics
from xl_chainladder.schedule_p import BASES, Datasets, calibrated
from xl_chainladder.study import tables
from xl_chainladder.study.beyond import LEVEL, macks_range, shipped_factors
from xl_chainladder.study.calibrate import windows
from xl_chainladder.study.selection import select


class Shape(NamedTuple):
    origins: int
    ages: int
    newest: int = 1
    """How many ages the newest origin has."""


SHAPES = (
    *(Shape(size, size) for size in range(3, 10)),
    *(Shape(10, ages) for ages in (5, 7, 9)),
    Shape(9, 10, 2),
    Shape(8, 10, 3),
    Shape(5, 7, 3),
)


def check(data: Datasets, shape: Shape, basis: str) -> tuple[float, float | None, float | None]:
    """The blend's RMSPE against VWGA's, the range's coverage, and its score against Mack's.

    Every run of accident years that the formula accepts is used. The last two are None for a shape
    that has no range.
    """
    origins, ages, newest = shape
    squares = windows(data.squares[basis], origins, ages)
    lines = np.resize(data.lines, len(squares))
    known = np.arange(origins)[:, None] + np.arange(ages) < origins + newest - 1
    seen = np.where(known, squares, np.nan)
    keep = calibrated.sound(seen, calibrated.blend_faults(seen, basis))
    blended, plain = (
        np.nanmean(metrics(squares[keep], method, ages - newest, step=1).rmspe)
        for method in (shipped_factors(seen[keep], lines[keep], basis), "VWGA")
    )
    change = float(blended / plain - 1)
    keep = calibrated.sound(seen, calibrated.range_faults(seen, basis))
    if not keep.any():
        return change, None, None
    bounds = calibrated.reserve_range(seen[keep], basis, LEVEL)
    actual = (squares[keep, :, -1] - latest(seen[keep])).sum(axis=-1)
    ours, macks = (
        np.mean(interval_score(found, actual, LEVEL) / squares[keep, :, -1].sum(axis=-1))
        for found in (bounds, macks_range(seen[keep]))
    )
    held = np.mean((bounds.lower <= actual) & (actual <= bounds.upper))
    return change, float(held), float(ours / macks - 1)


def table() -> tables.Table:
    data = select(schedule_p.load()).retained
    return tables.Table(
        f"RMSPE of CL_CREDIBILITY against VWGA, and CL_RANGE at {LEVEL:.0%} against Mack's",
        [
            *((heading, tables.COUNT) for heading in ("Origins", "Ages", "Newest origin's ages")),
            *(
                (f"{what}, {basis}", tables.SHARE)
                for basis in BASES
                for what in ("RMSPE", "Held", "Score")
            ),
        ],
        [[*shape, *(x for basis in BASES for x in check(data, shape, basis))] for shape in SHAPES],
    )


if __name__ == "__main__":
    print("\n".join(tables.text_lines(table())))
