"""Running times from the train and the line."""

import json
import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import railsim
from railsim.formats.railtoolkit import read_stock
from railsim.railway.physics import drive
from railsim.railway.physics.drive import Drive, Task
from railsim.railway.physics.profile import Piece
from railsim.railway.physics.stock import TABLE_STEP, constant
from tests.support import ROOT, assert_rules_kept, every_run

STONE = ROOT / "scenarios" / "stock" / "stone.yaml"
KINDS = [constant(0.5, 0.4), read_stock(STONE), read_stock(STONE.with_name("railcar.yaml"))]
NAMES = [f"{train}-{path}" for train in ("freight", "local") for path in ("const", "slope", "speed", "realworld")]


@pytest.mark.parametrize("name", NAMES)
def test_the_published_times_are_met(data, name):
    published = json.loads((data / "physics" / "seconds.json").read_text())[name]
    assert railsim.times(railsim.read(data / "physics" / f"{name}.yaml"), "T").total == pytest.approx(
        published, rel=0.006
    )


@pytest.mark.parametrize(("name", "published"), [("freight", 745.1), ("local", 391.6)])
def test_the_forces_give_the_published_times_exactly_with_their_coarse_steps(data, name, published):
    stock, speed, seconds = read_stock(data / "physics" / f"{name}.stock.yaml"), 0, 0
    for at in np.arange(0, 10_000, 20):
        pull = np.interp(speed / TABLE_STEP, range(len(stock.pull)), stock.pull)
        squares = speed**2 + 40 * pull, (stock.top_speed / 3.6) ** 2, 2 * stock.braking * (9980 - at)
        seconds += 40 / (speed + (speed := min(squares) ** 0.5))
    assert seconds == pytest.approx(published, abs=0.15)


@given(st.floats(0.001, 30), st.floats(3, 250), st.floats(0.05, 2), st.floats(0.05, 2))
def test_constant_rates_agree_with_the_closed_form(read, km, speed, up, down):
    scenario = read(f"""
    stations: [{{name: A, km: 0}}, {{name: B, km: {km:f}}}]
    trains: [{{id: T, from: A, to: B, depart: 0, speed: {speed:f}, acceleration: {up:f}, deceleration: {down:f}}}]
    """)
    slowness = (1 / up + 1 / down) / 2
    peak = min(speed / 3.6, math.sqrt(1000 * km / slowness))
    assert scenario.trains[0].due == pytest.approx(1000 * km / peak + peak * slowness, abs=1.01)


STRETCHES = st.builds(Piece, st.floats(1, 3000), st.sampled_from([10, 30, 60, 100, 160]), st.floats(-20, 17))


@st.composite
def tasks(draw):
    sections = draw(st.lists(st.lists(STRETCHES, min_size=1, max_size=3).map(tuple), min_size=2, max_size=4))
    stands = (True, *draw(st.tuples(*[st.booleans()] * (len(sections) - 1))), True)
    return Task(draw(st.sampled_from(KINDS)), draw(st.floats(0, 900)), 120, 0, tuple(sections), stands, ())


def total(task):
    run = Drive(task)
    return math.inf if run.stall else sum(run.times().run)


def with_stop(task, call):
    return task._replace(stands=(*task.stands[:call], True, *task.stands[call + 1 :]))


@given(tasks(), st.data())
def test_a_lower_limit_a_steeper_climb_or_one_more_stop_is_never_quicker(task, data):
    n = data.draw(st.integers(1, len(task.sections) - 1))
    first, *rest = task.sections[n]
    worse = first._replace(speed=first.speed * 0.8), first._replace(gradient=first.gradient + 3)
    harder = [task._replace(sections=(*task.sections[:n], (row, *rest), *task.sections[n + 1 :])) for row in worse]
    assert all(total(other) >= total(task) for other in (*harder, with_stop(task, n)))


@given(tasks())
def test_the_speed_never_exceeds_a_limit_that_any_part_of_the_train_is_in(task):
    run, start = Drive(task), 0
    assume(not run.stall)
    for row in (row for rows in task.sections for row in rows):
        inside = (start - 1e-4 <= run.metres) & (run.metres <= start + row.metres + task.length + 1e-4)
        assert run.speed[inside].max() <= min(row.speed, task.top_speed) + 0.01
        start += row.metres


