"""The summary of the benchmarks, from the CSV files that their scripts keep in `benchmarks/results/`."""

import re
from pathlib import Path

import pandas as pd

from doctools.markdown import table

_RESULTS = Path(__file__).parents[1] / "benchmarks" / "results"


def measured(name: str) -> pd.DataFrame:
    """Return the table of one part of a script, such as `norway-loops`."""
    return pd.read_csv(_RESULTS / f"{name}.csv")


def gaps(costs: pd.Series, best: pd.Series) -> pd.Series:
    """Return how far each cost is above the best known one, in percent."""
    return 100 * (costs - best) / best.clip(lower=1)


def _shown(value: object) -> str:
    if not isinstance(value, float):
        return re.sub(r"^-(?=\d)", "−", str(value))
    text = f"{value:.0f}" if abs(value) >= 100 or value.is_integer() else f"{value:.{1 if abs(value) >= 1 else 2}f}"
    return "" if pd.isna(value) else text.replace("-", "−")


def _table(heads: tuple[str, ...], rows: list[tuple[object, ...]]) -> str:
    return table(heads, [[*map(_shown, row)] for row in rows])


def _frame(frame: pd.DataFrame, heads: tuple[str, ...]) -> str:
    """Return the columns that `heads` name. One such as `s=seconds` gives a column another heading."""
    chosen = frame[[head.partition("=")[0] for head in heads]]
    return _table(tuple(head.rpartition("=")[2] for head in heads), list(chosen.itertuples(index=False)))


def excerpt(name: str, *heads: str, where: str = "") -> str:
    """Return some columns of a file, or all of them. `where` is a query that chooses rows."""
    frame = measured(name).query(where) if where else measured(name)
    return _frame(frame, heads or tuple(frame.columns))


def _against_the_best(label: str, costs: pd.Series, best: pd.Series) -> tuple[object, ...]:
    above = gaps(costs, best)
    return label, (above < 0).sum(), (above == 0).sum(), (above > 0).sum(), above.mean(), above.max()


def quality() -> str:
    """Return the gaps of each method on each family of problems."""
    rows = []
    families = {
        "days-drafts": ("invented drafts of a day", "search 2 s", "first-come", "SRT"),
        "norway-open_lines": ("open Norwegian lines", "search 5 s", "search 1 s", "first-come"),
        "norway-loops": ("with loops", "search 10 s", "search 1 s", "first-come"),
        "norway-rules": ("with all rules", "search 5 s", "search 1 s", "first-come"),
        "displib-quick": ("of DISPLIB, 10 s", "search"),
        "jobshop-classics": ("job shops", "tabu, 10 s", "PyJobShop, 10 s", "bottleneck"),
    }
    for name, (family, *methods) in families.items():
        frame = measured(name)
        for method in methods:
            label = f"{len(frame)} {family}" if method == methods[0] else ""
            rows.append((label, *_against_the_best(method, frame[method], frame["best known"])))
    return _table(("problems", "method", "below the best known", "equal", "above", "mean gap %", "worst gap %"), rows)


def _proofs(label: str, method: str, frame: pd.DataFrame, prefix: str = "") -> tuple[object, ...]:
    proven = frame[frame[f"{prefix}cost"] == frame[f"{prefix}bound"]]
    seconds = proven[f"{prefix}seconds"]
    return f"{len(frame)} {label}", method, len(proven), (seconds < 1).sum(), seconds.max()


def proofs() -> str:
    """Return how many problems each exact model proves optimal."""
    norway = measured("proofs-norway")
    rows = [
        _proofs("open Norwegian lines, 10 s", "`exact`", norway),
        _proofs("open Norwegian lines, 10 s", "plain CP-SAT", norway, "plain CP-SAT: "),
        _proofs("of DISPLIB, 60 s", "`exact`", measured("proofs-displib")),
    ]
    return _table(("problems", "model", "proven", "in under 1 s", "the slowest proof, s"), rows)


def steadiness() -> str:
    """Return the gaps of five seeds on the hardest problems, beside those of version 0.1.0."""
    parts = ("congested", "displib", "freight", "shifted")
    frame = pd.concat(measured(f"steadiness-{part}") for part in parts)
    now, before = frame[frame.version == "now"], frame[frame.version != "now"]
    both = now.merge(before, on="problem", suffixes=("", " in 0.1.0"))
    return _frame(both, ("problem", "mean gap %", "worst gap %", "mean gap % in 0.1.0", "worst gap % in 0.1.0"))


