"""Small lines, random networks, and a check of the rules that shares no code with the engine."""

import json
import math
from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise
from pathlib import Path

from hypothesis import strategies as st

import railsim
from railsim.railway.scenario import Scenario, Section, Start, Station, Stop, TrackWork, Train

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"
CASES = ROOT / "tests" / "cases"
OPTIMA = json.loads((CASES / "optimal.json").read_text())
NASTY = ["</script><b>", r"$\frac$", "=1+1", "Łódź", "Минск", "[/red]"]
NASTY_LINE = f"""
name: '{NASTY[0]}'
stations: [{{name: '{NASTY[3]}'}}, {{name: '{NASTY[1]}', tracks: 2}}, {{name: '{NASTY[4]}'}}]
classes: {{'{NASTY[5]}': {{}}, '{NASTY[1]}': {{}}}}
trains:
- {{id: '{NASTY[0]}', class: '{NASTY[5]}', from: {NASTY[3]}, to: {NASTY[4]}, depart: 8:00, run: [10, 10]}}
- {{id: '{NASTY[2]}', class: '{NASTY[1]}', from: {NASTY[4]}, to: {NASTY[3]}, depart: 8:04, run: [10, 10]}}
"""


def case(name):
    return railsim.read(CASES / f"{name}.yaml")


@cache
def example(name):
    return railsim.read(ROOT / "scenarios" / f"{name}.yaml")


def seconds(text):
    return sum(int(part) * unit for part, unit in zip(text.split(":"), (3600, 60, 1), strict=False))


@st.composite
def networks(draw, stations=5, trains=5, hops=5, closures=2, starts=False):
    """Trees and rings, with zero headways, zero running times, halts, short tracks and trains that turn back."""
    names = "ABCDEFGH"[: draw(st.integers(2, stations))]
    tracks = st.sampled_from([None, (math.inf,), (math.inf,) * 2, (100,), (100, 300), (100, 100)])
    places = tuple(Station(name, None, draw(tracks)) for name in names)
    pairs = {(names[draw(st.integers(max(0, n - 2), n - 1))], names[n]) for n in range(1, len(names))}
    pairs |= {(names[0], names[-1])} if draw(st.booleans()) else set()
    small = st.sampled_from([0, 0, 1, 2, 5])
    sections = tuple(Section(pair, draw(st.integers(0, 3)) == 3, draw(small)) for pair in sorted(pairs))
    found = []
    for n in range(draw(st.integers(1, trains))):
        route = [draw(st.sampled_from(names))]
        for _ in range(draw(st.integers(1, hops))):
            route.append(
                draw(
                    st.sampled_from(sorted({*pair}.difference(route[-1]).pop() for pair in pairs if route[-1] in pair))
                )
            )
        depart = draw(st.integers(0, 8))
        stops = (
            Stop(route[0], depart=depart),
            *(Stop(s, draw(small), draw(st.sampled_from([None, None, 9]))) for s in route[1:]),
        )
        run = tuple(draw(st.sampled_from([0, 1, 3, 6])) for _ in route[1:])
        train = Train(
            f"T{n}",
            stops,
            run,
            draw(st.none() | st.integers(0, 20)),
            draw(st.integers(1, 3)),
            draw(st.sampled_from([0, 200])),
        )
        if starts and draw(st.booleans()):
            train = replace(train, start=Start(depart, draw(st.booleans())))
        found.append(train)
    work = st.tuples(st.sampled_from(sections), st.integers(0, 15), st.integers(1, 8))
    closed = tuple(
        TrackWork(section, start, start + length) for section, start, length in draw(st.lists(work, max_size=closures))
    )
    return Scenario("random", places, sections, tuple(found), closed)


def assert_rules_kept(run, delays=None):
    assert run.feasible, run.problems
    scenario, held = run.subject, []
    for train in scenario.trains:
        calls = run.calls[train.id]
        assert train.start or calls[0].depart >= train.depart + (delays or {}).get(train.id, 0)
        assert not train.start or calls[0].arrive == train.start.time
        for call, stop in zip(calls, train.stops, strict=True):
            assert call.depart >= max(call.arrive + stop.dwell, stop.depart or 0)
            if call.track:
                held.append(((call.station, call.track), call.arrive, call.depart, train.id))
        for (here, there), time in zip(pairwise(calls), train.run, strict=True):
            section, lengths = scenario.section[here.station, there.station], scenario.station[there.station].tracks
            assert there.arrive >= here.depart + time
            assert bool(there.track) == bool(lengths)
            clear = section.headway + (
                there.depart if lengths and lengths[there.track - 1] < train.length else there.arrive
            )
            held.append(
                ((here.station, there.station) if section.double else section.ends, here.depart, clear, train.id)
            )
            assert all(
                clear <= start or here.depart >= end for closed, start, end in scenario.closures if closed == section
            )
    for a, b in combinations(held, 2):
        assert a[0] != b[0] or a[3] == b[3] or a[2] <= b[1] or b[2] <= a[1], (a, b)
    _assert_moves_are_possible_one_by_one(run.timetable)


def _assert_moves_are_possible_one_by_one(timetable):
    network, holding = timetable.problem.network, {}
    assert sorted(timetable.events, key=timetable.starts.__getitem__) == timetable.events
    for op in timetable.events:
        holding.pop(network.train_of[op], None)
        wanted = {resource for resource, _ in network.uses[op]}
        assert all(wanted.isdisjoint(others) for others in holding.values())
        holding[network.train_of[op]] = wanted


def brute_force(problem):
    """The least cost over every sequence of moves, each made as early as possible; None if there is no plan."""
    problem = problem.closures_as_trains()
    network, duration, earliest, latest = (
        problem.network,
        *(a.tolist() for a in (problem.duration, problem.earliest, problem.latest)),
    )
    combine = max if problem.worst_counts else int.__add__

    @cache
    def rest(positions, clear):
        costs = [0] if all(op >= 0 and not network.successors[op] for op, _ in positions) else []
        for train, (at, ready) in enumerate(positions):
            taken = {
                r for other, (op, _) in enumerate(positions) if other != train and op >= 0 for r, _ in network.uses[op]
            }
            for op in network.successors[at] if at >= 0 else [network.first[train]]:
                time = max(ready, earliest[op], *(clear[r][0] for r, _ in network.uses[op] if clear[r][1] != train))
                if time > latest[op] or any(r in taken for r, _ in network.uses[op]):
                    continue
                after = list(clear)
                for resource, release in network.uses[at] if at >= 0 else ():
                    after[resource] = max(after[resource][0], time + release), train
                moved = op, time + duration[op] if network.successors[op] else 0
                onward = rest((*positions[:train], moved, *positions[train + 1 :]), tuple(after))
                if onward is not None:
                    terms = [c for c in problem.costs if c.operation == op and time >= c.threshold]
                    costs.append(combine(onward, sum(c.coeff * (time - c.threshold) + c.increment for c in terms)))
        return min(costs, default=None)

    return rest(((-1, 0),) * len(network.trains), ((0, -1),) * len(network.resources))
