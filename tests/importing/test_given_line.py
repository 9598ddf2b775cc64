"""Timetables put on a line that the user describes."""

import pytest

import railsim
from railsim.importing.matching import matches
from tests.importing.timetables import table
from tests.support import seconds

LINE = """
defaults: {headway: 30s, accelerate: 40s, brake: 20s, turnround: 8m}
stations:
- {name: A, km: 0, tracks: 2}
- {name: B, km: 10, halt: true}
- {name: Loop, km: 11, tracks: [400, 200]}
- {name: C, km: 20, tracks: 1, separation: 1m}
"""


def test_the_line_is_taken_as_it_is_and_trains_meet_at_its_loop(from_table, write, read, caplog):
    scenario = from_table("X A 8:00 B 8:10 C 8:22; Y C 8:00 B 8:12 A 8:24", line=write(LINE, "mine.yaml"))
    mine = read(LINE + "trains: [{id: T, route: [A, B], run: [1], depart: 0}]")
    assert (scenario.stations, scenario.sections) == (mine.stations, mine.sections)
    assert scenario.train["X"].route == ("A", "B", "Loop", "C")
    assert railsim.run(scenario).total_tardiness == 0
    assert caplog.messages[0] == "1 station of mine.yaml not found in the timetable: Loop."


def test_the_lines_defaults_come_out_of_the_published_times(from_table, write):
    train = from_table("X A 8:00 B 8:10; Y B 8:18 A 8:28", line=write(LINE, "mine.yaml"), turnrounds=True).train["X"]
    assert (train.run, train.accelerate, train.brake, train.turnround) == ((540,), (40,), (20,), 480)


def test_no_turn_is_guessed_that_is_shorter_than_the_lines(from_table, write):
    scenario = from_table("X A 8:00 B 8:10; Y B 8:17 A 8:27", line=write(LINE, "mine.yaml"), turnrounds=True)
    assert scenario.train["X"].next is None


FOREST = """
defaults: {speed: 60, tracks: 1, dwell: 2m, accelerate: 30s}
stations: [{name: A, km: 0}, {name: Loop, km: 10, tracks: 2}, {name: B, km: 12}, {name: C, km: 13.3}, {name: D, km: 20}]
"""


def test_a_wait_at_a_loop_with_no_stop_is_found(from_table, write):
    text = "Waits B 8:05 A 8:32; Passes A 8:10 B 8:23; Usual B 10:00 A 10:13"
    scenario = from_table(text, line=write(FOREST, "mine.yaml"))
    run = railsim.run(scenario)
    assert scenario.train["Waits"].run == scenario.train["Usual"].run == (125, 625)
    assert (run.total_tardiness, [(meet.station, meet.waited) for meet in run.meets]) == (0, [("Loop", 800)])


def test_a_train_that_waits_alone_gets_the_lines_times(from_table, write):
    scenario = from_table("X D 7:56 A 8:32; Y A 8:10 D 8:31", line=write(FOREST, "mine.yaml"))
    assert railsim.run(scenario).total_tardiness == 0


def test_only_the_trains_around_a_meet_run_faster_than_published(from_table, write):
    scenario = from_table(
        "X B 8:00 C 8:05; Y C 8:00 B 8:05; Z B 9:00 C 9:05",
        line=write(FOREST.replace("tracks: 1", "tracks: 2"), "mine.yaml"),
    )
    assert ([train.run for train in scenario.trains], railsim.run(scenario).total_tardiness) == (
        [(78,), (78,), (270,)],
        0,
    )


def test_no_train_is_faster_than_the_line_and_the_time_is_made_up(from_table, write, caplog):
    scenario = from_table("X B 8:00 C 8:00 D 8:15", line=write(FOREST, "mine.yaml"))
    assert (scenario.train["X"].run[0], round(scenario.train["X"].alone[-1][0] / 60) * 60) == (78, seconds("8:15"))
    assert "From B to C, X is published as 1m18s faster than the line's limits allow" in caplog.text


def test_a_train_that_is_added_later_gets_the_lines_limits_and_defaults(write, read):
    write("km,speed\n0,60\n5,30\n", "limits.csv")
    line = write(FOREST + "profile: limits.csv", "mine.yaml")
    imported = railsim.import_csv(write(table("X A 8:00 Loop 8:16 B 8:21"), "table.csv"), line=line)
    added = "  - {id: New, from: A, to: B, depart: 9:00, stops: all}\n"
    old, new = read(imported + added).trains
    assert (new.run, new.stops[1].dwell, new.accelerate, old.stops[1].dwell) == ((900, 240), 120, (30, 30), 0)


def test_trips_are_cut_to_the_line(from_table, write, caplog):
    text = "L Z 7:50 A 8:00 b 8:10 H 8:15 C 8:20 D 8:30; Express D 9:00 Z 9:40; Off D 10:00 E 10:10"
    scenario = from_table(text + "; Round A 11:00 P 11:30 Q 12:00 R 12:30 C 13:00", line=write(LINE, "mine.yaml"))
    assert {train.id: (train.route[0], train.route[-1], train.due - train.depart) for train in scenario.trains} == {
        "L": ("A", "C", 1200),
        "Express": ("C", "A", 1200),
    }
    assert "Left out 2 trips off the line" in caplog.text
    assert "3 stations of these trains not found in mine.yaml: Z, H, D." in caplog.text


