import datetime
import difflib
import logging
import os

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

import railsim
from railsim.formats.editing.rewriting import inline
from tests.support import ROOT, seconds

FLOW = """\
# A shuttle
defaults: {speed: 60, turnround: 5m}   # for all

stations:
  - {name: Alder, km: 0, tracks: 3}   # the junction
  - {name: Birch, km: 10, tracks: 2}
  - {name: Cedar, km: 20, tracks: 2}
trains:
  # the units
  - {id: Down, from: Alder, to: Cedar, depart: 6:00, arrive: "06:25", next: Up, repeat: {every: 1h, until: 09:00}}
  - {id: Up, from: Cedar, to: Alder, depart: 06:30, next: Down, repeat: {every: 1h, count: 4}}
  - {id: Ore, route: [Alder, Birch, Cedar], depart: 23:50, stops: [{at: Birch, depart: 00:05}]}   # slow
delays:
  - {train: Down, departure: 2m}
"""
BLOCK = """\
---
clock: hhmm
Defaults:
  speed: 60
stations:
- &loop
  name: Alder   # Ærø 駅 🚂
  km: 0
  tracks: 3
- <<: *loop
  name: Birch
  km: 10
-
  name: Cedar
  km: 20
sections: [
  {between: [Alder, Birch]},   # first
  {between: [Birch, Cedar]},
]
trains:
- id: Down
  route: &way
  - Alder
  - Birch
  - Cedar
  Depart: &six 0600   # early
  days: Mon-Wed
  stops:
    - at: Birch
      depart: 612
  repeat: {every: 2h, count: 2}
- {id: Up, from: Cedar, to: Alder, depart: *six, stops: [at: Birch]}
- id: Ore
  route: *way
  depart: Tue 2350
  arrive: 0030
name: >
  Folded
  name"""
JSON = """{"stations": [{"name": "Alder", "km": 0}, {"name": "Birch", "km": 10}, {"name": "Cedar", "km": 20}],
 "defaults": {"speed": 60}, "trains": [{"id": "Down", "from": "Alder", "to": "Cedar", "depart": "8:05 PM"},
  {"id": "Up", "from": "Cedar", "to": "Alder", "depart": 90, "days": "1-2"},
  {"id": "Ore", "from": "Alder", "to": "Birch", "depart": "06:48½", "arrive": "7:00:10"}]}
"""


def changed(before, after):
    lines = difflib.ndiff(before.splitlines(), after.splitlines())
    return [line for line in lines if line[0] in "+-"]


def test_a_shift_changes_only_the_times_and_keeps_their_spelling():
    draft = railsim.Draft(text=FLOW)
    draft.shift("Down", "5m")
    assert draft.text == FLOW.replace('6:00, arrive: "06:25"', '6:05, arrive: "06:30"').replace("09:00", "09:05")


@pytest.mark.parametrize(
    ("text", "train", "by", "old", "new"),
    [
        (FLOW, "Ore", "-10m", "23:50, stops: [{at: Birch, depart: 00:05", "23:40, stops: [{at: Birch, depart: 23:55"),
        (FLOW, "Up", 30, "06:30", "06:30:30"),
        (BLOCK, "Ore", "15m", "Tue 2350\n  arrive: 0030", "Wed 0005\n  arrive: 0045"),
        (JSON, "Down", datetime.timedelta(hours=-9), "8:05 PM", "11:05 AM"),
        (JSON, "Up", "5m", "90", "95"),
        (JSON, "Ore", 60, '48½", "arrive": "7:00:10', '49½", "arrive": "7:01:10'),
    ],
)
def test_each_way_to_write_a_time_is_kept(text, train, by, old, new):
    draft = railsim.Draft(text=text)
    draft.shift(train, by)
    assert draft.text == text.replace(old, new)


def test_one_train_of_a_repeat_keeps_its_vehicle_and_its_delays():
    draft = railsim.Draft(text=FLOW)
    before = draft.scenario.train
    draft.shift("Down-2", "-3m")
    after = draft.scenario.train
    assert {name: train.next for name, train in after.items()} == {name: train.next for name, train in before.items()}
    assert {name for name in after if after[name] != before[name]} == {"Down-2"}
    assert (after["Down-2"], draft.warnings[1:]) == (before["Down-2"].later(-180), [])
    assert len(changed(FLOW, draft.text)) == 3


