"""Results and messages stay as they were released."""

from collections import Counter
from pathlib import Path

import pytest

from tests.release.record import differences, load, record, same

RELEASED = Path(__file__).parents[1] / "fixtures" / "record-0.2.0.json.gz"
NEW_WORDS = {
    "origin 2007-01 is only 75% through its period": 1,
    "nothing to reserve": 1,
    "has origins of mixed kinds": 5,
    "holds two triangles; pass `--value A1:E5`": 5,
}


def test_nothing_that_was_released_has_changed():
    released = load(RELEASED)
    assert len(released) > 400
    today = record()
    changed = differences(released, today)
    # A trend may be a list, so this one is refused for its rates and not for being several.
    changed.remove("CL_ADDITIVE 1")
    assert today["CL_ADDITIVE 1"][0][1].startswith("trend: value 1 is 1; give a yearly rate")
    # A message about layouts says when each is right.
    changed.remove("layout 12")
    assert same(*(own["layout 12"][:4] + own["layout 12"][5:] for own in (released, today)))
    assert "ACROSS (if origins run across)" in today["layout 12"][4][0][1]
    # The others keep their exit status and figures, and say more.
    assert [key for key in changed if not same(released[key][:2], today[key][:2])] == []
    said = {key: next(words for words in NEW_WORDS if words in today[key][2]) for key in changed}
    assert Counter(said.values()) == NEW_WORDS


@pytest.mark.parametrize("new", [[1.001, "a"], [1.0, "b"], [1.0], [1, "a"], None])
def test_a_change_is_seen(new):
    assert differences({"call": [1.0, "a"]}, {"call": new}) == ["call"]
