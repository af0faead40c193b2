"""A further triangle is used only if it lines up with the first."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from tests.support.classics import RAA, cells, with_labels
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.grid.reader import read_triangle
from xl_chainladder.udfs.arguments import second_triangle

PAID, INCURRED = with_labels(cells(RAA)), with_labels(cells(2 * RAA))
EARLIER = np.where(np.add.outer(range(10), range(10)) < 9, RAA, np.nan)


def second(further, first=PAID, **options):
    return second_triangle(further, "incurred", read_triangle(first), "paid", **options)


@pytest.mark.parametrize(
    "further",
    [
        INCURRED,
        cells(2 * RAA),
        cells(2 * RAA[::-1]),
        [INCURRED[0], *INCURRED[:0:-1]],
        with_labels(cells(2 * RAA), months=1),
        [INCURRED[0], *([f"AY {row[0]:.0f}", *row[1:]] for row in INCURRED[1:])],
        [INCURRED[0], *([f"{row[0]:.0f}-12-31", *row[1:]] for row in INCURRED[1:])],
    ],
)
def test_the_same_cells_line_up_however_they_are_labelled(further):
    assert_array_equal(second(further), 2 * RAA)


def test_a_bare_triangle_skips_the_origins_that_the_first_does():
    found = second(cells(np.delete(2 * RAA, 4, axis=0)), PAID[:5] + PAID[6:])
    assert_array_equal(found[5:], 2 * RAA[5:])


@pytest.mark.parametrize(
    ("further", "words"),
    [
        (cells(RAA[1:, :-1]), "incurred: has 9 origins by 9 ages, but paid has 10 by 10"),
        (with_labels(cells(RAA), 2002), "has the origin 2002 where paid has 2001"),
        ([[None, *range(6, 120, 12)], *INCURRED[1:]], "has the age 6 where paid has 12"),
        (with_labels(cells(EARLIER)), "origin 2001 ends at age 108, but at 120 in paid"),
    ],
)
def test_a_triangle_that_does_not_line_up_fails(further, words):
    with pytest.raises(ReservingError, match=words):
        second(further)


def test_the_diagonals_may_differ_on_request():
    assert_array_equal(second(with_labels(cells(EARLIER)), diagonal=False), EARLIER)


def test_a_bare_triangle_is_not_trusted_beside_a_transposed_one():
    with pytest.raises(ReservingError, match="incurred: has no labels"):
        second(cells(RAA.T), [list(column) for column in zip(*PAID, strict=True)])
