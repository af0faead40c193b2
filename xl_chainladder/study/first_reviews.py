"""First reviews of the paper's datasets: ``python -m xl_chainladder.study.first_reviews``.

Each is an untouched workbook, made from paid, paid plus case reserves, and premium unless any is
negative, as known at the end of 2007. Its total ultimate is scored against what the insurer held as
incurred at ten years.
"""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np

from xl_chainladder.core.development.projection import latest
from xl_chainladder.inputs.tables.segments import Segment
from xl_chainladder.inputs.triangles.triangle import Triangle
from xl_chainladder.schedule_p.datasets import Datasets, load, upper
from xl_chainladder.study.selection import select
from xl_chainladder.template.carry.rolling import first_close
from xl_chainladder.template.claims import Claims
from xl_chainladder.template.controls import FAIL

_MEASURES = {"paid": "paid", "incurred": "reported", "premium": "premium"}


class Review(NamedTuple):
    failures: list[str]
    is_raised: bool
    """Whether some origin was raised to incurred by a material amount."""
    errors: tuple[float, ...]
    """Relative, of the total ultimate: as booked, without that step, and the insurer's own."""


def review(one: Datasets) -> Review:
    """Of a single dataset."""
    years, ages = range(one.first_year, one.first_year + 10), range(12, 121, 12)
    known = {name: upper(one.squares[measure][0]) for name, measure in _MEASURES.items()}
    if np.nanmin(known["premium"]) < 0:
        del known["premium"]
    triangles = {name: Triangle(values, 1, years, ages, 12) for name, values in known.items()}
    draft, _ = first_close(Claims("", Segment((), "", triangles, dt.date(years[-1], 12, 31))))
    results = zip(draft.book.checks, draft.values("CheckResults"), strict=True)
    held = one.squares["incurred"][0]
    totals = (draft["SUM(Ultimate)"], draft["SUM(Weighted)"], latest(upper(held)).sum())
    return Review(
        [check.code for check, result in results if result == FAIL],
        draft["MAX(Raised)>MaterialAmount"],
        tuple(total / held[:, -1].sum() - 1 for total in totals),
    )


def lines(reviews: Sequence[Review]) -> Iterator[str]:
    failed, count = sum(bool(own.failures) for own in reviews), len(reviews)
    yield f"{failed} of {count} fail, or {failed / count:.1%}."
    codes = Counter(code for own in reviews for code in own.failures)
    yield from (f"  {code}: {times}" for code, times in codes.most_common())
    yield f"Materially raised to incurred: {np.mean([own.is_raised for own in reviews]):.1%}"
    errors = np.array([own.errors for own in reviews]).T
    for name, own in zip(("Booked", "Not raised", "The insurers' own"), errors, strict=True):
        yield f"{name}: mean error {np.abs(own).mean():.4f}, bias {own.mean():+.2%}"


if __name__ == "__main__":
    data = select(load()).retained
    with ProcessPoolExecutor() as pool:
        each = (data.where(np.array([k])) for k in range(len(data.codes)))
        print(*lines(list(pool.map(review, each))), sep="\n")
