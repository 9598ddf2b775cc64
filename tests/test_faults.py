"""Small timetables, each of which once gave a wrong answer in silence."""

import csv
import datetime

import numpy as np
import openpyxl
import pytest

import railsim
from railsim.report import summary
from railsim.results.judging.journeys import Given
from railsim.results.judging.timetable import judge_timetable
from tests.support import FAULTS, seconds

WEEKLY = """
stations: [{name: A, miles: 0}, {name: B, miles: 10, tracks: 3}]
first_day: Fri
trains: [{id: T, route: [A, B], run: [18m50s], depart: 12:00, days: Sat-Sun}]
"""


def fault(name):
    return railsim.read(FAULTS / f"{name}.yaml")


def texts(figure):
    return [text.get_text() for text in figure.findobj(lambda artist: hasattr(artist, "get_text"))]


def test_only_written_times_are_called_planned(tmp_path):
    railsim.save(railsim.simulate(fault("leaves-early")), tmp_path)
    rows = csv.DictReader((tmp_path / "timetable.csv").read_text().splitlines())
    planned = [(row["planned_arrive"], row["planned_depart"]) for row in rows]
    assert planned == [("", "10:00:00"), ("", ""), ("10:40:00", "")]


def test_a_train_that_finds_no_vehicle_gets_a_warning_and_the_report_counts_them(cli):
    result = cli("simulate", FAULTS / "unit-from-nowhere.yaml", "--json")
    assert "no vehicle is at B for Up-2 at 07:30" in result.err
    assert [(each["from"], each["to"], len(each["trains"])) for each in result.json["fleet"]] == [
        ("A", "A", 4),
        ("B", "A", 1),
    ]
    assert summary.leads(railsim.simulate(fault("unit-from-nowhere")))["Vehicles"] == "2"


def test_no_train_passes_between_two_closures_that_touch():
    scenario = fault("adjacent-track-closures")
    assert railsim.run(scenario).calls["T"][1].arrive == seconds("12:00")
    times = zip("ABC", map(seconds, ("8:55", "9:00", "9:05")), (None, 1, None), strict=True)
    calls = [Given(station, time, time, track, None, ()) for station, time, track in times]
    assert "which is closed from 08:00 to 12:00" in judge_timetable(scenario, {"T": calls}).problems[0]


def test_a_weekly_timetable_is_checked_against_its_next_week(read):
    (conflict,) = railsim.check(fault("week-does-not-wrap")).conflicts
    assert (conflict.trains, conflict.start, conflict.kind) == (("N-Sun", "M-Mon (next week)"), 605400, "opposing")
    numbered = (FAULTS / "week-does-not-wrap.yaml").read_text().replace("Sun}", "day 7}").replace("Mon}", "day 1}")
    assert not railsim.check(read(numbered)).conflicts


def test_a_reversal_takes_what_is_written_and_no_time_gets_a_warning(read, caplog):
    assert railsim.run(fault("reversal-takes-no-time")).makespan == seconds("8:20")
    assert "`reverse: 4m`" in caplog.text
    caplog.clear()
    text = (FAULTS / "reversal-takes-no-time.yaml").read_text().replace("turnround", "reverse")
    assert (railsim.run(read(text)).makespan, caplog.text) == (seconds("8:24"), "")


def test_a_sheets_name_fits_in_utf_16(tmp_path):
    railsim.save_table(railsim.simulate(fault("xlsx-sheet-name")), tmp_path / "t.xlsx")
    (name,) = openpyxl.load_workbook(tmp_path / "t.xlsx").sheetnames
    assert 20 < len(name.encode("utf-16-le")) // 2 <= 31


def test_results_keep_the_files_miles_and_weekdays(read, cli, write):
    run = railsim.simulate(read(WEEKLY))
    assert {"mile 10 · 3 tracks", "Sat", "Sun"} <= {t.split("\n")[-1].strip() for t in texts(railsim.draw(run))}
    rows = list(railsim.table(run)[0].rows())
    assert (rows[0][1], rows[1][3:], rows[3][1]) == ("miles", ["Sat", "Sun"], 10)
    assert "Sun 12:18:50" in cli("simulate", write(WEEKLY)).out
    assert "from Sun 12:00 to Sun 13:00" in cli("capacity", write(WEEKLY), "--window", "Sun 12:00-13:00").out


def test_a_workbook_has_times_and_is_read_back_with_its_miles_and_weekdays(read, tmp_path):
    railsim.save_table(railsim.simulate(read(WEEKLY)), tmp_path / "t.xlsx")
    assert openpyxl.load_workbook(tmp_path / "t.xlsx").active["D5"].value == datetime.time(12, 0)
    back = railsim.import_csv(tmp_path / "t.xlsx").scenario
    assert ([train.depart // 3600 for train in back.trains], back.stations[1].km) == ([36, 60], 16.093)


@pytest.mark.parametrize(("run", "figure"), [("18m50s", "19"), ("18m30s", "18½"), ("18m10s", "18")])
def test_the_diagram_rounds_minutes_as_the_working_timetable_does(read, run, figure):
    result = railsim.simulate(read(WEEKLY.replace("18m50s", run).replace("Sat-Sun", "Sat")))
    assert figure in texts(railsim.draw(result))
    assert f"12:{figure}" in list(railsim.table(result)[0].rows())[3]


def test_an_outlier_does_not_squeeze_the_histogram(read, write):
    write("delay\n" + "1\n2\n3\n4\n5\n" * 40 + "5000\n", "delays.csv")
    result = railsim.stress(read(WEEKLY + "delays: [{departure: 'from:delays.csv'}]"), runs=1000)
    _, (shares,) = result.histogram()
    assert (np.count_nonzero(shares) >= 9, shares.sum()) == (True, pytest.approx(1))
    assert any("the last bar goes on to " in text for text in texts(railsim.draw(result, "distribution")))


def test_the_networks_signals_are_in_its_legend(read):
    line = read(WEEKLY + "sections: [{between: [A, B], blocks: 2}]")
    assert " block signal" in texts(railsim.draw(line, "network"))
