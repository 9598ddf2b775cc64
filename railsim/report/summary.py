"""Results as sentences and plain tables. The terminal and the page both show these."""

from collections.abc import Callable, Collection, Sequence
from functools import singledispatch
from itertools import compress, zip_longest
from typing import Any, NamedTuple

from railsim.core.words import counted, listed
from railsim.railway.clock import clock, signed_span, span
from railsim.railway.formations import UNIT, Unit
from railsim.results.compression import DAY_GUIDE, PEAK_GUIDE, Capacity
from railsim.results.conflicts import Check
from railsim.results.highlights import Highlights, highlights
from railsim.results.judging.judgement import Judgement
from railsim.results.run import LineRun, Run, ShopRun
from railsim.results.series import Series

Format = Callable[[Any], str] | None  # None is for text; other columns hold numbers
_PLAIN_PLANS = {"first-come": "first-come", "as-written": "the timetable as written"}  # the others are rules
_USEFUL_BOUND = 0.5  # of the cost: a lower one tells of the proof, and not of the plan
_MOST_NAMES = 6
_CRAWL_ADVICE = {
    "no pathing": "To have trains stop instead, write `pathing: 2m` under `defaults`.",
    "must_pass": "It may not stop there, and was not held in time. `run --delay` plans for a delay that is known.",
    "timing point": "Its timing point asks for that, so `pathing` does not forbid it.",
}
_NEARLY = 300  # seconds late
_LONGEST_PEAK = 4 * 3600  # a window up to this long is held against the guide value for the peak


class Table(NamedTuple):
    """Values with the way to show each column, for the terminal and for pages alike."""

    title: str
    columns: dict[str, Format]
    rows: Sequence[Sequence[Any]]

    def texts(self, row: Sequence[Any]) -> list[str]:
        return [
            "" if value is None else (show or str)(value)
            for show, value in zip(self.columns.values(), row, strict=True)
        ]

    def without_empty_columns(self) -> "Table":
        used = [any(cell is not None for cell in column) for column in zip(*self.rows, strict=True)]
        columns = dict(compress(self.columns.items(), used))
        return Table(self.title, columns, [tuple(compress(row, used)) for row in self.rows])


def percent(share: float) -> str:
    """`0.125` is `12.5 %`."""
    return f"{100 * share:.1f} %"


def headline(run: Run) -> str:
    """The subject's name, and the upshot."""
    name = getattr(run.subject, "name", "DISPLIB problem")
    return f"{name}: {run.upshot if run.feasible else 'the plan cannot run'}"


def notes(run: Run) -> list[str]:
    """How the plan came about, and what is known of it."""
    source, cost = run.source, run.objective_value
    origin = "It follows the plan that was given" if source.method == "given" else f"Method: {source.method}"
    said = [origin + (f", minimising {source.objective}." if source.objective else ".")]
    if source.repaired:
        said.append("Its orders could not run on the tracks that there are, so the plan was repaired.")
    if source.optimal:
        said.append("The plan is optimal.")
    elif cost and source.lower_bound and source.lower_bound >= _USEFUL_BOUND * cost:
        what = "weighted cost" if run.total_tardiness != cost == run.weighted_tardiness else "cost"
        gap = f"so at most {percent(1 - source.lower_bound / cost)} of it could be saved"
        least = run.amount(source.lower_bound)
        said.append(f"Its {what} is {run.amount(cost)}. No plan can cost less than {least}, {gap}.")
    elif source.method == "search" and run.feasible:
        said.append("How much cheaper a plan could be is not known. For a bound, use --method exact.")
    elif source.method == "exact" and run.feasible:
        said.append("How much cheaper a plan could be is not known: the proof needs more time.")
    if source.improving:
        said.append("The search was still improving when it stopped. Give it more time with --time-limit.")
    if source.not_compared:
        plans = [_PLAIN_PLANS.get(name, name.upper()) for name in source.not_compared]
        said.append(f"There was no time to compare the plan with {listed(plans)}.")
    return said


