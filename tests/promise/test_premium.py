"""A month end whose premium was left out, and the months after it."""

import pandas as pd
import pytest

from tests.promise.insurer import Line
from tests.promise.office import DEC, FEB, JAN, MAR, Office, booked, failures

OCT, NOV = pd.Period("2024-10"), pd.Period("2024-11")


def test_it_passes_where_the_last_ultimate_costs_the_same(office):
    close = office.close(JAN, premium_data=None)
    assert (close.check, booked(close)) == ("OK", pytest.approx(1_150_000, abs=10))


def test_a_table_that_lacks_the_new_origin_fails_by_its_whole_cost(office):
    close = office.close(JAN, premium_data=office.insurer.premium(DEC))
    assert failures(close) == {"premium-short": pytest.approx(100_000, abs=10)}


def test_it_fails_where_a_typed_loss_ratio_is_dropped(office):
    office.edit(DEC, NewLossRatio=1.2)
    close = office.close(JAN, premium_data=None)
    assert failures(close) == {"premium-short": pytest.approx(125_000 * 1.2 - 100_000, abs=10)}


def test_growth_that_is_costed_away_fails_until_premium_is_given(tmp_path):
    """Each month of 2025 costs 1.2 times 2024's, and the review costs them as 2024's."""
    line, june = Line(growth=0.2), JAN + 5
    office = Office(tmp_path, A=line)
    office.close(DEC)
    assert office.close(june).check == "OK"
    dropped = 7 * (line.cost(JAN) - line.cost(DEC))
    for month in (june + 1, june + 2):
        found = failures(office.close(month, premium_data=None))
        assert found["premium-short"] == pytest.approx(dropped, abs=10)
    close = office.close(june + 3)
    assert (close.check, booked(close)) == ("OK", pytest.approx(office.truth(june + 3), rel=1e-4))


@pytest.mark.parametrize(
    ("without", "then", "review"), [(NOV, DEC, False), (DEC, FEB, False), (DEC, MAR, True)]
)
def test_the_next_close_passes_when_premium_is_back(tmp_path, without, then, review):
    office = Office(tmp_path)
    office.close(OCT)
    office.close(without, premium_data=None)
    close = office.close(then, review=review)
    assert (failures(close), booked(close)) == ({}, pytest.approx(1_150_000, abs=10))
