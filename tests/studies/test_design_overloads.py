"""Stretches that are too long. Trains run a kilometre a minute, and keep a headway of a minute."""

from dataclasses import replace
from itertools import accumulate, pairwise

from hypothesis import given, note
from hypothesis import strategies as st
from ortools.sat.python import cp_model

import railsim
from railsim.planning.design.model import Model
from railsim.planning.design.overloads import overloads
from railsim.planning.design.patterns import design_input
from railsim.studies.design import timetabling
from tests.support import from_text

HALF_HOURLY = "depart: 06:00..06:30, repeat: {every: 30m, count: 12}"


def line(lengths, *trains, blocks=1):
    """The stations are A, B and so on. The trains go down and up in turn."""
    names = "ABCDEFGHIJ"[: len(lengths) + 1]
    stations = (f"{{name: {name}, km: {km}}}" for name, km in zip(names, accumulate([0, *lengths]), strict=True))
    sections = (f"{{between: [{one}, {other}], blocks: {blocks}}}" for one, other in pairwise(names))
    ends = f"from: A, to: {names[-1]}", f"from: {names[-1]}, to: A"
    entries = (f"  - {{id: T{number}, {ends[number % 2]}, {keys}}}\n" for number, keys in enumerate(trains))
    head = f"defaults: {{speed: 60, headway: 1m}}\nstations: [{', '.join(stations)}]\n"
    return f"{head}sections: [{', '.join(sections)}]\ntrains:\n{''.join(entries)}"


def found_in(text, buffer=0):
    return [(each.stations, each.needed // 60) for each in overloads(design_input(from_text(text), 30, buffer))]


def problems(text):
    return railsim.design(railsim.Draft(text=text), workers=1).problems


def test_every_stretch_is_named_with_the_worst_first_and_without_solving(monkeypatch):
    monkeypatch.delattr(timetabling, "first_solution")
    assert problems(line([16, 14, 20], HALF_HOURLY, HALF_HOURLY)) == [
        "C–D takes 20 minutes each way, and the interval is 30.",
        "A–B takes 16 minutes each way, and the interval is 30.",
    ]


def test_beyond_five_they_are_only_named():
    said = problems(line([16, 17, 18, 19, 20, 21, 22], *[HALF_HOURLY.replace("12", "20")] * 2))
    assert said[5:] == ["B–C and A–B are too long as well."]


def test_the_headway_and_the_buffer_count():
    text = line([14], HALF_HOURLY, HALF_HOURLY)
    assert found_in(text) == []
    assert found_in(text, buffer=60) == [(("A", "B"), 32)]


def test_a_vehicle_that_turns_at_once_needs_no_headway():
    assert found_in(line([15], f"{HALF_HOURLY}, next: T1", f"{HALF_HOURLY}, next: T0")) == []


def test_services_at_different_times_of_day_do_not_add_up():
    assert found_in(line([20], HALF_HOURLY, HALF_HOURLY.replace("06:", "14:"))) == []


def test_all_services_in_one_block_add_up():
    assert found_in(line([7, 6], *[HALF_HOURLY] * 4)) == [(("A", "B"), 32)]


def test_the_solver_names_every_stretch_where_arithmetic_cannot():
    text = line([13, 3, 12], *[HALF_HOURLY] * 4, blocks=2)
    assert found_in(text) == []
    assert sorted(said[:3] for said in problems(text)) == ["A–B", "C–D"]


@st.composite
def services(draw):
    hour = draw(st.sampled_from([6, 6, 6, 9]))
    repeat = f"every: {draw(st.sampled_from([30, 30, 60]))}m, count: {draw(st.sampled_from([3, 8, 14]))}"
    return f"depart: {hour}:00..{hour}:59, repeat: {{{repeat}{draw(st.sampled_from(['', '', ', except: 2']))}}}"


@given(st.lists(st.integers(8, 22), min_size=1, max_size=2), st.lists(services(), min_size=2, max_size=3))
def test_the_solver_finds_no_timetable_where_arithmetic_finds_none(lengths, trains):
    note(text := line(lengths, *trains))
    asked = replace(design_input(from_text(text), 60, 0), eases_anywhere=True)
    if overloads(asked):
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        assert solver.solve(Model(asked).cp) == cp_model.INFEASIBLE