def test_what_an_alias_repeats_changes_only_where_it_is_asked_to():
    draft = railsim.Draft(text=BLOCK)
    draft.shift("Down", "5m")
    draft.set("stations", "Alder", tracks=4)
    assert (draft.scenario.train["Up"].depart, len(draft.scenario.station["Birch"].tracks)) == (seconds("6:00"), 3)
    draft.remove("trains", "Down")
    assert draft.scenario.train["Ore"].route == ("Alder", "Birch", "Cedar")


def test_entries_are_added_copied_changed_and_removed_in_the_files_style():
    draft = railsim.Draft(text=FLOW)
    draft.set("stations", "Birch", tracks=[700, 250], separation=datetime.timedelta(minutes=1))
    draft.add("stations", {"name": "Beech", "km": 15, "halt": True})
    draft.add("closures", {"between": ["Birch", "Cedar"], "from": "11:00", "to": datetime.time(11, 30)})
    assert draft.copy("trains", "Up-1", by="20m") == "Up-1 (2)"
    draft.remove("trains", "Down")
    assert [line for line in changed(FLOW, draft.text) if line[0] == "+"] == [
        "+   - {name: Birch, km: 10, tracks: [700, 250], separation: 1m}",
        "+   - {name: Beech, km: 15, halt: true}",
        "+   - {id: Up, from: Cedar, to: Alder, depart: 06:30, repeat: {every: 1h, count: 4}}",
        "+   - {id: Ore, route: [Alder, Birch, Beech, Cedar], depart: 23:50, stops: [{at: Birch, depart: 00:05}]}"
        "   # slow",
        "+   - {id: Up-1 (2), from: Cedar, to: Alder, depart: 06:50}",
        "+ closures:",
        "+   - {between: [Birch, Cedar], from: 11:00, to: 11:30}",
    ]
    draft.set("sections", ("Birch", "Alder"), tracks=2)
    draft.remove("closures", "Birch,Cedar")
    assert ([s.double for s in draft.scenario.sections], draft.scenario.closures) == ([True, False, False], ())


def test_a_station_divides_a_section_and_its_running_times_and_its_removal_joins_them():
    draft = railsim.Draft(
        text="""
        stations: [{name: A, km: 0}, {name: B, km: 12}]
        sections: [{between: [B, A], km: 16, run: [8, 12]}]
        trains:
        - {id: X, route: [A, B, A], run: [20, 16], brake: [1, 2], depart: 8:00, reverse: 0}
        - {id: Y, from: B, to: A, depart: 9:00}
        """
    )
    before = draft.scenario
    draft.add("stations", {"name": "M", "km": 3}, between="A,B")
    assert [(section.ends, section.km) for section in draft.scenario.sections] == [(("B", "M"), 12), (("M", "A"), 4)]
    assert [train.run for train in draft.scenario.trains] == [(300, 900, 720, 240), (360, 120)]
    draft.set("trains", "Y", stops=["M"])
    draft.remove("stations", "M")
    assert draft.scenario == before


@pytest.mark.parametrize("text", [FLOW, BLOCK, JSON])
def test_a_new_name_is_carried_to_all_that_names_it(text):
    draft = railsim.Draft(text=text)
    draft.set("stations", "Birch", name="St. Mary's: yes")
    draft.set("trains", "Down", id="7")
    by_hand = text.replace("Down", "7").replace('"Birch"', "Birch").replace("Birch", '"St. Mary\'s: yes"')
    assert draft.scenario == railsim.Draft(text=by_hand).scenario


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda draft: draft.set("stations", "Birch", tracks=0), "scenario:6: station Birch: tracks"),
        (lambda draft: draft.remove("stations", "Cedar"), "Cedar cannot be removed: Down ends there"),
        (lambda draft: draft.shift("Dwon", 60), 'Did you mean "Down"'),
        (lambda draft: draft.shift("Down-9", 60), 'no "Down-9"'),
        (lambda draft: draft.shift("Down", "-7h"), "before 00:00"),
        (lambda draft: draft.shift("Down", [1]), "`by` must be"),
        (lambda draft: draft.add("trains", {"id": object()}), "cannot hold"),
        (lambda draft: draft.add("train", {}), 'Did you mean "trains"'),
        (lambda draft: draft.remove("closures", 0), "no entry 0"),
        (lambda draft: draft.save(), "no file yet"),
    ],
)
def test_a_bad_edit_changes_nothing(edit, cause):
    draft = railsim.Draft(text=FLOW)
    with pytest.raises(railsim.InputError, match=cause):
        edit(draft)
    assert (draft.text, draft.undo()) == (FLOW, False)


