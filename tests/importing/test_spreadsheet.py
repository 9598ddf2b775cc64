import datetime

import openpyxl
import pytest
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

import railsim
from tests.support import NASTY_LINE, example

CALLS = """train,station,km,arrive,depart
1,Alder,0,,23:50
1,Birch,7.5,00:00,00:02
1,Cedar,15,00:12,
2,Cedar,15,,23:51
2,Birch,7.5,00:01,00:01
2,Alder,0,00:11,
"""
GRID = """Valley line

Station,km,,1,2
Alder,0,dep,23:50,00:11
Birch,7.5,arr,00:00,00:01
,,dep,00:02,00:01
Cedar,15,arr,00:12,23:51
"""


@pytest.fixture
def imported(write, read):
    return lambda text: read(railsim.import_csv(write(text, "table.csv")))


def test_calls_become_trains_that_run_past_midnight(imported):
    scenario = imported(CALLS)
    assert [(s.name, s.km, len(s.tracks)) for s in scenario.stations] == [
        ("Alder", 0, 1),
        ("Birch", 7.5, 2),
        ("Cedar", 15, 1),
    ]
    assert scenario.trains[0].alone == [(85800, 85800), (86400, 86520), (87120, 87120)]


@pytest.mark.parametrize(
    "text",
    [
        GRID,
        "km;Station;1;2\n0;Alder;11:50 PM;12:11 AM\n7,5;Birch;0:00/0:02;0:01\n15;Cedar;0:12;23:51",
        ",km,1\nAlder,0,23:50\nBirch arr,7.5,0:00\nBirch dep,,0:02\nCedar,15,0:12\n\n"
        ",km,2\nCedar,15,23:51\nBirch,7.5,0:01\nAlder,0,0:11",
        "Timetable;;\n\n" + CALLS.replace(",", " ; ").replace("7.5", "7,5").replace("train", "TRAIN NO."),
        CALLS.replace("\n", "\r\n").replace(",", "\t").encode("utf-16"),
        CALLS.replace("2,Alder", "2,ALDER.").replace("15", "1.5e+01"),
        "2,1,km,Station\n0:11,23:50,0,Alder\n0:01,0:00/0:02,7.5,Birch\n23:51,0:12,15,Cedar",
        CALLS.replace("1,B", ",B").replace("1,C", ",C"),
    ],
)
def test_every_layout_gives_the_same_scenario(imported, text):
    assert imported(text) == imported(CALLS)


@pytest.mark.parametrize("text", [CALLS, GRID])
def test_a_workbook_with_time_cells_gives_the_same_scenario(imported, read, tmp_path, text):
    book = openpyxl.Workbook()
    for line in text.splitlines():
        book.active.append(
            [
                datetime.time.fromisoformat(c) if ":" in c else float(c) if c[:1].isdigit() else c
                for c in line.split(",")
            ]
        )
    book.save(tmp_path / "table.xlsx")
    assert read(railsim.import_csv(tmp_path / "table.xlsx")) == imported(CALLS)


