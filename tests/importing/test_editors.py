"""OuDia and qETRC. The small files are invented."""

import json

import pytest

import railsim
from tests.support import seconds, thorough

STATIONS = "".join(f"Eki.\nEkimei={name}\n.\n" for name in ("甲", "十\\村", "丙", "十\\村", "丁"))
OUDIA = f"""FileType=OuDiaSecond.1.13
Rosen.
Rosenmei=谷線
{STATIONS}Ressyasyubetsu.
Syubetsumei=普通
DiagramSenColor=00000000
.
Ressyasyubetsu.
Syubetsumei=特急
DiagramSenColor=002010FF
.
Dia.
DiaName=平日
Kudari.
Ressya.
Syubetsu=1
Ressyabangou=1M
EkiJikoku=1;2350$0,2$0,1;01030/$1
Operation2A=5/$0
.
Ressya.
Syubetsu=0
Ressyabangou=3M
EkiJikoku=1;800,1;810/,3,1;812,1;820/
.
.
Nobori.
Ressya.
Ressyabangou=2M
EkiJikoku=,,1;020$1,1;030,1;040/$0
Operation2B=5/$
.
.
.
Dia.
DiaName=休日
Nobori.
Ressya.
EkiJikoku=1;900,1;910/
.
.
.
KitenJikoku=400
.
"""


@pytest.fixture
def oudia(write, read):
    return lambda text=OUDIA, code="cp932", **options: read(
        railsim.import_oudia(write(text.encode(code), "l.oud2"), **options)
    )


@pytest.mark.parametrize("code", ["cp932", "utf-8", "utf-8-sig", "utf-16"])
def test_oudia_gives_branches_passes_classes_and_workings(oudia, caplog, code):
    scenario = oudia(code=code)
    assert {train.id: (train.route, train.category, train.color, train.next) for train in scenario.trains} == {
        "3M": (("甲", "十村", "丁"), "普通", "#000000", None),
        "1M": (("甲", "十村", "丙"), "特急", "#ff1020", "2M"),
        "2M": (("丙", "十村", "甲"), "普通", "#000000", None),
    }
    express, branch = scenario.train["1M"], scenario.train["3M"]
    assert (express.stands, express.due) == ((True, False, True), seconds("24:10:30"))
    assert (branch.stops[1].arrive, branch.stops[1].depart) == (seconds("8:10"), seconds("8:12"))
    assert [message.partition(": ")[2] for message in caplog.messages] == [
        'the timetable "平日" is taken. --timetable chooses another: "休日".',
        "not used are the tracks that trains take, which are planned anew.",
    ]


def test_another_timetable_is_chosen_by_name(oudia):
    assert [(train.id, train.route) for train in oudia(timetable="休日").trains] == [("丁 09:00", ("丁", "十村"))]
    with pytest.raises(railsim.InputError, match=r'no timetable "祝".* It has: "平日", "休日"'):
        oudia(timetable="祝")


@pytest.mark.parametrize("wrong", ["1;870", "x", "1;700", "1;820,1;830"])
def test_a_bad_train_of_oudia_costs_only_itself(oudia, caplog, wrong):
    assert list(oudia(OUDIA.replace("1;820/", wrong)).train) == ["1M", "2M"]
    assert any("l.oud2:39: " in line and "3M is left out" in line for line in caplog.messages)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("stations: []", "l.oud2:1: this is not an OuDia file"),
        (OUDIA.partition("Operation2A")[0], 'l.oud2:30: the block "Ressya" is never closed'),
        (OUDIA.replace("Rosenmei=", ""), "l.oud2:3: expected Key=Value"),
        (OUDIA.replace("Ekimei=丙", "Ekimei="), "l.oud2:10: the station has no name"),
        (OUDIA + "A.\n" * 30, "nested beyond the limit"),
    ],
)
def test_a_broken_oudia_file_is_refused_with_its_line(oudia, text, expected):
    with pytest.raises(railsim.InputError, match=expected):
        oudia(text)


def train(number, calls, **more):
    rows = [{"zhanming": at, "ddsj": times[:5], "cfsj": times[-5:]} for at, times in map(str.split, calls.split(","))]
    return {"checi": [number, "", ""], "type": "快速", "timetable": rows, **more}


def ruler(name, start):
    nodes = [
        {"fazhan": a, "daozhan": b, "interval": time, "start": start, "stop": 60}
        for a, b, time in (("A", "B", 300), ("B", "C", 900))
    ]
    return {"name": name, "different": False, "nodes": nodes}


