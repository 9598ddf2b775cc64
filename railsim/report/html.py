"""`report.html`: one page that works offline. The diagram is drawn in the browser, by plotly.js."""

from functools import singledispatch
from importlib.resources import files
from typing import Any

import jinja2

from railsim.railway.scenario import Scenario
from railsim.report import summary
from railsim.report.corridors import Corridor, corridors
from railsim.report.time_scale import moving, time_scale
from railsim.report.traces import Trace, earlier_lines, traces
from railsim.results.run import LineRun, Run, ShopRun
from railsim.results.stress import Stress
from railsim.results.verdict import deadlock_time

_MOST_ROWS = 2000  # of a table other than the trains'


def report_text(result: Run | Stress) -> str:
    """One page, which needs no other file and no network."""
    run, stress = (result.base, result if result.outcomes else None) if isinstance(result, Stress) else (result, None)
    data: dict[str, Any] = {
        "clock": isinstance(run, LineRun),
        "diagrams": _diagrams(run),
        "stress": stress and _stress(stress),
    }
    data["first_day"] = run.subject.notation.first_day if isinstance(run, LineRun) else None
    page = files("railsim.report") / "page"
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment.from_string((page / "report.html").read_text("utf-8")).render(
        title=summary.headline(run),
        notes=summary.notes(run),
        problems=stress.alarms if stress else run.problems,
        leads=summary.leads(run),
        totals=summary.totals(run),
        trains=summary.train_table(run),
        tables=[*summary.difference_tables(run), *summary.line_tables(run, with_loads=True)],
        stress_tables=summary.stress_tables(stress) if stress else [],
        most=_MOST_ROWS,
        data=data,
        style=(page / "report.css").read_text("utf-8"),
        script=(page / "report.js").read_text("utf-8"),
        plotly=(files("plotly") / "package_data" / "plotly.min.js").read_text("utf-8"),
    )


@singledispatch
def _diagrams(run: Run) -> list[dict[str, Any]]:
    return []


@_diagrams.register
def _corridors(run: LineRun) -> list[dict[str, Any]]:
    return [_diagram(run, run.subject, corridor) for corridor in corridors(run.subject)]


def _diagram(run: Run, scenario: Scenario, corridor: Corridor) -> dict[str, Any]:
    hops, position, own = corridor.hops, corridor.position, traces(scenario, run, corridor)
    busy = moving(own)
    scale = time_scale(busy, (min(busy)[0], max(end for _, end in busy)) if busy else (0, 0))
    tracks = (work for work in scenario.closed_tracks if work.station in position)
    return {
        "title": corridor.title,
        "stations": [
            {"name": name, "y": round(y, 4), "halt": not scenario.station[name].has_loop}
            for name, y in zip(corridor.stations, corridor.positions, strict=True)
        ],
        "signals": [round(y, 4) for y in corridor.signals(scenario)],
        "double": [hops[section.ends] for section in scenario.sections if section.double and section.ends in hops],
        "closures": [
            *((start, end, *hops[s.ends], "closed") for s, start, end in scenario.closures if s.ends in hops),
            *(
                (start, end, position[at] - 0.015, position[at] + 0.015, f"track {n} closed")
                for at, n, start, end in tracks
            ),
        ],
        "scale": {"true": scale.true[1:-1], "drawn": scale.drawn[1:-1]},
        "meets": [(meet.time, round(position[meet.station], 4)) for meet in run.meets if meet.station in position],
        "deadlock": deadlock_time(run.timetable) if run.timetable.stuck else None,
        "trains": [_train(run, trace) for trace in own],
        "before": [[(time, round(y, 4)) for time, y in line] for line in earlier_lines(run, corridor)],
    }


def _train(run: Run, trace: Trace) -> dict[str, Any]:
    train, calls = trace.train, run.calls[trace.train.id]
    return {
        "id": train.id,
        "group": trace.style.label,
        "color": trace.style.color,
        "dashes": trace.style.dashes,
        "late": run.tardiness[train.id],
        "untimed": train.arrive is None,
        "line": [(round(time), round(y, 4)) for time, y in dict.fromkeys(trace.points)],
        "calls": [(round(y, 4), *calls[n][1:], *train.written[n]) for n, y in trace.calls.items()],
        "waits": [(hold.since, hold.until, round(y, 4), hold.place, hold.cause) for hold, y in trace.waits],
        "slow": [
            {
                "line": [(time, round(y, 4)) for time, y in ends],
                "lost": lost,
                "cause": hold and (hold.place, hold.cause),
            }
            for ends, lost, hold in trace.slow
        ],
        "stops": [(time, round(y, 4)) for time, y in trace.stops],
        "link": trace.link and {**trace.link._asdict(), "next": train.next, "siding": train.siding},
    }


@_diagrams.register
def _gantt(run: ShopRun) -> list[dict[str, Any]]:
    """Machines take the place of stations, and each step is a stay."""
    shop = run.subject
    names, rows = shop.problem.network, [round(m / max(1, shop.machines - 1), 4) for m in range(shop.machines)]
    trains = []
    for n, (job, steps, starts) in enumerate(zip(names.trains, shop.jobs, run.starts, strict=True)):
        calls = [
            (rows[m], start, start + time, None, None, None)
            for (m, time), start in zip(steps, starts, strict=True)
            if start >= 0
        ]
        line = [point for y, start, end, *_ in calls for point in ((start, y), (end, y), (None, None))]
        look = {"group": job, "color": f"hsl({n * 137.5 % 360:.0f},55%,55%)", "dashes": ()}
        trains.append(
            {"id": job, "late": run.tardiness[job], "line": line, "calls": calls, "waits": [], "slow": [], **look}
        )
    stations = [{"name": name, "y": y, "halt": False} for name, y in zip(names.resources, rows, strict=True)]
    nothing: dict[str, Any] = {"title": "", "signals": [], "double": [], "closures": [], "meets": [], "deadlock": None}
    return [{"stations": stations, "trains": trains, "scale": {"true": [], "drawn": []}, **nothing}]


def _stress(stress: Stress) -> dict[str, Any]:
    edges, shares = stress.histogram()
    return {
        "edges": edges.tolist(),
        "beyond": summary.beyond_histogram(stress),
        "shares": {outcome.dispatch: share.tolist() for outcome, share in zip(stress.outcomes, shares, strict=True)},
        "sweep": stress.sweep and stress.sweep._asdict(),
    }
