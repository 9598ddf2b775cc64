"""Invented maps, in metres east and north of a point on the equator. The line runs east from A, 20 km to C."""

import bz2
import csv
import gzip
import json
from xml.sax.saxutils import quoteattr

import osmium
import pytest

import railsim

DEGREE = 111_194.9  # metres


class Map:
    def __init__(self, **main):
        self.nodes, self.ways = {}, []
        self.track(*((x, 0) for x in range(-500, 20_501, 100)), **{"maxspeed": "100"} | main)
        for name, x in (("A", 0), ("B", 10_000), ("C", 20_000)):
            self.node(x, 0, railway="stop", name=name)

    def node(self, x, y, **tags):
        number, known = self.nodes.setdefault((x, y), (len(self.nodes) + 1, {}))
        known.update(tags)
        return number

    def track(self, *points, **tags):
        self.ways.append(([self.node(*point) for point in points], {"railway": "rail"} | tags))
        return self

    def loop(self, start, end, side=5, **tags):
        return self.track((start, 0), *((x, side) for x in range(start + 50, end, 50)), (end, 0), **tags)

    def elements(self):
        for (x, y), (number, tags) in self.nodes.items():
            yield {"type": "node", "id": number, "lat": y / DEGREE, "lon": 10 + x / DEGREE, "tags": tags}
        for number, (nodes, tags) in enumerate(self.ways, 1):
            yield {"type": "way", "id": number, "nodes": nodes, "tags": tags}

    def xml(self, order=list, sign=1):
        def text(each):
            place = f' lat="{each["lat"]:.7f}" lon="{each["lon"]:.7f}"' if "lat" in each else ""
            inner = [f'<nd ref="{sign * node}"/>' for node in each.get("nodes", ())]
            inner += [f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in each["tags"].items()]
            return f'<{each["type"]} id="{sign * each["id"]}"{place}>{"".join(inner)}</{each["type"]}>'

        return "\n".join(['<osm version="0.6">', *map(text, order([*self.elements()])), "</osm>"])


@pytest.fixture
def line(write):
    """What the written file reads as."""
    return lambda map_, between="A,C": (
        railsim.Draft(text=railsim.import_osm(write(map_.xml(), "map.osm"), between)).scenario
    )


def tracks(scenario):
    return {station.name: station.tracks for station in scenario.stations if not station.halt}


def between(scenario):
    return {name: lengths for name, lengths in tracks(scenario).items() if name not in "AC"}


def test_a_loop_joins_the_line_at_both_ends_whatever_its_tags_say(line):
    map_ = Map().loop(9700, 10_400, service="yard").loop(4000, 4500)
    map_.track((15_000, 0), (15_100, 5), (15_800, 5), service="siding").loop(17_000, 17_600, railway="disused")
    scenario = line(map_)
    assert between(scenario) == {"Loop near A": (380, 380), "B": (580, 580)}
    assert [station.km for station in scenario.stations] == [0, 4.25, 10, 20]
    assert scenario.station["B"].location == pytest.approx((0, 10 + 10_000 / DEGREE), abs=1e-5)


def test_a_station_without_a_loop_is_a_halt_and_a_third_track_has_its_own_length(line):
    assert line(Map()).station["B"].halt
    assert between(line(Map().loop(9700, 10_400).loop(9800, 10_200, -5))) == {"B": (580, 580, 280)}


def test_a_track_beside_the_line_that_spans_stations_is_double_track(line):
    map_ = Map().track(*((x, 5) for x in range(-500, 13_000, 100)), (13_000, 0))
    scenario = line(map_.track((5000, 0), (5100, 5), service="crossover"))
    assert [(*section.ends, section.double) for section in scenario.sections] == [
        ("A", "B", True),
        ("B", "Junction near B", True),
        ("Junction near B", "C", False),
    ]


