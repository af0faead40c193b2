"""The reader's short cut never changes an answer."""

import dataclasses
import random

import numpy as np
import pytest
from numpy.testing import assert_equal

from tests.support.classics import RAA, cells, with_labels
from xl_chainladder import udfs
from xl_chainladder.core.development.estimators import ESTIMATORS
from xl_chainladder.inputs.grid import reader
from xl_chainladder.inputs.grid.clean import read_clean

SIZES = [(1, 4), (1, 30), (1995, 2005), (43830, 43834), (201901, 201906), (100, 100_000)]
STRAYS = [None, 0, -1.0, True, False, "5", float("nan"), float("inf"), -2146826246, 12, 2001.0]
TITLES = [
    "Paid",
    "Paid at 31 Dec 2023 (£m)",
    "Total",
    "Premium",
    "2019Q1",
    "12m",
    "Prior",
    "XXX",
    "",
]


def random_range(rng):
    ages = rng.randint(3, 5)
    origins, size = ages + rng.randint(0, 2), rng.choice(SIZES)
    future = rng.choice([None, None, 0.0])
    rows = [
        [float(rng.randint(*size)) if i + j < origins else future for j in range(ages)]
        for i in range(origins)
    ]
    if rng.random() < 0.4:
        rows = with_labels(rows, rng.choice([1, 1899, 1990, 2098]), rng.choice([1, 3, 12]))
        rows[0][0] = rng.choice([None, "AY", "Accident year", "Total", "USD", "Q", *TITLES])
    if rng.random() < 0.3:
        rng.choice(rows)[rng.randrange(ages)] = rng.choice(STRAYS)
    for _ in range(rng.choice([0, 0, 1, 2])):
        rows.insert(
            0, [rng.choice([None, *TITLES]), *[rng.choice([None, ""])] * rng.choice([0, ages])]
        )
    return rows


def test_clean_ranges_take_the_short_cut():
    for rows in (cells(RAA), with_labels(cells(RAA))):
        assert_equal(read_clean(rows).values, RAA)
    for rows in (cells(RAA, 0.0), with_labels(cells(RAA, 0.0))):
        assert_equal(read_clean([["Paid, 2023", None, None], *rows]).values, RAA)


@pytest.mark.parametrize("method", ESTIMATORS)
@pytest.mark.parametrize("ages", [3, 7, 10])
def test_ultimates_are_the_same_by_either_route(method, ages):
    quick, full = (udfs.CL_ULTIMATES(cells(RAA[:, :ages], f), method, 1.1) for f in (None, ""))
    assert len(quick) == 10
    assert quick == full


def test_whatever_the_short_cut_accepts_the_full_reader_reads_the_same(monkeypatch):
    monkeypatch.setattr(reader, "read_clean", lambda cells: None)
    rng, accepted = random.Random(1), 0
    for _ in range(5000):
        rows = random_range(rng)
        if (quick := read_clean(rows)) is not None:
            accepted += 1
            full = reader.read_triangle(rows, incremental=rng.random() < 0.2)
            full.perfect = True
            assert_equal(dataclasses.astuple(quick), dataclasses.astuple(full), str(rows))
            assert quick.values.dtype == np.float64
    assert accepted > 500
