"""What the forms show, and what filling them writes."""

import re
from typing import get_args

import pytest

import railsim
from railsim.editor.forms.fields import fields_of
from railsim.editor.requests import Kind
from railsim.railway.edits.finding import kind_of
from railsim.railway.spec.entry import keys_of
from railsim.railway.spec.model import StopSpec
from tests.editor.test_edits import TIMETABLED
from tests.support import seconds

pytestmark = pytest.mark.usefixtures("no_search")
NAMES = {"trains": "Up", "stations": "Birch", "sections": ("Alder", "Birch"), "file": ""}


def test_every_key_can_be_reached_unless_it_names_a_file(desk):
    own = desk()
    lists = set(get_args(Kind))
    for kind in lists:
        shown = {path.partition(".")[0] for path in own.fields(kind, NAMES.get(kind, ""))}
        elsewhere = {"trains": {"stops"}, "file": lists | {"version"}}.get(kind, set())
        assert set(keys_of(kind_of(kind))) - shown - elsewhere <= {"stock", "colour"}, kind
    form = own.form("trains", "Up")
    of_a_call = {field["path"] for field in form["callFields"]} | {"at", "arrive", "depart", "pass"}
    assert of_a_call == {field.path for field in fields_of(StopSpec, "stops")} == set(keys_of(StopSpec))


def test_no_label_or_help_quotes_yaml(desk):
    own = desk()
    for kind in get_args(Kind):
        for field in own.form(kind, NAMES.get(kind, ""))["fields"]:
            assert not re.search(r"[`{}\[\]_]", f"{field['label']} {field.get('help', '')}")
            assert field["value"] != "None"


def test_a_repeat_shows_its_own_times_and_moves_its_service_by_the_difference(desk):
    own = desk()
    assert [own.fields("trains", "Down-2")[key] for key in ("depart", "arrive")] == ["09:00", "09:41"]
    own.fill("trains", "Down-2", depart="905")
    assert "{id: Down, from: Alder, to: Elm, depart: 08:05, arrive: 08:46," in own.text


def test_a_time_typed_without_a_day_stays_on_the_day_of_its_train(desk, tmp_path):
    own = desk(railsim.example("corridor", tmp_path))
    own.fill("trains", "Ore-Wed-2", alone=True, depart="09:10")
    assert own.fields("trains", "Ore-Wed-2")["depart"] == "Wed 09:10"


def test_a_renamed_service_tells_the_page_what_each_train_is_called_now(desk):
    own = desk()
    renamed = own.fill("trains", "Down-2", id="Slow")["renamed"]
    assert [(old["name"], new["name"]) for old, new in renamed] == [("Down-1", "Slow-1"), ("Down-2", "Slow-2")]
    assert [old["name"] for old, _ in own.do("undo")["renamed"]] == ["Slow-1", "Slow-2"]


def test_one_train_is_changed_alone_and_put_back(desk, line):
    own = desk()
    own.fill("trains", "Down-2", alone=True, weight="5")
    assert [own.fields("trains", name)["weight"] for name in ("Down-1", "Down-2")] == ["", "5"]
    assert "Down-2 has times of its own, and stays" in own.do("shift", train="Down-1", by=60)["said"]
    assert own.form("trains", "Down-2")["takenOutOf"] == "Down"
    own.do("put back", train="Down-2")
    assert own.text == line.replace("08:00, arrive: 08:41", "08:01, arrive: 08:42")


def test_typing_what_is_there_is_no_edit(desk):
    own = desk()
    own.fill("trains", "Down-2", alone=True, depart="09:00", arrive="09:41", to="Elm")
    own.fill("trains", "Down-2", alone=True, weight="")
    own.fill("stations", "Birch", km="10")
    assert own.state()["undo"] == 0


@pytest.mark.parametrize("name", ["Birch, Upper", "Birch #2", "白樺　本町", "yes", "a: b", "007"])
def test_any_name_goes_through_every_form(desk, name):
    own = desk()
    own.fill("stations", "Birch", name=name)
    own.fill("closures", between=["Alder", name], **{"from": "7:00", "to": "7:30"})
    own.fill("trains", id=name, to=name, depart="10:00", **{"from": "Elm"})
    scenario = railsim.Draft(text=own.text).scenario
    assert scenario.train[name].route[-1] == name and scenario.spec.closures[0].between == ("Alder", name)


def test_a_decimal_comma_is_a_decimal_point(desk):
    own = desk()
    own.fill("stations", "Birch", km="5,5", tracks="300, 250")
    assert "{name: Birch, km: 5.5, tracks: [300, 250]}" in own.text
    assert own.fields("stations", "Birch")["tracks"] == "300 m, 250 m"


