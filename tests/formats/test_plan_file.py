import re
from contextlib import suppress

import pytest
from hypothesis import given

import railsim
from tests.support import case, networks, replayed


@given(networks(starts=True))
def test_a_written_plan_replays_exactly(tmp_path, scenario):
    with suppress(railsim.NoPlanError):
        run = railsim.run(scenario, iterations=30, workers=1)
        assert replayed(run, tmp_path).as_json()["trains"] == run.as_json()["trains"]


@given(networks())
def test_section_orders_that_can_run_are_always_completed(tmp_path, scenario):
    path = tmp_path / "plan.yaml"
    railsim.write_plan(path, scenario, railsim.plan(scenario, iterations=30, workers=1))
    orders, _, stations = path.read_text().partition("\nstations:")
    termini = {name for train in scenario.trains for name in (train.route[0], train.route[-1])}
    kept = tuple(f"  - {{at: {name}," for name in termini if scenario.station[name].halt)  # no section orders those
    halts = [line for line in stations.splitlines() if line.startswith(kept)]
    path.write_text("\n".join([orders, "stations:", *halts]) if halts else orders)
    run = railsim.simulate(scenario, railsim.read_plan(path, scenario))
    assert run.feasible, run.problems


def test_a_train_that_turns_behind_one_that_starts_beyond_a_signal_replays(read, tmp_path):
    scenario = read("""
    stations: [{name: A, tracks: 1}, {name: B, tracks: 2}]
    sections: [{between: [A, B], tracks: 2, blocks: 2}]
    trains:
    - {id: Ahead, route: [B, A], run: [10], depart: 7:55, start: {time: 8:01, between: [B, A], remaining: 4m}}
    - {id: Second, route: [B, A], run: [10], depart: 8:00}
    - {id: Turning, route: [B, A, B], run: [10, 10], depart: 8:20}
    """)
    run = railsim.run(scenario, "exact")
    assert replayed(run, tmp_path).calls == run.calls


def test_a_second_call_on_another_track_is_understood_without_visits(write):
    scenario = case("dead-end")
    run = railsim.run(scenario)
    railsim.write_plan(path := write("", "plan.yaml"), scenario, run.plan)
    path.write_text(re.sub(r", visits: .*\]", "", path.read_text()))
    assert railsim.simulate(scenario, railsim.read_plan(path, scenario)).total_tardiness == run.total_tardiness


@pytest.mark.parametrize(
    ("order", "expected"),
    [
        ("Local, Expres", 'plan.yaml:2: Alder–Birch: no train "Expres". Did you mean "Express"?'),
        ("Local", "train Express passes here, but is not listed."),
        ("Local, Express, Local", "train Local is listed 2×, but passes 1×."),
    ],
)
def test_a_plan_with_the_wrong_trains_is_refused(write, order, expected):
    text = f"sections:\n- {{between: [Alder, Birch], order: [{order}]}}\n"
    text += "- {between: [Cedar, Birch], order: [Local, Express]}"
    with pytest.raises(railsim.InputError, match=re.escape(expected)):
        railsim.read_plan(write(text, "plan.yaml"), case("meet"))


def test_a_job_shops_plan_replays_exactly(tmp_path):
    shop = railsim.generate_jobshop(4, 3)
    run = railsim.run(shop, "sct")
    railsim.write_plan(tmp_path / "plan.yaml", shop, run.plan)
    assert railsim.simulate(shop, railsim.read_plan(tmp_path / "plan.yaml", shop)).starts == run.starts
