"""No train crawls to a station and then passes it at speed; and a journey over its limit costs a day."""

import json
from dataclasses import replace
from functools import cache
from itertools import pairwise

import pytest
from hypothesis import assume, given, note
from hypothesis import strategies as st

import railsim
from railsim.core.longest_paths import longest_paths
from railsim.core.problem import NEVER, ints
from railsim.core.timetable import Timetable
from railsim.formats.scenario.writer import scenario_text
from railsim.planning.budget import Budget
from railsim.planning.methods import METHODS
from railsim.planning.search.state import SHIFT
from railsim.planning.stops import without_idle_stops
from railsim.results.judging.timetable import judge_timetable
from railsim.simulation.compiled_run import CompiledFirstCome
from railsim.simulation.engine import simulate
from railsim.simulation.first_come import FirstCome
from railsim.studies.dispatching import DISPATCHERS
from railsim.studies.running import tidied
from tests.support import (
    CASES,
    assert_rules_kept,
    first_incumbent,
    from_text,
    given_calls,
    networks,
    replayed,
    seconds,
    shuttles,
    thorough,
)

STATIONS = CASES / "stations"
OPTIMA = json.loads((STATIONS / "optimal.json").read_text())
QUICK = ("bay", "held-at-origin", "must-stop", "one-platform")
ORE = """
defaults: {{headway: 1m, accelerate: 6m, brake: 2m, {defaults}}}
stations: [{{name: A, tracks: 2}}, {{name: B, tracks: 2}}, {{name: C, tracks: 2}}]
trains:
- {{id: Ore, route: [A, B, C], run: [20, 20], depart: "10:00", {ore}}}
{more}
"""
CLOSED_AHEAD = 'closures: [{between: [B, C], from: "09:00", to: "14:00"}]'


def up(depart):
    return f'- {{id: Up, route: [C, B], run: [20], depart: "{depart}", accelerate: 0, brake: 0}}'


def ore(defaults="pathing: 2m", more=CLOSED_AHEAD, ore=""):
    """Alone, it passes B at 10:26."""
    return from_text(ORE.format(defaults=defaults, more=more, ore=ore))


def times(run, train="Ore"):
    """When it leaves A, reaches B and leaves B; and whether it stops there."""
    origin, call = run.calls[train][:2]
    return *map(run.subject.notation.clock, (origin.depart, call.arrive, call.depart)), call.stopped


@pytest.mark.parametrize("name", [name if name in QUICK else thorough(name) for name in OPTIMA])
def test_search_and_exact_reach_the_optimum_and_all_else_keeps_the_rules(name):
    scenario = railsim.read(STATIONS / f"{name}.yaml")
    runs = {method: railsim.run(scenario, method, iterations=300, workers=1) for method in METHODS}
    if "mixed" in name:
        runs |= {method: railsim.run(scenario, method, iterations=400_000, workers=2) for method in ("search", "exact")}
    assert runs["search"].objective_value == runs["exact"].objective_value == OPTIMA[name]
    for run in runs.values():
        assert_rules_kept(run)
    for dispatch in DISPATCHERS:
        for delays in (None, {scenario.trains[0].id: 420}):
            assert_rules_kept(railsim.simulate(scenario, runs["search"], dispatch=dispatch, delays=delays), delays)


@pytest.mark.parametrize("method", ["search", "exact"])
@pytest.mark.parametrize("defaults", ["pathing: 2m", ""])
def test_a_train_waits_at_its_last_stop_and_comes_in_time_to_pass(method, defaults):
    run = railsim.run(ore(defaults), method, iterations=50)
    assert times(run) == ("13:34", "14:00", "14:00", False)
    assert not run.crawls


@pytest.mark.parametrize(
    ("closed_behind", "stops"), [("", False), (", {between: [A, B], from: 11:00, to: 20:00}", True)]
)
def test_a_stop_for_nobody_gives_way_to_a_hold_if_that_is_no_later(closed_behind, stops):
    """A stop at B costs nothing in the end, since the train must wait for the track at C anyway."""
    scenario = ore(more=CLOSED_AHEAD.replace("}]", "}, {at: C, track: 1, from: 9:00, to: 15:00}" + closed_behind + "]"))
    scenario = replace(scenario, stations=(*scenario.stations[:2], scenario.stations[2]._replace(tracks=(900,))))
    stopping = railsim.simulate(scenario)
    assert times(stopping)[3]
    tidy = railsim.simulate(scenario, without_idle_stops(scenario.problem, stopping.plan))
    assert (times(tidy)[3], tidy.total_tardiness) == (stops, stopping.total_tardiness)