def test_an_import_can_be_corrected_and_used_as_the_line(from_table, write, caplog):
    text = "X A 8:00 B 8:10 C 8:24; Y C 8:02 B 8:12 A 8:22"
    first = railsim.import_csv(write(table(text), "table.csv"))
    corrected = write(first.replace("name: A, tracks: 1", "name: A, tracks: 3"), "mine.yaml")
    scenario = from_table(text, line=corrected)
    assert (len(scenario.station["A"].tracks), railsim.run(scenario).total_tardiness) == (3, 0)
    assert [train.written for train in scenario.trains] == [train.written for train in first.scenario.trains]
    assert not caplog.messages


@pytest.mark.parametrize(
    ("line", "options", "expected"),
    [
        (LINE.replace("km: 20", "km: far"), {}, "mine.yaml:7: station C: km"),
        (
            "stations: [{name: P}, {name: Q}]",
            {},
            "no train runs between two of these stations. The timetable has: A, B",
        ),
        (LINE, {"headway": "1m"}, "either a line or a headway"),
    ],
)
def test_a_line_that_will_not_do_is_refused(from_table, write, line, options, expected):
    with pytest.raises(railsim.InputError, match=expected):
        from_table("X A 8:00 B 8:10", line=write(line, "mine.yaml"), **options)


@pytest.mark.parametrize(
    ("theirs", "ours", "same"),
    [
        ("NOVÉ ZÁMKY", "Nove Zamky", True),
        ("Łódź-Widzew", "lodz widzew", True),
        ("Summit Station", "Summit", True),
        ("小浜駅", "小浜", True),
        ("COMO S.GIOVANNI", "Como San Giovanni", True),
        ("Bernardsvile", "Bernardsville", True),
        ("Alder Central", "Alder", True),
        ("Junction 12", "Junction 13", False),
        ("East Orange", "Orange", False),
        ("S1", "S11", False),
    ],
)
def test_names_match_loosely(theirs, ours, same):
    assert matches({theirs: None}, {ours: None}) == ({theirs: ours} if same else {})


def test_a_name_with_two_partners_gets_neither():
    assert matches(
        dict.fromkeys(["Alder East", "Alder West", "Birch", "Birch Mill"]), dict.fromkeys(["Alder", "Birch"])
    ) == {"Birch": "Birch"}


def test_the_command_ends_with_a_summary_and_keeps_the_line_safe(cli, write):
    write(table("X A 8:00 B 8:10 C 8:20; Copy A 8:00 C 8:20; Y C 8:00 B 8:10 A 8:20"), "table.csv")
    assert cli("import", "csv", "table.csv", "-o", "mine.yaml").out.splitlines()[:4] == [
        "Took: 2 trains; 3 stations.",
        "Left out: 1 copy of another train.",
        "Guessed: 1 station with a loop; a headway of 0, which is too short for a real line.",
        "Tardiness: none. Every train can reach its destination on time.",
    ]
    assert cli("import", "csv", "table.csv", "--line", "mine.yaml", "-o", "mine.yaml").status == 2
    write("stations: [{name: A}, {name: B, tracks: 1}, {name: C}]", "mine.yaml")
    printed = cli("import", "csv", "table.csv", "--line", "mine.yaml")
    assert "Tardiness: 20m in all" in printed.err
    assert "Tardiness" not in printed.out


def test_the_line_keeps_its_platforms_reach_and_sides(from_table, write):
    keys = "tracks: 2, platforms: [2], reach: {C: [2]}, sides: [[A], [C]]"
    mine = write(f"stations: [{{name: A, km: 0}}, {{name: B, km: 10, {keys}}}, {{name: C, km: 20}}]", "mine.yaml")
    station = from_table("X A 8:00 B 8:10 C 8:22", line=mine).station["B"]
    assert (station.platforms, station.reach, station.sides) == ((2,), (("C", (2,)),), (("A",), ("C",)))


def test_a_vehicle_is_shunted_where_no_track_suits_both_its_trains(from_table, write):
    middle = "{name: B, km: 10, tracks: 2, reach: {A: [1], C: [2]}}"
    mine = write(f"stations: [{{name: A, km: 0}}, {middle}, {{name: C, km: 20}}]", "mine.yaml")
    train = from_table("X A 8:00 B 8:10; Y B 8:30 C 8:40", line=mine, turnrounds=True).train["X"]
    assert (train.next, train.siding) == ("Y", True)
    with pytest.raises(railsim.InputError, match="no track for 1 call of the timetable, such as that of train X"):
        from_table("X A 8:00 B 8:10 C 8:22", line=mine)


RATES = """
defaults: {speed: 72, acceleration: 0.5, deceleration: 1}
stations: [{name: A, km: 0}, {name: B, km: 12}]
"""


def test_a_stop_costs_what_follows_from_the_lines_rates(from_table, write, caplog):
    train = from_table("X A 8:00 B 8:12", line=write(RATES, "mine.yaml")).train["X"]
    assert (train.run, train.accelerate, train.brake) == ((690,), (20,), (10,))
    assert caplog.messages == []


def test_stops_that_the_published_times_leave_no_room_for_are_said(write, caplog):
    file = write(table("Quick A 8:00 B 8:10; Slow A 9:00 B 9:12"), "times.csv")
    imported = railsim.import_csv(file, line=write(RATES, "mine.yaml"))
    assert railsim.run(imported.scenario).total_tardiness == 0
    assert "faster starting and braking for 1 train" in imported.summary[-1]
    assert imported.count("it starts and brakes faster") == 1
    assert "1 train starts or brakes faster than the line's own train could, on A–B." in caplog.text
