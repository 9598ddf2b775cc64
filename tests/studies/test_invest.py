import threading
from dataclasses import replace
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import railsim
from railsim.planning.budget import Budget
from railsim.railway.edits.building import KINDS, Change, built, candidates
from railsim.studies import spread
from railsim.studies.invest.ranking import Ranking
from railsim.studies.invest.trial import Ground
from tests.support import CASES, FAULTS, assert_rules_kept, carried, case, example, networks

pytestmark = pytest.mark.usefixtures("short_rounds", "blank_pngs")


def test_a_loop_saves_the_whole_wait():
    result = railsim.invest(case("no-loop"), kinds="loop").as_json()
    assert (result["base"], result["options"]) == (
        1200,
        [{"kind": "loop", "at": "Birch", "value": 0, "saving": 1200, "cost": 1}],
    )


@given(networks(starts=True), st.data())
def test_a_plan_carried_over_to_a_changed_line_makes_no_train_later(scenario, data):
    try:
        before = railsim.run(scenario, iterations=10, workers=1)
    except railsim.NoPlanError:
        return
    changes = []
    for change in data.draw(
        st.lists(st.sampled_from(list(candidates(scenario, KINDS))), min_size=1, max_size=3, unique=True)
    ):
        if change.kind == "new-loop" and any(train.start for train in scenario.trains):
            continue  # a train that was running out of a closed section would be kept at the loop
        new = built(scenario, changes := [*changes, change])
        after = railsim.simulate(new, carried(before, new))
        assert_rules_kept(after)
        assert all(map(int.__le__, after.timetable.arrivals, before.timetable.arrivals))
        before = railsim.run(new, iterations=100, workers=1)


def test_what_a_changed_line_does_not_need_its_change_for_goes_back_to_the_base():
    valley = example("valley")
    line = built(valley, [Change("signal", valley.sections[0].ends)])
    found = railsim.run(valley, iterations=5000, workers=1)
    back = carried(railsim.simulate(line, carried(found, line)), valley)
    assert railsim.simulate(valley, back).weighted_tardiness <= found.weighted_tardiness


def test_a_poor_plan_lends_no_saving_to_a_useless_change():
    line = railsim.generate_line(10, 4, per_hour=5, tracks=10)
    poor = railsim.run(line, "srt")
    result = railsim.invest(line, poor, kinds="track")
    assert result.base < poor.weighted_tardiness
    assert {option.saving for option in result.options} == {0}


def test_the_ranking_does_not_depend_on_the_workers(monkeypatch):
    line = railsim.generate_line(8, 4, per_hour=6)
    alone = railsim.invest(line, kinds="double", departure_delay="exp:2m", runs=50, workers=1).as_json()
    monkeypatch.setattr(spread, "WORTH_PROCESSES", 0)
    assert railsim.invest(line, kinds="double", departure_delay="exp:2m", runs=50, workers=2).as_json() == alone


def test_a_cluster_gives_the_same_ranking():
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        there = railsim.invest(case("three-way"), scheduler=cluster.scheduler_address)
    assert there.as_json() == railsim.invest(case("three-way")).as_json()


def test_every_line_meets_the_same_days():
    result = railsim.invest(case("lone"), run_delay="exp:1m", departure_delay="exp:1m", runs=20)
    assert result.base > 0
    assert {(option.saving, option.ci95) for option in result.options} == {(0, (0, 0))}
    assert "new-loop" in {option.changes[0].kind for option in result.options}


def test_the_picked_pair_is_the_best_of_all_pairs():
    line = railsim.generate_line(8, 4, per_hour=8)
    pairs = combinations(candidates(line, ["double"]), 2)
    best = min(railsim.run(built(line, pair), iterations=5000, workers=1).weighted_tardiness for pair in pairs)
    assert railsim.invest(line, kinds="double", pick=2).picked.value == best > 0


TWO_WAITS = """
stations: [{name: A}, {name: B, tracks: 1}, {name: C}, {name: D, tracks: 1}, {name: E}]
trains:
- {id: P, route: [A, B, C], run: [10, 10], depart: 8:00}
- {id: Q, route: [C, B, A], run: [10, 10], depart: 8:00}
- {id: R, route: [C, D, E], run: [6, 6], depart: 8:00}
- {id: S, route: [E, D, C], run: [6, 6], depart: 8:00}
"""
OPTIONS = """
- {kind: loop, at: B, cost: 5}
- {kind: loop, at: D, cost: 2}
- {kind: signal, between: [A, B], cost: 1}
"""


@pytest.mark.parametrize(("budget", "picked"), [(1, ""), (4, "D"), (6, "B"), (8, "BD")])
def test_a_budget_buys_the_best_set(cli, write, tmp_path, budget, picked):
    result = cli("invest", write(TWO_WAITS), "--options", write(OPTIONS, "options.yaml"), "--budget", budget, "--json")
    assert "".join(change["at"] for change in result.json["picked"]) == picked


