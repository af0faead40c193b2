"""When AUTO gives up the ODP bootstrap for its negative ultimates."""

import numpy as np
import pytest

import xl_chainladder as xcl
from tests.support.classics import TRIANGLES, cells, square
from tests.support.portfolios import changed
from xl_chainladder import udfs

# The newest origin has paid little beside the noise in the later increments.
QUARTERS = """\
13.4 32.9 142.6 154.9 253.2 343.2 350.7 377.5 421 438.6 494.1 494.3 505.2 505.5 506.2 506.8
6.5 23.3 50.8 643.7 886.6 1143.4 1262.8 1471 1693.2 1720.2 1757.5 1790.7 1797.8 1799.7 1802.9
72.9 200.7 503.3 609.5 760.8 844.7 898.6 914.2 996.1 1011.8 1048.4 1055.1 1060 1062.1
30.2 54.9 394.1 484.4 523.9 677.8 815.9 952.6 1063 1076.2 1097.6 1106.4 1117.7
3.3 9.5 131.6 511.8 614.3 641.8 664.7 1042 1067.6 1088.7 1116.3 1143.2
13.8 94.1 119.9 207.9 269.6 565.3 929.4 973.3 1006 1033 1093.4
46.9 106.7 296.6 328 417.1 586.4 706.3 733 912 921.1
12.5 158.7 221 360.7 554.8 686.2 742 1033.5 1064.4
8.6 152.4 179.6 526.1 714.8 788.2 1062.9 1081.1
2.1 15.1 121.3 161.4 205.9 232.6 267
8.2 89.6 205.9 586.2 672.1 844.6
13.1 89.3 176 421.5 460.8
16.7 75.8 132.2 318
17.2 25.5 93.8
54.3 130.8
49.3
"""
LUMPY = square([line.split() for line in QUARTERS.splitlines()])


def model(values, **options):
    return xcl.bootstrap(values, **{"simulations": 2, "model": "AUTO"} | options).model


def test_no_percentile_takes_back_more_than_was_paid():
    odp, mack, auto = (
        udfs.CL_BOOTSTRAP(cells(LUMPY), None, 2000, None, [[0.001, 0.05]], name)
        for name in ("ODP", "MACK", "AUTO")
    )
    assert odp[-2][4] < -49.3 <= auto[-2][3]
    assert auto[1:] == [[*row, "MACK"] for row in mack[1:]]
    assert xcl.bootstrap(LUMPY, simulations=2).model == "ODP"


def test_the_choice_rests_on_the_selection_alone():
    others = [{"seed": 7}, {"simulations": 900}, {"tail": 1.2}, {"ultimates": [5000] * 16}]
    assert {model(LUMPY, **options) for options in others} == {"MACK"}
    assert {model(LUMPY * unit) for unit in (1e-6, 1e6, -1)} == {"MACK"}


def test_a_fall_allows_negative_ultimates_unless_it_is_excluded():
    fallen = changed(LUMPY, (0, 3), 140)
    assert model(fallen) == "ODP"
    assert model(fallen, exclude=changed(np.zeros((16, 15)), (0, 2), 1)) == "MACK"


@pytest.mark.parametrize("name", TRIANGLES)
def test_published_triangles_keep_their_draws(name):
    auto, odp = (xcl.bootstrap(TRIANGLES[name], "VWA", 200, model=m) for m in ("AUTO", "ODP"))
    assert (auto.model, auto.total_percentiles) == ("ODP", odp.total_percentiles)
