"""The paper's four rules for which datasets are studied."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from xl_chainladder.core.arrays import Floats, Mask
from xl_chainladder.core.diagonals import row_ends
from xl_chainladder.core.scoring.scores import metrics
from xl_chainladder.schedule_p import BASES, Datasets

MAPAVE_LIMIT = 0.5


def _negative(squares: Floats) -> Mask:
    return np.any(squares < 0, axis=(-2, -1))


def _zero_row(squares: Floats) -> Mask:
    """An origin with only zeros by the end of the dataset's own latest accident year."""
    origins, ages = squares.shape[-2:]
    filed = ~np.isnan(squares)
    newest = row_ends(np.any(filed, axis=-1))
    known = filed & (np.arange(origins)[:, None] + np.arange(ages) <= newest[:, None, None])
    return np.any(known.any(axis=-1) & ~(known & (squares != 0)).any(axis=-1), axis=-1)


def _incomplete(squares: Floats) -> Mask:
    return np.any(np.isnan(squares), axis=(-2, -1))


def _unpredictable(squares: Floats) -> Mask:
    """VWA's MAPAvE reaches the limit, or has no value because every origin ends at zero."""
    return ~(metrics(squares, "VWA", squares.shape[-1] - 1, step=1).mapave < MAPAVE_LIMIT)


class Rule(NamedTuple):
    title: str
    fails: Callable[[Floats], Mask]


RULES = {
    "negative": Rule("A negative value", _negative),
    "zero_row": Rule("An origin of zeros", _zero_row),
    "incomplete": Rule("An incomplete square", _incomplete),
    "mapave": Rule(f"VWA MAPAvE of {MAPAVE_LIMIT} or more", _unpredictable),
}


class Selection(NamedTuple):
    retained: Datasets
    excluded: dict[str, dict[str, Datasets]]
    """By rule and basis: the datasets for which it was the first to fail."""


def select(data: Datasets) -> Selection:
    """Apply the rules in order, paid before incurred within each."""
    excluded: dict[str, dict[str, Datasets]] = {name: {} for name in RULES}
    for name, rule in RULES.items():
        for basis in BASES:
            fails = rule.fails(data.squares[basis]) if data.codes.size else np.zeros(0, dtype=bool)
            excluded[name][basis], data = data.where(fails), data.where(~fails)
    return Selection(data, excluded)
