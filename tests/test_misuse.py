"""No public function hands a kernel numbers that it has not checked."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import railsim
from railsim.core.problem import Cost, Operation
from tests.support import CASES, case, example

USES = {
    "a solution": lambda subject, plan, folder: railsim.write_plan(folder / "x.json", subject, plan),
    "a plan file": lambda subject, plan, folder: railsim.write_plan(folder / "x.yaml", subject, plan),
    "simulate": lambda subject, plan, folder: railsim.simulate(subject, plan),
    "replan": lambda subject, plan, folder: railsim.simulate(subject, plan, dispatch="replan"),
    "stress": lambda subject, plan, folder: railsim.stress(subject, plan, runs=1, run_delay="1m"),
}


@pytest.mark.parametrize("use", USES)
def test_a_plan_for_another_scenario_is_refused(use, tmp_path, read):
    small, large = case("meet"), example("valley")
    renamed = read((CASES / "meet.yaml").read_text().replace("Birch", "Beech"))
    for subject, other in ((small, large), (large, small), (small, renamed), (railsim.generate_jobshop(2, 2), small)):
        with pytest.raises(railsim.InputError, match="made for other trains"):
            USES[use](subject, railsim.plan(other, "sct"), tmp_path)


def test_orders_for_another_scenario_are_refused():
    for subject, other in ((case("meet"), example("valley")), (example("valley"), case("meet"))):
        orders = railsim.plan(other, "sct", repair=False)
        for given_orders in (orders, replace(orders, made_for="")):
            with pytest.raises(railsim.InputError, match="made for other trains"):
                railsim.simulate(subject, given_orders)


def test_a_plan_still_fits_once_times_have_changed(read):
    later = read((CASES / "meet.yaml").read_text().replace("08:05", "08:06"))
    assert later != case("meet")
    assert railsim.simulate(later, railsim.plan(case("meet"))).feasible


@given(st.data())
def test_any_events_give_a_result_or_a_clean_error(tmp_path, data):
    scenario = case("meet")
    events = list(railsim.plan(scenario, "sct").events)
    at = st.integers(0, len(events) - 1)
    events.insert(data.draw(at), data.draw(st.just(events.pop(data.draw(at))) | st.integers(-(2**70), 2**70)))
    try:
        railsim.write_plan(tmp_path / "x.json", scenario, railsim.Plan(tuple(events)))
    except railsim.InputError as error:
        assert "plan" in str(error)
    else:
        assert railsim.simulate(scenario, railsim.read_plan(tmp_path / "x.json", scenario)).feasible


@pytest.mark.parametrize(
    "make",
    [
        lambda: railsim.Problem.of([[Operation(successors=(7,)), Operation()]], "T", "r"),
        lambda: railsim.Problem.of([[Operation(), Operation()]], "T", "r"),
        lambda: railsim.Problem.of([[Operation(uses=((3, 0),))]], "T", "r"),
        lambda: railsim.Problem.of([], "", ""),
        lambda: replace(case("meet").problem, costs=(Cost(10**6, 0, 1),)),
        lambda: replace(case("meet").problem, duration=case("lone").problem.duration),
        lambda: railsim.JobShop("", 1, (((5, 1),),)),
    ],
)
def test_a_problem_that_is_made_wrongly_is_refused(make):
    with pytest.raises(railsim.InputError):
        railsim.plan(make())
