"""Whenever the check reads OK, the reserve is the truth plus what was knowingly added."""

import pytest

from tests.promise.team import Team


@pytest.mark.parametrize("seed", [3, 7, 41])
def test_a_close_that_reads_ok_is_right(seed, tmp_path):
    team = Team(tmp_path, seed).work(months=5)
    assert not any(reading.breaks_the_promise for reading in team.readings), "\n".join(team.story)
    checks = [reading.check for reading in team.readings[1:] if not reading.accepted]
    assert {"OK", "FAIL"} <= set(checks)