def test_another_line_between_the_same_places_is_no_loop_and_names_steer_the_way(line):
    map_ = Map().track((2000, 0), (3000, 500), (5000, 1500), (7000, 500), (8000, 0))
    map_.node(5000, 1500, railway="halt", name="North")
    assert [*line(map_).station] == ["A", "B", "C"] and not between(line(map_))
    assert [*line(map_, "A,North,C").station] == ["A", "North", "B", "C"]


@pytest.fixture
def forked():
    map_ = Map().track((5100, 0), (6000, 500), (9000, 3000), (9500, 3500), maxspeed="25 mph")
    map_.node(9000, 3000, railway="stop", name="D")
    return map_


def test_a_branch_leaves_at_its_junction_and_has_its_own_limits(forked, write):
    text = railsim.import_osm(write(forked.xml(), "map.osm"), ["A,C", "A,D"])
    scenario = railsim.read(write(text + "trains: [{id: T, from: A, to: D, depart: 8:00}]"))
    assert scenario.trains[0].route == ("A", "Junction near B", "D")
    assert scenario.trains[0].run == pytest.approx((5100 / 100 * 3.6, 4935 / 40.234 * 3.6), abs=1)


def test_no_way_reverses_at_a_switch(forked, line):
    with pytest.raises(railsim.InputError, match="from C to D without reversing"):
        line(forked, "C,D")
    assert "D" in line(forked, "C,A,D").station


def test_a_station_may_be_a_point_or_an_area_beside_the_track(line):
    map_ = Map()
    map_.node(10_020, 30, railway="station", name="B Station")
    map_.node(3000, 25, railway="halt", name="Point")
    map_.node(4000, 900, railway="station", name="Elsewhere")
    map_.node(5000, 10, public_transport="stop_position", name="Bus")
    map_.track((6950, 10), (7050, 10), (7050, 30), (6950, 30), (6950, 10), railway="station", name="Area")
    assert [(s.name, round(s.km)) for s in line(map_).stations] == [
        ("A", 0),
        ("Point", 3),
        ("Area", 7),
        ("B Station", 10),
        ("C", 20),
    ]


@pytest.mark.parametrize("ends", ["A,C", "C,A"])
def test_limits_go_by_direction(write, ends):
    text = railsim.import_osm(write(Map(**{"maxspeed:backward": "50"}).xml(), "map.osm"), ends)
    trains = "trains: [{id: East, from: A, to: C, depart: 8:00}, {id: West, from: C, to: A, depart: 9:00}]"
    assert [sum(train.run) for train in railsim.read(write(text + trains)).trains] == [720, 1440]


def test_guesses_are_marked_and_the_map_is_credited(cli, write, tmp_path):
    done = cli("import", "osm", write(Map(maxspeed="signals").xml(), "map.osm"), "--between", "A,C", "-o", "line.yaml")
    text = (tmp_path / "line.yaml").read_text()
    assert "© OpenStreetMap contributors" in text and "speed: 80}   # guess" in text
    assert "Took: 20.0 km; 3 stations" in done.out and "the speed on 20.0 km" in done.out
    assert cli("draw", "line.yaml", "--kind", "network", "-o", "line.svg").status == 0
    assert cli("import", "osm", "map.osm").err.splitlines()[1:] == ["  A", "  B", "  C"]


def test_every_form_of_a_map_gives_the_same_line(write, tmp_path):
    map_ = Map().loop(9700, 10_400)
    plain, elements = write(map_.xml(), "map.osm"), [*map_.elements()]
    with osmium.SimpleWriter(tmp_path / "map.osm.pbf") as writer:
        osmium.apply(plain, writer)
    where = {each["id"]: each for each in elements if each["type"] == "node"}
    with_geometry = [
        each | {"geometry": [where[node] for node in each.get("nodes", ())]} for each in elements if each["tags"]
    ]
    forms = [
        tmp_path / "map.osm.pbf",
        write(gzip.compress(plain.read_bytes()), "map.osm.gz"),
        write(bz2.compress(plain.read_bytes()), "map.osm.bz2"),
        write(map_.xml(order=reversed), "ways-first.xml"),
        write(map_.xml(sign=-1), "new.osm"),
        write(json.dumps({"elements": elements[::-1]}), "interpreter"),
        write(json.dumps({"elements": with_geometry}).encode("utf-16"), "geom.json"),
    ]
    expected = railsim.import_osm(plain, "A,C").scenario
    for path in forms:
        assert railsim.import_osm(path, "A,C").scenario.stations == expected.stations, path