@pytest.mark.parametrize(
    ("kind", "keys"),
    [
        ("stations", {"km": "far"}),
        ("stations", {"name": ""}),
        ("stations", {"name": "Cedar"}),
        ("stations", {"tracks": "0"}),
        ("sections", {"speed": "-3"}),
        ("sections", {"blocks": "{a: b}"}),
        ("trains", {"depart": "8:75"}),
        ("trains", {"arrive": "7:00"}),
        ("trains", {"id": "Down"}),
        ("trains", {"to": "Elm"}),
        ("trains", {"repeat.every": "0"}),
        ("trains", {"color": "nice"}),
        ("trains", {"days": "Someday"}),
        ("file", {"defaults.headway": "[1]"}),
        ("file", {"profile": [{"km": "x", "speed": "50"}]}),
    ],
)
def test_a_refusal_is_in_plain_words_and_changes_nothing(desk, kind, keys):
    own = desk()
    _, words = own.refusal(own.fill, kind, NAMES[kind], **keys)
    typed = str(*keys.values())
    assert words[0] == words[0].upper()
    assert not re.search(r"yaml|`|mapping|line \d|:\d+: |\bkey\b", words.replace(typed, ""), re.IGNORECASE)


def test_two_fields_that_are_only_right_together_can_be_typed_in_turn(desk):
    own = desk()
    thing = {"kind": "trains", "name": "Up"}
    own.refusal(own.fill, "trains", "Up", **{"from": "Alder"})
    assert own.do("fill", thing=thing, keys={"to": "Cedar"}, waiting={"from": "Alder"})["tookWaiting"]
    assert own.scenario.train["Up"].route == ("Alder", "Birch", "Cedar")
    assert not own.do("fill", thing=thing, keys={"weight": "3"}, waiting={"length": "long"})["tookWaiting"]
    assert own.scenario.train["Up"].weight == 3


def test_a_last_train_takes_the_place_of_a_number(desk):
    own = desk()
    own.fill("trains", "Down-1", **{"repeat.until": "11"})
    assert "repeat: {every: 1h, until: 11:00}" in own.text and "Down-4" in own.scenario.train


def test_a_service_with_its_stops_and_its_return_working_is_one_edit(desk, line):
    own = desk()
    keys = {"id": "Local", "from": "Alder", "to": "Dale", "depart": "10", "repeat.every": "2h", "repeat.until": "14:00"}
    reply = own.fill("trains", **keys, stops=["Cedar"], **{"return": "true"})
    out, back = own.scenario.train["Local-1"], own.scenario.train["Local back-1"]
    assert reply["added"]["name"] == "Local-1" and len(own.scenario.trains) == 3 + 6
    assert out.stands == back.stands[::-1] == (True, False, True, True) and out.stops[2].dwell == 30
    assert (out.next, back.next, back.depart) == ("Local back-1", "Local-2", seconds("10:36"))
    own.do("undo")
    assert own.text == line


def test_a_new_train_stops_where_its_form_has_ticks(desk):
    own = desk()
    keys = {"from": "Alder", "to": "Dale", "depart": "10:00"}
    ticks = next(field for field in own.form("trains", typed=keys)["fields"] if field["path"] == "stops")
    assert ticks["value"] == ["Birch", "Cedar"]
    own.fill("trains", **keys)
    assert all(own.scenario.train["Train 1"].stands)


def test_a_new_train_on_an_imported_line_gets_the_usual_running_times_and_real_stops(desk):
    own = desk(TIMETABLED)
    name = own.fill("trains", **{"from": "B", "to": "E", "depart": "10:00"})["added"]["name"]
    train = own.scenario.train[name]
    assert (train.route, train.run, train.stops[1].dwell) == (("B", "C", "D", "E"), (540,) * 3, 30)


@pytest.mark.parametrize(
    ("example", "keys", "neighbours"),
    [
        ("coast", {"km": "25"}, {"Marram", "Ferry"}),
        ("coast", {"km": "55"}, {"Lighthouse"}),
        ("coast", {"km": "25", "halt": "true", "tracks": ""}, {"Marram", "Ferry"}),
        ("branch", {"miles": "8"}, {"Brook", "Carlton"}),
    ],
)
def test_a_new_station_joins_the_line_where_its_position_is(desk, tmp_path, example, keys, neighbours):
    own = desk(railsim.example(example, tmp_path))
    own.fill("stations", name="Point", **keys)
    assert {b for a, b in own.scenario.section if a == "Point"} == neighbours


def test_a_station_with_trains_and_the_last_train_can_be_removed(desk):
    own = desk()
    own.do("remove", thing={"kind": "stations", "name": "Elm"})
    assert {train.route[0] for train in own.scenario.trains} == {"Alder", "Dale"}
    for name in ("Down-1", "Up"):
        own.do("remove", thing={"kind": "trains", "name": name})
    assert own.state(timetable=True, line=True)["picture"]["headline"] == "Dale: no trains yet"
    own.fill("trains", **{"from": "Alder", "to": "Dale", "depart": "6"})
    assert own.cost == 0