def phases() -> str:
    """Return how much dearer the mean plan is without each part of the search."""
    frame = measured("phases-without")
    frame["mean"] = frame.filter(like="seed").mean(axis=1)
    whole = frame[frame["switched off"] == "nothing"].set_index("problem")["mean"]
    frame["dearer by, %"] = gaps(frame["mean"], frame.problem.map(whole))
    return _frame(frame[frame["switched off"] != "nothing"], ("problem", "seconds", "switched off", "dearer by, %"))


def imports() -> str:
    """Return sentences on the imports of timetables and of maps."""
    days = measured("imports-lines").iloc[:-1]
    late = days[days["late at the end"] > 0]
    truth = measured("imports-truth")
    maps = measured("maps-lines")
    listed = maps["listed"]
    lengths = measured("maps-usable_lengths")["off by, %"].abs()
    return f"""
- Of {len(days)} real timetables on the lines that are guessed from them, {len(days) - len(late)} run with no train \
late at its destination. On the others, {late["late at the end"].sum()} of {late.trains.sum()} trains are late. \
On the way, a train leaves up to {days["latest departure s"].max()} s late, and arrives up to \
{days["earliest arrival s"].max() // 60} minutes early.
- Where the true line is known, at most {truth["at stations with one track"].max()} of some \
{truth["loops guessed"].max()} guessed loops are not there.
- The lengths of {len(maps)} lines from maps are within {gaps(maps.km, listed).abs().max():.1f} % of a model-labelled \
table. Of {len(lengths)} true usable lengths, {(lengths <= 5).sum()} are found to within 5 %, and the worst is \
{lengths.max():.0f} % off.
"""


def running_times() -> str:
    """Return a sentence on the computed running times."""
    off = measured("physics-published")["gap %"]
    return (
        f"\nOn {len(off)} pairs of a train and a path, railsim's times are from {-off.min()} % below "
        f"those that TrainRuns.jl publishes to {off.max()} % above.\n"
    )


def sumo() -> str:
    """Return how many arrivals SUMO confirms."""
    rows: list[tuple[object, ...]] = []
    for part, label in (("examples", "examples"), ("maps", "mapped lines"), ("stations", "small cases of stations")):
        frame = measured(f"sumo-{part}")
        near = (frame.arrivals * frame["within 20 s, %"]).sum() / frame.arrivals.sum()
        extremes = frame["earliest, s"].min(), frame["latest, s"].max(), frame["never arrive"].sum()
        rows.append((f"{len(frame)} {label}", frame.arrivals.sum(), near, *extremes))
    return _table(("plans", "arrivals", "within 20 s, %", "earliest, s", "latest, s", "never arrive"), rows)


def headlines() -> str:
    """Return the README's list of results."""
    days = measured("days-on_time")
    real_days = days[~days.day.str.startswith(("on-time", "planted"))]
    rosters = measured("rosters-days")
    fits = measured("observed-lines")
    on_other_days = fits["fitted on half, tested on the rest: points"].max()
    forecasts = measured("observed-forecasts").query("line == 'together'")["less, %"]
    works = measured("works-gjovik")
    norway = measured("proofs-norway")
    displib = measured("displib-quick")
    replayed = measured("sumo-maps")
    confirmed = (replayed.arrivals * replayed["within 20 s, %"]).sum() / replayed.arrivals.sum()
    return f"""
- **Does it cope with a real timetable?** {(real_days["`run`"] == 0).sum()} of {len(real_days)} imported days, of up \
to {real_days.trains.max()} trains, are planned with no train late, in at most {real_days.seconds.max():.1f} s each.
- **Can its plans be driven?** On {len(replayed)} real lines with invented trains, the independent simulator SUMO has \
{confirmed:.1f} % of the arrivals within 20 s of the plan.
- **Does it foretell punctuality?** On {len(fits)} real lines, fitted delays give the observed punctuality to within \
{fits["all days: points"].max():.1f} points, but miss that of other days by up to {on_other_days:.0f}. Forecasts err \
{forecasts.min()} to {forecasts.max()} % less than assuming that a delay stays.
- **Does it find what to build?** For a half-hourly service on the real line from Oslo to Gjøvik, it \
{"proves" if works.proven[0] else "finds"} the cheapest works, and gives {len(works) - 1} dearer steps, in \
{works["seconds for all sets"][0]:.0f} s.
- **Does it find the fewest units?** On {(rosters["`roster`"] == rosters.matching).sum()} of {len(rosters)} imported \
days, in at most {rosters.s.max():.1f} s each.
- **How good are its plans?** It proves the optimum of {(norway.cost == norway.bound).sum()} of {len(norway)} \
published Norwegian dispatching problems, in 10 s each. On DISPLIB, the public benchmark, 10 s of search reach or beat \
the best known value on {(displib.search <= displib["best known"]).sum()} of {len(displib)}.
"""