def test_edits_together_need_only_end_valid_and_are_undone_as_one():
    draft = railsim.Draft(text=BLOCK)
    with draft.together():
        draft.add("sections", {"between": ["Cedar", "Deal"]})
        draft.add("stations", {"name": "Deal", "km": 30})
        with pytest.raises(railsim.InputError, match="before 00:00"):
            draft.shift("Down-Mon-1", "-7h")
    after = draft.text
    assert "one_of" not in after
    assert (len(draft.scenario.sections), draft.undo(), draft.text) == (3, True, BLOCK)
    assert (draft.redo(), draft.text, draft.redo()) == (True, after, False)


def test_a_warning_is_said_only_when_an_edit_brings_it(caplog):
    with caplog.at_level(logging.WARNING):
        draft = railsim.Draft(text=FLOW)
        draft.shift("Ore", "1m")
        draft.set("trains", "Ore", siding=True)
    assert len(caplog.messages) == len(draft.warnings) == 2


@pytest.mark.parametrize(
    ("encoding", "mark", "end"),
    [("utf-8", "", "\n"), ("utf-8", "\ufeff", "\r\n"), ("utf-16-be", "\ufeff", "\r"), ("cp1252", "", "\r\n")],
)
def test_a_file_is_saved_as_it_was_written(write, encoding, mark, end):
    def as_bytes(text):
        return (mark + text.replace("Cedar", "Växjö").replace("\n", end)).encode(encoding)

    draft = railsim.Draft(path := write(as_bytes(FLOW)))
    draft.remove("trains", "Ore")
    draft.add("delays", {"run": "1m"})
    draft.save()
    expected = "".join(line for line in FLOW.splitlines(True) if "Ore" not in line) + "  - {run: 1m}\n"
    assert (path.read_bytes(), draft.changed) == (as_bytes(expected), False)
    while draft.undo():
        draft.save()
    assert path.read_bytes() == as_bytes(FLOW)


def test_saving_loses_no_change_by_someone_else(write):
    draft = railsim.Draft(path := write(FLOW))
    write(FLOW + "# mine\n")
    with pytest.raises(railsim.InputError, match="has changed since"):
        draft.save()
    draft.save(overwrite=True)
    assert path.read_text() == FLOW


def test_a_dict_is_read_as_its_file_would_be():
    assert railsim.read(yaml.load(FLOW, yaml.BaseLoader)) == railsim.Draft(text=FLOW).scenario
    with pytest.raises(railsim.InputError, match="empty"):
        railsim.read({})


@given(st.text(max_size=12))
def test_any_text_is_written_so_that_it_reads_back(text):
    assert yaml.load(inline([text, {"a": text}]), yaml.BaseLoader) == [text, {"a": text}]


def edit_at_random(draft, draw):
    """And check that it does what it is to, and no more."""
    before = draft.scenario
    train, station = draw(st.sampled_from(list(before.train))), draw(st.sampled_from(list(before.station)))
    by, tracks = draw(st.sampled_from([-3600, -90, 30, 60, 7200])), draw(st.integers(2, 5))
    others = {name: each.written for name, each in before.train.items() if name != train}

    def times(scenario):
        return {name: each.written for name, each in scenario.train.items()}

    match draw(st.sampled_from(["shift", "shift", "remove", "copy", "tracks", "weight", "close", "section"])):
        case "shift":
            draft.shift(train, by)
            assert times(draft.scenario) == others | {train: before.train[train].later(by).written}
        case "remove":
            draft.remove("trains", train)
            assert times(draft.scenario) == others
        case "copy":
            name = draft.copy("trains", train, by=by)
            assert times(draft.scenario) == times(before) | {name: before.train[train].later(by).written}
        case "tracks":
            draft.set("stations", station, tracks=tracks)
            assert len(draft.scenario.station[station].tracks) == tracks
            assert [s for s in draft.scenario.stations if s not in before.stations and s.name != station] == []
        case "weight":
            draft.set("trains", train, weight=draw(st.sampled_from([None, 7])))
            assert times(draft.scenario) == times(before)
        case "close":
            draft.add("closures", {"between": before.sections[0].ends, "from": "03:00", "to": "03:30"})
            assert draft.scenario.closures
        case "section":
            draft.set("sections", before.sections[-1].ends, headway=f"{tracks}m")
            assert draft.scenario.sections[-1].headway == 60 * tracks