def warnings(run: Run) -> list[str]:
    """What a driver could not do, though no rule of the file forbids it."""
    said = []
    for cause, advice in _CRAWL_ADVICE.items():
        if run.feasible and (own := [crawl for crawl in run.crawls if crawl.cause == cause]):
            worst = f"{own[0].train} loses {span(own[0].seconds)} before {own[0].station}, and then passes it at speed."
            others = f" Likewise {counted(len(own) - 1, 'other pass/passes')}." if own[1:] else ""
            said.append(f"{worst}{others} {advice}")
    return said


def leads(run: Run) -> dict[str, str]:
    """What comes first: for a scenario, what a planner asks, and the objective if that is something else."""
    if not isinstance(run, LineRun) or not run.feasible:
        return totals(run)
    aims = {"makespan": "Makespan", "completion": "Total completion", "stop-tardiness": "Stop tardiness"}
    aim = aims.get(run.source.objective or "")
    said = ({aim: _criteria(run)[aim]} if aim else {}) | _against_the_start(run) | _answers(highlights(run))
    if any(train.max_journey is not None for train in run.subject.trains):
        said["Over max_journey"] = listed(run.over_limit, _MOST_NAMES) or "no train"
    kept = f"{sum(each.kept for each in run.connections)} of {len(run.connections)}"
    return said | ({"Connections kept": kept} if run.connections else {})


def _answers(found: Highlights) -> dict[str, str]:
    said, late, waited = {}, found.late, found.waited
    if late:
        on_time, near = (sum(seconds <= limit for seconds in late.values()) for limit in (0, _NEARLY))
        said["On time"] = f"{on_time} of {counted(len(late), 'train/trains')}"
        if waited and not any(waited.values()):  # else the line on those that waited tells of them
            said["On time"] += " with a planned arrival"
        if near > on_time:
            said["On time"] += f", and {near} within {span(_NEARLY)}"
    if any(late.values()):
        said["Worst"] = f"{max(late, key=late.__getitem__)}, {span(max(late.values()))} late"
    if missed := found.late_on_the_way:
        worst = f"{missed[0].train}, {span(missed[0].seconds)} at {missed[0].station}"
        said["Late on the way"] = f"{len(missed)} trains; the worst is {worst}" if missed[1:] else worst
    if waited and (any(waited.values()) or not late):
        said["Waited"] = (
            f"{sum(map(bool, waited.values()))} of {counted(len(waited), 'train/trains')} with no planned arrival"
        )
    if any(waited.values()):
        said["Longest wait"] = f"{max(waited, key=waited.__getitem__)}, {span(max(waited.values()))}"
    said["Lost at meets"] = (
        f"{span(found.lost_at_meets)}, at {counted(found.meets, 'meet/meets')}" if found.meets else "no meets"
    )
    if found.vehicles:
        said["Vehicles"] = str(found.vehicles)
    if load := found.bottleneck:
        said["Bottleneck"] = f"{load.stretch.name}, {percent(load.usage.share)} full"
    return said


def _criteria(run: Run) -> dict[str, str]:
    shown = {name.replace("_", " ").capitalize(): run.amount(value) for name, value in run.criteria.items()}
    if isinstance(run, LineRun):
        shown |= {
            "Makespan": run.subject.notation.clock(run.criteria["makespan"]),
            "Stop tardiness": span(run.stop_tardiness or 0),
        }
        return dict(sorted(shown.items(), key=lambda item: "tardiness" not in item[0]))
    return shown


def totals(run: Run) -> dict[str, str]:
    """All criteria. A scenario's come last in a report."""
    return _criteria(run) if run.criteria else {"Objective value": str(run.objective_value)} if run.feasible else {}


@singledispatch
def train_table(run: Run) -> Table:
    """A row for each train or job. A DISPLIB problem has none."""
    return Table("", {}, [])