def test_a_plan_file_replays_its_waiting_and_an_older_one_keeps_its_times(tmp_path, write):
    run = railsim.run(ore(""), iterations=50)
    assert replayed(run, tmp_path).calls == run.calls
    older = write((tmp_path / "plan.yaml").read_text().replace("waits_at_stops: true\n", ""), "older.yaml")
    crawling = railsim.simulate(run.subject, railsim.read_plan(older, run.subject))
    assert times(crawling) == ("10:00", "14:00", "14:00", False)
    assert crawling.crawls == [("Ore", "B", seconds("3:34"), "no pathing")]
    assert times(railsim.simulate(ore(), railsim.read_plan(older, ore()))) == ("13:32", "14:00", "14:00", False)


def test_a_run_warns_of_a_crawl_that_it_cannot_move_to_a_stop(cli, write):
    text = (STATIONS / "must-stop.yaml").read_text().replace(", pathing: 2m", "")
    result = cli("run", write(text), "--iterations", "50", "--json")
    assert "Ore loses 3h1m before B, and then passes it at speed." in result.err
    assert result.json["crawls"][0] == {
        "train": "Ore",
        "station": "B",
        "seconds": seconds("3:01"),
        "cause": "no pathing",
    }


def test_a_train_for_passengers_leaves_on_time_if_it_loses_little():
    ahead = CLOSED_AHEAD.replace("14:00", "10:28")
    assert times(railsim.run(ore(more=ahead), iterations=50))[0] == "10:00"
    assert times(railsim.run(ore(more=ahead, ore="public: false"), iterations=50))[0] == "10:02"


@pytest.mark.parametrize("dispatch", ["keep-order", "first-come"])
@pytest.mark.parametrize(("late", "at_b"), [("9m", ("10:28", "10:28", False)), ("9m1s", ("10:28", "10:28:01", True))])
def test_a_pass_becomes_a_stop_with_the_first_second_over_the_limit(dispatch, late, at_b):
    """With 9 minutes of delay, Up reaches B at 10:23, and the section is clear at 10:28."""
    scenario = ore(more=up("09:54") + "\nsections: [{between: [A, B]}, {between: [B, C], headway: 5m}]")
    run = railsim.simulate(scenario, railsim.plan(scenario, iterations=50), dispatch=dispatch, delays={"Up": late})
    assert times(run)[1:] == at_b


def test_a_train_that_must_pass_is_held_back_but_under_delays_it_crawls():
    scenario = ore(more=up("10:20"), ore="stops: [{at: B, must_pass: true}]")
    assert times(railsim.simulate(scenario)) == ("10:13", "10:41", "10:41", False)
    delayed = railsim.simulate(scenario, delays={"Up": 60})
    assert times(delayed) == ("10:00", "10:42", "10:42", False)
    assert delayed.crawls == [("Ore", "B", 16 * 60, "must_pass")]
    assert_rules_kept(delayed, {"Up": 60})


def test_time_lost_for_a_timing_point_is_allowed_but_reported():
    run = railsim.run(ore(more="", ore="stops: [{at: B, pass: true, depart: 10:40}]"), iterations=50)
    assert times(run) == ("10:00", "10:40", "10:40", False)
    assert run.crawls == [("Ore", "B", 14 * 60, "timing point")]


def test_the_judge_finds_a_crawl():
    crawling = railsim.run(from_text((STATIONS / "must-stop.yaml").read_text().replace("2m}", "4h}")), iterations=50)
    problems = judge_timetable(railsim.read(STATIONS / "must-stop.yaml"), given_calls(crawling)).problems
    assert "Ore loses 3h1m before it passes B, and its `pathing` is 2m." in problems


