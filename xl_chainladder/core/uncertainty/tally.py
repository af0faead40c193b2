"""Means, standard deviations and percentiles of more simulated values than memory should hold."""

import numpy as np

from xl_chainladder.core.arrays import Floats, Ints

# This many values are kept as they are. More are counted in bins.
CAPACITY = 2**21

# Bins are even in asinh((value − centre) / scale), so they are narrow near the centre and widen in
# proportion to the distance from it: each spans 0.6% of the scale or of that distance.
_BINS = 4096
_REACH = 12.0


class Tally:
    """Summarises each of several series as its values arrive in blocks.

    >>> tally = Tally(series=1, size=5)
    >>> tally.add(np.array([[1.0, 2.0, 3.0]]))
    >>> tally.add(np.array([[4.0, 5.0]]))
    >>> [part.round(2).tolist() for part in tally.summary(np.array([0.75]))]
    [[3.0], [1.58], [[4.0]]]
    """

    def __init__(self, series: int, size: int, capacity: int = CAPACITY) -> None:
        self._kept = np.empty((series, min(size, max(capacity // series, 1000))))
        self._filled = self._seen = 0
        self._mean, self._squares = np.zeros(series), np.zeros(series)
        self._low, self._high = np.full(series, np.inf), np.full(series, -np.inf)
        self._centre, self._scale = np.zeros((series, 1)), np.ones((series, 1))
        self._counts: Ints | None = None

    def add(self, block: Floats) -> None:
        """Take in values shaped ``(series, n)``."""
        self._add_moments(block)
        while block.shape[1]:
            if self._filled == self._kept.shape[1]:
                self._bin()
            part = block[:, : self._kept.shape[1] - self._filled]
            self._kept[:, self._filled : self._filled + part.shape[1]] = part
            self._filled += part.shape[1]
            block = block[:, part.shape[1] :]

    def _add_moments(self, block: Floats) -> None:
        size, mean = block.shape[1], block.mean(axis=1)
        deviations, shift = block - mean[:, None], mean - self._mean
        share = size / (self._seen + size)
        self._squares += np.vecdot(deviations, deviations) + shift**2 * self._seen * share
        self._mean += shift * share
        self._seen += size

    def _bin(self) -> Ints:
        """Move the kept values into the bins, which the first of them lay out."""
        if self._counts is None:
            self._counts = np.zeros((len(self._kept), _BINS), dtype=np.int64)
            for i, values in enumerate(self._kept):
                low, self._centre[i], high = np.quantile(values, (0.25, 0.5, 0.75))
                # A series that is mostly one value has no gap between its quartiles.
                self._scale[i] = max(high - low, values.std() / 100) or 1.0
        kept = self._kept[:, : self._filled]
        self._low = np.minimum(self._low, kept.min(axis=1))
        self._high = np.maximum(self._high, kept.max(axis=1))
        for counts, values, centre, scale in zip(
            self._counts, kept, self._centre, self._scale, strict=True
        ):
            places = (np.arcsinh((values - centre) / scale) + _REACH) * (_BINS / (2 * _REACH))
            counts += np.bincount(places.clip(0, _BINS - 1).astype(np.intp), minlength=_BINS)
        self._filled = 0
        return self._counts

    def _binned_percentiles(self, levels: Floats) -> Floats:
        ranks = levels * (self._seen - 1) + 0.5
        places = np.empty((len(self._kept), len(levels)))
        for i, counts in enumerate(self._bin()):
            running = counts.cumsum()
            at = running.searchsorted(ranks)
            places[i] = at + 1 - (running[at] - ranks) / counts[at]
        values = self._centre + self._scale * np.sinh(places * (2 * _REACH / _BINS) - _REACH)
        return values.clip(self._low[:, None], self._high[:, None])

    def _exact_percentiles(self, levels: Floats) -> Floats:
        ordered = self._kept[:, : self._filled]
        ordered.sort(axis=1)
        ranks = levels * (self._seen - 1)
        below, above = (ordered[:, edge(ranks).astype(np.intp)] for edge in (np.floor, np.ceil))
        return below + (above - below) * (ranks % 1)

    def summary(self, levels: Floats) -> tuple[Floats, Floats, Floats]:
        """Each series' mean, standard deviation and percentiles, once every value is in.

        Percentiles interpolate between ranks, as Excel's PERCENTILE.INC does.
        """
        find = self._exact_percentiles if self._counts is None else self._binned_percentiles
        return self._mean, np.sqrt(self._squares / (self._seen - 1)), find(levels)
