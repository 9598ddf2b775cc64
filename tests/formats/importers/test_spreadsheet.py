import datetime

import openpyxl
import pytest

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
        (CALLS.replace("23:50", "23.50"), 'table.csv:2: "23.50" is ambiguous'),
        (CALLS.replace("00:12", "00:01"), "table.csv:4: train 1 goes back in time at Cedar"),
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