@train_table.register
def _job_table(run: ShopRun) -> Table:
    jobs = zip(run.tardiness, run.starts, run.timetable.arrivals, run.timetable.problem.goals, strict=True)
    rows = [
        (job, starts[0], end if end >= 0 else None, goal.due, run.tardiness[job]) for job, starts, end, goal in jobs
    ]
    return Table("Jobs", {"Job": None, "Starts": str, "Ends": str, "Due": str, "Tardiness": str}, rows)


@train_table.register
def _train_table(run: LineRun) -> Table:
    rows = []
    for train in run.subject.trains:
        first, *_, last = run.calls[train.id]
        late, timed = run.tardiness[train.id], train.arrive is not None
        times = train.depart, first.depart, train.arrive, last.arrive, late if timed else None, None if timed else late
        rows.append((train.id, first.station, last.station, *times))
    times_of = dict.fromkeys(("Written dep.", "Departs", "Written arr.", "Arrives"), run.subject.notation.clock)
    table = Table(
        "Trains", {"Train": None, "From": None, "To": None, **times_of, "Tardiness": span, "Waited": span}, rows
    )
    return table.without_empty_columns()


def line_tables(run: Run, with_loads: bool) -> list[Table]:
    """What else there is to say of a scenario's run."""
    if not isinstance(run, LineRun):
        return []
    return [
        *([capacity_table(run.capacity)] if with_loads and run.feasible else []),
        _meet_table(run),
        _connection_table(run),
        _other_track_table(run),
        _fleet_table(run),
        _vehicle_table(run),
        _duty_table(run),
    ]


def difference_tables(run: Run) -> list[Table]:
    """Against the run that it was planned on from."""
    if not isinstance(run, LineRun) or not (found := run.difference):
        return []
    trains = [
        (
            each.train,
            each.before,
            each.after,
            each.loss,
            "new" if each.before is None else "gone" if each.after is None else None,
        )
        for each in found.trains
    ]
    clock = run.subject.notation.clock
    meets = [(m.first, m.second, m.before, m.time_before, m.after, m.time_after) for m in found.meets]
    late: dict[str, Format] = {"Train": None, "Was late": span, "Is late": span, "Change": _with_sign, "": None}
    places: dict[str, Format] = {"Train": None, "And": None, "Was at": None, "Then": clock, "Is at": None, "Now": clock}
    return [
        Table("Trains that gained or lost", late, trains).without_empty_columns(),
        Table("Meets that moved", places, meets),
    ]


def _with_sign(seconds: int) -> str:
    return f"+{span(seconds)}" if seconds > 0 else signed_span(seconds)


def _against_the_start(run: LineRun) -> dict[str, str]:
    if not (found := run.difference):
        return {}
    change = found.after - found.before
    total = f"{span(abs(change))} {'more' if change > 0 else 'less'} tardiness" if change else "the same tardiness"
    changed = (
        f"{counted(len(found.trains), 'train/trains')} changed, and {counted(len(found.meets), 'meet/meets')} moved"
    )
    return {"Against the start": f"{total}; {changed}"}


def _meet_table(run: LineRun) -> Table:
    rows = [
        (m.time, m.station, m.first, "is overtaken by" if m.overtake else "meets", m.second, m.waited)
        for m in run.meets
    ]
    clock = run.subject.notation.clock
    return Table(
        "Meets", {"Time": clock, "Station": None, "First in": None, "": None, "Second": None, "First waits": span}, rows
    )


def _connection_table(run: LineRun) -> Table:
    """Those that are missed come first."""
    rows = [(*each, "" if each.kept else "missed") for each in sorted(run.connections, key=lambda each: each.kept)]
    return Table("Connections", {"From": None, "To": None, "At": None, "To spare": signed_span, "": None}, rows)


