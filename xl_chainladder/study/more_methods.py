"""The further methods on the paper's datasets: ``python -m xl_chainladder.study.more_methods``.

Each is fitted on the upper triangle and scored at the tenth age, as the paper scores VWGA.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from xl_chainladder.core.arrays import Floats
from xl_chainladder.core.methods.additive import additive
from xl_chainladder.core.methods.case_reserves import case_development
from xl_chainladder.core.methods.clark import clark
from xl_chainladder.core.methods.inflation import inflation_adjusted
from xl_chainladder.core.methods.munich import munich
from xl_chainladder.core.scoring.scores import metrics
from xl_chainladder.errors import ReservingError
from xl_chainladder.schedule_p.datasets import Datasets, load, upper
from xl_chainladder.study.selection import select

_LAST_AGE = 120


class Known(NamedTuple):
    """What one company knew at the end of the last accident year."""

    paid: Floats
    reported: Floats
    premium: Floats


class Candidate(NamedTuple):
    title: str
    basis: str
    ultimates: Callable[[Known], Floats]


def _clark(curve: str, *, cape_cod: bool) -> Candidate:
    return Candidate(
        f"Clark, {curve}" + ", Cape Cod" * cape_cod,
        "paid",
        lambda k: clark(k.paid, curve, k.premium if cape_cod else None, _LAST_AGE).ultimate,
    )


CANDIDATES = (
    Candidate("Munich", "paid", lambda k: munich(k.paid, k.reported).paid),
    Candidate("Munich", "reported", lambda k: munich(k.paid, k.reported).incurred),
    *(_clark(c, cape_cod=e) for e in (False, True) for c in ("loglogistic", "Weibull")),
    Candidate("Additive", "paid", lambda k: additive(k.paid, k.premium)),
    Candidate("Case development", "reported", lambda k: case_development(k.paid, k.reported)),
    Candidate("Inflation, 3% throughout", "paid", lambda k: inflation_adjusted(k.paid, 0.03, 0.03)),
)


def errors(candidate: Candidate, data: Datasets) -> Floats:
    """A row for each dataset that the candidate answers: its RMSPE, and VWGA's."""
    paid, reported, premium = (upper(data.squares[m]) for m in Known._fields)
    found = []
    for i, actual in enumerate(data.squares[candidate.basis]):
        try:
            ultimates = candidate.ultimates(Known(paid[i], reported[i], premium[i, :, 0]))
        except ReservingError:
            continue
        # RMSPE reads only the last age of a model's square.
        square = np.broadcast_to(ultimates[:, None], actual.shape)
        found.append([metrics(actual, method, step=1).rmspe for method in (square, "VWGA")])
    return np.array(found).reshape(-1, 2)


def lines(data: Datasets) -> Iterator[str]:
    """A Markdown table, in which VWGA's figure on the same datasets follows each in brackets."""
    yield f"| Method | Basis | Answers, of {len(data.codes)} | Median RMSPE | Mean RMSPE |"
    yield "| --- | --- | --- | --- | --- |"
    for candidate in CANDIDATES:
        found = errors(candidate, data)
        averages = (
            "{:.1%} ({:.1%})".format(*average(found, axis=0)) if found.size else ""
            for average in (np.median, np.mean)
        )
        yield f"| {candidate.title} | {candidate.basis} | {len(found)} | {' | '.join(averages)} |"


if __name__ == "__main__":
    print(*lines(select(load()).retained), sep="\n")