@settings(max_examples=2 * settings().max_examples)
@given(st.sampled_from([FLOW, BLOCK, JSON, BLOCK.replace("\n", "\r\n")]), st.data())
def test_any_edits_leave_a_text_that_reads_as_the_scenario_and_can_all_be_undone(tmp_path, text, data):
    (path := tmp_path / "line.yaml").write_bytes(text.encode())
    draft = railsim.Draft(path)
    for _ in range(data.draw(st.integers(1, 6))):
        before = draft.text
        try:
            edit_at_random(draft, data.draw)
        except railsim.InputError as error:
            assert draft.text == before
            assert "before 00:00" in str(error) or "trains" in str(error)
    draft.save()
    assert railsim.read(path) == draft.scenario
    while draft.undo():
        pass
    assert draft.text == text


@given(st.data())
def test_an_edit_leaves_every_line_of_other_entries_as_it_is(data):
    draft = railsim.Draft(ROOT / "scenarios" / "coast.yaml")
    for _ in range(3):
        lines = draft.text.splitlines(True)
        train = data.draw(st.sampled_from(list(draft.scenario.train)))
        heads = [n for n, line in enumerate(lines) if "id: " in line or not line.startswith((" ", "\n"))]
        owners = {train, train.rpartition("-")[0]}
        own = [n for n in heads if lines[n].partition("id: ")[2].partition(",")[0].strip() in owners]
        ends = [next(end for end in [*heads, len(lines)] if end > n) for n in own]
        untouched = [
            line for n, line in enumerate(lines) if not any(a <= n < b for a, b in zip(own, ends, strict=True))
        ]
        data.draw(st.sampled_from([draft.shift, lambda name, by: draft.set("trains", name, weight=by)]))(train, 60)
        after = iter(draft.text.splitlines(True))
        assert all(line in after for line in untouched)
        assert draft.text != "".join(lines) or draft.scenario.train[train].weight == 60


def test_a_train_is_read_anew_when_what_it_depends_on_changes():
    draft = railsim.Draft(text=FLOW)
    draft.set("defaults", speed=120)
    assert draft.scenario.train["Up-1"].run == (300, 300)
    draft.set("trains", "Up", speed=30)
    assert (draft.scenario.train["Up-1"].run, len(draft.warnings)) == (
        (1200, 1200),
        len(railsim.Draft(text=draft.text).warnings),
    )


STOPPER = """
stations: [{name: A}, {name: B}, {name: C}, {name: D}]
classes: {slow: {stops: [B, C]}}
trains:
  - {id: T, class: slow, route: [%s], run: [5, 5, 5], depart: 8:00, arrive: 8:20%s}
"""


@pytest.mark.parametrize(
    ("stops", "stands"),
    [("", True), (", stops: all", True), (", stops: none", False), (", stops: []", False), (", stops: [B]", False)],
)
def test_a_changed_stop_leaves_the_others_as_they_were(stops, stands):
    draft = railsim.Draft(text=STOPPER % ("A, B, C, D", stops))
    draft.set_stop("T", "B", dwell="2m", later="2m")
    (train,) = draft.scenario.trains
    assert (train.stops[1].dwell, train.stands[2], train.arrive) == (120, stands, seconds("8:22"))


def test_a_stop_moves_only_the_times_after_it_and_goes_with_its_last_key():
    draft = railsim.Draft(text=STOPPER % ("A, B, C, D", ", stops: [{at: B, depart: 8:06}, {at: C, depart: 8:12}]"))
    draft.set_stop("T", "B", depart="8:09", later="3m")
    assert "arrive: 8:23, stops: [{at: B, depart: 8:09}, {at: C, depart: 8:15}]" in draft.text
    draft.set_stop("T", "C", depart=None)
    assert "stops: [{at: B, depart: 8:09}]" in draft.text
    with pytest.raises(railsim.InputError, match='T has no call "A" after its origin'):
        draft.set_stop("T", "A", dwell=1)


def test_a_stop_at_the_second_visit_of_a_station_leaves_the_first_alone():
    draft = railsim.Draft(text=STOPPER % ("A, B, C, B", ", reverse: 0, stops: none"))
    draft.set_stop("T", 3, dwell="2m")
    (train,) = draft.scenario.trains
    assert ([stop.dwell for stop in train.stops], train.stands[1]) == ([0, 0, 0, 120], False)


