"""A timetable written the way planners do: days, repeats, stopping patterns, units and tracks."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import railsim
from railsim.railway.clock import DAY, clock
from railsim.railway.spelling.values import clock_time, duration, time_window
from railsim.railway.works import ClosedTrack
from tests.support import assert_rules_kept, every_run, example, seconds

LINE = """
stations: [{name: A, km: 0, tracks: 2}, {name: B, km: 10, tracks: 2}, {name: C, km: 20, halt: true}, {name: D, km: 30}]
"""


@pytest.fixture
def line(read):
    """A scenario with one train X from A to D, which has some more keys."""

    def line(keys="depart: 8:00", rest=""):
        return read(f"{LINE}trains:\n- {{id: X, from: A, to: D, speed: 60, {keys}}}\n{rest}")

    return line


def departures(scenario):
    return {train.id: clock(train.depart) for train in scenario.trains}


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("day 2 06:00", "30:00"),
        ("Day 1, 6:00 pm", "18:00"),
        ("Tue 04:30", "28:30"),
        ("sunday 0:10", "144:10"),
        ("06:48½", "6:48:30"),
        ("06:48 ¾", "6:48:45"),
        ("Wed 06:48½", "54:48:30"),
    ],
)
def test_a_time_may_have_a_day_and_a_half_minute(text, meant):
    assert clock_time(text, first_day=0) == seconds(meant)


@given(st.integers(0, 9 * DAY))
def test_a_time_is_read_as_it_is_shown(time):
    assert clock_time(clock(time)) == time
    assert clock(time).startswith("day ") == (time >= DAY)


def test_durations_have_halves_and_windows_have_days():
    assert [duration(text) for text in ("1½", "½", "2½ min", "1½h")] == [90, 30, 150, 5400]
    assert time_window("day 3 22:00-02:00") == (seconds("70:00"), seconds("74:00"))
    with pytest.raises(railsim.InputError, match="only a scenario knows which day Tue is"):
        time_window("Tue 06:00-Tue 08:00")


def test_weekdays_count_from_the_first_day(line):
    assert departures(line("depart: Sun 8:00", "first_day: Friday")) == {"X": "day 3 08:00"}
    assert departures(line("depart: Sat 0805½", "first_day: fri\nclock: hhmm")) == {"X": "day 2 08:05:30"}


@pytest.mark.parametrize(
    ("keys", "arrival"),
    [
        ("depart: Tue 04:30, arrive: 20:00", "day 2 20:00"),
        ("depart: Tue 14:00, arrive: 03:00", "day 3 03:00"),
        ("depart: Sun 22:00, arrive: Mon 04:00", "day 8 04:00"),
        ("depart: 22:00, arrive: day 2 04:00", "day 2 04:00"),
        ("depart: 22:00, arrive: 04:00, days: Wed", "day 4 04:00"),
    ],
)
def test_a_trains_other_times_follow_its_day(line, caplog, keys, arrival):
    assert clock(line(keys).trains[0].arrive) == arrival
    assert not caplog.text


def test_an_arrival_just_before_a_dated_departure_is_doubted(line, caplog):
    assert clock(line("depart: Tue 14:00, arrive: 13:00").trains[0].arrive) == "day 3 13:00"
    assert "taken to be on a later day" in caplog.text


@pytest.mark.parametrize(
    ("days", "made"),
    [
        ("Mon-Wed", {"X-Mon": "08:00", "X-Tue": "day 2 08:00", "X-Wed": "day 3 08:00"}),
        ("Sun-Mon", {"X-Mon": "08:00", "X-Sun": "day 7 08:00"}),
        ("[Thu, Tuesday]", {"X-Tue": "day 2 08:00", "X-Thu": "day 4 08:00"}),
        ("9-10", {"X-day9": "day 9 08:00", "X-day10": "day 10 08:00"}),
    ],
)
def test_a_train_runs_on_each_of_its_days(line, days, made):
    scenario = line(f"depart: 8:00, days: {days}")
    assert departures(scenario) == made
    assert scenario.named_train("X") == scenario.trains[0]


def test_until_includes_its_time_and_the_others_keep_their_numbers(line):
    made = departures(line("depart: 20:00, repeat: {every: 1h, until: 01:00, except: [2, 5]}"))
    assert made == {"X-1": "20:00", "X-3": "22:00", "X-4": "23:00", "X-6": "day 2 01:00"}
    made = departures(line("depart: 8:00, days: Mon-Tue, repeat: {every: 1h, until: 9:59}"))
    assert list(made) == ["X-Mon-1", "X-Mon-2", "X-Tue-1", "X-Tue-2"]


def test_closures_repeat_span_sections_and_close_a_track(line, caplog):
    works = """closures:
