"""The one-year error against R, and against Mack's where the two must agree."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support.classics import RAA, TRIANGLES, R, square
from xl_chainladder import ReservingError
from xl_chainladder.core.uncertainty.cdr import cdr
from xl_chainladder.core.uncertainty.mack import mack
from xl_chainladder.core.uncertainty.variance import MODELS


@pytest.mark.parametrize("name", TRIANGLES)
def test_equals_r(name):
    expected, found = R["triangles"][name], cdr(TRIANGLES[name])
    assert_allclose(found.se, expected["cdr_se"], rtol=1e-10)
    assert_allclose(found.total_se, expected["cdr_total_se"], rtol=1e-10)


def test_selecting_vwas_factors_gives_vwas_errors():
    expected = R["triangles"]["raa"]
    assert_allclose(cdr(RAA, expected["vwa"]).se, expected["cdr_se"], rtol=1e-9)


@pytest.mark.parametrize("method", MODELS)
def test_rises_with_the_horizon_to_macks_error(method):
    totals = [cdr(RAA, method, periods).total_se for periods in range(1, 10)]
    assert totals == sorted(totals)
    assert totals[-1] == pytest.approx(mack(RAA, method).total_se)
    assert_allclose(cdr(RAA, method, 9).se, mack(RAA, method).se)


@pytest.mark.parametrize("method", ["VWA", "VWGA"])
def test_a_stack_equals_its_triangles(method):
    both = [RAA, TRIANGLES["genins"]]
    assert_allclose(cdr(both, method).se, [cdr(one, method).se for one in both])
    assert_allclose(cdr(both, method).total_se, [cdr(one, method).total_se for one in both])


def test_an_origin_behind_the_diagonal_catches_up():
    stale = RAA.copy()
    stale[1, 8] = np.nan
    assert cdr(stale).se[1] == pytest.approx(mack(stale).se[1])


def test_a_refit_whose_weights_would_cancel_is_refused():
    with pytest.raises(ReservingError, match="next year's values in age column 1 sum to zero"):
        cdr(square([[100, 140], [100, 160], [-200]]))
