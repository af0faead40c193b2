"""The blend and the range with their Schedule P constants, and the triangles that they suit."""

import functools
import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xl_chainladder.core.arrays import Floats, Mask, as_choice, as_number, as_triangles, first
from xl_chainladder.core.development.pairs import Needs, usable
from xl_chainladder.core.development.projection import diagonal
from xl_chainladder.core.development.selection import select, selected
from xl_chainladder.core.diagonals import step_of
from xl_chainladder.core.forecast import ranges
from xl_chainladder.core.forecast.credibility import Benchmark, Tuning, blend, evidence
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.calendar.ages import Ages
from xl_chainladder.schedule_p.datasets import BASES, LINES

FILE = Path(__file__).with_name("constants.json")
EVERY_LINE = "all"
MOST_AGES = 10
LEAST_SIZE = 5
"""The fewest origins, and the fewest ages, that have a range."""
LEVELS = tuple(percent / 100 for percent in range(50, 100))

# Cut-down Schedule P squares whose newest origin was older than this fell well short of the level.
_OLDEST_NEWEST = 3
# First age to last. Salvage takes a little off; a larger fall is incurred or incremental.
_LEAST_PAID_GROWTH = 0.95

BLEND_CURE = "use VWGA or HUBER factors"
RANGE_CURE = "use CL_MACK or CL_BOOTSTRAP"


@functools.cache
def constants() -> dict[str, Any]:
    """What `xl_chainladder.study.calibrate` fitted."""
    return json.loads(FILE.read_text(encoding="utf-8"))


def outside(cause: str, cure: str) -> ReservingError:
    """The error for a triangle unlike those that the constants were fitted on."""
    return ReservingError(
        f"triangle: {cause}, and Schedule P calibrates only annual triangles of up to {MOST_AGES} "
        f"ages from 12 months; {cure}."
    )


def require_years(origin_months: float | None, ages: Ages | None, cure: str) -> None:
    """Refuse labels that show periods other than whole years from the first."""
    for what, months in (("origins", origin_months), ("ages", ages and ages.months)):
        if months not in (None, 12):
            raise outside(f"its {what} are {months:g} months apart", cure)
    if ages and ages.even and len(ages.values) > 1:
        start, second = ages.values[:2]
        if start not in (0, second - start):
            raise outside(f"its first age is {start:g}", cure)


class Fault(NamedTuple):
    found: Mask
    """Shaped like the stack, then one axis for each origin or age that `complaint` numbers."""
    complaint: str


def _value_faults(triangles: Floats, basis: str, cure: str) -> Iterator[Fault]:
    yield Fault(
        triangles < 0,
        f"origin {{}}, age column {{}} is negative, as no value in the calibration was; {cure}",
    )
    if basis == "paid":
        yield Fault(
            np.less(select(triangles, "VWGA").factors.prod(axis=-1), _LEAST_PAID_GROWTH),
            "its values fall as origins age, which cumulative payments do not; give cumulative "
            'values, or the basis "incurred"',
        )


def blend_faults(triangles: Floats, basis: str) -> Iterator[Fault]:
    """What can leave an annual triangle without a blend."""
    yield from _value_faults(triangles, basis, BLEND_CURE)
    yield Fault(
        np.all(usable(triangles, Needs.SAME_SIGN).sum(axis=-2) < 2, axis=-1),
        "no age has two ratios, so its noise is unknown; give more origins, or use the benchmark's "
        "factors alone",
    )


def range_faults(triangles: Floats, basis: str) -> Iterator[Fault]:
    """What can leave an annual triangle without a range."""
    yield from _value_faults(triangles, basis, RANGE_CURE)
    ages, (latest, age) = triangles.shape[-1], diagonal(triangles)
    yield Fault(
        np.minimum(np.count_nonzero(~np.isnan(latest), axis=-1), ages) < LEAST_SIZE,
        f"has fewer than {LEAST_SIZE} origins or ages, too few to calibrate on; {RANGE_CURE}",
    )
    yield Fault(
        age.min(axis=-1) == ages - 1,
        "every origin has reached the last age, so there is no reserve; give the triangle without "
        "its future",
    )
    yield Fault(
        age.min(axis=-1) >= _OLDEST_NEWEST,
        f"its newest origin is over {_OLDEST_NEWEST} years old, and the range is too narrow for a "
        f"book in run-off; {RANGE_CURE}",
    )
    yield Fault(
        (latest == 0) & (age < ages - 1),
        "origin {} stands at zero, which the chain ladder cannot develop, so the range would leave "
        "it out; clear its row if it has no business, or use CL_BF",
    )
    pairs = usable(triangles, Needs.SAME_SIGN).sum(axis=-2)
    yield Fault(
        pairs <= (np.arange(ages - 1) == 0),
        "age column {} has too few ratios to the next to show how it develops; give more origins, "
        "or leave out the last ages if they have no data",
    )