def test_the_working_timetable_shows_pathing_time(cli, write):
    text = ORE.format(defaults="pathing: 2m", more=CLOSED_AHEAD.replace("14:00", "10:28"), ore="")
    assert ["B", "pathing", "2m"] in map(str.split, cli("table", write(text)).out.splitlines())


LIMITED = """
stations: [{name: A}, {name: B}]
trains:
- {id: Express, route: [A, B], run: [30], depart: 8:00, weight: 10}
- {id: Ore, route: [B, A], run: [30], depart: 8:00, weight: 2, max_journey: %s}
"""


@pytest.mark.parametrize(
    ("limit", "cost", "over"), [("1h", 2 * 1800, []), ("59m59s", 10 * 1800, []), ("29m", 2 * (86_400 + 1800), ["Ore"])]
)
@pytest.mark.parametrize("method", ["search", "exact"])
def test_a_journey_over_its_limit_costs_a_day_by_its_weight(method, limit, cost, over):
    run = railsim.run(from_text(LIMITED % limit), method, iterations=100, workers=1)
    assert (run.objective_value, run.as_json()["over_limit"]) == (cost, over)


def test_a_stress_test_tells_how_often_a_train_is_over_its_limit():
    scenario = from_text(LIMITED % "1h" + "delays: [{train: Express, departure: 1s}]")
    assert [train["over_limit"] for train in railsim.stress(scenario, runs=2).trains] == [0, 1]


@st.composite
def with_pathing(draw, scenarios):
    """Each train pays for its stops, and most have a limit of each kind."""

    def limited(train):
        costs = {key: getattr(train, key) or (2,) * len(train.run) for key in ("accelerate", "brake")}
        costs[draw(st.sampled_from(["", "", "accelerate", "brake"]))] = ()
        pathing, max_journey = draw(st.sampled_from([0, 0, 1, 3, None])), draw(st.sampled_from([None, None, 25]))
        return replace(
            train, pathing=pathing, max_journey=max_journey, accelerate=costs["accelerate"], brake=costs["brake"]
        )

    scenario = draw(scenarios)
    scenario = replace(scenario, trains=tuple(map(limited, scenario.trains)))
    assume(scenario.problem.approaches)
    note(scenario_text(scenario))
    return scenario


def cheapest_of_all_plans(problem):
    """Try every path and order, each at its least times. None if there is no plan."""
    problem = problem.closures_as_trains()
    network = problem.network

    @cache
    def cheapest(paths, orders):
        if all(path and not network.successors[path[-1]] for path in paths):
            starts = least_times(problem, paths, orders)
            return NEVER if starts is None else problem.cost(starts)
        costs = [NEVER]
        for train, path in enumerate(paths):
            taken = {r for other in paths if other and other is not path for r, _ in network.uses[other[-1]]}
            for op in network.successors[path[-1]] if path else [network.first[train]]:
                wanted = dict(network.uses[op])
                if taken.isdisjoint(wanted):
                    longer = tuple((*order, op) if r in wanted else order for r, order in enumerate(orders))
                    costs.append(cheapest((*paths[:train], (*path, op), *paths[train + 1 :]), longer))
        return min(costs)

    cost = cheapest(((),) * len(network.trains), ((),) * len(network.resources))
    return None if cost == NEVER else cost


def least_times(problem, paths, orders):
    """Raise times until every inequality holds. None if they rise for ever, or past a latest start."""
    network, duration = problem.network, problem.duration.tolist()
    following = {op: after for path in paths for op, after in pairwise(path)}
    arcs = [(op, duration[op], after, -1) for op, after in following.items()]  # the last: from when it counts
    for resource, order in enumerate(orders):
        others = (pair for pair in pairwise(order) if network.train_of[pair[0]] != network.train_of[pair[1]])
        arcs += [(following[a], dict(network.uses[a])[resource], b, -1) for a, b in others]
    for approach in problem.approaches:
        way = [op for op in approach.operations if op in following]
        lag = sum(duration[op] for op in way) + approach.allowance
        arcs += [(op, -lag, way[0], approach.timed + approach.allowance) for op in approach.passes if op in following]
    starts = [-1] * len(duration)
    for op in (op for path in paths for op in path):
        starts[op] = int(problem.earliest[op])
    for _ in starts:
        broken = [(a, gap, b) for a, gap, b, since in arcs if starts[a] > since and starts[a] + gap > starts[b]]
        if not broken:
            return starts if (starts <= problem.latest).all() else None
        for a, gap, b in broken:
            starts[b] = max(starts[b], starts[a] + gap)
    return None


