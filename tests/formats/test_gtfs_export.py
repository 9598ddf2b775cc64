import csv
import io
import zipfile
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import gtfs_guru
import pytest

import railsim
from railsim.formats.scenario.writer import scenario_text
from railsim.railway.clock import WEEKDAYS
from railsim.results.public import public_trains
from tests.support import ROOT, example, seconds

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
        ("Out", "Out"),
        ("Back", "Out"),
        ("On", ""),
    ]
    assert [(row["arrival_time"], row["departure_time"]) for row in feed["stop_times"][:5]] == [
        (f"{time}:00",) * 2 for time in ("23:40", "23:51", "24:01", "24:01", "24:12")
    ]
    assert [(row["from_trip_id"], row["to_trip_id"], row["transfer_type"]) for row in feed["transfers"]] == [
        ("Back", "On", "1")
    ]
    assert feed["stops"][0]["stop_name"] == 'A, "top"' and len(feed["calendar"]) == 1


def test_a_week_runs_on_its_weekdays_and_numbered_days_repeat(read, tmp_path):
    text = LINE.partition("trains")[0] + "trains: [{id: T, route: [B, C], run: [10], depart: 8:00, days: DAYS}]"
    week = exported(read(text.replace("DAYS", "Sat-Sun") + "\nfirst_day: Fri"), tmp_path)
    assert [[day for day, runs in row.items() if runs == "1"] for row in week["calendar"]] == [["saturday"], ["sunday"]]
    assert {row["departure_time"] for row in week["stop_times"]} == {"08:00:00", "08:10:00"}
    days = exported(read(text.replace("DAYS", "[1, 3]")), tmp_path, dates="2027-01-04..2027-01-09")
    assert sorted(row["date"][-2:] for row in days["calendar_dates"]) == ["04", "06", "07", "09"]


def departures(feed):
    """When each trip leaves by the clock in Oslo, on each of its dates, as the reference has a feed read."""
    dates = {row["service_id"]: set() for row in feed["trips"]}
    for row in feed.get("calendar", ()):
        first, last = (date.fromisoformat(row[key]).toordinal() for key in ("start_date", "end_date"))
        days = map(date.fromordinal, range(first, last + 1))
        dates[row["service_id"]] = {day for day in days if row[WEEKDAYS[day.weekday()].lower()] == "1"}
    for row in feed.get("calendar_dates", ()):
        dates[row["service_id"]] ^= {date.fromisoformat(row["date"])}
    leaves = {row["trip_id"]: row["departure_time"] for row in reversed(feed["stop_times"])}
    zone = ZoneInfo("Europe/Oslo")
    found = []
    for trip in feed["trips"]:
        for day in dates[trip["service_id"]]:
            instant = datetime.combine(day, time(12), zone).timestamp() - 12 * 3600 + seconds(leaves[trip["trip_id"]])
            found.append(f"{datetime.fromtimestamp(instant, zone):%d %H:%M}")
    return sorted(found)


def with_trains(*entries, top=""):
    trains = (f"- {{id: T{n}, route: [B, C], run: [10], {keys}}}\n" for n, keys in enumerate(entries))
    return f"{LINE.partition('trains')[0]}{top}\ntrains:\n{''.join(trains)}"


@pytest.mark.parametrize(
    ("entries", "top", "expected"),
    [
        (["depart: 04:00", "depart: 05:30, repeat: {every: 23h, count: 2}"], "", "04 04:00,04 05:30,05 04:00,05 04:30"),
        (["depart: 00:10", "depart: 24:40"], "", "04 00:10,05 00:10,05 00:40,06 00:10"),
        (["depart: 08:00", "depart: day 2 00:20"], "", "04 08:00,05 00:20,05 08:00,06 00:20"),
        (["depart: day 1 08:00", "depart: day 2 07:00"], "", "04 08:00,05 07:00,06 08:00,07 07:00"),
        (["depart: 05:00", "depart: 29:00"], "", "04 05:00,05 05:00,06 05:00,07 05:00"),
        (["depart: 08:00"], "period: 3 days", "04 08:00,07 08:00,10 08:00,13 08:00"),
        (["depart: 08:00, days: [1, 2, 9]"], "first_day: Mon", "04 08:00,05 08:00,12 08:00,18 08:00"),
        (["depart: 28:30, days: Sun", "depart: Tue 09:00"], "", "05 09:00,11 04:30,12 09:00,18 04:30"),
        (["depart: 00:05, service_day: 0", "depart: 23:50"], "", "04 23:50,05 23:50,06 23:50,07 23:50"),
    ],
    ids=range(9),
)
def test_each_train_runs_once_in_each_period(read, tmp_path, entries, top, expected):
    scenario = read(with_trains(*entries, top=top))
    assert departures(exported(scenario, tmp_path, dates="2027-01-04..2027-01-20"))[:4] == expected.split(",")
    again = read(scenario_text(scenario, for_programs=True))
    assert (again.period, again.service_day) == (scenario.period, scenario.service_day)


def test_a_day_outside_the_period_is_refused(read):
    with pytest.raises(railsim.InputError, match=r":9: .*runs on day 9, but the `period` ends with day 7"):
        read(with_trains("depart: 08:00, days: 1-9", top="period: week"))


