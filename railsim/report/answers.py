"""The answers to a planner's questions, as sentences and tables."""

from itertools import compress
from typing import Any

from railsim.core.words import counted, listed
from railsim.railway.clock import signed_span, span
from railsim.railway.scenario import Scenario
from railsim.report.summary import Format, Table, percent
from railsim.results.compression import DAY_GUIDE, PEAK_GUIDE, Capacity
from railsim.results.investment import Investment, Option
from railsim.results.paths import Fit
from railsim.results.recovery import Recovery

_GUIDES = f"{100 * PEAK_GUIDE:g} % in the peak hour and {100 * DAY_GUIDE:g} % over the day"


def _during(scenario: Scenario, window: tuple[int, int]) -> str:
    return f"from {scenario.notation.clock(window[0])} to {scenario.notation.clock(window[1])}"


def capacity_lines(capacity: Capacity) -> list[str]:
    """The bottleneck, in sentences. There must be one."""
    worst, name = capacity.bottleneck, capacity.scenario.name
    assert worst
    during = _during(capacity.scenario, capacity.window)
    return [
        f"{name}: {worst.stretch.name} is {percent(worst.usage.share)} full {during}",
        f"For mixed traffic, the usual limits are {_GUIDES}. A ! marks what is above.",
    ]


def fit_lines(fit: Fit) -> list[str]:
    """What was found, or why nothing was."""
    if not fit.paths:
        return fit.problems
    first, alternatives = fit.paths[0], len(fit.paths) - fit.added
    clock = first.scenario.notation.clock
    if fit.added == 1:
        origin, *_, to = first.train.route
        said = [f"One more train can leave {origin} at {clock(first.depart)}, and reach {to} at {clock(first.arrive)}."]
    else:
        said = [f"{fit.added} more trains fit {_during(first.scenario, fit.window)}."]
    if fit.replanned:
        said.append(
            f"Other trains are planned anew. Their total tardiness changes by {signed_span(fit.cost_to_others)}."
        )
    else:
        said.append("No other train's times change.")
    if alternatives:
        kind = " that change no other train" if fit.replanned else ", in other gaps"
        said.append(f"The further paths are alternatives{kind}.")
    return [*said, *(["For one more:", *(f"  {line}" for line in fit.problems)] if fit.problems else ())]


def path_table(fit: Fit) -> Table:
    """A row for each path."""
    rows = []
    for n, path in enumerate(fit.paths, 1):
        calls = zip(path.calls[1:-1], path.train.stops[1:], strict=False)
        waits = [call.station for call, stop in calls if call.goes - call.comes > stop.dwell]
        ends = path.train.route[0], path.train.route[-1]
        rows.append((n, *ends, path.depart, path.arrive, path.arrive - path.depart, path.lost, ", ".join(waits)))
    clock = fit.paths[0].scenario.notation.clock if fit.paths else str
    times: dict[str, Format] = {"Departs": clock, "Arrives": clock, "Takes": span, "Loses": span}
    return Table("Paths", {"Path": str, "From": None, "To": None, **times, "Waits at": None}, rows)


def named(option: Option) -> str:
    """Its changes, as a sentence would list them."""
    return listed([change.name for change in option.changes])


def investment_lines(result: Investment) -> list[str]:
    """The best choice first."""
    choice, base = result.choice, f"the weighted tardiness of {span(result.base)}"
    if choice:
        cost = f", for a cost of {choice.cost:g}" if result.with_costs else ""
        said = [f"{result.scenario.name}: {named(choice)} would save {span(choice.saving)} of {base}{cost}"]
    elif not result.base:
        said = [f"{result.scenario.name}: no train is late, so there is nothing to save"]
        said.append("To see what would make the timetable sturdier, add delays, such as --departure-delay exp:5m.")
    else:
        said = [f"{result.scenario.name}: nothing {'within these means ' if result.picked else ''}would lower {base}"]
    if result.days:
        said.append(f"Values are means over the same {result.days} days of random delays, under {result.dispatch}.")
    if not result.complete:
        said.append("It was stopped early, so savings may be larger, and some options are missing.")
    return said


def option_table(result: Investment) -> Table:
    """Of those that save anything."""
    rows: list[list[Any]] = [
        [named(option), option.value, option.saving, option.saving / result.base, option.ci95, option.cost]
        for option in result.options
        if option.saving > 0
    ]
    columns: dict[str, Format] = {"Change": None, "Tardiness": span, "Saving": span, "Share": percent}
    columns |= {"95 % interval": lambda ends: " to ".join(map(signed_span, ends)), "Cost": "{:g}".format}
    shown = [True] * 4 + [bool(result.days), result.with_costs]
    useless = len(result.options) - len(rows)
    title = f"Each change alone; {useless} more save nothing" if useless else "Each change alone"
    return Table(title, dict(compress(columns.items(), shown)), [list(compress(row, shown)) for row in rows])


def recovery_lines(recovery: Recovery) -> list[str]:
    """What the advice comes to, against the plain ways."""
    run, cost, scenario = recovery.run, recovery.objective_value, recovery.scenario
    trains = counted(len({part.train for part in recovery.cancelled}), "train/trains")
    upshot = f"{trains} cancelled, wholly or in part" if recovery.cancelled else run.upshot
    if recovery.keep_order is None:
        kept = "Keeping the order is not possible"
    elif recovery.keep_order > cost:
        saving, plain = span(recovery.keep_order - cost), span(recovery.keep_order)
        kept = f"That saves {saving} against keeping the order, which costs {plain}"
    else:
        kept = "Keeping the order costs the same"
    first_come = "locks the line" if recovery.first_come is None else f"costs {span(recovery.first_come)}"
    share = f", of which {span(run.timetable.cost)} is tardiness" if recovery.cancelled else ""
    return [
        f"{scenario.name} at {scenario.notation.clock(recovery.now)}: {upshot}",
        f"By weight, this costs {span(cost)}{share}. {kept}. First come, first served {first_come}.",
    ]


def action_lines(recovery: Recovery, most: int) -> list[str]:
    """Each after its time."""
    clock, left = recovery.scenario.notation.clock, len(recovery.actions) - most
    lines = [f"{clock(time - time % 60)}  {text}" for time, text in recovery.actions[:most]]
    return [
        *(lines or ["Nothing needs to be done."]),
        *([f"… and {left} more. --json lists them all."] if left > 0 else []),
    ]


def action_table(recovery: Recovery) -> Table:
    """A row for each action."""
    return Table("What to do", {"Time": recovery.scenario.notation.clock, "": None}, recovery.actions)
