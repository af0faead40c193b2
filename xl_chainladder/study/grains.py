"""The forecast, as shipped, on other shapes than 10 by 10 and on other grains than years.

Run ``python -m xl_chainladder.study.grains``. The grains need the `chainladder` package, for its
claim listing.
"""

import csv
import sys
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from xl_chainladder import schedule_p
from xl_chainladder.core.arrays import Floats, Ints, Mask
from xl_chainladder.core.development.projection import reserves
from xl_chainladder.errors import ReservingError
from xl_chainladder.schedule_p import Datasets, upper
from xl_chainladder.schedule_p.calibrated import sound
from xl_chainladder.schedule_p.forecasting import faults, forecast
from xl_chainladder.schedule_p.rebuild import source
from xl_chainladder.study import tables
from xl_chainladder.study.calibrate import windows
from xl_chainladder.study.selection import select

SHAPES = ((3, 3), (5, 5), (7, 7), (10, 5))
GRAINS = ((12, 12), (12, 3), (3, 3), (1, 1))
"""The months in an origin period and in a development period."""

# Months are counted from January 2008. The listing ends with 2017, so the last cut is the latest
# at which every origin's outcome at the last age is in it.
_LAST_AGE = 48
_CUTS = (48, 54, 60, 66, 72)
_SMALL_BOOKS = 20


class Claims(NamedTuple):
    """The month of each claim's accident, report and only payment, and the amount paid."""

    accident: Ints
    report: Ints
    payment: Ints
    amount: Floats


class Trial(NamedTuple):
    """The totals of one or more books, all on the paid basis."""

    ultimate: Floats
    actual: Floats
    """The reserve that was needed."""
    vwa: Floats
    reserve: Floats
    held: Floats


def trial(paid: Floats, incurred: Floats, known: Mask, **options: Any) -> Trial:
    """Forecast from the `known` cells of complete squares."""
    seen = np.where(known, paid, np.nan)
    found = forecast(seen, np.where(known, incurred, np.nan), **options)
    ultimate = paid[..., -1].sum(axis=-1)
    actual = ultimate - found.latest.sum(axis=-1)
    held = (found.total_lower <= actual) & (actual <= found.total_upper)
    return Trial(ultimate, actual, reserves(seen).sum(axis=-1), found.total_reserve, held)


def summary(found: Trial) -> list[float]:
    """The count, VWA's and the forecast's mean error in total, its bias, and the share held."""
    vwa, ours = ((x - found.actual) / found.ultimate for x in (found.vwa, found.reserve))
    return [ours.size, np.abs(vwa).mean(), np.abs(ours).mean(), ours.mean(), found.held.mean()]


def of_shape(data: Datasets, origins: int, ages: int) -> Trial:
    """Every run of accident years that the formula takes, with premium and no line."""
    paid, incurred, premium = (
        windows(data.squares[m], origins, ages) for m in ("paid", "reported", "premium")
    )
    keep = sound(paid, faults(upper(np.stack([paid, incurred])), "paid"))
    known = ~np.isnan(upper(np.zeros((origins, ages))))
    return trial(paid[keep], incurred[keep], known, premium=premium[keep, :, 0])


def listing() -> dict[str, Claims]:
    """The claims of each line in `chainladder`'s prism sample."""
    with source().with_name("prism.csv").open(encoding="utf-8", newline="") as file:
        records = list(csv.DictReader(file))

    def month(date: str) -> int:
        parts = date.split("/")[::-2] if "/" in date else date.split("-")[:2]
        return (int(parts[0]) - 2008) * 12 + int(parts[1]) - 1

    def claims(rows: list[dict[str, str]]) -> Claims:
        accident, report, payment = (
            np.array([month(row[f"{event}Date"]) for row in rows])
            for event in ("Accident", "Report", "Payment")
        )
        return Claims(accident, report, payment, np.array([float(row["Paid"]) for row in rows]))

    return {line: claims([r for r in records if r["Line"] == line]) for line in ("Auto", "Home")}


def squares(
    claims: Claims, cut: int, origin_months: int, age_months: int
) -> tuple[Floats, Floats, Mask]:
    """Paid, incurred, and the cells known at `cut`.

    The listing has no case reserves, so each open claim is reserved at the mean cost of those
    settled by the cut.
    """
    shape = -(-cut // origin_months), _LAST_AGE // age_months
    origin = claims.accident // origin_months

    def running(months: Ints, amounts: Any) -> Floats:
        age = (months - origin * origin_months) // age_months
        keep, totals = (origin < shape[0]) & (age < shape[1]), np.zeros(shape)
        np.add.at(totals, (origin[keep], age[keep]), np.broadcast_to(amounts, keep.shape)[keep])
        return totals.cumsum(axis=-1)

    paid = running(claims.payment, claims.amount)
    still_open = running(claims.report, 1.0) - running(claims.payment, 1.0)
    ends = origin_months * np.arange(shape[0])[:, None] + age_months * np.arange(1, shape[1] + 1)
    return paid, paid + still_open * claims.amount[claims.payment < cut].mean(), ends <= cut


def of_grain(claims: Claims, parts: int, origin_months: int, age_months: int) -> Trial:
    """The claims dealt into `parts` books, each cut at every date that ends a period."""
    timing: dict[str, Any] = {
        "step": origin_months / age_months,
        "origin_years": origin_months / 12,
    }
    books = [Claims._make(column[k::parts] for column in claims) for k in range(parts)]
    trials = [
        trial(*squares(book, cut, origin_months, age_months), **timing)
        for book in books
        for cut in _CUTS
        if cut % age_months == 0
    ]
    return Trial._make(map(np.array, zip(*trials, strict=True)))


def report() -> Iterator[tables.Table]:
    shares = ("VWA's error", "Forecast's error", "Bias", "Held at 90%")
    scores = [("Trials", tables.COUNT), *((heading, tables.SHARE) for heading in shares)]
    data = select(schedule_p.load()).retained
    yield tables.Table(
        "Total paid ultimate, on the paper's squares cut down",
        [("Origins", tables.COUNT), ("Ages", tables.COUNT), *scores],
        [[*shape, *summary(of_shape(data, *shape))] for shape in SHAPES],
    )
    yield tables.Table(
        f"Total paid at {_LAST_AGE} months, on the claim listing cut at past dates",
        [
            ("Line", tables.TEXT),
            *((heading, tables.COUNT) for heading in ("Books", "Origin months", "Age months")),
            *scores,
        ],
        [
            [line, parts, *grain, *summary(of_grain(claims, parts, *grain))]
            for line, claims in listing().items()
            for parts in (1, _SMALL_BOOKS)
            for grain in GRAINS
        ],
    )


def main() -> int:
    try:
        print("\n\n".join("\n".join(tables.text_lines(table)) for table in report()))
    except ReservingError as error:
        print(error, file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