def sound(triangles: Floats, faults: Iterable[Fault]) -> Mask:
    """Which of a stack of triangles have none of the faults."""
    found = (np.reshape(fault.found, (len(triangles), -1)).any(axis=-1) for fault in faults)
    return ~np.any(list(found), axis=0)


def _refuse(triangles: Floats, faults: Iterable[Fault]) -> None:
    depth = triangles.ndim - 2
    for found, complaint in faults:
        if found.any():
            at = first(found)
            cause, cure = complaint.format(*(i + 1 for i in at[depth:])).split("; ")
            stack = f", in the triangle at index {', '.join(map(str, at[:depth]))}" if depth else ""
            raise ReservingError(f"triangle: {cause}{stack}; {cure}.")


def _annual(values: ArrayLike, step: float | None, cure: str) -> Floats:
    triangles = as_triangles(values)
    shapes = {one.tobytes(): one for one in ~np.isnan(triangles).reshape(-1, *triangles.shape[-2:])}
    if any(step_of(observed, step) != 1 for observed in shapes.values()):
        raise outside("its ages and origins are not periods of one length", cure)
    if triangles.shape[-1] > MOST_AGES:
        raise outside(f"has {triangles.shape[-1]} ages", cure)
    return triangles


def credibility(
    values: ArrayLike,
    benchmark: str | ArrayLike,
    basis: str = "paid",
    *,
    step: float | None = None,
) -> Floats:
    """HUBER factors drawn towards a benchmark's where they are noisy, shaped ``(..., ages - 1)``.

    `benchmark` is a Schedule P line, or age-to-age factors, about which companies are taken to vary
    as much as they do over all lines. `basis` is paid or incurred. The triangles must be annual,
    start at 12 months and have at most ten ages.
    """
    basis = as_choice(basis, "basis", BASES)
    triangles = _annual(values, step, BLEND_CURE)
    _refuse(triangles, blend_faults(triangles, basis))
    fitted = constants()["credibility"][basis]
    line = as_choice(benchmark, "benchmark", LINES) if isinstance(benchmark, str) else EVERY_LINE
    columns = triangles.shape[-1] - 1
    prior = Benchmark(**{k: np.array(v[:columns]) for k, v in fitted["benchmarks"][line].items()})
    if line == EVERY_LINE:
        prior = prior._replace(logs=np.log(selected(triangles, benchmark, "benchmark")))
    return blend(evidence(triangles), prior, Tuning(**fitted["tuning"]))


def reserve_range(
    values: ArrayLike, basis: str = "paid", level: float = 0.9, *, step: float | None = None
) -> ranges.Range:
    """Bounds that held the actual total reserve with probability `level` in Schedule P.

    The estimate is the VWGA reserve to the triangle's last age, with no tail. `level` runs from
    0.5 to 0.99. The triangles must be annual, start at 12 months, and have five to ten ages and
    five origins or more.
    """
    basis = as_choice(basis, "basis", BASES)
    level = as_number(level, "level", LEVELS[0], LEVELS[-1])
    triangles = _annual(values, step, RANGE_CURE)
    _refuse(triangles, range_faults(triangles, basis))
    fitted = constants()["range"]
    width = np.interp(level, LEVELS, fitted["widths"][basis])
    width *= fitted["widening"][basis][triangles.shape[-1] - LEAST_SIZE]
    view = ranges.outlook(triangles)
    return ranges.interval(view, fitted["terms"], width, paid=basis == "paid")
