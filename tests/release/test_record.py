"""Results and messages stay as they were released."""

from pathlib import Path

import pytest

from tests.release.record import differences, load, record

RELEASED = Path(__file__).parents[1] / "fixtures" / "record-0.2.0.json.gz"


def test_nothing_that_was_released_has_changed():
    released = load(RELEASED)
    assert len(released) > 400
    today = record()
    assert differences(released, today) == ["CL_ADDITIVE 1", "table 5"]
    # A trend may be a list, so this one is refused for its rates and not for being several.
    assert today["CL_ADDITIVE 1"][0][1].startswith("trend: value 1 is 1; give a yearly rate")
    # Its one origin is nine months into its year, which the release took for a whole period.
    assert "origin 2007-01 is only 75% through its period" in today["table 5"][2]


@pytest.mark.parametrize("new", [[1.001, "a"], [1.0, "b"], [1.0], [1, "a"], None])
def test_a_change_is_seen(new):
    assert differences({"call": [1.0, "a"]}, {"call": new}) == ["call"]
