"""A train's running times, as sentences and a table."""

from railsim.core.words import listed
from railsim.railway.clock import span
from railsim.report.summary import Format, Table
from railsim.results.running_times import RunningTimes


def headline(times: RunningTimes) -> str:
    """The train, its way and its time."""
    route = times.train.route
    return f"{times.train.id}, {route[0]} to {route[-1]}: {span(times.total)} on the move"


def notes(times: RunningTimes) -> list[str]:
    """Where the times come from, and what the train cannot do."""
    said, task = [], times.train.task
    if task:
        source = "its stock" if task.dynamics.per_mille else "constant rates, whatever the gradient"
        margin = f", with a margin of {100 * task.margin:g} %" if task.margin else ""
        said.append(f"Computed from {source}{margin}. Such times include the planned stops, which so add nothing more.")
    if times.must_pass:
        said.append(f"It could not start again from {listed(times.must_pass)}, so no plan stops it there.")
    return said


def table(times: RunningTimes) -> Table:
    """A row for each section."""
    notation = times.scenario.notation
    columns: dict[str, Format] = {"from": None, "to": None, notation.unit: lambda km: f"{notation.distance(km):.1f}"}
    columns |= {"run": span, "accelerate": span, "brake": span}
    rows = [[*leg.between, leg.km, leg.run, leg.accelerate, leg.brake, leg.stop, leg.stop_cost] for leg in times.legs]
    return Table("", {**columns, "a stop there": None, "would cost": span}, rows)