- {between: [C, A], from: 20:00, to: 09:00, repeat: {every: 1d, count: 2}}
- {at: B, track: 2, from: 07:00, to: 09:00, days: [Mon, Wed]}"""
    scenario = line(rest=works)
    assert [(work.section.name, work.start // 3600, work.end // 3600) for work in scenario.closures] == [
        ("B–C", 20, 33),
        ("A–B", 20, 33),
        ("B–C", 44, 57),
        ("A–B", 44, 57),
    ]
    assert scenario.closed_tracks == tuple(ClosedTrack("B", 2, h * 3600, (h + 2) * 3600) for h in (7, 55))
    assert not caplog.text


MEET = "- {id: Y, from: D, to: A, speed: 60, depart: 7:50}\n"


def test_trains_cannot_meet_where_the_loop_is_closed(line):
    scenario = line(rest=f"{MEET}closures: [{{at: B, track: 1, from: 7:00, to: 9:00}}]")
    assert [conflict.cause for conflict in railsim.check(scenario).conflicts] == ["too few tracks are open"]
    assert railsim.run(line(rest=MEET)).total_tardiness == 0
    run = railsim.run(scenario, "exact")
    assert run.total_tardiness == seconds("0:20")
    assert {calls[n].track for calls, n in zip(run.calls.values(), (1, 2), strict=True)} == {2}
    for run in every_run(scenario):
        assert_rules_kept(run)


def test_a_fixed_track_is_kept_whatever_it_costs(line, tmp_path):
    other = "- {id: Y, from: D, to: A, speed: 60, depart: 7:50, stops: [{at: B, track: 2, pass: true}]}"
    scenario = line("depart: 8:00, track: 2, stops: [{at: B, track: 2}]", other)
    assert [conflict.kind for conflict in railsim.check(scenario).conflicts] == ["same-track"]
    for run in every_run(scenario):
        assert (run.calls["X"][0].track, run.calls["X"][1].track, run.calls["Y"][2].track) == (2, 2, 2)
        assert run.total_tardiness > 0
    railsim.save(railsim.run(line(rest=MEET)), tmp_path)
    assert "X must take track 2 at B, not track 1." in railsim.judge(scenario, tmp_path / "result.json").problems


def test_a_vehicle_comes_to_the_track_that_it_must_leave_from(read):
    text = f"""{LINE}defaults: {{speed: 60}}
