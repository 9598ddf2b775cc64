"""Feeds with the oddities of real ones. Each is invented, and runs every day."""

import pytest

import railsim
from tests.importing.timetables import calls, doubles, loops, sections
from tests.support import seconds, thorough

IN_A_ROW = {name: (10 * n, 0) for n, name in enumerate("ABCDE")}  # km east and north
THERE_AND_BACK = "X A 8:00 B 8:10 C 8:20; Y C 9:00 B 9:10 A 9:20"


@pytest.fixture
def imported(write, read):
    """Further columns are given as {column: {row's train, or train and station: value}}."""

    def rows(header, keys, cells, columns):
        more = [[str(values.get(key, "")) for values in columns.values()] for key in keys]
        return "\n".join(map(",".join, [[header, *columns], *(map(list.__add__, cells, more))]))

    def imported(text, places=IN_A_ROW, route="L", trips=None, times=None, stops=None, tables=None, **options):
        every, trips = list(calls(text)), {"route_id": {}} | (trips or {})
        names = list(dict.fromkeys(call[0] for call in every))
        trips["route_id"] = dict.fromkeys(names, "L") | trips["route_id"]
        stop_rows = [[name, f"{north / 111.19:f}", f"{10 + east / 111.19:f}"] for name, (east, north) in places.items()]
        stops = {"stop_name": {name: name for name in places} | (stops or {})}
        time_rows = [[*call, str(n)] for n, call in enumerate(every)]
        header = "trip_id,stop_id,arrival_time,departure_time,stop_sequence"
        files = {
            "routes.txt": "route_id,route_short_name,route_type\nL,Valley,2\nM,Hill,106\nN,Valley,714",
            "calendar_dates.txt": "service_id,date,exception_type\nall,20260310,1\nall,20260311,1",
            "stops.txt": rows("stop_id,stop_lat,stop_lon", places, stop_rows, stops),
            "trips.txt": rows("trip_id,service_id", names, [[name, "all"] for name in names], trips),
            "stop_times.txt": rows(header, [call[0] + call[1] for call in every], time_rows, times or {}),
        }
        folder, *_ = (write(text, f"feed/{name}").parent for name, text in (files | (tables or {})).items())
        return read(railsim.import_gtfs(folder, route, "2026-03-11", **options))

    return imported


@pytest.mark.parametrize("bus", [{"route_id": {"Bus": "N"}}, {"trip_route_type": {"Bus": 3}}])
def test_buses_are_left_out(imported, caplog, bus):
    scenario = imported(THERE_AND_BACK + "; Bus C 7:45 B 8:00 A 8:15", route="Valley", trips=bus)
    assert (list(scenario.train), doubles(scenario)) == (["X", "Y"], "")
    assert caplog.messages == ["Left out 1 trip by road or water: Bus."]


def test_a_named_route_without_trains_is_imported_with_a_warning(imported, caplog):
    assert list(imported(THERE_AND_BACK, route="N", trips={"route_id": {"Y": "N"}}).train) == ["Y"]
    assert 'Route "N" is no railway' in caplog.text


def test_between_alone_takes_all_trains_on_the_stretch(imported, caplog):
    text = THERE_AND_BACK + "; Bus B 7:00 C 7:15; Express A 10:00 E 10:30; Far C 6:00 D 6:10 E 6:20; Bad D 5:10 E 5:00"
    scenario = imported(text, route=[], trips={"route_id": {"Y": "M", "Bus": "N"}}, between="B,C")
    assert {train.id: "".join(train.route) for train in scenario.trains} == {"X": "BC", "Y": "CB", "Express": "BC"}
    assert caplog.messages == ["Left out 1 trip by road or water: Bus."]


def test_a_bend_is_no_reason_for_a_bypass(imported):
    places = {"A": (0, 0), "B": (10, 10), "C": (20, 0)}
    scenario = imported(THERE_AND_BACK + "; P C 10:00 A 10:17; Q A 11:00 C 11:17", places)
    assert sections(scenario) == "AB BC"


@pytest.mark.parametrize("position", [(20, 0), (30.1, 0), (10, 300)])
def test_a_wrong_position_does_not_overrule_the_order_of_calls(imported, caplog, position):
    scenario = imported("X A 8:00 B 8:10 C 8:20 D 8:30 E 8:40", IN_A_ROW | {"B": position})
    assert [(station.name, round(station.km)) for station in scenario.stations] == [
        (name, east) for name, (east, _) in IN_A_ROW.items()
    ]
    assert [message[:20] for message in caplog.messages] == ["The position of B do"]


@pytest.mark.parametrize(("north", "expected"), [(1, "AB BC"), (3, "AB BC"), (9, "AB AC")])
def test_a_short_working_near_the_line_is_on_it(imported, caplog, north, expected):
    assert sections(imported("X A 8:00 B 8:10; Y C 9:00 A 9:20", IN_A_ROW | {"B": (10, north)})) == expected
    assert ("it may be a branch" in caplog.text) == (north < 9)


@pytest.mark.parametrize(("time", "odd"), [("31:47", "23h27m"), ("8:20", "no time")])
def test_an_implausible_leg_costs_only_itself(imported, caplog, time, odd):
    scenario = imported(f"X A 8:00 B 8:10 C 8:20 E {time}; Y E 9:00 D 9:10 C 9:20")
    assert scenario.train["X"].route == tuple("ABC")
    assert f"Train X takes {odd} for 20 km from C to E. That leg is left out." in caplog.messages