def _other_track_table(run: LineRun) -> Table:
    scenario, rows = run.subject, []
    for train in scenario.trains if scenario.layout.detours else ():
        for hop, call in zip(train.hops, run.calls[train.id], strict=False):
            if call.depart is not None and call.line != scenario.section[hop].own_track(hop):
                rows.append((call.depart, train.id, *hop, call.line))
    columns: dict[str, Format] = {
        "Time": scenario.notation.clock,
        "Train": None,
        "From": None,
        "To": None,
        "Track": str,
    }
    return Table("On the other track", columns, sorted(rows))


def _fleet_table(run: LineRun) -> Table:
    clock, rows = run.subject.notation.clock, []
    units = run.subject.formations.units
    is_worth_showing = any(unit.is_named or unit.trains[1:] for unit in units)
    for unit in units if is_worth_showing else ():
        first, last = run.calls[unit.trains[0]][0], run.calls[unit.trains[-1]][-1]
        ends = first.station, first.depart, last.station, last.arrive
        rows.append((_label(unit), len(unit.trains), unit.trains[0], *ends))
    columns: dict[str, Format] = {"Vehicle": _format_of(units), "Trains": str, "First train": None}
    return Table("Fleet", columns | {"Starts at": None, "From": clock, "Ends at": None, "Until": clock}, rows)


def _label(unit: Unit) -> str | int:
    """Return its duty's name, or else its number."""
    return unit.name if unit.is_named else int(unit.name.removeprefix("Unit "))


def _format_of(units: list[Unit]) -> Format:
    return None if any(unit.is_named for unit in units) else str


def _vehicle_table(run: LineRun) -> Table:
    rows = []
    units = [unit for unit in run.subject.formations.units if unit.trains[1:]]
    on_track = run.subject.formations.turns_on_track
    for unit, day in zip(units, run.vehicles, strict=True):
        for (train, *slack), following in zip_longest(day, unit.trains[1:]):
            first, *_, last = run.calls[train.id]
            waits = f"on track {last.track}" if following and last.track else None
            if following and (train.id, following) not in on_track:
                waits = "in a siding"
            times = first.depart, last.arrive
            rows.append((_label(unit), train.id, *times, last.station, following, waits, *slack))
    clock = run.subject.notation.clock
    columns: dict[str, Format] = {"Vehicle": _format_of(units), "Train": None, "Departs": clock, "Arrives": clock}
    columns |= {"At": None, "Next": None, "Waits": None, "Planned slack": signed_span, "Slack": signed_span}
    return Table("Vehicles", columns, rows)


def _duty_table(run: LineRun) -> Table:
    """Of locomotives, coaches and crews. Slack is counted as for vehicles, to the next planned departure."""
    scenario = run.subject
    rows = []
    for duty in (duty for duty in scenario.duties if duty.kind != UNIT):
        for name, following in zip_longest(duty.trains, duty.trains[1:]):
            first, *_, last = run.calls[name]
            slack: list[int | None] = [None, None]
            if following:
                latest = scenario.train[following].depart - duty.change
                slack = [latest - scenario.train[name].due, None if last.arrive is None else latest - last.arrive]
            rows.append((duty.name, name, first.depart, last.arrive, last.station, following, *slack))
    clock = scenario.notation.clock
    columns: dict[str, Format] = {"Duty": None, "Train": None, "Departs": clock, "Arrives": clock, "At": None}
    return Table("Duties", columns | {"Next": None, "Planned slack": signed_span, "Slack": signed_span}, rows)


def capacity_table(capacity: Capacity) -> Table:
    """The fullest stretch first. A share above its guide value is marked."""
    worst, hours = capacity.bottleneck, capacity.window[1] - capacity.window[0]
    guide = PEAK_GUIDE if hours <= _LONGEST_PEAK else DAY_GUIDE
    columns: dict[str, Format] = {"Stretch": None, "Trains": str, "Occupied": span, "Utilisation": _marked(guide)}
    if is_closed := any(load.usage.closed for load in capacity.loads):
        columns["Closed"] = span
    rows: list[list[Any]] = []
    for stretch, usage, peak, waiting in sorted(capacity.loads, key=lambda load: -load.usage.share):
        rows.append([stretch.name, usage.trains, usage.occupied, usage.share])
        rows[-1] += [usage.closed or None] if is_closed else []
        rows[-1] += [peak.window[0] if peak.trains else None, peak.share, waiting] if peak else []
    if capacity.loads[0].peak:
        columns |= {
            "Busiest hour from": capacity.scenario.notation.clock,
            "In that hour": _marked(PEAK_GUIDE),
            "Waiting for it": span,
        }
    return Table(f"Capacity: the bottleneck is {worst.stretch.name}" if worst else "", columns, rows)


