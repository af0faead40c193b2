"""An input that a formula leaves showing "" is an empty one."""

import pytest

from tests.template.books import INCURRED, PAID, PREMIUM, Quick
from tests.template.test_month_end import april
from xl_chainladder.template.model import shift

RESULTS = ("BookedReserve", "RiskAdjustment", "CheckResults", "CheckMessages")
SETTINGS = ("YoungBelow", "FlagShare", "FlagFloor", "IBNRLimit")
BOOKS = {
    "paid alone": Quick,
    "a review": lambda: Quick(PAID, INCURRED, PREMIUM),
    "a month end": april,
    "no limits": lambda: april(**dict.fromkeys(SETTINGS)),
}


@pytest.mark.parametrize("name", BOOKS)
def test_every_empty_cell_of_every_input_may_show_nothing(name):
    book = BOOKS[name]()
    before = [book[result] for result in RESULTS]
    for block in book.book.inputs.values():
        sheet, (height, width) = book.book.sheets[block.sheet], block.size
        cells = {shift(block.at, down, across) for down in range(height) for across in range(width)}
        for at in cells - sheet.formulas.keys():
            sheet.values.setdefault(at, "")
    book.set()
    assert isinstance(before[0], float)
    assert [book[result] for result in RESULTS] == before
