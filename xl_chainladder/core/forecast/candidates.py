"""The standard methods that a forecast weighs, and the signals that it weighs them by.

Paid and incurred travel together, as a `pair` shaped ``(2, ..., origins, ages)``. No signal counts
periods or money, so each means the same at any grain and in any currency.
"""

from typing import NamedTuple

import numpy as np

from xl_chainladder.core.arrays import Floats, Ints, Mask, divide
from xl_chainladder.core.development.estimators import masked_ratios, total
from xl_chainladder.core.development.factors import ratios, to_ultimate
from xl_chainladder.core.development.pairs import Needs, usable
from xl_chainladder.core.development.projection import at_age, diagonal

KINDS = ("VWGA", "median", "benchmark", "Cape Cod")
METHODS = (
    *(f"{triangle} {kind}" for triangle in ("Paid", "Incurred") for kind in KINDS),
    "Incurred to date",
    "Case development",
)
SIGNALS = ("constant", "unpaid", "paid noise", "incurred noise", "case share", "exposure misfit")

# For each year between them, an origin counts this much less in another's Cape Cod loss ratio,
# and in the ratio of paid to incurred at the last age.
_CAPE_COD_DECAY = 0.7
_SETTLED_DECAY = 0.5
# As shares of the average origin: where the log scale turns linear, and the least case reserves
# from which their development is believed in full.
_SMALL = 0.02
_LEAST_CASE = 0.004
_MOST_PER_CASE = 20.0
_MOST_NOISE = 2.0
# Premium that fits the claims worse than this, and worse than equal exposures, is set aside.
_MOST_MISFIT = 1.0


class Candidates(NamedTuple):
    """Shaped ``(..., origins)``, then one axis for `METHODS` or `SIGNALS`; 0 for no data.

    What is said of the whole book has an axis of length 1 for the origins.
    """

    ultimates: Floats
    """Each method's value of the basis at the last age."""
    usable: Mask
    signals: Floats
    paid_noise: Floats
    """The standard deviation of the log development to come."""
    incurred_noise: Floats
    priced: Mask
    """Whether the book's exposure is its premium."""
    misfit: Floats
    """The root mean square log error with which exposure accounts for the book's claims."""
    thinness: Floats
    """The share of the book's incurred values that are zero or less."""
    falls: Mask
    """Whether the book's paid has ever fallen."""
    origins: Ints
    """How many of the book's origins have data."""
    latest: Floats
    floor: Floats
    """What is paid, less any fall that the paid chain ladder or the case reserves foresee."""
    small: Floats
    """An amount that is slight beside the book's origins."""
    developing: Mask


class _Book(NamedTuple):
    pair: Floats
    latest: Floats
    """Paid and incurred, with 0 for an origin that is not `present`."""
    ages: Ints
    last: Ints
    """The furthest age that any origin has reached."""
    present: Mask
    developing: Mask


class _CapeCod(NamedTuple):
    ultimates: Floats
    usable: Mask
    priced: Mask
    misfit: Floats


def _book(pair: Floats) -> _Book:
    latest, ages = diagonal(pair)
    present = ~np.isnan(latest[0])
    last = (ages[0] * present).max(axis=-1, keepdims=True)
    return _Book(pair, np.where(present, latest, 0.0), ages, last, present, ages[0] < last)


def log_scale(amounts: Floats, small: Floats) -> Floats:
    """The logarithm, but for a constant, of amounts well above `small`; linear through zero.

    >>> np.diff(log_scale(np.array([100.0, 200.0]), 1.0)).round(3)
    array([0.693])
    """
    return np.arcsinh(amounts / small)


def _to_come(factors: Floats, age: Ints) -> Floats:
    return at_age(to_ultimate(factors, 1.0), age)


def _noise(pair: Floats, factors: Floats, age: Ints) -> Floats:
    """From the volume-weighted variance of each column's log ratios.

    A lone ratio may be wrong by all of itself, but by no more than the last column with several.
    """
    use, logs = usable(pair, Needs.SAME_SIGN), np.log(factors)
    volumes, count = np.where(use, pair[..., :-1], 0.0), use.sum(axis=-2)
    apart = np.log(masked_ratios(pair[..., :-1], pair[..., 1:], use)) - logs[..., None, :]
    variance = divide(total(volumes * apart**2) * count, total(volumes) * (count - 1), np.inf)
    several = np.maximum.accumulate(np.arange(count.shape[-1]) * (count > 1), axis=-1)
    lone = np.minimum(logs**2, np.take_along_axis(variance, several, axis=-1))
    by_age = np.zeros((*count.shape[:-1], pair.shape[-1]))
    by_age[..., :-1] = np.where(count > 1, variance, lone)[..., ::-1].cumsum(axis=-1)[..., ::-1]
    return np.minimum(np.sqrt(at_age(by_age, age)), _MOST_NOISE)


