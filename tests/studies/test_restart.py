import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import railsim
from railsim.studies.carrying import Earlier, carry
from railsim.studies.running import complete
from tests.support import ROOT, assert_rules_kept, carried, example, networks, seconds, shuttles

QUICK = {"iterations": 300, "workers": 1}
LINE = """\
stations: [{name: A, km: 0}, {name: B, km: 10, tracks: 2}, {name: C, km: 20, tracks: 2}, {name: D, km: 30}]
defaults: {speed: 60}
trains:
- {id: Down, from: A, to: D, depart: 8:00, repeat: {every: 2h, count: 2}}
- {id: Up, from: D, to: A, depart: 8:00, repeat: {every: 2h, count: 2}}
"""


@given(networks(starts=True) | shuttles(), st.integers(0, 3))
def test_with_no_edit_the_plan_stays_unless_a_cheaper_one_is_found(scenario, seed):
    before = railsim.simulate(scenario)
    if before.feasible:
        after = railsim.run(scenario, start=before, seed=seed, **QUICK)
        old, new = (run.plan.orders(scenario.problem.network) for run in (before, after))
        assert old == new or after.objective_value < before.objective_value
        again = railsim.run(scenario, start=after, time_limit=0)
        assert again.calls == after.calls or again.objective_value < after.objective_value


def test_of_equal_plans_the_nearest_wins(read, write):
    scenario = read(LINE)
    for first, second, station in (("Down", "Up", "C"), ("Up", "Down", "B")):
        order = f"[{first}-1, {second}-1, {first}-2, {second}-2]"
        sections = (
            f"sections: [{{between: [B, C], order: {order}}}, {{between: [A, B], order: [Down-1, Up-1, Down-2, Up-2]}},"
            " {between: [C, D], order: [Up-1, Down-1, Up-2, Down-2]}]"
        )
        before = railsim.simulate(scenario, railsim.read_plan(write(sections, "plan.yaml"), scenario))
        draft = railsim.Draft(text=LINE)
        draft.add("trains", {"id": "Night", "from": "A", "to": "D", "depart": "2:00"})
        draft.shift("Down-1", "4m" if first == "Down" else "-4m")
        after = railsim.run(draft.scenario, start=before, **QUICK)
        assert [meet.station for meet in after.meets] == [{"B": "C", "C": "B"}[station], station]
        assert after.total_tardiness == 360 + 600


def test_the_difference_names_trains_and_meets():
    draft = railsim.Draft(text=LINE)
    draft.shift("Up", "3m")
    before = railsim.run(draft.scenario, **QUICK)
    with draft.together():
        draft.shift("Up-1", "-7m")
        draft.remove("trains", "Down-2")
    found = railsim.difference(before, railsim.run(draft.scenario, start=before, **QUICK))
    assert (found.before, found.after) == (840, 360)
    assert found.trains == [("Down-1", 0, 360), ("Down-2", 0, None), ("Up-1", 420, 0), ("Up-2", 420, 0)]
    assert found.meets == [
        ("Down-1", "Up-1", "C", "B", seconds("8:20"), seconds("8:16")),
        ("Down-2", "Up-2", "C", None, seconds("10:20"), None),
    ]


@pytest.fixture(scope="module")
def coast():
    return railsim.run(example("coast"), iterations=5000, workers=1)


def test_old_times_alone_bring_the_old_plan_back(coast):
    problem, record = coast.subject.problem, Earlier.of(coast).record
    assert complete(problem, carry(Earlier(record=record), problem)).starts == coast.timetable.starts


EDITS = [
    lambda draft: draft.remove("trains", "Ballast"),
    lambda draft: draft.shift("Down-2", "1m"),
    lambda draft: draft.shift("Stone", "-50m"),
    lambda draft: draft.copy("trains", "Up-2", by="25m"),
    lambda draft: draft.set("stations", "Marram", tracks=3),
    lambda draft: draft.set("stations", "Dunes", halt=None, tracks=2),
    lambda draft: draft.set("sections", "Harbour,Saltings", tracks=2),
    lambda draft: draft.add("stations", {"name": "New", "km": 25, "tracks": 2}, between="Marram,Ferry"),
    lambda draft: draft.add("closures", {"between": ["Ferry", "Cliff"], "from": "08:00", "to": "08:30"}),
]


