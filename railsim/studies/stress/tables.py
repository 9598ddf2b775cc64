"""A stress test's tables, and the plots of its report. There must be an outcome."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from railsim.railway.clock import span
from railsim.report.drawing import LinePlot
from railsim.report.summary import Format, Table, percent
from railsim.results.run import LineRun
from railsim.studies.stress.outcomes import Outcome, Outcomes


def stress_tables(stress: Outcomes) -> list[Table]:
    """Return the dispatchers side by side, and then the trains and the places under the first."""
    amount = stress.base.amount
    first = stress.outcomes[0]
    by_train: dict[str, Format] = {"Train": None, "Mean tardiness": amount, "On time": percent}
    by_train |= dict.fromkeys(("Own", "Knock-on", "Caused"), amount)
    if "over_limit" in first.trains[0]:
        by_train["Over max_journey"] = percent
    waiting = [list(place.values()) for place in first.places if place["waiting"]]
    tables = [
        *_dispatcher_tables(stress),
        Table(f"Trains under {first.label}", by_train, [list(train.values()) for train in first.trains]),
        Table("Waiting to enter, in a mean run", {"Place": None, "Kind": None, "Waiting": amount}, waiting),
    ]
    if has_times_on_the_way(first):
        columns: dict[str, Format] = {"Station": None, "Mean lateness": amount, "On time": percent}
        tables.append(Table("Arrivals at each station", columns, [list(each.values()) for each in first.stations]))
    if first.connections:
        pairs = [list(each.values()) for each in sorted(first.connections, key=lambda each: each["kept"])]
        tables.append(Table("Connections", {"From": None, "To": None, "At": None, "Kept": percent}, pairs))
    if first.handovers:
        waits = [list(each.values()) for each in first.handovers]
        by_what: dict[str, Format] = {"For": None, "At": None, "Waiting": amount}
        tables.append(Table("Waiting for portions, locomotives and crews, in a mean run", by_what, waits))
    if slip := stress.sweep:
        heads: dict[str, Format] = dict.fromkeys(("Delay", *slip.total_tardiness), amount)
        slips = list(zip(slip.delays, *slip.total_tardiness.values(), strict=True))
        tables.append(Table(f"Total tardiness as {slip.train} starts later", heads, slips))
    return tables


def has_times_on_the_way(outcome: Outcome) -> bool:
    """Does any train have a written arrival before its destination?"""
    return bool(outcome.at_stops and len(outcome.at_stops.counted) > len(outcome.trains))


def _dispatcher_tables(stress: Outcomes) -> list[Table]:
    amount = stress.base.amount
    first, *others = stress.outcomes

    def signed(value: float) -> str:
        size = amount(abs(value))
        return f"−{size}" if value < 0 and size != "0" else size

    def interval(ends: Sequence[float]) -> str:
        return " to ".join(map(signed, ends))

    columns: dict[str, Format] = {"Dispatcher": None, "Mean": amount, "95 % interval": interval}
    columns |= dict.fromkeys(("Median", "90 %", "95 %", "Worst"), amount)
    columns |= {f"Within {span(stress.on_time)}": percent, "Deadlocks": str}
    if first.connections:
        columns["Connections kept"] = percent
    rows: list[list[Any]] = []
    for outcome in stress.outcomes:
        rows.append([outcome.label, *outcome.total_tardiness.values(), outcome.punctuality, outcome.deadlocks])
        if first.connections:
            rows[-1].append(outcome.connections_kept)
    gaps = []
    for outcome in others:
        if difference := stress.difference(outcome):
            mean, *ends = difference
            gaps.append((outcome.label, mean, ends))
    gap_columns: dict[str, Format] = {"Dispatcher": None, "Mean difference": signed, "95 % interval": interval}
    return [
        Table(f"Total tardiness in {first.runs:,} runs", columns, rows),
        Table(f"Against {first.label}, on the same delays", gap_columns, gaps),
    ]


def stress_plots(stress: Outcomes) -> list[LinePlot]:
    """Return the distribution of the total tardiness, and the sweep if there is one."""
    unit, in_unit = (60, " (minutes)") if isinstance(stress.base, LineRun) else (1, "")
    edges, shares = stress.histogram()
    bins = list(pairwise((edges / unit).tolist()))
    steps = {
        outcome.label: [(edge, 100 * share) for ends, share in zip(bins, own.tolist(), strict=True) for edge in ends]
        for outcome, own in zip(stress.outcomes, shares, strict=True)
    }
    plots = [LinePlot(steps, f"total tardiness{in_unit}{stress.beyond_histogram()}", "share of runs (%)")]
    if slip := stress.sweep:
        lines = {}
        for dispatch, totals in slip.total_tardiness.items():
            points = zip(slip.delays, totals, strict=True)
            lines[dispatch] = [(delay / unit, total / unit) for delay, total in points if total is not None]
        plots.append(LinePlot(lines, f"departure delay of {slip.train}{in_unit}", f"total tardiness{in_unit}"))
    return plots
