import json
from itertools import cycle

import pytest
from hypothesis import given
from hypothesis import strategies as st

import railsim
from railsim.planning.repair import repair
from railsim.railway.places import Kind
from railsim.railway.roles import Role
from railsim.studies.dispatching import DISPATCHERS
from tests.support import CASES, OPTIMA, assert_rules_kept, case, networks, replayed, thorough

RULES = ["srt", "sct", "sdd"]
TWO = """
stations: [{name: A}, {name: B}]
trains:
- {id: Slow, route: [A, B], depart: 0, run: [10], arrive: %s}
- {id: Quick, route: [B, A], depart: 1, run: [2], arrive: 5}
"""


@pytest.mark.parametrize(
    ("rule", "due", "first"), [("srt", 30, "Slow"), ("sct", 0, "Quick"), ("sdd", 30, "Quick"), ("sdd", 4, "Slow")]
)
def test_each_rule_goes_by_its_own_key(read, rule, due, first):
    calls = railsim.run(read(TWO % due), rule).calls
    assert min(calls, key=lambda train: calls[train][0].depart) == first


def test_due_dates_rise_through_a_vehicles_day_though_its_later_train_is_due_first(read):
    scenario = read("""
    stations: [{name: A}, {name: B, tracks: 1}]
    sections: [{between: [A, B], tracks: 2}]
    trains:
    - {id: T0, depart: 0, route: [A, B, A, B], run: [1, 1, 1], next: T1}
    - {id: T1, depart: 0, route: [B, A], run: [1]}
    - {id: T2, depart: 0, route: [A, B], run: [2]}
    - {id: T3, depart: 0, route: [A, B, A, B, A], run: [1, 1, 1, 1]}
    """)
    assert_rules_kept(railsim.run(scenario, "sdd"))


def test_orders_that_cannot_run_are_reported_or_repaired():
    assert not railsim.run(case("no-loop"), "sct", repair=False).feasible
    repaired = railsim.run(case("no-loop"), "sct")
    assert (repaired.source.repaired, repaired.total_tardiness) == (True, 1200)
    assert not railsim.run(case("meet"), "sct").source.repaired


def section_orders(run):
    layout = run.subject.layout
    orders = zip(layout.place, run.plan.orders(layout.problem.network), strict=True)
    return [
        [op for op in order if layout.duty[op].role is Role.BLOCK]
        for place, order in orders
        if place.kind is Kind.BLOCK
    ]


@given(networks(), st.sampled_from([*RULES, "bottleneck", "tabu"]))
def test_every_method_on_the_graph_keeps_the_rules_and_repairs_only_what_cannot_run(scenario, method):
    run, raw = (railsim.run(scenario, method, iterations=40, workers=1, repair=repair) for repair in (True, False))
    assert_rules_kept(run)
    assert run.source.repaired != raw.feasible
    assert run.source.repaired or run.objective_value <= raw.objective_value
    assert run.source.repaired or section_orders(run) == section_orders(raw)


@pytest.mark.parametrize("every", [9, thorough(1)])
def test_the_rules_give_the_published_totals(data, every):
    for name, expected in [*json.loads((data / "rules.json").read_text()).items()][::every]:
        subject = railsim.read(data / (f"norway/{name}.yaml" if "-" in name else f"jobshop/{name}.txt"))
        criterion = "total_tardiness" if "-" in name else "makespan"
        assert {rule: railsim.run(subject, rule).criteria[criterion] for rule in RULES} == expected, name


@pytest.mark.parametrize("lines", ["origB3", thorough("*")])
def test_the_referee_accepts_the_rules_and_first_come_on_real_loops(data, referee, lines):
    real = sorted((data / "norway").glob(f"{lines}-loops.yaml"))
    assert real
    for path in [*real, *(CASES / f"{n}.yaml" for n in OPTIMA if n != "short-form")]:
        scenario, line = railsim.read(path), referee.read_scenario(path)
        for run in (railsim.simulate(scenario), *(railsim.run(scenario, rule) for rule in RULES)):
            assert referee.judge_timetable(line, run.as_json())["makespan"] == run.makespan


@pytest.mark.parametrize("count", [5, thorough(16)])
def test_the_referee_accepts_every_method_and_dispatcher_on_real_lines_with_all_rules(data, referee, tmp_path, count):
    paths = sorted((data / "norway").glob("*-rules.yaml"), key=lambda path: (path.stat().st_size, path.name))[:count]
    for path, method in zip(paths, cycle(["sct", "srt", "sdd", "bottleneck", "tabu"])):
        scenario, line = railsim.read(path), referee.read_scenario(path)
        found, delays = railsim.run(scenario, iterations=200, workers=1), {scenario.trains[0].id: 90}
        assert replayed(found, tmp_path).as_json()["trains"] == found.as_json()["trains"]
        for run in (found, railsim.run(scenario, method, iterations=20, workers=1)):
            assert referee.judge_timetable(line, run.as_json())["makespan"] == run.makespan
        for dispatch in DISPATCHERS:
            run = railsim.simulate(scenario, found.plan, delays=delays, dispatch=dispatch)
            assert referee.judge_timetable(line, run.as_json(), delays)["makespan"] == run.makespan
    assert len(paths) == count


def test_the_repair_keeps_an_order_that_the_tracks_allow(read, write):
    scenario = read("""
    stations: [{name: A}, {name: B, tracks: 2}, {name: C}]
    trains:
    - {id: X, route: [A, B, C], run: [10, 10], depart: 8:00}
    - {id: Y, route: [C, B], run: [10], depart: 8:05}
    """)
    text = "sections: [{between: [A, B], order: [X]}, {between: [B, C], order: [Y, X]}]"
    draft = railsim.simulate(scenario, railsim.read_plan(write(text, "plan.yaml"), scenario)).plan
    assert railsim.simulate(scenario, repair(scenario.problem, draft)).tardiness == {"X": 300, "Y": 0}
