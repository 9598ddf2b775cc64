"""Trains run at 60 km/h with a headway of a minute. So every 30 minutes, no stretch may take more than 14."""

import math
import threading
from dataclasses import replace
from itertools import combinations

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import railsim
from railsim.planning.budget import Budget
from railsim.planning.design import proposals
from railsim.planning.design.cheapest import WorksSolver
from railsim.planning.design.fully_built import fully_built
from railsim.planning.design.model import Model
from railsim.planning.design.patterns import design_input
from railsim.planning.design.solve import FOUND, solve
from railsim.railway.edits.building import built, candidates
from railsim.railway.edits.edit import edited
from railsim.studies.design import cheapest as study
from railsim.studies.design.reasons import too_long
from tests.support import assert_rules_kept, from_text

EVERY_30 = "depart: 06:00..06:30, repeat: {every: 30m, count: 6}"
BOTH_WAYS = (
    f"- {{id: Down, from: A, to: Z, {EVERY_30}, next: Up}}\n- {{id: Up, from: Z, to: A, {EVERY_30}, next: Down}}"
)


def line(stations, trains=BOTH_WAYS):
    return f"defaults: {{headway: 1m, speed: 60, turnround: 1m}}\nstations: [{stations}]\ntrains:\n{trains}\n"


THREE_HALTS = line(
    "{name: A, km: 0}, {name: B, km: 8, halt: true}, {name: C, km: 13, halt: true}, {name: D, km: 18, halt: true}, "
    "{name: Z, km: 26}"
)
ONE_SECTION = line("{name: A, km: 0}, {name: Z, km: 20}")


def loops(**costs):
    return "".join(f"- {{kind: loop, at: {name}, cost: {cost}}}\n" for name, cost in costs.items())


@pytest.fixture
def cheapest(write):
    def design(text, options=None, **more):
        listed = options and write(options, "options.yaml")
        return railsim.design(railsim.Draft(text=text, quiet=True), cheapest=True, options=listed, workers=1, **more)

    return design


@pytest.fixture
def no_steps(monkeypatch):
    monkeypatch.setattr(study._Search, "with_steps", lambda _, first: [first.works])


def names(works):
    return [work.name for work in works]


@pytest.mark.usefixtures("no_steps")
@pytest.mark.parametrize(("middle", "built_at", "cost"), [(4, "C", 4), (6, "BD", 5)])
def test_it_builds_one_dear_loop_or_two_cheap_ones(cheapest, middle, built_at, cost):
    result = cheapest(THREE_HALTS, loops(B=2, C=middle, D=3))
    assert (names(result.works), result.cost, result.optimal) == ([f"a loop at {at}" for at in built_at], cost, True)
    assert_rules_kept(result.run)


def test_the_command_writes_the_works_and_the_times_and_each_step(cli, write, tmp_path, blank_pngs):
    """Trains meet at B and D, and need 3 vehicles. With a loop at C they meet once, and 2 will do."""
    arguments = "--options", write(loops(B=2, C=6, D=3), "options.yaml"), "--workers", "1", "--json"
    done = cli("design", write(THREE_HALTS), "--build", "--cheapest", *arguments, "-o", "new.yaml", "--out", "out")
    assert done.json["works"] == [{"kind": "loop", "at": "B", "cost": 2}, {"kind": "loop", "at": "D", "cost": 3}]
    assert (done.status, done.json["cost"], done.json["optimal"], done.json["vehicles"]) == (0, 5, True, 3)
    assert [(step["cost"], step["vehicles"], step["optimal"]) for step in done.json["steps"]] == [(6, 2, True)]
    for path, with_loops in (("new.yaml", "ABDZ"), ("out/step-1.yaml", "ACZ")):
        scenario = railsim.read(tmp_path / path)
        assert "".join(station.name for station in scenario.stations if station.has_loop) == with_loops
        assert not scenario.has_ranges and not railsim.check(scenario).conflicts
    assert "Step 1: cost 6, 2 vehicles" in (tmp_path / "out" / "works.svg").read_text()


@pytest.mark.usefixtures("no_steps")
def test_a_limit_on_the_vehicles_may_ask_for_dearer_works(cheapest):
    assert names(cheapest(THREE_HALTS, loops(B=2, C=6, D=3), vehicles=2).works) == ["a loop at C"]


