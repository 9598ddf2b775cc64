"""How well imports find the real line, and what they take. About a minute."""

import logging
import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import chain, pairwise
from pathlib import Path
from typing import Any

from common import DATA, SHARED, command, header, judged, measured, row, run_parts, tabulate

import railsim
from railsim.railway.clock import clock
from railsim.railway.trains import Train
from railsim.results.deviations import worst_deviations

WORK = Path(tempfile.gettempdir(), "railsim-imports")
TATRA = [*map(str, range(283, 291)), "302"]


def gtfs(feed: str, *args: object, **options: str) -> Callable[..., str]:
    return partial(railsim.import_gtfs, DATA / "gtfs" / feed, *args, **options)


SOURCES = {
    "Tatra railways": gtfs("slovakia.zip", TATRA, "2025-02-12"),
    "Nové Zámky–Prievidza": gtfs("slovakia.zip", [], "2025-02-12", between="Nové Zámky,Prievidza"),
    "Trenord R3, RE3": gtfs("trenord.zip", ["R3", "RE3"], "2022-02-16"),
    "Trenord S7, R18": gtfs("trenord.zip", ["S7", "R18"], "2022-02-16"),
    "Thailand, N-Line": gtfs("thailand.zip", "N-Line", "2026-03-11"),
    "NJ Transit 8": gtfs("njtransit", "8", "2023-02-15"),
    "WKD A1": gtfs("wkd.zip", "A1", "2023-05-10"),
    "Renfe, Lleida–Reus": gtfs("renfe.zip", [], "2022-07-06", between="Lleida,Reus"),
    "Amtrak Downeaster": gtfs("amtrak.zip", "Downeaster", "2025-06-11"),
    "Amtrak Surfliner, Starlight": gtfs("amtrak.zip", ["Pacific Surfliner", "Coast Starlight"], "2025-06-11"),
    "Bangladesh, Akhaura–Sylhet": gtfs("bangladesh.zip", [], "2025-06-11", between="Akhaura,Sylhet"),
    "TER OCESN-240": gtfs("ter.zip", "OCESN-240", "2021-12-14"),
    **{path.name: partial(railsim.import_oudia, path) for path in sorted(DATA.glob("editors/*.oud*"))},
    **{path.name: partial(railsim.import_qetrc, path) for path in sorted(DATA.glob("editors/*.pyetgr"))},
}
COLUMNS = [
    "trains",
    "vehicles",
    "late at the end",
    "over 1 min late on the way",
    "rings",
    "reversals",
    "loops",
    "double",
]
WORST = ["most blocks", "latest departure s", "earliest arrival s"]


def opened(text: str) -> railsim.Scenario:
    WORK.mkdir(exist_ok=True)
    (WORK / "line.yaml").write_text(text, "utf-8")
    return railsim.read(WORK / "line.yaml")


def figures(text: str) -> list[int]:
    """Those of COLUMNS, and then those of WORST."""
    line = opened(text)
    run = railsim.run(line, time_limit=5)
    judged(WORK / "line.yaml", run.as_json())
    stops = ([*zip(run.calls[train.id], train.stops, strict=True)] for train in line.trains)
    return [
        len(line.trains),
        len(line.vehicles),
        sum(map(bool, run.tardiness.values())),
        sum(any(stop.depart is not None and call.depart > stop.depart + 60 for call, stop in own) for own in stops),
        len(line.sections) - len(line.stations) + 1,
        sum(a == b for train in line.trains for a, b in zip(train.route, train.route[2:], strict=False)),
        sum(station.has_loop for station in line.stations),
        sum(section.double for section in line.sections),
        max(len(section.blocks) for section in line.sections),
        *(miss.seconds if miss else 0 for miss in worst_deviations(run.calls, line)),
    ]


def small_feeds() -> list[Any]:
    feeds = sorted((SHARED / "faults" / "gtfs").iterdir())
    options = ({"between": "Alder,Cedar"} if "between" in feed.name else {"routes": "L"} for feed in feeds)
    texts = (railsim.import_gtfs(feed, date="2026-03-11", **own) for feed, own in zip(feeds, options, strict=True))
    columns = list(zip(*map(figures, texts), strict=True))
    totals = [*map(sum, columns[: len(COLUMNS)]), *map(max, columns[len(COLUMNS) :])]
    return [f"{len(feeds)} small feeds with one flaw each", *totals]


