"""Timetables as planners type them. All are invented."""

import datetime
import re

import openpyxl
import pytest

import railsim
from railsim.importing.sheets.reader import published_table
from railsim.railway.clock import running_clock

PLAIN = "station,D1,U2\nAlder,10:00,13:40\nBirch,10:10,13:30\nCedar,10:25,13:05\n"
TRAINS = ["Alder 10:00 Birch 10:10 Cedar 10:25", "Cedar 13:05 Birch 13:30 Alder 13:40"]
DOWN, UP = ",D1\nAlder,10:00\nBirch,10:10\nCedar,10:25\n", ",U2\nCedar,13:05\nBirch,13:30\nAlder,13:40\n"
BRANCH = """Table 1,,,Weekdays,,,,,Sundays,
Miles,Down,,am,am,SO,SX,pm,am,pm
0,Alder,dep,735,1155,120,134,620,1035,235
2½,Birch,,741,1201,126,140,626,1041,241
4,Cedar,arr,747,1207,132,146,632,1047,247
"""


@pytest.fixture
def published(write):
    return lambda text, day=None: published_table(write(text, "t.csv"), None, day)


def journeys(found):
    return [" ".join(f"{call.station} {running_clock(call.goes)}" for call in trip.calls) for trip in found.trips]


def departures(found):
    return " ".join(running_clock(trip.depart) for trip in found.trips)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, text in sheets.items():
        page = book.create_sheet(name.replace("_", " "))
        for line in text.splitlines():
            page.append([datetime.time.fromisoformat(cell) if ":" in cell else cell for cell in line.split(",")])
    book.save(path)
    return path


@pytest.mark.parametrize(
    "text",
    [
        *(PLAIN.replace(":", between) for between in (".", " ", "h", "")),
        PLAIN.replace(":", ".").replace("0,", ",").replace(".0,", ",").replace("D1,U2", "1,2"),
        PLAIN.replace(":", "").replace("station,D1,U2", ",101,102"),
        re.sub(r":(\d\d)", r"\1.0", PLAIN),
        re.sub("(?m)^(?=.)", ",", PLAIN),
        PLAIN.replace("13:", "1:").replace("U2", "U2\n,am,pm"),
        re.sub(r"13(:\d\d)", r"1\1 p.m.", PLAIN),
        re.sub(r"(10:\d\d)", r"\1a", re.sub(r"13(:\d\d)", r"1\1p", PLAIN)),
        PLAIN.replace("Birch", "Birch . . . dep"),
        f"{DOWN}\n{UP}",
        f"{DOWN}{UP}",
        f"{DOWN}\n{UP}".replace(",D1\n", "").replace(",U2\n", ""),
        "\n".join(map(",,".join, zip(DOWN.splitlines(), UP.splitlines(), strict=True))),
        "D1,station,U2\n10:00,Alder,13:40\n10:10,Birch,13:30\n10:25,Cedar,13:05",
        ",D1,,U2,\nstation,arr,dep,arr,dep\nAlder,,10:00,13:40,\nBirch,10:09,10:10,13:29,13:30\nCedar,10:25,,,13:05",
        "train,Alder,Birch,Cedar\nD1,10:00,10:10,10:25\nU2,13:40,13:30,13:05",
        "train,Alder,Birch,Cedar\n101,1000,1010,1025\n\ntrain,Cedar,Birch,Alder\n102,1305,1330,1340",
        ",Alder,Birch,,Cedar\ntrain,dep,arr,dep,arr\nD1,10:00,10:09,10:10,10:25\nU2,13:40,13:29,13:30,13:05",
        "Alder,Birch,Cedar\n10:00,10:10,10:25\n13:40,13:30,13:05",
    ],
)
def test_each_way_of_typing_gives_the_same_trains_and_loses_nothing(published, text):
    found = published(text)
    assert (journeys(found), found.account.left_out) == (TRAINS, [])


@pytest.mark.parametrize(
    ("text", "left_out"),
    [
        (f"Valley line\nValid from,2026\n\n{PLAIN}", ["2 rows"]),
        (f"{PLAIN}Journey time,0:25,0:35", ["1 row"]),
        (PLAIN.replace("10:10", "10:10b"), ["1 mark beside a time"]),
        (PLAIN.replace("\n", ",good\n"), ["1 column"]),
        (PLAIN.replace("13:30", "13:30,ask Ann"), ["1 cell"]),
        (PLAIN.replace("U2", "U2,X3").replace("13:40", "13:40,9:00").replace("13:30", "13:30,9:7O"), ["1 bad train"]),
    ],
)
def test_what_no_reader_takes_is_counted_as_left_out(published, text, left_out):
    found = published(text)
    assert (journeys(found), found.account.left_out) == (TRAINS, left_out)


@pytest.mark.parametrize(
    ("day", "expected"),
    [(None, "07:35 11:55 13:34 18:20"), ("Sat", "07:35 11:55 13:20 18:20"), ("sundays", "10:35 14:35")],
)
def test_the_trains_of_one_day_are_taken(published, day, expected):
    found = published(BRANCH, day)
    assert departures(found) == expected
    assert f"{7 - len(found.trips)} trains that do not run on" in found.account.left_out[-1]