@given(tasks(), st.data())
def test_the_cost_of_a_stop_is_what_a_run_with_it_takes_longer(task, data):
    call = data.draw(st.integers(1, len(task.sections) - 1))
    assume(total(task) < math.inf)
    times = Drive(task).times()
    expected = math.inf if call in times.must_pass else sum(times.run) + times.brake[call - 1] + times.accelerate[call]
    assert total(with_stop(task, call)) == pytest.approx(expected, abs=2)


HILL = f"""
stations: [{{name: A, km: 0}}, {{name: B, km: 8, tracks: 2}}, {{name: C, km: 16}}]
profile: [{{km: 0, speed: 80}}, {{km: 7.9, gradient: %s}}, {{km: 8.4, gradient: 0}}]
trains:
- {{id: Ore, from: A, to: C, depart: 8:00, stock: '{STONE}'%s}}
- {{id: Local, from: C, to: A, depart: 8:00, run: [20, 10], weight: 9}}
"""


def test_a_simulated_unplanned_stop_takes_as_long_as_a_computed_one(read, write):
    scenario = read(HILL % (8, ""))
    text = "sections: [{between: [A, B], order: [Ore, Local]}, {between: [B, C], order: [Local, Ore]}]\n"
    plan = railsim.read_plan(write(text + "stations: [{at: B, stops: [Ore]}]", "plan.yaml"), scenario)
    start, stop, end = railsim.simulate(scenario, plan).calls["Ore"]
    direct = railsim.times(read(HILL % (8, ", stops: [{at: B}]")), "Ore").total
    assert stop.stopped
    assert end.arrive - start.depart - (stop.depart - stop.arrive) == pytest.approx(direct, abs=2)


def test_a_train_is_never_stopped_where_it_could_not_start_again(read, cli, tmp_path):
    scenario = read(HILL % (18, ""))
    for run in every_run(scenario):
        assert_rules_kept(run)
        assert not run.calls["Ore"][1].stopped
    assert (
        "It could not start again from B, so no plan stops it there." in cli("times", "line.yaml", "--train", "Ore").out
    )
    railsim.export(scenario, tmp_path / "explicit.yaml")
    assert railsim.read(tmp_path / "explicit.yaml").trains == scenario.trains


@pytest.mark.parametrize(
    ("gradient", "more", "expected"),
    [
        (18, ", stops: [{at: B}]", "line.yaml:5: train Ore: it cannot start from B, at km 8, on a gradient of 18 per"),
        (70, "", "line.yaml:5: train Ore: it stalls between B and C, at km 8.2.*, on a gradient of 70 per mille"),
        (18, ", start: {time: 8:00, at: B}", "could not start again"),
    ],
)
def test_a_train_that_cannot_make_its_run_is_refused(read, gradient, more, expected):
    with pytest.raises(railsim.InputError, match=expected):
        read(HILL % (gradient, more))


def test_a_train_that_reverses_leaves_the_limits_behind_it(read):
    line = """
    stations: [{name: A, km: 0}, {name: B, km: 5}]
    profile: [{km: 0, speed: 100}, {km: 4.5, speed: 20}, {km: 4.6, speed: 100}]
    defaults: {acceleration: 1, deceleration: 1}
    trains: [{id: T, route: %s, depart: 0, length: 600}]
    """
    there_and_back, back = (read(line % route).trains[0].run for route in ("[A, B, A]", "[B, A]"))
    assert there_and_back[1] == pytest.approx(back[0], abs=1)


def test_trains_of_one_kind_route_and_stopping_pattern_are_driven_once(read, monkeypatch):
    driven, times = [], Drive.times
    monkeypatch.setattr(drive.Drive, "times", lambda self: driven.append(self) or times(self))
    same = "- {id: Ore%d, from: A, to: C, depart: 9:00, stock: '%s'%s}\n"
    read(HILL % (0, "") + same % (1, STONE, ", weight: 2") + same % (2, STONE, ", stops: [{at: B}]"))
    assert len(driven) == 2