QETRC = {
    "line": {
        "stations": [{"zhanming": name, "licheng": 10 * n} for n, name in enumerate("ABC")],
        "rulers": [ruler("slow", 180), ruler("fast", 120)],
        "ordinate": "fast",
    },
    "trains": [
        train("K1", "Far 23:00,A 23:40/23:50,B 00:00,C::yard 00:20/00:25,Beyond 00:35", UI={"Color": "#FF0000"}),
        train("K2", "C 06:00,A 06:24", sfz="C", zdz="A"),
        train("K3", "A 07:00,B 07:10/07:15", sfz="A"),
        train("K9", "Far 07:00,A 07:40"),
    ],
    "circuits": [{"order": [{"checi": name} for name in ("K1", "virtual", "K2", "K3")]}],
}


@pytest.fixture
def qetrc(write, read):
    def qetrc(right="", wrong="", **options):
        text = json.dumps(QETRC, indent=1).replace(right, wrong, 1)
        return read(railsim.import_qetrc(write(text, "l.pyetgr"), **options))

    return qetrc


def test_qetrc_gives_passes_stop_costs_and_workings(qetrc, caplog):
    trains = qetrc().train
    night, back = trains["K1"], trains["K2"]
    assert (night.route, night.stands, night.color) == (tuple("ABC"), (True, False, True), "#ff0000")
    assert (night.depart, night.run, night.accelerate, night.brake) == (
        seconds("23:50"),
        (480, 1140),
        (120,) * 2,
        (60,) * 2,
    )
    assert back.run == (1080 - 120, 360 - 60)  # shared out as the ruler does
    assert {name: train.next for name, train in trains.items() if train.next} == {"K2": "K3", "K1": "K2 (next day)"}
    assert night.siding
    assert [name for name, train in trains.items() if train.day == 1] == ["K2 (next day)"]
    assert "fewer than two stations on the line: K9" in caplog.text


def test_another_ruler_is_chosen_by_name(qetrc):
    assert qetrc(ruler="slow").train["K3"].accelerate == (180,)
    with pytest.raises(railsim.InputError, match='no ruler "quick"'):
        qetrc(ruler="quick")


@pytest.mark.parametrize(
    ("right", "wrong", "expected"),
    [
        ('"licheng": 10', '"licheng": "ten"', r"l.pyetgr:10: line.stations\[1\].licheng: expected a kilometre"),
        ('"zhanming": "B"', '"zhanming": "A"', "l.pyetgr:9: .* a name of its own"),
        ('"trains"', '"cars"', 'l.pyetgr:1: the key "trains" is missing'),
        ('"start": 120', '"start": -1', "start: expected a whole number"),
    ],
)
def test_a_broken_qetrc_file_is_refused_with_its_line(qetrc, right, wrong, expected):
    with pytest.raises(railsim.InputError, match=expected):
        qetrc(right, wrong)


@pytest.mark.parametrize("wrong", ["soon", "05:00"])
def test_a_bad_train_of_qetrc_costs_only_itself(qetrc, caplog, wrong):
    assert list(qetrc("06:24", wrong).train) == ["K3", "K1"]
    assert "The train K2 is left out." in caplog.text


@pytest.mark.parametrize(("name", "count"), [("obama.oud", 81), thorough("sagano.oud", 236), ("dacheng.pyetgr", 16)])
def test_real_diagrams_run_on_time(data, write, referee, name, count):
    importer = railsim.import_oudia if name.endswith("oud") else railsim.import_qetrc
    path = write(importer(data / "editors" / name))
    run = railsim.run(railsim.read(path), iterations=100_000, workers=1)
    assert (len(run.calls), referee.judge(path, run.as_json())["total_tardiness"]) == (count, 0)


def test_fields_that_are_not_used_are_in_the_summary(write):
    summary = railsim.import_oudia(write(OUDIA.replace("=3M", "=3M\nBikou=休日運休"), "l.oud2")).summary
    assert summary[1] == "Left out: 1 other timetable; 2 trains' tracks; 1 remark on a train."
    summary = railsim.import_qetrc(write(json.dumps(QETRC), "l.pyetgr")).summary
    assert "1 train's calls at stations that no line has" in summary[1]


def test_a_pass_with_a_stay_in_oudia_is_a_stop_that_is_not_for_passengers(oudia):
    train = oudia(OUDIA.replace("1;030,", "2;029/031,")).train["2M"]
    assert (train.stands[1], [stop.public for stop in train.stops]) == (True, [True, False, True])


def test_only_the_stops_that_qetrc_marks_for_business_are_for_passengers(write):
    marked = train("K1", "A 07:00,B 07:10/07:15,C 07:30", sfz="A", zdz="C")
    for row in marked["timetable"][::2]:
        row["business"] = True
    text = json.dumps({**QETRC, "trains": [marked]})
    (found,) = railsim.import_qetrc(write(text, "l.pyetgr")).scenario.trains
    assert [stop.public for stop in found.stops] == [True, False, True]