def _emerged(before: Floats, after: Floats, age: Ints) -> Floats:
    """The share of its last value that each origin should have by now, from column totals."""
    shares = np.where(after > 0, divide(before, after), 1.0)
    return np.minimum(_to_come(shares, age), 2.0)


def _expected(
    latest: Floats, emerged: Floats, exposure: Floats, small: Floats, origin_years: float
) -> tuple[Floats, Floats]:
    """Exposure times the loss ratio of the origins round about, and how badly that fits incurred.

    It is the generalised Cape Cod's expected value.
    """
    places = origin_years * np.arange(latest.shape[-1])
    near = _CAPE_COD_DECAY ** np.abs(places[:, None] - places)
    losses = np.where(exposure > 0, np.maximum(latest, 0.0), 0.0)
    expected = exposure * divide(losses @ near, (exposure * emerged) @ near, 0.0)
    errors = log_scale(latest[1], small) - log_scale(expected[1] * emerged[1], small)
    mean = divide(np.vecdot(emerged[1], errors**2), emerged[1].sum(axis=-1), 0.0)
    return expected, np.sqrt(mean)[..., None]


def _in_business(book: _Book) -> Mask:
    """Origins with claims, or at an age at which one that has claims now still had none."""
    latest = book.latest[1]
    started_late = ((book.pair[1] == 0) & (latest > 0)[..., None]).any(axis=-2)
    return (latest != 0) | np.take_along_axis(started_late, book.ages[1], axis=-1)


def _settled(ultimates: Floats, closed: Mask, origin_years: float) -> Floats:
    """Paid over incurred at the last age, from the origins that are at or near it.

    The further from that age the nearest origin with payments is, the nearer the ratio is to 1.
    """
    places = np.arange(closed.shape[-1])
    newest = (places * closed).max(axis=-1, keepdims=True)
    near = _SETTLED_DECAY ** (origin_years * np.abs(places - newest)) * (ultimates > 0).all(axis=0)
    paid, incurred = (near * ultimates).sum(axis=-1, keepdims=True)
    trust = np.where(closed, near > 0, near).max(axis=-1, keepdims=True)
    return trust * np.minimum(divide(paid, incurred, 1.0), 1.0) + (1 - trust)


def _per_case(before: Floats, after: Floats, size: Floats, last: Ints, *, paid: bool) -> Floats:
    """At each age, what a unit of case reserves adds to paid, or to incurred, by the `last` age.

    A column with next to no case reserves is topped up with some that are paid as they stand.
    """
    opening, closing = (np.maximum(totals[1] - totals[0], 0.0) for totals in (before, after))
    top_up = np.maximum(_LEAST_CASE * size - opening, 0.0)
    spent, kept = np.stack([after[0] - before[0] + top_up, closing]) / (opening + top_up)
    reached = np.arange(spent.shape[-1]) < last
    spent, kept = spent * reached, np.where(reached, kept, 1.0)
    result = np.full((*spent.shape[:-1], spent.shape[-1] + 1), 0.0 if paid else 1.0)
    for j in reversed(range(spent.shape[-1])):
        unbounded = spent[..., j] + kept[..., j] * result[..., j + 1]
        result[..., j] = np.minimum(np.maximum(unbounded, 0.0), _MOST_PER_CASE)
    return result


def _with_benchmark(own: Floats, benchmark: Floats | None, last: Ints) -> Floats:
    """The benchmark's factors as far as it and the data go, and the triangle's own after that."""
    factors = own.copy()
    if benchmark is not None:
        shared = min(own.shape[-1], benchmark.shape[-1])
        factors[..., :shared] = np.where(np.arange(shared) < last, benchmark[..., :shared], 1.0)
    return factors


