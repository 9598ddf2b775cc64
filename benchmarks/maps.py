"""Lines from OpenStreetMap, and timetables handed on as GTFS. About 2 minutes."""

import csv
import re
import tempfile
from pathlib import Path

import gtfs_guru
import osmium
from common import DATA, command, header, measured, row, run_parts
from imports import TATRA

import railsim
from railsim.results.public import public_trains

SCRATCH = tempfile.TemporaryDirectory()
WORK, SCENARIOS = Path(SCRATCH.name), Path(__file__).parents[1] / "scenarios"
READ_ALL = "import osmium, sys; osmium.apply(sys.argv[1], osmium.filter.KeyFilter('railway'))"


def lines() -> None:
    """The whole command, on each line of the data's own table."""
    table = re.findall(
        r"^\| ([\w-]+) \| ([^|]+) \| ([\d.]+) \| ([^|]+) \|$", (DATA / "README.md").read_text("utf-8"), re.M
    )
    header("map", "km", "listed", "loops", "double track, km", "listed", "seconds", "peer: pyosmium reads it, s")
    for name, ends, km, listed in table:
        for path in (DATA / "osm").glob(f"{name}.osm*"):
            seconds = command("import", "osm", path, "--between", ends, "-o", out := WORK / f"{name}.yaml").seconds
            line = railsim.Draft(out).scenario
            doubles = [section for section in line.sections if section.double]
            on_double = {name for section in doubles for name in section.ends}
            loops = sum(station.has_loop and station.name not in on_double for station in line.stations[1:-1])
            double = sum(section.km for section in doubles) or None
            row(name, line.stations[-1].km, km, loops, double, listed, seconds, measured("-c", READ_ALL, path).seconds)


def usable_lengths() -> None:
    line = railsim.import_osm(DATA / "osm" / "no-kongsvingerbanen.osm.gz", "Lillestrøm,Kongsvinger").scenario
    header("loop", "usable, m", "found", "off by, %")
    for known in csv.DictReader((DATA / "osm" / "kongsvingerbanen-loops.csv").read_text("utf-8").splitlines()):
        length, found = int(known["usable_length_m"]), line.station[known["station"]].tracks[1]
        row(known["station"], length, found, 100 * (found / length - 1))


def _country(path: Path, nodes: int = 10_000_000) -> None:
    """Each hundredth node is of a railway of 5,000 km, and the others are of roads. Ids are spread as real ones are."""

    def number(n: int) -> int:
        return 1 + 1300 * n

    with osmium.SimpleWriter(path) as writer:
        for n in range(nodes):
            place = (n * 4.5e-6, 0.0 if n % 100 == 0 else 0.1 + n % 100 / 100)
            tags = {"railway": "stop", "name": f"S{n // 20_000}"} if n % 20_000 == 0 else {}
            writer.add_node(osmium.osm.mutable.Node(id=number(n), location=place, tags=tags))
        for way, first in enumerate(range(0, nodes, 100), 1):
            if first % 10_000 == 0:
                track = [*map(number, range(first, min(first + 10_001, nodes), 100))]
                writer.add_way(osmium.osm.mutable.Way(id=2 * way - 1, nodes=track, tags={"railway": "rail"}))
            road = [*map(number, range(first + 1, first + 100))]
            writer.add_way(osmium.osm.mutable.Way(id=2 * way, nodes=road, tags={"highway": "residential"}))


def country() -> None:
    _country(path := WORK / "country.osm.pbf")
    header("10 million nodes", "seconds", "MB")
    for name, ends in (("a line of 100 km", "S10,S20"), ("one of 5,000 km", "S0,S499")):
        row(name, *command("import", "osm", path, "--between", ends, "-o", WORK / "country.yaml")[:2])
    row("peer: pyosmium reads it", *measured("-c", READ_ALL, path)[:2])


def feeds() -> None:
    """Each is validated by gtfs-guru, and imported again."""
    scenarios = {
        "coast": railsim.read(SCENARIOS / "coast.yaml"),
        "clockface, designed": railsim.design(SCENARIOS / "clockface.yaml").scenario,
        "Tatra railways": railsim.import_gtfs(
            DATA / "gtfs" / "slovakia.zip", TATRA, "2025-02-12", turnrounds=True
        ).scenario,
    }
    header("timetable", "public trains", "errors", "the same times", "the same next train")
    for name, scenario in scenarios.items():
        run, path = railsim.run(scenario), WORK / "feed.zip"
        railsim.export(run, path, dates="2027-01-04..2027-06-30", timezone="Europe/Oslo", url="https://example.com")
        routes = sorted({train.category or scenario.name for train in scenario.trains if train.public})
        back, trains = railsim.import_gtfs(path, routes, "2027-01-05").scenario.train, public_trains(run)
        times = sum(
            back[train.id].due == calls[-1].arrive
            and [stop.depart for stop in back[train.id].stops[:-1] if stop.depart]
            == [call.depart for call in calls[:-1]]
            for train, calls, _ in trains
        )
        errors = len(gtfs_guru.validate(str(path), date="2027-01-05").errors())
        row(name, len(trains), errors, times, sum(back[train.id].next == train.next for train, _, _ in trains))


if __name__ == "__main__":
    run_parts(__doc__, lines, usable_lengths, country, feeds)