@pytest.mark.parametrize("wrong", ["0", "900000", "?"])
def test_one_wrong_distance_does_not_stretch_the_line(imported, wrong):
    metres = {"XA": "1.1e-13", "XB": 11000, "XC": wrong, "XD": 33000, "YD": 0, "YA": 33000}
    scenario = imported("X A 8:00 B 8:10 C 8:20 D 8:30; Y D 9:00 A 9:25", times={"shape_dist_traveled": metres})
    assert [round(station.km) for station in scenario.stations] == [0, 11, 22, 33]


def test_a_platform_suffix_goes_only_where_that_merges_platforms(imported):
    names = {"A": "Davos Platz", "B": "Birch Platform 1", "b": "Birch Platform 2", "C": "Old Track 9"}
    scenario = imported(THERE_AND_BACK.replace("B 9", "b 9"), IN_A_ROW | {"b": (10, 0.1)}, stops=names)
    assert list(scenario.station) == ["Davos Platz", "Birch", "Old Track 9"]


def test_an_estimated_time_binds_nobody_and_leaves_the_others_rounded(imported):
    text = "X A 8:00 B 8:10 C 8:24; Y C 8:02 B 8:12 A 8:22; Late A 20:00 B 20:10:07 C 20:20"
    scenario = imported(text, times={"timepoint": {"LateB": 0, "XB": 1}})
    assert (loops(scenario), doubles(scenario)) == ("B", "")
    assert [(train.stops[1].depart, train.stands[1]) for train in scenario.trains[::2]] == [
        (seconds("8:10"), True),
        (None, True),
    ]


def test_a_train_passes_where_nobody_may_get_on_or_off(imported):
    rules = {"pickup_type": {"XB": 1, "YB": 1, "ZB": 1}, "drop_off_type": {"XB": 1, "ZB": 1}}
    scenario = imported(THERE_AND_BACK + "; Z A 10:00 B 10:10/10:14 C 10:24", times=rules)
    assert [train.stands[1] for train in scenario.trains] == [False, True, True]


def test_last_nights_train_meets_this_mornings(imported, caplog):
    scenario = imported("Night A 28:50 B 29:20 C 29:50; Early C 4:50 B 5:20 A 5:50; Late A 23:50 B 24:10 C 24:30")
    assert (sorted(scenario.train), loops(scenario)) == (["Early", "Late", "Night", "Night (day before)"], "B")
    assert caplog.messages == ["Left out 1 night train that ends before this day's first: Late (day before)."]


@pytest.mark.parametrize(("names", "ids"), [(("R", "R"), ["X", "Y"]), (("101", "102"), ["101", "102"])])
def test_trains_are_named_by_what_tells_them_apart(imported, names, ids):
    assert list(imported(THERE_AND_BACK, trips={"trip_short_name": dict(zip("XY", names, strict=True))}).train) == ids


@pytest.mark.parametrize(
    "link",
    [
        {"trips": {"block_id": {"X": "u", "Y": "u"}}},
        {"tables": {"transfers.txt": "from_trip_id,to_trip_id,transfer_type\nY,X,1\nX,Y,4"}},
    ],
)
def test_a_late_vehicle_makes_its_next_train_late(imported, link):
    scenario = imported("X A 8:00 B 8:10 C 8:20; Y C 8:24 B 8:34 A 8:44", **link)
    assert [railsim.run(scenario, delays={"X": late}).calls["Y"][0].depart for late in ("0", "1h")] == [
        seconds("8:24"),
        seconds("9:24"),
    ]


def test_a_vehicle_that_leaves_the_part_takes_its_time_to_come_back(imported):
    train = imported(THERE_AND_BACK, trips={"block_id": {"X": "u", "Y": "u"}}, between="A,B").train["X"]
    assert (train.next, train.turnround, train.siding) == ("Y", 25 * 60, True)


def test_a_block_that_cannot_be_worked_is_said(imported, caplog):
    scenario = imported("X A 8:00 B 8:10; Y C 9:00 B 9:10 A 9:20", trips={"block_id": {"X": "u", "Y": "u"}})
    assert scenario.train["X"].next is None
    assert "starts elsewhere or has a vehicle: X to Y." in caplog.text


TATRA = [*map(str, range(283, 291)), "302"]


@pytest.mark.parametrize(
    ("name", "routes", "day", "between", "trains"),
    [
        thorough("slovakia.zip", TATRA, "2025-02-12", None, 118),
        thorough("slovakia.zip", [], "2025-02-12", "Nové Zámky,Prievidza", 148),
        ("trenord.zip", ["R3", "RE3"], "2022-02-16", None, 51),
        ("trenord.zip", ["S7", "R18"], "2022-02-16", None, 63),
    ],
)
def test_real_single_lines_have_no_ring_no_double_track_and_no_late_train(
    data, read, name, routes, day, between, trains
):
    scenario = read(railsim.import_gtfs(data / "gtfs" / name, routes, day, between=between))
    assert (len(scenario.trains), len(scenario.stations) - len(scenario.sections), doubles(scenario)) == (trains, 1, "")
    assert all(len(set(train.route)) == len(train.route) for train in scenario.trains)
    assert railsim.run(scenario, iterations=20_000, workers=1).total_tardiness == 0