@settings(max_examples=settings().max_examples // 3)
@given(st.lists(st.sampled_from(EDITS), min_size=1, max_size=3, unique=True))
def test_a_run_is_carried_across_any_edits(coast, edits):
    draft = railsim.Draft(ROOT / "scenarios" / "coast.yaml")
    for edit in edits:
        edit(draft)
    assert carried(coast, draft.scenario)
    assert_rules_kept(railsim.run(draft.scenario, start=coast, time_limit=0))


@pytest.mark.parametrize("edit", [EDITS[0], EDITS[4], EDITS[6]])
def test_more_room_makes_no_train_later(coast, edit):
    draft = railsim.Draft(ROOT / "scenarios" / "coast.yaml")
    edit(draft)
    after = railsim.run(draft.scenario, start=coast, time_limit=0)
    assert [each for each in after.difference.trains if each.loss > 0] == []


def test_the_command_plans_on_from_a_folder_and_shows_the_old_paths(cli, write, tmp_path):
    write(LINE.replace("to: A, depart: 8:00", "to: A, depart: 8:03"))
    first = cli("run", "line.yaml", "--iterations", 200, "--out", "out", "--json").json
    same = cli("run", "line.yaml", "--start", "out", "--seed", 3, "--iterations", 200, "--json").json
    assert (same["trains"], same["difference"]["trains"]) == (first["trains"], [])
    write(LINE.replace("to: A, depart: 8:00", "to: A, depart: 7:56") + "- {id: X, from: A, to: B, depart: 6:00}")
    said = cli("run", "line.yaml", "--start", "out", "--iterations", 200, "--out", "out").out
    assert "2m less tardiness; 5 trains changed, and 2 meets moved" in said
    assert "before</text>" in (tmp_path / "out" / "diagram.svg").read_text()


@pytest.mark.parametrize(
    ("result", "cause"),
    [
        (None, "there is no result.json"),
        ({"conflicts": []}, "not the result of `run`"),
        ({"feasible": True, "trains": [{"id": "Up-1", "calls": [{}]}]}, "the key 'track' is missing"),
        ({"feasible": True, "trains": [7]}, "wrong kind"),
        ({"feasible": True, "trains": []}, "no train in common"),
    ],
)
def test_a_folder_that_will_not_do_is_refused(cli, write, result, cause):
    write(LINE)
    write(json.dumps(result), "out/result.json" if result else "out/other.json")
    refused = cli("run", "line.yaml", "--start", "out")
    assert (refused.status, cause in refused.err) == (2, True), refused.err


def test_tabu_and_exact_start_from_a_run_and_a_rule_does_not():
    shop = railsim.generate_jobshop(6, 4)
    best = railsim.run(shop, "tabu", iterations=3000, workers=1)
    for method in ("tabu", "exact", "search"):
        assert railsim.run(shop, method, start=best, time_limit=0).starts == best.starts
    with pytest.raises(railsim.InputError, match="only the methods"):
        railsim.run(shop, "sct", start=best)


def test_new_names_make_no_difference():
    draft = railsim.Draft(text=LINE.replace("to: A, depart: 8:00", "to: A, depart: 8:03"))
    before = railsim.run(draft.scenario, **QUICK)
    for kind, old, key in (("trains", "Down", "id"), ("stations", before.meets[0].station, "name")):
        draft.set(kind, old, **{key: "New"})
        found = railsim.run(draft.scenario, start=before, time_limit=0).difference
        assert (found.after, found.trains, found.meets) == (840, [], [])


TIGHT = """
defaults: {headway: 1m}
stations: [{name: A}, {name: B, tracks: 2}, {name: C}]
trains: [{id: Up, route: [C, B, A], run: [10, 10], depart: 8:05, repeat: {every: 1h, count: 2}}]
"""


def test_an_added_train_that_is_due_late_enough_waits_for_the_others():
    draft = railsim.Draft(text=TIGHT)
    before = railsim.run(draft.scenario, **QUICK)
    draft.add("trains", {"id": "New", "route": ["A", "B", "C"], "run": [4, 4], "depart": "7:59", "arrive": "8:20"})
    after = railsim.simulate(draft.scenario, carried(before, draft.scenario))
    assert (after.total_tardiness, after.calls["New"][1].goes) == (0, seconds("8:16"))


def test_an_added_train_goes_first_where_its_free_path_would_cost_more():
    draft = railsim.Draft(text=TIGHT)
    before = railsim.run(draft.scenario, **QUICK)
    draft.add("trains", {"id": "New", "route": ["A", "B", "C"], "run": [4, 4], "depart": "7:59"})
    after = railsim.simulate(draft.scenario, carried(before, draft.scenario))
    assert after.tardiness == {"Up-1": 180, "Up-2": 0, "New": 0}


def test_the_trains_that_fit_adds_both_ways_delay_nobody_when_planning_goes_on_from_the_base():
    draft = railsim.Draft(text=TIGHT)
    draft.add("trains", {"id": "Fast", "route": ["A", "B", "C"], "run": [4, 4], "depart": "5:00"})
    before = railsim.run(draft.scenario, **QUICK)
    result = railsim.fit(draft.scenario, before, like="Fast", window="7:58-7:59", both_ways=True)
    draft.apply(result.edits)
    after = railsim.run(draft.scenario, start=before, time_limit=0)
    assert [(path.id, path.arrive) for path in result.paths] == [("New-1", seconds("8:20")), ("New-2", seconds("8:08"))]
    assert [after.calls[path.id][-1].comes for path in result.paths] == [path.arrive for path in result.paths]
    assert after.total_tardiness == 0
