from contextlib import suppress

import pytest
from hypothesis import given

import railsim
from railsim.planning.budget import Budget
from railsim.planning.methods import search
from railsim.planning.tracks import with_usual_tracks
from tests.support import FAULTS, assert_rules_kept, networks


@pytest.mark.parametrize("method", ["search", "sct"])
@pytest.mark.parametrize("tracks", ["2", "[300, 100]", "3"])
def test_each_direction_keeps_to_one_track(read, method, tracks):
    text = (FAULTS / "branch.yaml").read_text().replace("19.2, tracks: 2", f"19.2, tracks: {tracks}")
    calls = railsim.run(read(text), method, iterations=3000).calls
    down, up = ({own[2].track for train, own in calls.items() if train.startswith(name)} for name in ("2B00", "2B01"))
    assert (len(down), len(up), down != up) == (1, 1, True)


@given(networks(trains=7, starts=True))
def test_no_train_is_later_for_it(scenario):
    with suppress(railsim.NoPlanError):
        plan = search(scenario.problem, Budget(iterations=10, workers=1))
        before, after = (railsim.simulate(scenario, each) for each in (plan, with_usual_tracks(scenario.problem, plan)))
        assert_rules_kept(after)
        assert all(a <= b for a, b in zip(after.timetable.arrivals, before.timetable.arrivals, strict=True))