def test_the_command_takes_a_day(cli, write):
    write(BRANCH, "t.csv")
    assert "3 trains that do not run on Saturdays" in cli("import", "csv", "t.csv", "--day", "Sat", "-o", "x.yaml").out


def test_one_name_may_stand_for_trains_of_different_days(published):
    text = "train,days,station,depart\n1,Mon-Fri,A,8:00\n,,B,8:10\n1,67,A,9:00\n,,B,9:10"
    assert [departures(published(text, day)) for day in ("Fri", "Sun")] == ["08:00", "09:00"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("A,9:00,11:30,1:15,5:00\nB,9:10,11:40,1:25,5:10", "09:00 11:30 13:15 17:00"),
        ("A,12:55,4:00\nB,1:05,4:10", "12:55 16:00"),
        ("A,9:00,11:30,1:15,13:00\nB,9:10,11:40,1:25,13:10", "09:00 11:30 01:15 13:00"),
        ("A,8:00,10:00,6:00\nB,8:10,10:10,6:10", "08:00 10:00 06:00"),
    ],
)
def test_a_twelve_hour_clock_is_recognised_by_the_order_of_the_times(published, text, expected):
    assert departures(published(text)) == expected


def test_a_time_that_may_be_in_the_afternoon_gets_a_warning(published):
    assert "If this is a 12-hour clock" in " ".join(published(",X,Y\nA,7:30,5:15\nB,7:40,5:25").account.warnings())


@pytest.mark.parametrize("distances", ["miles 0 4m40ch", "m.ch 0.00 4.40", "miles,chains 0,0 4,40", "miles - 4½"])
def test_miles_may_have_chains(published, distances):
    text = "station,{},X\nA,{},8:00\nB,{},8:10".format(*distances.split())
    assert published(text).position == {"A": 0, "B": 7.242}


def test_the_other_direction_may_count_from_its_own_end(published):
    found = published("km,,X\n0,A,8:00\n3,B,8:10\n10,C,8:20\n\nkm,,Y\n0,C,9:00\n7,B,9:10\n10,A,9:20")
    assert found.position == {"A": 0, "B": 3, "C": 10}


def test_both_directions_are_taken_from_their_sheets_but_no_second_version(tmp_path):
    path = workbook(tmp_path / "t.xlsx", Cover="Valley,line", Down=DOWN, Up=UP, Old=DOWN.replace("10:", "11:"))
    found = published_table(path, None)
    assert (journeys(found), found.account.left_out) == (TRAINS, ["2 sheets"])
    assert departures(published_table(path, "Old,Up")) == "13:05 11:00"


def test_days_may_stand_in_a_sheets_name_or_in_a_merged_cell(tmp_path):
    path = workbook(tmp_path / "t.xlsx", Down_Weekdays=DOWN, Down_Sundays=DOWN.replace("10:", "11:"))
    assert departures(published_table(path, None, "Sun")) == "11:00"
    book = openpyxl.load_workbook(workbook(path, All=",,SO\n,X,Y,Z\nA,07:00,08:00,09:00\nB,07:10,08:10,09:10"))
    book["All"].merge_cells("C1:D1")
    book.save(path)
    assert departures(published_table(path, None, "Mon")) == "07:00"


def test_a_bad_train_among_rows_of_calls_costs_only_itself(published):
    found = published("train,station,depart\n1,A,8:00\n1,B,7:50\n2,A,9:00\n2,B,9:10\n3,A,soon\n3,B,10:10")
    assert (departures(found), found.account.left_out) == ("09:00", ["2 bad trains"])
    assert "t.csv:3: train 1 goes back in time at B" in next(found.account.warnings())


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_marks_of_stops_are_read_and_come_back_from_the_working_timetable(write, tmp_path, suffix):
    def kinds(imported):
        stops = imported.scenario.trains[0].stops[1:-1]
        return [(stop.request, stop.set_down_only, stop.pick_up_only, not stop.public).index(True) for stop in stops]

    first = railsim.import_csv(write(",X\nA,8:00\nB,8:10x\nC,8:20½s\nD,8:30u\nE,8:40/8:42*\nF,8:50", "t.csv"))
    railsim.save_table(railsim.simulate(first.scenario), tmp_path / f"back.{suffix}")
    back = railsim.import_csv(tmp_path / f"back.{suffix}")
    assert kinds(first) == kinds(back) == [0, 1, 2, 3]
    assert back.summary[1] == "Left out: nothing."


def test_a_real_timetable_of_1951_is_read_alike_from_one_table_and_from_four_sheets(data):
    for day, count, last in (("Mon", 28, "20:20"), ("Sat", 30, "20:34"), ("Sun", 18, "19:35")):
        one, four = (published_table(data / "sheets" / f"hayling_{n}", None, day) for n in ("orig.csv", "split.xlsx"))
        assert journeys(one) == journeys(four)
        assert (len(one.trips), departures(one).split()[count // 2 - 1]) == (count, last)


def test_times_may_be_formatted_as_numbers_and_notes_typed_in_small_letters(published):
    found = published(";so;sx;\nA;735;835;1,019\nB;745;845;1,029", "Sat")
    assert departures(found) == "07:35 10:19"


def test_times_that_have_lost_their_format_are_shares_of_the_day(published):
    assert departures(published(",1,2\nA,0.333333,0.5\nB,0.340278,0.506944")) == "08:00 12:00"
