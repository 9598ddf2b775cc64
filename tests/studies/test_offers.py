"""A study values exactly the scenario that its edits give."""

import json
from dataclasses import replace

import railsim
from tests.support import from_text, seconds

SLOW_ORDER = """\
# The user's own comment.
defaults: {speed: 60, headway: 1m, turnround: 5m}
stations: [{name: A, km: 0, tracks: 2}, {name: B, km: 20, tracks: 2}]
trains:
  - {id: Down, from: A, to: B, depart: 08:00}
  - {id: Up, from: B, to: A, depart: 08:02}
closures: [{between: [A, B], speed: 20, km: [2, 6], from: 07:00, to: 11:00}]
"""
RANGES = """
defaults: {speed: 60, headway: 1m, turnround: 5m}
stations: [{name: A, km: 0, tracks: 2}, {name: B, km: 20, tracks: 2}]
trains:
- {id: Down, from: A, to: B, depart: 06:00..07:00, repeat: {every: 1h, count: 8}, next: Up}
- {id: Up, from: B, to: A, depart: 06:00..07:00, repeat: {every: 1h, count: 8}, next: Down}
closures: [{between: [A, B], speed: 20, km: [2, 7], from: 09:00, to: 11:00}]
"""


def test_a_loop_beside_a_slow_order_is_valued_as_it_is_built():
    draft = railsim.Draft(text=SLOW_ORDER)
    (option,) = railsim.invest(draft.scenario, kinds="new-loop").options
    draft.apply(option.edits)
    assert (option.value, railsim.run(from_text(draft.text), "exact").objective_value) == (420, 420)


def test_the_folder_of_invest_has_the_users_file_with_the_loop_in_it(cli, write, tmp_path):
    write(SLOW_ORDER)
    printed = cli("invest", "line.yaml", "--kind", "new-loop", "--out", "out", "--json").json
    assert printed == json.loads((tmp_path / "out" / "result.json").read_text())
    assert (printed["kind"], printed["edits"]) == ("invest", ["Build a new loop in A–B."])
    written = (tmp_path / "out" / "scenario.yaml").read_text().splitlines()
    lost = [line for line in SLOW_ORDER.splitlines() if line not in written]
    assert [line.partition(":")[0] for line in lost] == ["stations"]
    assert cli("simulate", "out/scenario.yaml", "--plan", "out/plan.yaml", "--json").json["objective_value"] == 420


def test_each_change_that_design_offers_beside_a_slow_order_gives_its_figures():
    result = railsim.design(railsim.Draft(text=RANGES), build=True, workers=1)
    assert (result.feasible, sorted(option.change.kind for option in result.options)) == (False, ["double", "new-loop"])
    for option in result.options:
        draft = railsim.Draft(text=RANGES)
        draft.apply(option.edits)
        again = railsim.design(draft, workers=1)
        assert (again.vehicles, again.journey_time) == (option.vehicles, option.journey_time)


def test_design_takes_the_sections_of_a_scenario_that_was_changed_in_code():
    single = from_text(RANGES)
    double = replace(single, sections=tuple(section._replace(double=True) for section in single.sections))
    assert not railsim.design(single, workers=1).feasible
    assert railsim.design(double, workers=1).scenario.sections[0].double


def test_a_path_after_a_closed_track_has_opened_runs_as_it_was_offered():
    draft = railsim.Draft(
        text="""
    stations: [{name: A}, {name: B}]
    sections: [{between: [A, B], tracks: 2, run: 8m}]
    trains: [{id: T, from: A, to: B, depart: 06:00}]
    closures: [{between: [A, B], track: 1, from: 06:10, to: 06:30}]
    """
    )
    result = railsim.fit(draft.scenario, like="T", window="06:00-08:00", arrive_by="09:00")
    draft.apply(result.edits)
    assert result.run.subject == draft.scenario
    assert result.run.calls["New-1"][-1].comes == seconds("8:08")


def test_a_fixed_train_that_waits_until_a_slow_order_begins_is_designed_with_that():
    text = """
    defaults: {speed: 60}
    stations: [{name: A, km: 0}, {name: B, km: 10, tracks: 2}, {name: C, km: 20}]
    trains:
    - {id: Goods, from: A, to: C, depart: 09:48}
    - {id: Up, from: C, to: A, depart: 09:53..09:54, weight: 9}
    closures: [{between: [B, C], speed: 30, from: 10:00, to: 18:00}]
    """
    result = railsim.design(railsim.Draft(text=text), workers=1)
    assert {each.id: (each.depart, each.arrive) for each in result.entries}["Goods"][1] == seconds("10:33")


def test_design_says_when_its_minutes_leave_a_service_a_train_fewer():
    text = """
    stations: [{name: A}, {name: B}]
    trains:
    - {id: Down, route: [A, B], run: [20], depart: 06:00..06:40, repeat: {every: 1h, until: 08:10}}
    - {id: Up, route: [B, A], run: [20], depart: 06:00, arrive: 06:20}
    """
    assert "`until` leaves Down 2 trains" in " ".join(railsim.design(railsim.Draft(text=text), workers=1).notes)


def test_invest_says_when_its_choice_changes_a_running_time():
    text = SLOW_ORDER.replace("km: [2, 6], from: 07:00", "km: [12, 14], from: 08:05").replace("08:02", "08:05")
    result = railsim.invest(from_text(text), kinds="new-loop")
    assert result.notes[0] == "Running times change: Down by 4m."
    assert result.run_with(result.choice).weighted_tardiness == result.choice.value


def test_stress_gives_the_value_that_invest_offers_under_delays():
    delays = {"departure_delay": "exp:3m", "runs": 50}
    result = railsim.invest(from_text(SLOW_ORDER.replace("08:02", "08:02, weight: 3")), kinds="new-loop", **delays)
    stressed = railsim.stress(result.after.subject, result.after, **delays).as_json()
    assert round(stressed["weighted_tardiness"], 1) == result.choice.value != stressed["total_tardiness"]["mean"]