def test_the_limits_of_the_line_are_shown_and_edited(desk, line):
    own = desk(line + "profile:\n  - {km: 0, speed: 40}\n")
    view = own.state(line=True)["picture"]["line"]
    assert view["rows"][1]["remark"] == "40" and view["pieces"][0]["speed"] == 40
    own.fill("file", profile=[{"km": "5", "speed": "30"}, *view["profile"]["value"]])
    assert own.text.endswith("profile:\n  - {km: 0, speed: 40}\n  - {km: 5, speed: 30}\n")
    assert own.scenario.train["Down-1"].run[0] == 450 + 600


def test_a_slow_order_is_listed_apart_from_a_closure(desk):
    own = desk()
    times = {"from": "7:00", "to": "7:30"}
    own.fill("closures", between=["Alder", "Birch"], speed="20", **times)
    own.fill("closures", at="Birch", track="2", **times)
    assert [(each["slow"], each["text"]) for each in own.state()["picture"]["closures"]] == [
        (True, "Alder–Birch slowed to 20 km/h, 07:00 – 07:30"),
        (False, "Birch track 2 closed, 07:00 – 07:30"),
    ]


def test_a_class_is_added_used_renamed_and_removed(desk):
    own = desk()
    own.fill("classes", name="goods", speed="40", stops=[{"at": "Birch", "dwell": "2"}])
    own.fill("trains", "Up", **{"class": "goods"})
    assert own.scenario.train["Up"].stops[3].dwell == 120
    own.fill("classes", "goods", name="freight")
    assert own.fields("trains", "Up")["class"] == own.fields("classes", "freight")["name"] == "freight"
    own.fill("trains", "Up", **{"class": ""})
    own.do("remove", thing={"kind": "classes", "name": "freight"})
    assert "freight" not in own.text


def test_two_services_of_one_name_are_edited_apart(desk, line):
    entry = "  - {id: Mail, from: Alder, to: Birch, depart: %s, days: %s}\n"
    own = desk(line + entry % ("10:00", "Mon-Tue") + entry % ("11:00", "Sat-Sun"))
    own.fill("trains", "Mail-Sun", depart="11:30")
    assert own.text == line + entry % ("10:00", "Mon-Tue") + entry % ("11:30", "Sat-Sun")
    own.fill("trains", "Mail-Tue", id="Post")
    assert [train.id for train in own.scenario.trains[3:]] == ["Post-Mon", "Post-Tue", "Mail-Sat", "Mail-Sun"]


def test_a_branch_is_listed_after_the_line_and_its_length_is_said(desk):
    own = desk()
    said = own.fill("stations", name="Quarry", km="2.5", where='["Birch"]')["said"]
    assert said.startswith("Birch–Quarry is 7.5 km long, from km 10 to km 2.5.")
    assert own.scenario.stations[-1].name == "Quarry"


def test_a_table_of_limits_that_begins_too_late_says_where_to_begin(desk):
    own = desk()
    words = own.refusal(own.fill, "file", profile=[{"km": "5", "speed": "15"}])[1]
    assert "the table of limits does not cover Alder–Birch" in words and "Begin it with a row at km 0." in words


def test_a_new_line_has_the_name_of_its_file(desk, tmp_path):
    assert desk(tmp_path / "Tarn #2, yes.yaml").scenario.name == "Tarn #2, yes"


def test_a_stations_platforms_reach_and_sides_are_typed_and_shown_again(desk):
    own = desk()
    typed = {
        "platforms": "1, 2",
        "reach": [{"at": "Alder", "value": "1, 2"}],
        "sides": [{"at": "Alder", "value": "1"}, {"at": "Cedar", "value": "2"}],
    }
    own.fill("stations", "Birch", **typed)
    assert "platforms: [1, 2], reach: {Alder: [1, 2]}, sides: [[Alder], [Cedar]]" in own.text
    assert {key: own.fields("stations", "Birch")[key] for key in typed} == typed
    own.fill("stations", "Birch", platforms="none", reach=[], sides=[])
    assert "tracks: 2, platforms: []}" in own.text
    assert own.fields("stations", "Birch")["platforms"] == "none"


def test_a_branch_can_be_added_at_a_station_that_has_sides(desk):
    own = desk()
    own.fill("stations", "Birch", sides=[{"at": "Alder", "value": "1"}, {"at": "Cedar", "value": "2"}])
    said = own.fill("stations", name="Quarry", km="30", where='["Birch"]')["said"]
    assert "At Birch, Quarry is put on the side of Cedar." in said
    assert "sides: [[Alder], [Cedar, Quarry]]" in own.text


def test_a_train_can_be_told_to_leave_after_another(desk):
    own = desk()
    own.fill("trains", "Up", **{"after.train": "Down", "after.by": "25m..35m"})
    assert "after: {train: Down, by: 25m..35m}" in own.text
    assert own.fields("trains", "Up")["after.by"] == "25m..35m"
    own.fill("trains", "Up", **{"after.train": ""})
    assert "after:" not in own.text