@pytest.mark.parametrize("name", ["valley", "junction", "nasty"])
def test_a_written_timetable_imports_again_and_runs_the_same(read, tmp_path, name):
    run = railsim.run(read(NASTY_LINE) if name == "nasty" else example(name), "sct")
    railsim.save(run, tmp_path)
    again = railsim.run(read(railsim.import_csv(tmp_path / "timetable.csv")))
    assert {train: [call[::2] for call in calls] for train, calls in again.calls.items()} == {
        train: [call[::2] for call in calls] for train, calls in run.calls.items()
    }


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (CALLS.replace("00:1", "00:7"), "table.csv: 2 trains of 2 cannot be read"),
        (CALLS.replace("station", "where"), 'table.csv:1: the column "station" is missing'),
        (
            CALLS.replace("Birch", "Bjørk").encode().replace(b"2,Alder", b"2,\xc5lder"),
            "table.csv:7: the file is UTF-8, except",
        ),
        ("a,b\nc,d", "table.csv:1: expected the columns"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_line(imported, text, expected):
    with pytest.raises(railsim.InputError, match=expected):
        imported(text)


def lengths(scenario):
    return [round(section.km, 2) for section in scenario.sections]


def test_a_date_column_puts_trains_on_their_days(imported, caplog):
    text = "date,train,station,arrive,depart\n2026-03-03,G,B,,08:00\n,G,A,09:00,\n2026-03-02,F,A,,08:00\n"
    text += "2026-03-02,F,B,09:00,\n"
    scenario = imported(text + "2026-03-03,F,A,,23:50\n2026-03-04,F,B,00:50,")
    assert {t.id: (t.depart / 3600, t.run) for t in scenario.trains} == {
        "F": (8, (3600,)),
        "G": (32, (3600,)),
        "F (2)": (pytest.approx(47 + 5 / 6), (3600,)),
    }
    assert not scenario.sections[0].double
    assert 'table.csv:2: "2026-03-03" is day 2: times count from 2026-03-02.' in caplog.text


DATED = "date;train;station;depart\n%s;F;A;8:00\n;F;B;9:00\n%s;G;B;8:00\n;G;A;9:00"


@pytest.mark.parametrize(
    "dates",
    [
        ("2026/03/02", "3.3.2026"),
        ("2 Mar 2026", "March 3, 2026"),
        ("46083", "46084"),
        ("12/03/2026", "13/03/2026"),
        ("3/12/26", "3/13/26"),
    ],
)
def test_dates_may_be_written_in_any_way_that_has_one_reading(imported, dates):
    assert [train.depart // 3600 for train in imported(DATED % dates).trains] == [8, 32]


def test_dates_with_two_readings_are_refused_unless_that_makes_no_difference(imported):
    assert len(imported(DATED % ("02/03/2026", "02/03/2026")).trains) == 2
    with pytest.raises(railsim.InputError, match="is ambiguous: write dates as 2026-03-04, or as 2026-04-03"):
        imported(DATED % ("02/03/2026", "04/03/2026"))


@pytest.mark.parametrize(
    "text",
    [
        "station,miles,R1\nA,0,08:00\nB,6,08:10\nC,12,08:25",
        "train,station,Distance (mi),depart\nR1,A,0,08:00\nR1,B,6,08:10\nR1,C,12,08:25",
        "train,station,distance,depart\nR1,A,0 mi,08:00\nR1,B,6 miles,08:10\nR1,C,12 mi,08:25",
    ],
)
def test_miles_become_kilometres(imported, text):
    assert lengths(imported(text)) == [9.66, 9.66]


@pytest.mark.parametrize(
    "text",
    [
        "station,101,102\nA,0800,0921\nB,0810,0911\nC,0825,0858",
        "Line 7\n,101,102\nA,800,921\nB,810,911\nC,825,858",
        "train,station,depart\n101,A,0800\n,B,0810\n,C,0825\n102,C,0858\n,B,0911\n,A,0921",
    ],
)
def test_times_may_lack_their_colons(imported, caplog, text):
    assert imported(text) == imported("station,101,102\nA,8:00,9:21\nB,8:10,9:11\nC,8:25,8:58")
    assert "800 is taken as 08:00." in caplog.text


def test_kilometres_that_start_again_at_a_station_are_counted_on(imported, caplog):
    text = "station,km,R1,R2\nAlder,40,08:00,09:30\nBirch,50,08:10,09:20\nCedar arr,60,08:20,09:10\n"
    assert lengths(imported(text + "Cedar dep,0,08:21,09:09\nDunes,10,08:31,08:59")) == [10, 10, 10]
    assert "table.csv:5: Cedar is at km 60 and at km 0" in caplog.text


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            CALLS.replace("depart\n", "depart,driver\n").replace("23:50", "23:50,Ann"),
            'table.csv:1: the column "driver" is not used.',
        ),
        (CALLS, "table.csv:3: train 1 is taken to run past midnight, to day 2 00:00."),
        (
            "station,height,R1\nA,120,8:00\nB,300,8:10",
            'table.csv:1: the column "height" is not used.',
        ),
        ("station,R1\ndriver,Ann\nA,8:00\nB,8:10", 'table.csv:2: the row "driver" is not used.'),
    ],
)
def test_what_is_not_used_or_is_guessed_is_said(imported, caplog, text, expected):
    imported(text)
    assert expected in caplog.text


def workbook(path, *times, epoch=WINDOWS_EPOCH):
    book = openpyxl.Workbook()
    book.epoch = epoch
    book.active.append(["train", "station", "depart"])
    for line, (station, time) in enumerate(zip("ABC", times, strict=False), 2):
        book.active.append(["N", station, time])
        book.active.cell(line, 3).number_format = "h:mm"
    book.save(path)
    return path


@pytest.mark.parametrize("epoch", [WINDOWS_EPOCH, MAC_EPOCH])
@pytest.mark.parametrize("day", [0, 46000])
def test_a_time_past_midnight_is_read_in_either_date_system(read, tmp_path, epoch, day):
    path = workbook(tmp_path / "night.xlsx", day + 1430 / 1440, day + 1450 / 1440, epoch=epoch)
    assert read(railsim.import_csv(path)).trains[0].alone == [(85800, 85800), (87000, 87000)]


def test_a_formula_without_a_saved_value_is_refused(tmp_path):
    with pytest.raises(railsim.InputError, match=r"sums\.xlsx:4: the formula in C4 has no saved value"):
        railsim.import_csv(workbook(tmp_path / "sums.xlsx", 0.3, 0.31, "=C3+TIME(0,10,0)"))