@pytest.mark.parametrize("dates", ["2027-03-26..2027-03-29", "2027-10-29..2027-10-31"])
def test_trains_keep_their_times_by_the_clock_when_that_changes(read, tmp_path, dates):
    times = ["00:20", "01:40", "08:00", "24:30", "27:30"]
    feed = exported(read(with_trains(*(f"depart: {time}" for time in times))), tmp_path, dates=dates)
    first, last = (datetime.fromisoformat(end) for end in dates.split(".."))
    days = [first + timedelta(n) for n in range((last - first).days + 1)]
    assert departures(feed) == sorted(f"{day + timedelta(0, seconds(at)):%d %H:%M}" for day in days for at in times)


def test_a_night_train_stays_in_its_days_block_and_nobody_rides_into_a_siding(read, tmp_path):
    text = LINE.partition("connections")[0].replace("next: Back", "next: Back, siding: true, days: Sat")
    feed = exported(read(text.replace("24:01:55", "24:20, days: Sat")), tmp_path)
    trips = {row["trip_id"]: (row["service_id"], row["block_id"]) for row in feed["trips"]}
    assert trips["Out-Sat"] == trips["Back-Sat"] == ("Sat", "Out-Sat")
    assert [list(row.values())[2:5] for row in feed["transfers"]] == [["Out-Sat", "Back-Sat", "5"]]


def test_ids_are_made_from_names_and_the_feed_tells_its_version(read, tmp_path):
    feed = exported(read(LINE), tmp_path)
    assert [stop["stop_id"] for stop in feed["stops"]] == ["A%2C %22top%22", "B", "C"]
    later = exported(read(LINE.replace("24:15", "24:16")), tmp_path)
    assert feed["trips"] == later["trips"]
    assert feed["feed_info"][0]["feed_version"] != later["feed_info"][0]["feed_version"]


@pytest.mark.parametrize(
    ("key", "types"), [("request", ("3", "3")), ("set_down_only", ("1", "0")), ("pick_up_only", ("0", "1"))]
)
def test_who_may_use_a_stop_is_kept_through_a_feed(read, tmp_path, key, types):
    row = exported(read(LINE.replace("dwell: 20s", f"dwell: 20s, {key}: true")), tmp_path)["stop_times"][1]
    assert (row["pickup_type"], row["drop_off_type"]) == types
    back = railsim.import_gtfs(tmp_path / "feed.zip", "(trains)", "2027-01-05").scenario
    assert [getattr(stop, key) for stop in back.train["Out"].stops] == [False, True, False]


@pytest.mark.parametrize("name", ["coast", "clockface"])
def test_import_reads_it_back_to_the_same_trains_and_vehicles(name, tmp_path):
    scenario = railsim.design(ROOT / "scenarios" / "clockface.yaml").scenario if name == "clockface" else example(name)
    run = railsim.run(scenario, iterations=2000, workers=1)
    routes = [route["route_id"] for route in exported(run, tmp_path)["routes"]]
    back = railsim.import_gtfs(tmp_path / "feed.zip", routes, "2027-01-05").scenario
    assert set(back.train) == {train.id for train in scenario.trains if train.public}
    for train, calls, _ in public_trains(run):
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


def test_a_connection_that_the_plan_misses_is_no_transfer(read, tmp_path, caplog):
    feed = exported(read(LINE.replace("change: 2m", "change: 20m, wait: 0")), tmp_path)
    assert not feed.get("transfers") and "no transfer from Back to On" in caplog.text


def test_a_turn_into_the_next_days_train_is_a_link(read, tmp_path, caplog):
    text = LINE.partition("connections")[0].replace("next: Back", "next: Back, days: Sat")
    feed = exported(read(text.replace("24:01:55", "00:20, days: Sun")), tmp_path)
    assert [list(row.values())[2:5] for row in feed["transfers"]] == [["Out-Sat", "Back-Sun", "5"]]
    read(text.replace("24:01:55", "00:20, days: Sat"))
    assert "It is ignored. For the night after, write 24:20." in caplog.text


def test_rounding_takes_nothing_from_the_time_for_changing(read, tmp_path):
    feed = exported(read(LINE.replace("change: 2m", "change: 3m").replace("24:01:55", "24:02:30")), tmp_path)
    assert [row["min_transfer_time"] for row in feed["transfers"]] == ["180"]
    assert [row["arrival_time"] for row in feed["stop_times"][4:6]] == ["24:12:00", "24:15:00"]


def test_the_written_times_can_be_published_and_a_later_departure_is_said(read, tmp_path, caplog):
    scenario = read(with_trains("depart: 08:00, arrive: 08:15", "depart: 08:01, arrive: 08:30"))

    def times(**options):
        return [row["departure_time"][:5] for row in exported(scenario, tmp_path, **options)["stop_times"]]

    assert times(written=True) == ["08:00", "08:15", "08:01", "08:30"] and "later" not in caplog.text
    assert times() == ["08:00", "08:10", "08:10", "08:20"] and "T1 leaves B 9m later" in caplog.text


def test_trains_that_name_no_day_in_a_week_are_said_to_run_once(read, tmp_path, caplog):
    exported(read(with_trains("depart: 08:00", "depart: 23:00, days: Fri")), tmp_path)
    assert "1 train names no day, which means day 1 of each period only: T0." in caplog.text


def test_an_import_warns_of_the_night_when_the_clocks_change(read, tmp_path, caplog):
    exported(read(with_trains("depart: 08:00", "depart: 27:30")), tmp_path)
    for day, warns in (("2027-03-26", False), ("2027-03-27", True)):
        railsim.import_gtfs(tmp_path / "feed.zip", "(trains)", day)
        assert ("So those of T1 may be an hour off the clock" in caplog.text) == warns