@pytest.mark.usefixtures("no_steps")
def test_a_new_loop_lies_where_it_must_and_not_in_the_middle(cheapest):
    """A–B–Z takes 27 minutes, so the loop must be 13 to 14 km from A. The middle of B–Z is at km 17."""
    text = line("{name: A, km: 0}, {name: B, km: 7, halt: true}, {name: Z, km: 27}")
    result = cheapest(text, "- {kind: new-loop, between: [Z, B], cost: 8}")
    assert result.optimal and 13 <= result.works[0].km <= 14
    assert result.scenario.station["B–Z loop"].km == result.works[0].km == result.as_json()["works"][0]["km"]
    assert edited(from_text(text), result.edits).stations == result.scenario.stations


@pytest.mark.usefixtures("no_steps")
def test_a_new_loop_on_a_line_without_km_has_its_share_of_the_running_times(cheapest):
    text = line("{name: A}, {name: B, halt: true}, {name: Z}").replace("speed: 60, ", "")
    text = text.replace("from: A, to: Z", "route: [A, B, Z], run: [7, 20]")
    result = cheapest(
        text.replace("from: Z, to: A", "route: [Z, B, A], run: [20, 7]"), "- {kind: new-loop, between: [B, Z]}"
    )
    assert 0.3 <= result.works[0].share <= 0.35 and "% of the way from B to Z" in result.headline
    assert 360 <= result.scenario.named_train("Down").run[1] <= 420


@pytest.mark.usefixtures("no_steps")
@pytest.mark.thorough
def test_without_a_list_a_long_section_gets_several_loops_at_the_default_cost(cheapest):
    result = cheapest(ONE_SECTION.replace("km: 20", "km: 40"))
    assert ([work.change.kind for work in result.works], result.cost) == (["new-loop"] * 2, 16)
    assert any("railsim's own" in note for note in result.notes)


@pytest.mark.usefixtures("no_steps")
def test_nothing_is_built_that_is_not_needed_even_if_it_is_free(cheapest):
    result = cheapest(THREE_HALTS.replace("km: 13, halt: true", "km: 13, tracks: 2"), loops(B=0, D=0))
    assert (result.works, result.cost, result.optimal) == ([], 0, True)
    assert result.headline.endswith("nothing need be built")


@pytest.mark.usefixtures("no_steps")
def test_without_a_proof_from_all_works_smaller_models_still_find_the_cheapest(cheapest, monkeypatch):
    solved = proposals._solved
    sizes = []

    def not_the_second(line, *more):
        sizes.append(len(line.cells))
        return (None, 0) if len(sizes) == 2 else solved(line, *more)

    monkeypatch.setattr(proposals, "_solved", not_the_second)
    monkeypatch.setattr(proposals, "_MOST_NEIGHBOURHOODS", 2)
    result = cheapest(ONE_SECTION, "[{kind: double, between: [A, Z], cost: 50}, {kind: new-loop, between: [A, Z]}]")
    assert (result.cost, result.optimal, sizes[0]) == (1, False, 0)
    assert "not proven to be the cheapest: more time might find a cheaper set." in result.notes[0]


@pytest.mark.usefixtures("no_steps")
def test_it_says_that_it_builds_for_a_stop_that_would_overhang(cheapest):
    trains = f"- {{id: Steam, from: A, to: Z, stops: all, length: 200, {EVERY_30}}}"
    result = cheapest(line("{name: A, km: 0}, {name: B, km: 5, tracks: [99, 99]}, {name: Z, km: 9}", trains))
    assert names(result.works) == ["a longer track at B"]
    assert "would overhang its track at B" in result.notes[1] and "you may do without" in result.notes[1]


def test_a_service_that_takes_far_longer_than_alone_is_pointed_out():
    trains = "- {id: Slow, from: A, to: Z, depart: 06:00..06:10, arrive: 06:50}"
    result = railsim.design(railsim.Draft(text=ONE_SECTION.replace(BOTH_WAYS, trains), quiet=True), workers=1)
    assert any("Slow takes 40m, where alone it would take 20m" in note for note in result.notes)


def test_if_no_set_would_do_it_says_what_is_still_in_the_way(cli, write, tmp_path):
    options = write(loops(B=1), "options.yaml")
    done = cli("design", write(THREE_HALTS), "--cheapest", "--options", options, "-o", "new.yaml", "--json")
    assert (done.status, done.json["infeasible"], done.json["works"]) == (1, True, None)
    assert done.json["problems"] == ["B–Z takes 18 minutes each way, and the interval is 30."]
    assert not (tmp_path / "new.yaml").exists()