def test_a_new_text_and_a_reload_are_edits_that_can_be_undone(write):
    texts = [STOPPER % ("A, B, C, D", more) for more in ("", ", weight: 22", ", weight: 2")]
    draft = railsim.Draft(path := write(texts[0]))
    draft.text = texts[1]
    path.write_bytes(texts[2].encode("utf-16"))
    draft.reload()
    assert (draft.text, draft.changed, draft.history) == (texts[2], False, (2, 0))
    assert [draft.undo() and draft.text for _ in range(3)] == [texts[1], texts[0], False]
    draft.save()
    assert path.read_text("utf-16") == texts[0]
    assert [draft.redo() and draft.text for _ in range(3)] == [texts[1], texts[2], False]


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such modes")
def test_saving_keeps_the_files_permissions(write):
    path = write(FLOW)
    path.chmod(0o660)
    draft = railsim.Draft(path)
    draft.shift("Down", "5m")
    draft.save()
    assert path.stat().st_mode & 0o777 == 0o660


OWN_LINES = """\
defaults: {speed: 60}
stations:
  - name: A
    km: 0
  - name: B
    # a request stop
    km: 5   # about
  - {name: C, km: 10}
connections:
  # for the school
  - {from: T, to: U, at: B}
trains:
  - id: T
    route: [A,
      # by the river
      B, C]
    depart: 06:00
    stops:
      # on market days
      - B
  - {id: U, from: C, to: A, depart: 07:00, stops: [
      # if flagged
      B], weight: 2}
"""


@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_a_comment_on_a_line_of_its_own_outlasts_what_it_stood_in(end):
    draft = railsim.Draft(text=OWN_LINES.replace("\n", end), quiet=True)
    draft.remove("stations", "B")
    comments = [line.strip() for line in draft.text.split(end) if line.lstrip().startswith("#")]
    assert comments == ["# a request stop", "# for the school", "# by the river", "# on market days", "# if flagged"]
    assert [each for each in draft.side_effects if "comment" in each] == ['The comment "# about" went with its line.']
    assert f"    km: 0{end}  # a request stop{end}  - {{name: C" in draft.text


def test_a_line_of_a_folded_text_is_no_comment_and_gains_none():
    line = "stations: [{name: A}, {name: B}]\n"
    draft = railsim.Draft(text=f"name: >\n  Line\n  # 2\ndefaults:\n    # slow\n    speed: 9\n{line}", quiet=True)
    draft.set("file", defaults=None)
    assert (draft.scenario.name, draft.text) == ("Line # 2", f"name: >\n  Line\n  # 2\n# slow\n{line}")
    draft.set("file", name=None)
    assert draft.text == f"# slow\n{line}"


@pytest.mark.parametrize("name", ["7 Oaks", "Ash, Upper", "東京\u3000西"])
def test_quotes_that_a_name_needed_go_with_it(name):
    text = "stations: [{name: A}, {name: 'B'}]\nsections: [{between: [A, B], run: 4}]\n"
    draft = railsim.Draft(text=text)
    draft.add("stations", {"name": "M"}, between=0)
    draft.set("stations", "M", name=name)
    draft.remove("stations", name)
    assert "between: [A, B]" in draft.text
    draft.set("stations", "B", name="C")
    assert "{name: 'C'}" in draft.text


def test_json_keeps_its_quotes():
    draft = railsim.Draft(text=JSON.replace("Birch", "7 Oaks"))
    draft.set("stations", "7 Oaks", name="Birch")
    assert draft.text == JSON


def test_a_read_only_file_is_not_saved_over(write):
    path = write(FLOW)
    path.chmod(0o444)
    draft = railsim.Draft(path)
    draft.shift("Down", "5m")
    with pytest.raises(railsim.InputError, match="the file is read-only"):
        draft.save(overwrite=True)
    assert (path.read_text(), draft.changed) == (FLOW, True)


def test_a_name_may_have_a_full_width_space():
    name = "東京\u3000西"
    draft = railsim.Draft(text=FLOW)
    draft.set("stations", "Birch", name=name)
    draft.set("trains", "Ore", id=name)
    assert (draft.scenario.train[name].route[1], draft.text.count(name)) == (name, 4)
    with pytest.raises(railsim.InputError, match=f'no "{name}口". Did you mean "{name}"'):
        draft.remove("stations", f"{name}口")


def test_a_section_that_is_written_out_by_an_edit_begins_with_its_ends():
    draft = railsim.Draft(text="stations: [{name: A, km: 0}, {name: B, km: 9}]\ntrains: []\n")
    draft.set("sections", "A,B", speed=40)
    assert "{between: [A, B], speed: 40}" in draft.text
