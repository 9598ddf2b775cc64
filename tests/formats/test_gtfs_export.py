import csv
import io
import zipfile

import gtfs_guru
import pytest

import railsim
from railsim.results.public import public_trains
from tests.support import ROOT, example

WHEN = {"dates": "2027-01-04..2027-06-30", "timezone": "Europe/Oslo"}
LINE = """
stations:
- {name: "A, \\"top\\"", lat: 60, lon: 10}
- {name: B, lat: 60.1, lon: 10, tracks: 3}
- {name: C, lat: 60.2, lon: 10}
classes: {goods: {public: false}}
trains:
- {id: Out, route: ["A, \\"top\\"", B, C], run: [610s, 10], depart: 23:40:50, stops: [{at: B, dwell: 20s}], next: Back}
- {id: Back, route: [C, B], run: [10], depart: 24:01:55}
- {id: On, route: [B, "A, \\"top\\""], run: [10], depart: 24:15}
- {id: Goods, class: goods, route: [B, C], run: [10], depart: 22:00}
connections: [{from: Back, to: On, at: B, change: 2m}]
"""


def exported(subject, folder, **options):
    """Its tables. It must satisfy the validator."""
    railsim.export(subject, path := folder / "feed.zip", **WHEN | options)
    assert [error.code for error in gtfs_guru.validate(str(path), date="2027-01-05").errors()] == []
    with zipfile.ZipFile(path) as feed:
        return {name[:-4]: [*csv.DictReader(io.StringIO(feed.read(name).decode()))] for name in feed.namelist()}


def test_a_feed_has_the_public_times_vehicles_and_connections(read, tmp_path):
    feed = exported(read(LINE), tmp_path)
    assert [(trip["trip_short_name"], trip["block_id"]) for trip in feed["trips"]] == [
        ("Out", "V1"),
        ("Back", "V1"),
        ("On", ""),
    ]
    assert [(row["arrival_time"], row["departure_time"]) for row in feed["stop_times"][:5]] == [
        (f"{time}:00",) * 2 for time in ("23:40", "23:51", "24:01", "24:01", "24:12")
    ]
    assert [(row["from_trip_id"], row["to_trip_id"], row["transfer_type"]) for row in feed["transfers"]] == [
        ("T2", "T3", "1")
    ]
    assert feed["stops"][0]["stop_name"] == 'A, "top"' and len(feed["calendar"]) == 1


def test_a_week_runs_on_its_weekdays_and_numbered_days_repeat(read, tmp_path):
    text = LINE.partition("trains")[0] + "trains: [{id: T, route: [B, C], run: [10], depart: 8:00, days: DAYS}]"
    week = exported(read(text.replace("DAYS", "Sat-Sun") + "\nfirst_day: Fri"), tmp_path)
    assert [[day for day, runs in row.items() if runs == "1"] for row in week["calendar"]] == [["saturday"], ["sunday"]]
    assert {row["departure_time"] for row in week["stop_times"]} == {"08:00:00", "08:10:00"}
    days = exported(read(text.replace("DAYS", "[1, 3]")), tmp_path, dates="2027-01-04..2027-01-09")
    assert [row["date"][-2:] for row in days["calendar_dates"]] == ["04", "06", "07", "09"]


@pytest.mark.parametrize("name", ["coast", "clockface"])
def test_import_reads_it_back_to_the_same_trains_and_vehicles(name, tmp_path):
    scenario = railsim.design(ROOT / "scenarios" / "clockface.yaml").scenario if name == "clockface" else example(name)
    run = railsim.run(scenario, iterations=2000, workers=1)
    routes = [route["route_id"] for route in exported(run, tmp_path)["routes"]]
    back = railsim.import_gtfs(tmp_path / "feed.zip", routes, "2027-01-05").scenario
    assert set(back.train) == {train.id for train in scenario.trains if train.public}
    for train, calls in public_trains(run):
        again = back.train[train.id]
        assert (again.route, again.next, again.due) == (train.route, train.next, calls[-1].arrive)
        assert [(stop.station, stop.depart) for stop in again.stops[:-1] if stop.depart] == [
            (call.station, call.depart) for call in calls[:-1]
        ]
        assert back.station[train.route[0]].location == scenario.station[train.route[0]].location


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        (LINE.replace(", lat: 60.2, lon: 10", ""), (), "Give them to C."),
        (LINE.replace(", lon: 10, tracks", ", tracks"), (), "line.yaml:4: station B: give both"),
        (LINE.replace("lat: 60.1", "lat: 91"), (), "from -90 to 90"),
        (LINE, ("--timezone", "Europe/Olso"), 'Did you mean "Europe/Oslo"'),
        (LINE, ("--dates", "2027-06-30..2027-01-04"), "must not end before"),
        (LINE, ("--dates", "January"), "not a span of dates"),
    ],
    ids=range(6),
)
def test_bad_input_is_refused_and_nothing_is_written(cli, write, tmp_path, text, flags, message):
    done = cli(
        "export", write(text), "--to", "gtfs", "-o", "feed.zip", *(f"--{k}={v}" for k, v in WHEN.items()), *flags
    )
    assert done.status == 2 and message in done.err and not (tmp_path / "feed.zip").exists()


def test_a_connection_that_the_plan_misses_is_no_transfer(read, tmp_path):
    feed = exported(read(LINE.replace("change: 2m", "change: 20m, wait: 0")), tmp_path)
    assert not feed.get("transfers")