def test_the_folder_has_the_improved_line_with_its_plan(cli, tmp_path):
    assert (
        "a loop at Birch would save 20m" in cli("invest", CASES / "no-loop.yaml", "--kind", "loop", "--out", "out").out
    )
    assert cli("simulate", "out/scenario.yaml", "--plan", "out/plan.yaml", "--json").json["total_tardiness"] == 0
    assert {"savings.svg", "before.svg", "after.png"} <= {path.name for path in (tmp_path / "out").iterdir()}


@pytest.mark.parametrize(
    ("option", "expected"),
    [
        ("{kind: loop, at: C}", "a loop at C: trains can pass each other there already"),
        ("{kind: loop, at: Z}", 'no station "Z"'),
        ("{kind: double, between: [A, C]}", "no section joins these"),
        ("{kind: double, at: A}", "needs `between`"),
        ("{kind: lengthen, at: B}", "every train fits"),
        ("{kind: loop, at: D, cost: -1}", "cannot be negative"),
        ("{kind: signal, between: [B, A], cost: 1}", "is repeated"),
    ],
)
def test_an_option_that_will_not_do_is_refused_with_its_line(read, write, option, expected):
    with pytest.raises(railsim.InputError, match=f"options.yaml:5: .*{expected}"):
        railsim.invest(read(TWO_WAITS), options=write(f"{OPTIONS}- {option}", "options.yaml"))


def test_a_stop_keeps_what_is_known(read):
    stop = threading.Event()
    result = railsim.invest(read(TWO_WAITS), kinds="loop", pick=2, progress=lambda _: stop.set(), stop=stop)
    assert (result.complete, [option.saving for option in result.options], result.picked.saving) == (
        False,
        [1200],
        1200,
    )


RANDOM = """
defaults: {headway: 1m}
stations: [{name: A}, {name: B, tracks: 2}, {name: C}]
trains:
- {id: Up, route: [A, B, C], run: [20, 8], depart: 08:00, repeat: {every: 30m, count: 3}}
- {id: Down, route: [C, B, A], run: [8, 20], depart: 07:52, repeat: {every: 30m, count: 3}}
delays: [{run: "exp:3m", departure: "exp:2m"}]
"""


@pytest.mark.parametrize("text", [(FAULTS / "invest-new-loop-delay.yaml").read_text(), RANDOM])
def test_stress_on_the_written_files_gives_the_same_figure(cli, write, text):
    common = "--seed", 3, "--runs", 50, "--json"
    best = cli("invest", write(text), "--kind", "new-loop", "--workers", 1, "--out", "o", *common).json["options"][0]
    again = cli("stress", "o/scenario.yaml", "--plan", "o/plan.yaml", *common).json["total_tardiness"]["mean"]
    assert best["saving"] > 0
    assert best["value"] == pytest.approx(again, abs=0.05)


def test_a_trains_delays_do_not_depend_on_what_else_the_file_has(read):
    other = RANDOM.replace("trains:", "trains:\n- {id: Early, route: [A, B], run: [5], depart: 1:00}")
    tests = [
        railsim.stress(read(text.replace("tracks: 2", tracks)), runs=20)
        for text, tracks in ((RANDOM, "tracks: 2"), (other, "tracks: 3"))
    ]
    first, second = ({train["id"]: train["own"] for train in test.trains if train["id"] != "Early"} for test in tests)
    assert first == second


def test_no_saving_is_negative():
    result = railsim.invest(railsim.read(FAULTS / "invest-negative-saving.yaml"), kinds="new-loop", workers=1)
    assert min(option.saving for option in result.options) == 0


def test_a_line_that_has_fallen_behind_its_parent_gets_the_parents_last_plan(monkeypatch):
    scenario, changes = case("three-way"), frozenset([Change("signal", case("three-way").sections[0].ends)])
    ground = Ground(scenario, None, 0)
    best = ground.valued(frozenset(), scenario, railsim.plan(scenario, iterations=2000))
    ranking = Ranking(ground, best, 1, None, lambda _: None, Budget(iterations=0))
    ranking.known[changes] = best._replace(changes=changes, days=best.days + 1000)
    monkeypatch.setattr("railsim.studies.invest.ranking._ROUNDS", ((0, 0),))  # in which no line is tried
    ranking.compare(frozenset(), [changes])
    assert ranking.known[changes].value <= best.value


def test_with_nothing_late_it_says_so_without_a_trial(cli, monkeypatch):
    monkeypatch.setattr(Ranking, "compare", None)
    result = cli("invest", FAULTS / "on-time-shuttle.yaml", "--pick", 2)
    assert (result.status, "no train is late" in result.out, "--departure-delay" in result.out) == (0, True, True)


@pytest.mark.parametrize(
    ("late", "budget", "note"),
    [
        ("", None, "It picks 2 of the 3 changes allowed, since no train is late then."),
        (", arrive: 8:11", None, "It picks 2 of the 3 changes allowed, since no further one was found to save more."),
        ("", 4, "It picks 1 of the 3 changes allowed, since no further one within the budget was found to save more."),
    ],
)
def test_it_says_why_it_picks_fewer_changes_than_it_may(read, write, late, budget, note):
    options = write(OPTIONS, "options.yaml")
    result = railsim.invest(read(TWO_WAITS[:-2] + late + "}"), options=options, pick=3, budget=budget, workers=1)
    assert result.notes[:-1] == [note]


