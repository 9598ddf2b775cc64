from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import railsim
from railsim.railway.changes import Change, changed
from railsim.results.compression import capacity_of
from railsim.studies.invest.transfer import carried_over
from tests.support import CASES, case, example, networks


def occupied(result):
    return {"".join(name[0] for name in each["between"]): each["occupied"] for each in result.as_json()["stretches"]}


@pytest.mark.parametrize(
    ("name", "expected"), [("convoy", {"AB": 3120}), ("halt", {"AC": 1560}), ("meet", {"AB": 1200, "BC": 1200})]
)
def test_the_occupied_time_is_that_of_the_trains_pushed_together(name, expected):
    assert occupied(railsim.capacity(case(name), window="08:00-09:00")) == expected


LINE = """
defaults: {headway: 1m}
stations: [{name: A}, {name: B, tracks: 1}, {name: C, tracks: 1}, {name: D}]
sections: [{between: [A, B]}, {between: [B, C]}, {between: [C, D], tracks: 2}]
trains:
- {id: Out, route: [A, B, C, D], run: [5, 5, 5], depart: 8:00, repeat: {every: 20m, count: 2}}
- {id: Back, route: [D, C, B, A], run: [5, 5, 5], depart: 11:00, stops: [{at: B, dwell: 2m}]}
"""


def test_a_block_post_is_within_a_stretch_and_double_track_is_two(read):
    result = railsim.capacity(read(LINE))
    assert occupied(result) == {"AC": (6 + 11 + 13) * 60, "CD": 12 * 60, "DC": 6 * 60}
    assert result.as_json()["bottleneck"] == ["A", "C"]
    peak = result.loads[0].peak
    assert (peak.window[0], peak.trains, peak.occupied) == (8 * 3600, 2, 12 * 60)


def test_a_vehicle_that_turns_at_a_halt_keeps_the_stretch():
    (load,) = (load for load in railsim.capacity(example("coast")).loads if "Lighthouse" in load.stretch.stations)
    there, back = example("coast").train["Down-1"].least[-1], example("coast").train["Up-2"].least[0]
    assert ("Down-1", "Up-2") in {transit.trains for transit in load.usage.transits}
    assert max(holding.end for transit in load.usage.transits for holding in transit.holdings) == there + 360 + back


def clash(usage, entries):
    transits = [*usage.transits, *usage.transits[:1]]
    return any(
        late + b.start < early + a.end + a.headway
        for (first, early), (second, late) in combinations(zip(transits, entries, strict=True), 2)
        for a in first.holdings
        for b in second.holdings
        if a.resource == b.resource
    ) or entries != sorted(entries)


@given(networks(trains=6))
def test_compressed_trains_keep_apart_and_none_could_go_a_second_earlier(scenario):
    for _, usage, *_ in railsim.capacity(scenario, railsim.plan(scenario, iterations=10, workers=1)).loads:
        assert not clash(usage, usage.entries)
        for n in range(1, len(usage.entries)):
            assert clash(usage, [entry - (k == n) for k, entry in enumerate(usage.entries)])


@given(networks(trains=6, closures=0), st.data())
def test_splitting_a_block_never_raises_the_occupied_time(scenario, data):
    before = railsim.run(scenario, iterations=10, workers=1)
    line = changed(scenario, [Change("signal", data.draw(st.sampled_from(scenario.sections)).ends)])
    after = railsim.simulate(line, carried_over(scenario, before.plan, line, scenario.station))
    for old, new in zip(capacity_of(before, scenario).loads, capacity_of(after, line).loads, strict=True):
        if [transit.trains for transit in old.usage.transits] == [transit.trains for transit in new.usage.transits]:
            assert new.usage.occupied <= old.usage.occupied


def test_the_command_prints_draws_and_marks_what_is_over_the_guide(cli, tmp_path):
    result = cli("capacity", CASES / "convoy.yaml", "--window", "08:00-09:00", "--out", "out")
    assert "! 86.7 %" in result.out
    assert "pushed together: 52m of 1h" in (tmp_path / "out" / "capacity.svg").read_text("utf-8")


@pytest.mark.parametrize("command", [["capacity"], ["fit", "--like", "J0"], ["invest"]])
def test_a_job_shop_is_refused(cli, write, command):
    result = cli(command[0], write("1 1\n0 5", "shop.txt"), *command[1:])
    assert (result.status, "needs a scenario" in result.err) == (2, True)


@pytest.mark.parametrize(
    ("window", "expected"), [("08:00-08:00", "must end after"), ("03:00-04:00", "no train enters")]
)
def test_an_empty_window_is_refused(window, expected):
    with pytest.raises(railsim.InputError, match=expected):
        railsim.capacity(case("meet"), window=window)


def test_a_plan_that_cannot_run_is_said(cli):
    result = cli("capacity", CASES / "no-loop.yaml", "--plan", CASES / "no-loop.plan.yaml")
    assert (result.status, "The plan cannot run" in result.err) == (1, True)