@given(with_pathing(networks(stations=3, trains=2, hops=3, closures=1, starts=True, works=False)))
def test_exact_equals_brute_force(scenario):
    assume(len(scenario.problem.duration) < 30)
    best = cheapest_of_all_plans(scenario.problem)
    if best is None:
        with pytest.raises(railsim.NoPlanError):
            railsim.plan(scenario, "exact", time_limit=60, workers=1)
    else:
        run = railsim.run(scenario, "exact", time_limit=60, workers=1)
        assert_rules_kept(run)
        assert (run.objective_value, run.source.optimal) == (best, True)


@given(with_pathing(networks(trains=6)), st.sampled_from(["search", "sdd", "tabu"]))
def test_a_plan_keeps_the_rules_and_waiting_at_stops_delays_no_arrival(scenario, method):
    run = railsim.run(scenario, method, iterations=300, workers=1)
    assert_rules_kept(run)
    dispatched = railsim.simulate(scenario)
    assert (
        railsim.simulate(scenario, tidied(scenario.problem, dispatched.plan)).objective_value
        <= dispatched.objective_value
    )
    least = longest_paths(scenario.problem, run.plan)
    assert [max(least[list(goal.arrivals)]) for goal in scenario.problem.goals] == run.timetable.arrivals


@given(with_pathing(networks(trains=6)))
def test_every_plan_that_the_search_holds_keeps_its_approaches(scenario):
    problem, budget = scenario.problem, Budget(iterations=0)
    model = first_incumbent(problem, budget).model
    for _ in range(30):
        model.run(20.0, 5, float("inf"), budget, -1)
        starts = (model.times[: len(problem.duration)] >> SHIFT).tolist()
        assert not Timetable(problem, [], starts, [], []).crawled


@given(with_pathing(networks(trains=6)), st.sampled_from(list(DISPATCHERS)), st.sampled_from([0, 2, 9]))
def test_no_dispatcher_deadlocks_or_crawls(scenario, dispatch, late):
    delays = {scenario.trains[0].id: late} if late else None
    plan = railsim.plan(scenario, iterations=100, workers=1)
    assert_rules_kept(railsim.simulate(scenario, plan, dispatch=dispatch, delays=delays), delays)


@given(with_pathing(networks(trains=6)), st.sampled_from(["departure_delay", "run_delay"]))
def test_the_compiled_pass_equals_the_engine(scenario, kind):
    test = railsim.StressTest(scenario, railsim.plan(scenario, iterations=100, workers=1), **{kind: "exp:4s"})
    runs = [test.replay(number) for number in (1, 2, 3)]
    assert all(run.feasible for run in runs)
    assert test.run(3, workers=1).outcomes[0]._starts.tolist() == [run.timetable.starts for run in runs]


@given(with_pathing(networks(trains=7, starts=True)), st.randoms(use_true_random=True))
def test_the_compiled_first_come_equals_the_engine(scenario, chance):
    expected = scenario.problem
    delays = ints(chance.choice([0, 0, 0, 4]) * bool(duration) for duration in expected.duration)
    problem = replace(expected, duration=expected.duration + delays, unforeseen=delays, is_delayed=True)
    timetable, work = simulate(problem, FirstCome), CompiledFirstCome(problem).run()
    assert (work.events.tolist(), work.start.tolist()) == (timetable.events, timetable.starts)
    assert CompiledFirstCome(expected).run().start.tolist() == simulate(expected, FirstCome).starts


@pytest.mark.thorough
@given(with_pathing(shuttles()), st.integers(0, 9))
def test_a_day_of_vehicles_keeps_its_approaches(scenario, seed):
    assert_rules_kept(railsim.run(scenario, iterations=1500, workers=1, seed=seed))