def test_a_saving_that_was_not_found_is_not_said_to_be_impossible(read):
    result = railsim.invest(read(TWO_WAITS), kinds="signal", workers=1)
    assert result.headline.endswith("no change was found to lower the weighted tardiness of 32m")
    assert result.tables()[0].title == "Each change alone; no saving was found for 4 more"


def test_a_new_loop_is_also_valued_with_the_meets_of_late_trains_moved(read):
    scenario = read("""
    defaults: {speed: 60}
    stations: [{name: A, km: 0}, {name: B, km: 24, tracks: 2}, {name: C, km: 48}]
    trains: [{id: Down, from: A, to: C, depart: 06:00}, {id: Up, from: C, to: A, depart: 06:00}]
    delays: [{train: Down, departure: 20m}]
    """)
    result = railsim.invest(scenario, kinds="new-loop", runs=2, workers=1)
    (best,) = result.as_json()["first_come"]["options"]
    assert (best["between"], best["saving"]) == (["A", "B"], 16 * 60)  # Up no longer waits 20m, but Down waits 4m
    assert "a new loop in A–B would save 16m of the weighted tardiness of 40m, but only if" in result.headline
    assert not railsim.invest(scenario, kinds="new-loop", runs=2, dispatch="first-come", workers=1).moved_meets


def test_with_a_time_limit_that_is_ample_it_tries_everything():
    result = railsim.invest(case("no-loop"), kinds="loop", time_limit=1000)
    assert (result.options[0].saving, result.complete, result.as_json()["untried"]) == (1200, True, [])


def test_it_names_what_it_had_no_time_for(read):
    result = railsim.invest(read(TWO_WAITS), kinds="loop", pick=2, time_limit=0)
    tried, untried = result.as_json()["options"], result.as_json()["untried"]
    assert (len(tried), len(untried), result.complete) == (
        1,
        len(list(candidates(result.scenario, ["loop"]))) - 1,
        False,
    )
    assert f"a loop at {untried[0]['at']}" in result.notes[-2]
    assert "no time to finish the search for the best set" in result.notes[-1]


def test_the_trials_of_all_rounds_share_the_time_limit(monkeypatch):
    scenario, now = case("three-way"), [0.0]

    def slow_trial(ground, changes, parent, own, effort, salt):
        now[0] += min(effort.steps, effort.seconds)
        return parent._replace(changes=changes), None

    monkeypatch.setattr("railsim.studies.invest.ranking.trial", slow_trial)
    ground = Ground(scenario, None, 0)
    base = ground.valued(frozenset(), scenario, railsim.plan(scenario, iterations=10))
    ranking = Ranking(ground, base, 1, None, lambda _: None, Budget(10, clock=lambda: now[0]))
    ranking.compare(frozenset(), [frozenset([change]) for change in candidates(scenario, KINDS)])
    assert 9 < now[0] < 10
    assert len(ranking.known) == 2  # the line as it is, and the one change whose first round took its whole share


def test_short_of_time_it_begins_where_trains_wait(read):
    scenario = read("""
    stations: [{name: A}, {name: B}, {name: C}]
    trains:
    - {id: Alone, route: [A, B], run: [10], depart: 8:00}
    - {id: Down, route: [B, C], run: [10], depart: 9:00}
    - {id: Up, route: [C, B], run: [10], depart: 9:00}
    """)
    result = railsim.invest(scenario, kinds="double", time_limit=0, workers=1)
    assert [option.name for option in result.options] == ["double track B–C"]


LONG_TRAINS = """
defaults: {speed: 60, pathing: 2m, accelerate: 1m}
stations: [{name: A, km: 0}, {name: B, km: 30, tracks: [1000, 1000], platforms: 1}, {name: C, km: 60}]
classes: {long: {length: 2000, max_journey: 100m, public: false}}
trains:
- {id: East, class: long, from: A, to: C, depart: 8:00}
- {id: West, class: long, from: C, to: A, depart: 8:00}
"""


@pytest.mark.parametrize("delays", [{}, {"departure_delay": "1m", "runs": 60}])
def test_a_longer_siding_saves_the_cost_of_a_train_over_its_limit(read, delays):
    result = railsim.invest(read(LONG_TRAINS), kinds="lengthen,new-loop", **delays)
    assert result.base == 86400 + 61 * 60 + 120 * bool(delays)
    assert (result.choice.name, result.choice.value) == ("a longer track at B", 60 + 120 * bool(delays))
    assert all(option.saving > 86400 for option in result.options)


@pytest.mark.parametrize(("interval", "is_doubted"), [((-5, 60), True), ((5, 60), False)])
def test_the_headline_doubts_a_saving_whose_interval_includes_none(interval, is_doubted):
    result = railsim.invest(case("no-loop"), kinds="loop")
    unsure = replace(result, options=[result.options[0]._replace(ci95=interval)])
    assert unsure.headline.endswith(", but that may be chance") == is_doubted
