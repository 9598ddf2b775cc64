"""Sources that say more of their line than their times do, and guesses that a railway would not build."""

import json

import pytest

import railsim
from tests.support import FAULTS, assert_rules_kept, seconds

SOURCES = FAULTS / "imports"


def gtfs(name, routes="R", date="2026-03-04", **options):
    return railsim.import_gtfs(SOURCES / name, routes, date, **options)


def loops(scenario):
    return [station.name for station in scenario.stations if station.has_loop]


def is_single(scenario):
    return not any(section.double for section in scenario.sections)


def test_far_faster_trains_have_a_line_of_their_own():
    text = gtfs("fast-line-merged", [], between="A,F")
    assert (list(text.scenario.train), "They have a line of their own" in " ".join(text.split())) == (
        ["L1", "L2"],
        True,
    )


def test_seconds_of_overlap_make_a_loop_and_no_double_track():
    scenario = gtfs("seconds-overlap").scenario
    assert (loops(scenario), is_single(scenario), railsim.run(scenario).total_tardiness) == (["B"], True, 0)


def test_an_overtake_gets_a_loop_and_not_dozens_of_signals():
    scenario = gtfs("untimed-overtake").scenario
    assert (len(loops(scenario)), railsim.run(scenario).total_tardiness) == (1, 0)
    assert max(len(section.blocks) for section in scenario.sections) <= 10


def test_a_crossing_far_from_any_station_gets_a_loop_of_its_own(write):
    table = "train,station,km,arrive,depart\nD,A,0,,08:00\nD,B,30,08:40,\nU,B,30,,08:00\nU,A,0,08:40,"
    scenario = railsim.import_csv(write(table, "t.csv")).scenario
    assert (loops(scenario), scenario.station["A–B loop"].km, is_single(scenario)) == (["A–B loop"], 15, True)
    assert railsim.run(scenario).total_tardiness == 0
    assert not is_single(railsim.import_csv(write(table.replace(",30,", ",6,"), "t.csv")).scenario)


def test_a_train_that_goes_straight_on_under_a_new_number_keeps_its_track():
    scenario = gtfs("through-renumbered", "L", "2026-03-11").scenario
    assert (loops(scenario), scenario.train["N1"].next, scenario.train["N1"].siding) == (["Birch"], "N2", False)


def test_the_summary_gives_the_worst_late_departure_and_early_arrival(cli):
    out = cli("import", "csv", SOURCES / "late-on-the-way.csv", "-o", "line.yaml").out
    assert "at worst: D leaves B 9m late; none arrives early." in out


def test_yesterdays_times_follow_a_change_of_the_clocks():
    scenario = gtfs("clock-change", date="2026-03-29").scenario
    assert (scenario.train["night (day before)"].depart, is_single(scenario)) == (seconds("5:00"), True)


def test_trips_with_a_frequency_keep_their_block():
    trains = gtfs("frequency-block").scenario.trains
    assert [train.next for train in trains] == ["back-1", "out-2", "back-2", None]


def test_stops_in_another_time_zone_get_a_note(caplog):
    gtfs("stop-timezone")
    assert "The clocks at A, B, C are 3h behind, in America/Los_Angeles." in caplog.text


def test_long_ids_give_way_to_the_headsigns_number_or_a_short_name(write):
    assert [train.id for train in gtfs("long-ids").scenario.trains[:2]] == ["18900", "18901"]
    table = f"train,station,arrive,depart\n{'x' * 35},Alderney,,08:00\n,B,08:40,"
    assert list(railsim.import_csv(write(table, "t.csv")).scenario.train) == ["Aldern 08:00"]


@pytest.mark.parametrize("name", ["first-train-0035", "qetrc-one-way-station.pyetgr"])
def test_an_imports_file_is_read_without_a_warning(name, read, caplog):
    text = railsim.import_qetrc(SOURCES / name) if "." in name else gtfs(name)
    caplog.clear()
    assert (read(text).trains, caplog.text) == (text.scenario.trains, "")


def test_a_route_without_trains_gets_a_warning(caplog):
    gtfs("route-without-trains", ["R", "Q"])
    assert 'Route "Q" has no train on 2026-03-04' in caplog.text


def test_oudias_lists_of_tracks_are_taken_and_its_trains_tracks_named_as_unused(caplog):
    text = railsim.import_oudia(SOURCES / "file-gives-tracks.oud2")
    assert [len(station.tracks) for station in text.scenario.stations] == [2, 2, 1]
    assert "not used are the tracks that trains take" in caplog.text


def test_a_junction_with_two_names_is_one_station(write):
    assert list(railsim.import_oudia(SOURCES / "oudia-branch-index.oud2").scenario.station) == ["A", "J", "B", "C"]
    wrong = (SOURCES / "oudia-branch-index.oud2").read_text().replace("Index=1", "Index=9")
    with pytest.raises(railsim.InputError, match=r"x.oud2:15: BrunchCoreEkiIndex must be"):
        railsim.import_oudia(write(wrong, "x.oud2"))


def test_qetrcs_further_lines_are_taken_with_their_single_track(write):
    diagram = json.loads((SOURCES / "second-line.pyetgr").read_text())
    diagram["trains"][0]["timetable"].insert(0, {"zhanming": "A", "ddsj": "07:50", "cfsj": "07:50"})
    del diagram["trains"][0]["timetable"][1]
    scenario = railsim.import_qetrc(write(json.dumps(diagram), "x.pyetgr")).scenario
    assert [(section.name, section.double, section.km) for section in scenario.sections] == [
        ("A–B", True, 10),
        ("B–C", False, 10),
        ("C–D", False, 10),
    ]
    assert railsim.import_qetrc(SOURCES / "second-line.pyetgr").scenario.trains[0].route == ("B", "C", "D")


def test_qetrcs_period_may_be_longer_than_a_day():
    assert railsim.import_qetrc(SOURCES / "qetrc-48-hours.pyetgr").scenario.train["2"].depart == seconds("32:02")


def test_a_one_way_station_keeps_the_other_directions_stop_costs_and_a_window_closes(write, caplog):
    scenario = railsim.import_qetrc(SOURCES / "qetrc-one-way-station.pyetgr").scenario
    assert (scenario.train["2"].accelerate, scenario.train["2"].brake) == ((60, 0), (0, 60))
    assert [(work.section.name, work.start, work.end) for work in scenario.closures] == [("A–X", 3600, 14400)]
    assert_rules_kept(railsim.run(scenario))
    in_use = (SOURCES / "qetrc-one-way-station.pyetgr").read_text().replace('"04:00"', '"08:30"')
    assert not railsim.import_qetrc(write(in_use, "x.pyetgr")).scenario.closures
    assert "1 runs through A–X, though it is closed" in caplog.text


@pytest.mark.parametrize("name", ["remarks", "offset"])
def test_a_workbook_is_read_after_a_column_or_a_row_is_added(name):
    scenario = railsim.import_csv(SOURCES / f"{name}.xlsx", line=SOURCES / "valley-line.yaml").scenario
    assert [(train.id, train.due) for train in scenario.trains] == [("R1", 22830), ("G1", 24090)]