def _cape_cod(
    book: _Book, emerged: Floats, premium: Floats | None, small: Floats, origin_years: float
) -> _CapeCod:
    """On premium, unless there is none or it is no measure of the claims."""
    latest, seen = book.latest, emerged * book.present
    expected, misfit = _expected(latest, seen, book.present.astype(float), small, origin_years)
    if premium is None:
        priced, exposed = np.zeros(misfit.shape, dtype=bool), _in_business(book)
    else:
        on_premium, error = _expected(latest, seen, np.maximum(premium, 0.0), small, origin_years)
        priced = error <= np.maximum(misfit, _MOST_MISFIT)
        expected, misfit = np.where(priced, on_premium, expected), np.where(priced, error, misfit)
        exposed = (premium > 0) | (~priced & (latest[1] != 0))
    to_come = exposed * expected * np.maximum(1 - emerged, 0.0)
    return _CapeCod(
        latest / np.maximum(emerged, 1.0) + to_come,
        exposed | (latest == 0).all(axis=0),
        priced,
        np.minimum(misfit, _MOST_NOISE),
    )


def _signals(latest: Floats, emerged: Floats, noise: Floats, misfit: Floats) -> Floats:
    """The `SIGNALS`, each scaled to vary by about 1, so that one penalty suits them all."""
    signals = (
        1.0,
        np.maximum(1 - emerged[0], 0.0),
        *(np.log(noise + 0.02) / 2 + 1),
        1 - np.clip(divide(latest[0], latest[1], 0.0), 0.0, 1.0),
        np.log(misfit + 0.05) / 2 + 0.5,
    )
    return np.stack(np.broadcast_arrays(*signals), axis=-1)


def _usable(latest: Floats, cape_cod: Mask, *, benchmarked: bool) -> Mask:
    """Which of `METHODS` have something to go on. One always does."""
    started = latest > 0
    each = (mask for own in started for mask in (own, own, own & benchmarked, cape_cod))
    return np.stack([*each, started[1] | ~cape_cod, started[1]], axis=-1)


def candidates(
    pair: Floats,
    premium: Floats | None,
    benchmark: Floats | None,
    origin_years: float = 1.0,
    *,
    paid: bool,
    fine: bool = False,
) -> Candidates:
    """Every method's forecast of paid, or else of incurred, for triangles already checked.

    `benchmark` is age-to-age factors, shaped like those of `pair`. A method on the other triangle
    is converted at the ratio of paid to incurred at the last age. With `fine` ages most ratios are
    1 and a few large ones carry the development, so VWA stands in for the median.
    """
    book = _book(pair)
    latest, origins = book.latest, book.present.sum(axis=-1, keepdims=True)
    size = np.abs(latest).max(axis=0).sum(axis=-1, keepdims=True) / origins
    size = np.where(size > 0, size, 1.0)

    positive = np.where(pair > 0, pair, np.nan)
    vwga, median = ratios(positive, "VWGA"), ratios(positive, "VWA" if fine else "MEDIAN")
    patterns = vwga, median, _with_benchmark(vwga, benchmark, book.last)
    ladders = [np.where(latest > 0, latest * _to_come(f, book.ages), latest) for f in patterns]

    both, amounts = usable(pair, Needs.OBSERVED).all(axis=0), np.fmax(pair, 0.0)
    before, after = (total(np.where(both, x, 0.0)) for x in (amounts[..., :-1], amounts[..., 1:]))
    emerged = _emerged(before, after, book.ages)
    cape_cod = _cape_cod(book, emerged, premium, _SMALL * size, origin_years)
    per_case = at_age(_per_case(before, after, size, book.last, paid=paid), book.ages[0])

    settled = _settled(ladders[1], book.present & ~book.developing, origin_years)
    to_basis = (1.0, settled) if paid else (1 / settled, 1.0)
    methods = [
        *(method[k] * to_basis[k] for k in (0, 1) for method in (*ladders, cape_cod.ultimates)),
        latest[1] * to_basis[1],
        latest[0] + (latest[1] - latest[0]) * per_case,
    ]
    own, floor = latest[0 if paid else 1], np.minimum(latest.min(axis=0), ladders[0][0])
    floored = np.maximum(np.stack(methods, axis=-1), floor[..., None])
    noise, cells = _noise(positive, vwga, book.ages), (-2, -1)
    return Candidates(
        ultimates=np.where(book.developing[..., None], floored, own[..., None]),
        usable=_usable(latest, cape_cod.usable, benchmarked=benchmark is not None),
        signals=_signals(latest, emerged, noise, cape_cod.misfit),
        paid_noise=noise[0],
        incurred_noise=noise[1],
        priced=cape_cod.priced,
        misfit=cape_cod.misfit,
        thinness=((pair[1] <= 0).sum(axis=cells) / (~np.isnan(pair[1])).sum(axis=cells))[..., None],
        falls=(np.diff(pair[0], axis=-1) < 0).any(axis=cells)[..., None],
        origins=origins,
        latest=own,
        floor=floor,
        small=_SMALL * size,
        developing=book.developing,
    )