def _marked(guide: float) -> Callable[[float], str]:
    return lambda share: f"! {percent(share)}" if share > guide else percent(share)


def judgement_lines(judgement: Judgement, name: str, most: int = 20) -> list[str]:
    """The verdict, the first broken rules, and what was assumed."""
    figures, problems = judgement.figures, judgement.problems
    if judgement.feasible:
        cost = (
            f"Total tardiness is {span(figures['total_tardiness'])}"
            if "total_tardiness" in figures
            else f"Its cost is {figures['objective_value']}"
        )
        return [f"{name} keeps every rule. {cost}.", *judgement.notes]
    rest = [f"  … and {len(problems) - most} more. --json lists them all."] if len(problems) > most else []
    head = f"{name} breaks the rules {len(problems)} times:" if len(problems) > 1 else f"{name} breaks the rules:"
    return [head, *(f"  {problem}" for problem in problems[:most]), *rest, *judgement.notes]


def conflict_table(check: Check) -> Table:
    """A row for each conflict."""
    rows = [(c.start, c.end, c.place.name, ", ".join(c.trains), c.cause) for c in check.conflicts]
    clock = check.scenario.notation.clock
    return Table("Conflicts", {"From": clock, "To": clock, "Where": None, "Trains": None, "Cause": None}, rows)


def comparison_table(rows: list[dict[str, Any]], scenarios: Collection[str]) -> Table:
    """The files that are `scenarios` count in seconds, and others in no unit."""
    heads = {"objective_value": "Cost", "gap": "Gap", "total_tardiness": "Tardiness", "weighted_tardiness": "Weighted"}
    heads |= {"max_tardiness": "Max", "makespan": "Makespan", "total_completion": "Completion", "seconds": "Time"}
    formats: dict[str, Callable[[Any], str]] = {"gap": percent, "seconds": "{:.2f} s".format}

    def text(row: dict[str, Any], key: str) -> str | None:
        unit = (clock if key == "makespan" else span) if row["file"] in scenarios else str
        return None if row[key] is None else formats.get(key, unit)(row[key])

    def remark(row: dict[str, Any]) -> str:
        return ", ".join(key for key in ("repaired", "optimal") if row[key]) if row["feasible"] else "no plan"

    columns: dict[str, Format] = {"File": None, "Method": None, **dict.fromkeys(heads.values(), str), "": None}
    cells = [(row["file"], row["method"], *(text(row, key) for key in heads), remark(row)) for row in rows]
    return Table("", columns, cells).without_empty_columns()


def series_table(series: Series) -> Table:
    """A row for each size, with each method's mean and its 95 % interval."""
    first, *others = series.values
    columns: dict[str, Format] = {"Size": None}
    columns |= dict.fromkeys(
        series.values, lambda ci: f"{ci[0]:,.{2 if ci[0] < 100 else 0}f} ± {ci[2] - ci[0]:,.{2 if ci[0] < 100 else 0}f}"
    )
    cells = [[f"{jobs} × {machines}" for jobs, machines in series.sizes], *map(series.means, series.values)]
    for method in others if series.measure != "milliseconds" else ():
        columns[f"{method} against {first}"] = lambda ci: f"{100 * ci[0]:+.1f} ± {100 * (ci[2] - ci[0]):.1f} %"
        cells.append(series.against_first(method))
    return Table(series.title, columns, list(zip(*cells, strict=True)))