def lines() -> None:
    """Each source with its vehicles, which are guessed where it has none."""
    rows = ([name, *figures(imported(turnrounds=True))] for name, imported in SOURCES.items())
    tabulate(["source", *COLUMNS, *WORST], chain(rows, [small_feeds()]))


DATE = "2018-09-05"
PEER = ["peer: late at the end", "peer: latest departure s"]
MAPPED = {
    "gjovikbanen": ("gjb.zip", "Oslo S,Gjøvik"),
    "kongsvingerbanen": ("nsb.zip", "Lillestrøm,Kongsvinger"),
    "ostre-linje": ("nsb.zip", "Ski,Sarpsborg"),
}


def on_maps() -> None:
    """Real feeds on their lines from the map. The peer is the same day with its running times as published."""
    header("line", "trains", "late at the end", "latest departure s", "faster than the line", "seconds", *PEER)
    WORK.mkdir(exist_ok=True)
    for name, (feed, ends) in MAPPED.items():
        (line := WORK / "map.yaml").write_text(railsim.import_osm(DATA / "osm" / f"no-{name}.osm.gz", ends), "utf-8")
        seconds = command(
            "import", "gtfs", DATA / "gtfs" / feed, f"--date={DATE}", "--line", line, "-o", WORK / "day.yaml"
        ).seconds
        text = (WORK / "day.yaml").read_text("utf-8")
        found = dict(zip([*COLUMNS, *WORST], figures(text), strict=True))
        day, bare = opened(text), railsim.Draft(line).scenario
        limits = {hop: bare.make_train("", *hop).run[0] for hop in bare.section}
        too_fast = sum(any(time < limits[hop] for hop, time in zip(t.hops, t.run, strict=True)) for t in day.trains)
        peer = railsim.run(replace(day, trains=tuple(map(as_published, day.trains))), time_limit=5)
        late, _ = worst_deviations(peer.calls, day)
        ours = found["trains"], found["late at the end"], found["latest departure s"], too_fast, seconds
        row(name, *ours, sum(map(bool, peer.tardiness.values())), late.seconds if late else 0)


def as_published(train: Train) -> Train:
    """Return the train with all the time between its written times spent running."""
    times = train.planned
    run = (max(least, b[0] - a[1]) for least, (a, b) in zip(train.run, pairwise(times), strict=True))
    return replace(train, run=tuple(run))


def truth() -> None:
    """Plans of real lines, printed in whole minutes and imported again."""
    header("minutes", "loops guessed", "at stations with one track", "false double sections", "late trains")
    runs = [railsim.run(railsim.read(path), iterations=50_000) for path in sorted(DATA.glob("norway/orig*-loops.yaml"))]
    for name, half in (("rounded", 30), ("cut off", 0)):
        row(name, *map(sum, zip(*(against_truth(run, half) for run in runs), strict=True)))


def against_truth(run: railsim.Run, half: int) -> list[int]:
    rows = (
        [train, call.station, *(clock((time + half) // 60 * 60) for time in (call.arrive, call.depart))]
        for train, calls in run.calls.items()
        for call in calls
    )
    WORK.mkdir(exist_ok=True)
    (WORK / "table.csv").write_text("\n".join(["train,station,arrive,depart", *map(",".join, rows)]))
    guess, real = opened(railsim.import_csv(WORK / "table.csv")), run.subject
    loops = [station.name for station in guess.stations if station.has_loop]
    return [
        len(loops),
        sum(not real.station[name].has_loop for name in loops),
        sum(section.double and not real.section[section.ends].double for section in guess.sections),
        sum(map(bool, railsim.run(guess, time_limit=2).tardiness.values())),
    ]


def speed() -> None:
    """The whole command, with the plan that it makes for its last line."""
    header("Slovak feed", "seconds", "MB")
    feed, routes = DATA / "gtfs" / "slovakia.zip", [f"--route={route}" for route in TATRA]
    for name, choice in (("Tatra railways", routes), ("all trains, cut to a line", ["--between=Nové Zámky,Prievidza"])):
        runs = [command("import", "gtfs", feed, "--date=2025-02-12", *choice, "-o", WORK / "x.yaml") for _ in range(3)]
        row(name, *sorted(runs)[1][:2])
    code = f"import csv, io, zipfile; z = zipfile.ZipFile({str(feed)!r})\n"
    code += "for name in z.namelist(): sum(1 for _ in csv.reader(io.TextIOWrapper(z.open(name), 'utf-8')))"
    row("peer: `csv.reader` over its tables", *measured("-c", code)[:2])


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    run_parts(__doc__, lines, on_maps, truth, speed)
