"""Triangles that are not cumulative paid and incurred, on every one of the paper's datasets."""

import numpy as np
import pytest

import xl_chainladder as xl
from tests.support.portfolios import XYZ
from xl_chainladder.core.methods.mistakes import mistakes
from xl_chainladder.schedule_p import load, upper
from xl_chainladder.study.selection import select

MISTAKES = {
    "as increments do": lambda paid, incurred: (xl.incremental(paid), incurred),
    "look swapped": lambda paid, incurred: (incurred, paid),
    "in one unit": lambda paid, incurred: (paid / 1000, incurred),
    "give cumulative": lambda paid, incurred: (xl.incremental(paid), xl.incremental(incurred)),
}


@pytest.fixture(scope="module")
def books():
    squares = select(load()).retained.squares
    return upper(squares["paid"]), upper(squares["reported"])


def mistaken(pair):
    return np.any([found for found, _ in mistakes(np.array(pair))], axis=0)


def test_no_real_book_looks_mistaken(books):
    assert not mistaken(books).any()


@pytest.mark.parametrize("words", MISTAKES)
def test_the_mistake_shows_in_every_real_book(books, words):
    assert mistaken(MISTAKES[words](*books)).all()


@pytest.mark.parametrize("method", [xl.munich, xl.case_development, xl.forecast])
@pytest.mark.parametrize("words", MISTAKES)
def test_each_method_names_the_mistake(method, words):
    with pytest.raises(xl.ReservingError, match=words):
        method(*MISTAKES[words](XYZ["paid"], XYZ["incurred"]))


def test_case_adequacy_is_not_restated_on_increments():
    counts = XYZ["reported_counts"] - XYZ["closed_counts"]
    with pytest.raises(xl.ReservingError, match="as increments do"):
        xl.adjust_case(xl.incremental(XYZ["paid"]), XYZ["incurred"], counts, 0.05)