trains:
- {{id: X, from: A, to: B, depart: 8:00, next: Y, stops: [{{at: B}}]}}
- {{id: Y, from: B, to: A, depart: 9:00, stops: [{{at: B, track: 2}}]}}"""
    assert railsim.run(read(text)).calls["X"][-1].track == 2
    with pytest.raises(railsim.InputError, match="Y leaves from another track"):
        read(text.replace("{at: B}", "{at: B, track: 1}"))


@pytest.mark.parametrize("method", ["search", "sct"])
def test_each_direction_keeps_to_the_track_that_the_station_prefers(read, method):
    text = LINE.replace("10, tracks: 2", "10, tracks: 3, prefer: {D: 3, A: 1}")
    text += "trains:\n- {id: X, from: A, to: D, speed: 60, depart: 8:00}\n" + MEET
    calls = railsim.run(read(text), method).calls
    assert (calls["X"][1].track, calls["Y"][2].track) == (3, 1)


def stays(train):
    return {
        stop.station: stop.dwell for stop, stands in zip(train.stops[1:-1], train.stands[1:], strict=False) if stands
    }


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ("stops: all", {"B": 30, "C": 30}),
        ("stops: [B, {at: C, dwell: 0}], dwell: 2m", {"B": 120, "C": 0}),
        ("stops: C", {"C": 30}),
        ("stops: [{at: B, depart: 8:10, pass: true}, D]", {}),
        ("class: slow", {"B": 45, "C": 60}),
        ("class: slow, stops: [C]", {"C": 45}),
        ("class: slow, stops: []", {}),
        ("class: slow, stops: [{at: C, depart: 8:30}]", {"B": 45, "C": 60}),
        ("class: slow, stops: [{at: B, pass: true}]", {"C": 60}),
    ],
)
def test_stops_by_name_by_class_and_with_a_default_dwell(line, keys, expected):
    rest = "defaults: {dwell: 30s}\nclasses: {slow: {dwell: 45s, stops: [{at: C, dwell: 1m}, B, D]}}"
    train = line(f"depart: 8:00, {keys}", rest).trains[0]
    assert (stays(train), train.stops[-1].dwell) == (expected, 0)


def test_a_pattern_holds_both_ways_and_via_needs_no_list(read):
    text = "classes: {k: {speed: 60, dwell: 1m, stops: [B]}}\n"
    text += "trains: [{id: X, class: k, from: A, via: D, to: A, depart: 0}]"
    train = read(LINE + text).trains[0]
    assert [(stop.station, stop.dwell) for stop in train.stops[1:-1]] == list(
        zip("BCDCB", (60, 0, 0, 0, 60), strict=True)
    )


def test_miles_units_double_track_and_a_time_for_each_direction(read):
    scenario = read("""
    stations: [{name: A, miles: 0}, {name: B, miles: 5m 40ch, tracks: [600m, 0.7km, 440 yd]}, {name: C}, {name: D}]
    sections:
    - {between: [A, B], speed: 30 mph, tracks: double}
    - {between: [B, C], km: 600m, run: [4m, 5m], tracks: single}
    - {between: [C, D], miles: 1½, speed: 10 m/s}
    trains: [{id: X, from: A, via: D, to: A, depart: 0, length: 1.7km, colour: red}]
    """)
    assert [(section.km, section.double) for section in scenario.sections] == [
        (8.851, True),
        (0.6, False),
        (2.414, False),
    ]
    assert scenario.station["B"].tracks == (600, 700, 402.336)
    train = scenario.trains[0]
    assert (train.run, train.length, train.color) == ((660, 240, 241, 241, 300, 660), 1700, "#ff0000")


@pytest.mark.parametrize(
    ("keys", "rest", "cause"),
    [
        ("depart: 8:00, forms: Y", "", 'unknown key "forms". Did you mean "next"?'),
        ("depart: 8:00, priority: 1", "", 'Did you mean "weight"?'),
        ("depart: 8:00", "defaults: {platforms: 2}", 'Did you mean "tracks"?'),
        ("depart: 8:00", "defaults: {loop: true}", 'Did you mean "tracks"?'),
        ("depart: 8:00, color: red, colour: red", "", "give either `color` or `colour`"),
        ("depart: Tux 8:00", "", '"Tux" is not a weekday'),
        ("depart: day 0 8:00", "", "days count from 1"),
        ("depart: Tue 8", "", "write the time of day with a colon"),
        ("depart: Tue 8:00, days: Wed", "", "`depart` is a time of day"),
        ("depart: 8:00, days: 3", "", "write day 3, or 1-3"),
        ("depart: 8:00, repeat: {every: 1h}", "", "give either `count` or `until`"),
        ("depart: 8:00, repeat: {every: 1h, count: 2, except: 3}", "", "there is no number 3"),
        ("depart: 8:00, repeat: {every: 1h, count: 1, except: 1}", "", "none is left"),
        ("depart: Tue 8:00, repeat: {every: 1h, until: day 1 9:00}", "", "`until` is before the first"),
        ("depart: 8:00, repeat: {every: 1s, until: 23:00}", "", "more than the limit of 10,000"),
        ("depart: 8:00, track: 3", "", "A has no track 3: it has 2."),
        ("depart: 8:00, stops: [{at: D, track: 1}]", "", "give it a number of `tracks`"),
        ("depart: 8:00, stops: [B, Cc]", "", 'stop at Cc: no station "Cc"'),
        ("depart: 8:00, length: 3 furlongs", "", "has an unknown unit"),
        ("depart: 8:00", "classes: {k: {stops: [{at: B, depart: 8:00}]}}", "so they have no `depart`"),
        ("depart: 8:00", "sections: [{between: [A, D], speed: fast}]", "section A–D: speed:"),
        ("depart: 8:00", "sections: [{between: [A, D], miles: 12m}]", "write mi for miles"),
        ("depart: 8:00", "sections: [{between: [A, D], run: [1, 2, 3]}]", "from the first station, and back"),
        ("depart: 8:00", "closures: [{between: [A, D], from: 9:00, to: 8:00}]", "closure A–D: it must end after"),
        ("depart: 8:00", "closures: [{at: B, from: 9:00, to: 10:00}]", "closure B: give either `between`"),
    ],
)
def test_a_mistake_has_its_line_and_cause_and_no_echo(line, keys, rest, cause):
    with pytest.raises(railsim.InputError) as caught:
        line(keys, rest)
    (mistake,) = caught.value.mistakes
    assert f"line.yaml:{5 if rest else 4}: " in mistake
    assert cause in mistake


@pytest.mark.parametrize("name", ["branch", "corridor"])
def test_the_short_examples_export_whole(name, tmp_path, caplog):
    assert len(railsim.example(name, tmp_path).read_text("utf-8").splitlines()) < 40
    scenario = railsim.read(tmp_path / f"{name}.yaml")
    assert not caplog.text
    railsim.write(tmp_path / "again.yaml", scenario)
    assert railsim.read(tmp_path / "again.yaml") == scenario


def test_two_units_work_the_branch():
    assert len(example("branch").vehicles) == 2
