"""No public function hands a kernel numbers that it has not checked."""

import datetime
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


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (
            lambda s: railsim.run("valley.yaml"),
            "`subject` must be a Scenario, a JobShop or a Problem, not 'valley.yaml'",
        ),
        (lambda s: railsim.run(s, 7), "`method` must be text or a function, not 7"),
        (lambda s: railsim.run(s, timelimit=1), 'no argument `timelimit`. Did you mean "time_limit"'),
        (lambda s: railsim.run(s, iterations="many"), "`iterations` must be a whole number or None"),
        (lambda s: railsim.run(s, delays={"Local": None}), "`delays` must be a dict"),
        (lambda s: railsim.run(s, start="nowhere"), 'start: "nowhere" is no folder and no method'),
        (lambda s: railsim.simulate(s, s), "`plan` must be a Plan, .* not this Scenario"),
        (lambda s: railsim.stress(s, runs=2.5), "`runs` must be a whole number"),
        (lambda s: railsim.stress(s, on_time=-1), "on_time: a duration cannot be negative"),
        (lambda s: railsim.stress(s, sweep="Local"), "`sweep` must be a pair"),
        (lambda s: railsim.compare([s]), "`subjects` must be a dict"),
        (lambda s: railsim.draw(s, colour="red"), "no argument `colour`"),
        (lambda s: railsim.table(s), "`run` must be a Run"),
        (lambda s: railsim.check(railsim.generate_jobshop(2, 2)), "`scenario` must be a Scenario"),
        (lambda s: railsim.read(None), "`file` must be text, a path or a dict"),
        (lambda s: railsim.read(), "missing a required argument: 'file'"),
        (lambda s: railsim.difference(s, s), "`before` must be a Run"),
    ],
)
def test_a_wrong_argument_is_named(call, cause):
    with pytest.raises(railsim.InputError, match=cause):
        call(case("meet"))


def test_a_run_serves_as_a_plan_and_seconds_or_a_timedelta_as_a_duration(tmp_path):
    scenario, minutes = case("meet"), datetime.timedelta(minutes=10)
    run = railsim.run(scenario, time_limit=datetime.timedelta(seconds=0.1), iterations=1e2)
    railsim.write_plan(tmp_path / "plan.yaml", scenario, run)
    assert railsim.simulate(scenario, railsim.read_plan(tmp_path / "plan.yaml", scenario)).calls == run.calls

    def figures(ten):
        late = railsim.simulate(scenario, run, delays={"Local": ten})
        stress = railsim.stress(scenario, run, departure_delay=ten, on_time=ten, runs=2)
        sheets = [list(sheet.rows()) for sheet in railsim.table(run, round=ten)]
        return late.calls, stress.as_json(), sheets, railsim.generate_line(2, 2, headway=ten)

    assert figures(600) == figures(minutes) == figures("10m") != figures("9m")


def test_a_budget_that_some_row_of_a_comparison_uses_gets_no_warning(caplog):
    railsim.compare({"meet": case("meet")}, "search", dispatch="first-come", iterations=10)
    assert not caplog.messages
    railsim.compare({"meet": case("meet")}, dispatch="first-come", iterations=10)
    assert "the number of iterations has no effect" in caplog.text