def test_an_option_that_cannot_be_built_is_refused_with_its_line(cheapest):
    with pytest.raises(railsim.InputError, match=r"options.yaml:2: .*a loop at A: trains can pass each other there"):
        cheapest(THREE_HALTS, loops(B=1, A=1))


def test_a_stop_keeps_the_set_that_has_been_found(cheapest, monkeypatch):
    stop = threading.Event()
    choose = WorksSolver.cheapest

    def choose_and_stop(*arguments):
        outcome = choose(*arguments)
        stop.set()
        return outcome

    monkeypatch.setattr(WorksSolver, "cheapest", choose_and_stop)
    result = cheapest(THREE_HALTS, loops(B=2, C=6, D=3), stop=stop)
    assert (result.cost, result.feasible, result.steps) == (5, True, [])


@pytest.mark.usefixtures("no_steps")
def test_a_set_that_fails_on_the_real_line_is_not_advised_and_costs_the_proof(cheapest, monkeypatch):
    attempted = study.attempted

    def not_with_b(given, *more):
        return railsim.Design(given.line) if given.line.station["B"].has_loop else attempted(given, *more)

    monkeypatch.setattr(study, "attempted", not_with_b)
    result = cheapest(THREE_HALTS, loops(B=2, C=6, D=3))
    assert (result.cost, result.optimal, result.cost_bound) == (6, False, 5)


STATIONS = st.sampled_from(["halt: true", "tracks: 1", "tracks: 2", "tracks: [200, 200]"])
SERVICES = {
    "both ways": BOTH_WAYS,
    "short waits": BOTH_WAYS.replace("next:", "max_wait: 3m, next:"),
    "long trains": BOTH_WAYS.replace("next:", "length: 400, next:"),
    "one follows": BOTH_WAYS.replace("from: Z, to: A", "from: A, to: Z, speed: 90").replace("next: Up", "weight: 1")
    .replace("next: Down", "weight: 1"),
}  # fmt: skip


def has_a_timetable(scenario):
    given = replace(design_input(scenario, 30, 0), eases_anywhere=True)
    return not any(too_long(given)) and solve(Model(given).cp, Budget(20, workers=1))[1] in FOUND


@settings(max_examples=5)
@example(["halt: true", "halt: true"], [9, 7, 9], "one follows", [1, 2, 3, 4, 5], 0)
@example(["tracks: [200, 200]", "halt: true"], [13, 5, 8], "long trains", [3, 3, 1, 9, 9], 0)
@given(
    st.lists(STATIONS, min_size=2, max_size=2),
    st.lists(st.integers(4, 13), min_size=3, max_size=3),
    st.sampled_from(list(SERVICES)),
    st.lists(st.integers(1, 9), min_size=5, max_size=5),
    st.integers(0, 5),
)
def test_the_model_of_the_fully_built_line_agrees_with_trying_every_set(stations, lengths, service, costs, skipped):
    b, c, z = (sum(lengths[:end]) for end in (1, 2, 3))
    listed = f"{{name: A, km: 0}}, {{name: B, km: {b}, {stations[0]}}}, {{name: C, km: {c}, {stations[1]}}}"
    scenario = railsim.Draft(text=line(f"{listed}, {{name: Z, km: {z}}}", SERVICES[service]), quiet=True).scenario
    possible = list(candidates(scenario, ("loop", "lengthen", "signal", "double", "track")))[skipped:]
    changes = [change._replace(cost=cost) for change, cost in zip(possible, costs, strict=False)]
    sets = (each for size in range(len(changes) + 1) for each in combinations(changes, size))
    by_cost = sorted((sum(change.cost for change in each), each) for each in sets)
    least = next((cost for cost, each in by_cost if has_a_timetable(built(scenario, each))), math.inf)
    full = fully_built(design_input(scenario, 30, 0), changes, one_loop_each=True)
    outcome = WorksSolver(full.given, None).cheapest(Budget(20, workers=1))
    assert outcome.bound / full.cost_scale == pytest.approx(least)


def test_a_proof_that_holds_only_for_the_fixed_trains_plan_says_so(monkeypatch):
    text = THREE_HALTS + "- {id: Night, from: A, to: Z, depart: 02:00}"
    monkeypatch.setattr("railsim.studies.design.timetabling._MOST_UNPINNED", 0)
    monkeypatch.setattr(study, "_MOST_TRIES", 0)
    notes = railsim.design(from_text(text), cheapest=True, workers=1).notes
    assert notes[0] == "No cheaper set would do, unless the fixed trains were planned anew."