def with_a_gap():
    map_ = Map()
    (nodes, tags), at = map_.ways.pop(), 150
    map_.ways += [(nodes[:at], tags), (nodes[at:], tags)]
    return map_.xml()


def with_a_namesake():
    map_ = Map()
    map_.node(5000, 0, railway="halt", name="C")
    return map_.xml()


@pytest.mark.parametrize(
    ("content", "ends", "message"),
    [
        (Map().xml(), "A,Z", 'no station "Z"'),
        (Map().xml(), "A", "two different stations"),
        (with_a_namesake(), "A,C", r'"C" is in the map 2 times.*"C \(1\)" at 0.00000, 10.04497'),
        (with_a_gap(), "A,C", r"a gap of 100 m at 0.00000, 10.12950"),
        (Map().xml()[:5000], "A,C", r"map:\d+: the map is cut off"),
        (gzip.compress(Map().xml().encode())[:900], "A,C", "cut off"),
        ('{"elements": [{"type": "node"', "A,C", "cut off"),
        ('{"elements": [], "remark": "runtime error: Query timed out"}', "A,C", "Overpass did not finish"),
        ('{"type": "FeatureCollection"}', "A,C", "expected a map"),
        ("stations: []", "A,C", "expected a map"),
        (Map(railway="construction").xml(), "A,C", "no railway that is in use"),
    ],
    ids=range(11),
)
def test_bad_input_is_refused(write, content, ends, message):
    with pytest.raises(railsim.InputError, match=message):
        railsim.import_osm(write(content, "map"), ends)


def test_a_feeds_stops_match_the_lines_by_position(write, tmp_path):
    line = write(railsim.import_osm(write(Map().loop(9700, 10_400).xml(), "map.osm"), "A,C"))
    stops = "\n".join(
        f"{n},{name},0.0005,{10 + x / DEGREE}"
        for n, (name, x) in enumerate((("West", 30), ("C", 10_100), ("East", 19_900)))
    )
    tables = {
        "routes": "route_id,route_short_name\n1,R",
        "stops": f"stop_id,stop_name,stop_lat,stop_lon\n{stops}",
        "calendar_dates": "service_id,date,exception_type\nw,20240102,1",
        "trips": "route_id,service_id,trip_id\n1,w,t",
        "stop_times": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
        + "\n".join(f"t,8:{n}0:00,8:{n}0:00,{n},{n}" for n in range(3)),
    }
    for name, table in tables.items():
        write(table, f"feed/{name}.txt")
    text = railsim.import_gtfs(tmp_path / "feed", "R", "2024-01-02", line=line)
    assert text.scenario.trains[0].route == ("A", "B", "C") and text.scenario.station["B"].tracks == (580, 580)
    assert "OpenStreetMap" in text


def test_kongsvingerbanen_has_its_twelve_loops(data):
    scenario = railsim.import_osm(data / "osm" / "no-kongsvingerbanen.osm.gz", "Lillestrøm,Kongsvinger").scenario
    rows = csv.DictReader((data / "osm" / "kongsvingerbanen-loops.csv").read_text("utf-8").splitlines())
    known = {row["station"]: int(row["usable_length_m"]) for row in rows}
    found = {station.name: station.tracks[1] for station in scenario.stations[1:-1] if station.has_loop}
    assert found.keys() == known.keys()
    assert sum(abs(found[name] / known[name] - 1) <= 0.1 for name in known) >= 8
