"""An edit changes what it says, and says whatever else it must change."""

import pytest

import railsim
from railsim.railway.edits.edit import applied
from railsim.railway.edits.trains import CutTrain, ShiftTrain
from tests.support import seconds

TWO_BLOCKS = """
defaults: {speed: 60, headway: 30s, tracks: 2}
stations: [{name: A, km: 0}, {name: B, km: 12}]
sections: [{between: [A, B], blocks: 2}]
trains: [{id: T, from: A, to: B, depart: 06:00, arrive: 06:12, repeat: {every: 7m, count: 6}}]
"""
UNLIKE_HALVES = """
stations: [{name: Alder, km: 0}, {name: Birch, km: 10}, {name: Cedar, km: 20}]
sections:
  - {between: [Alder, Birch], speed: 120, blocks: 4}
  - {between: [Birch, Cedar], speed: 40}
trains: [{id: Up, from: Cedar, to: Alder, depart: 05:00}]
"""
CONNECTED = """
defaults: {speed: 60, dwell: 2m}
stations: [{name: A, km: 0}, {name: B, km: 5}, {name: C, km: 10}, {name: D, km: 15}]
trains:
  - {id: T, from: A, to: D, depart: 06:00, stops: all}
  - {id: U, from: B, to: A, depart: 06:10}
connections: [{from: T, to: U, at: B}]
"""


def draft_of(text):
    return railsim.Draft(text=text, quiet=True)


def tardiness(draft):
    return railsim.run(draft.scenario, iterations=200, workers=1).total_tardiness


def signals_km(scenario):
    """The position of each block signal, where sections are written with rising km."""
    return [
        round(scenario.station[section.ends[0]].km + float(share) * section.km, 3)
        for section in scenario.sections
        for share in section.signals(section.ends)
    ]


def test_a_station_in_the_place_of_a_signal_gives_it_back():
    draft = draft_of(TWO_BLOCKS)
    draft.add("stations", {"name": "M", "km": 6}, between="A,B")
    assert (signals_km(draft.scenario), tardiness(draft)) == ([], 0)
    draft.remove("stations", "M")
    assert (draft.entry("sections", 0)["blocks"], tardiness(draft)) == ("2", 0)


def test_a_halt_leaves_the_signals_where_they_are():
    draft = draft_of(TWO_BLOCKS)
    draft.add("stations", {"name": "M", "km": 5, "halt": True}, between="A,B")
    assert (signals_km(draft.scenario), tardiness(draft), draft.side_effects) == ([6], 0, [])


def test_a_halt_in_the_place_of_a_signal_says_that_the_signal_is_lost():
    draft = draft_of(TWO_BLOCKS)
    draft.add("stations", {"name": "M", "km": 6, "halt": True}, between="A,B")
    assert draft.side_effects == ["M stands where a signal was, and a halt has none. So two blocks become one."]


def test_a_station_between_two_signals_leaves_none_behind():
    draft = draft_of(TWO_BLOCKS)
    draft.add("stations", {"name": "M", "km": 3}, between="A,B")
    draft.remove("stations", "M")
    assert signals_km(draft.scenario) == [6]


def test_a_removed_station_leaves_each_half_its_speed_and_its_signals():
    draft = draft_of(UNLIKE_HALVES)
    draft.remove("stations", "Birch")
    assert draft.scenario.train["Up"].run == (15 * 60 + 5 * 60,)
    assert signals_km(draft.scenario) == [2.5, 5, 7.5, 10]


def test_single_and_double_track_are_not_joined():
    draft = draft_of(UNLIKE_HALVES.replace("blocks: 4", "tracks: 2"))
    with pytest.raises(railsim.InputError, match="only one of Alder–Birch and Birch–Cedar is double track"):
        draft.remove("stations", "Birch")


def test_a_removed_station_says_what_goes_with_it():
    draft = draft_of(CONNECTED.replace("from: B, to: A", "from: D, to: A, stops: [C]").replace("at: B", "at: C"))
    draft.remove("stations", "C")
    assert draft.side_effects == [
        "The stops of T and U at C are dropped.",
        "The connection from T to U at C is dropped.",
    ]


def test_a_new_station_divides_the_running_times_of_a_train_with_from_and_to():
    draft = draft_of("""
    stations: [{name: Alder, km: 0}, {name: Birch, km: 10}, {name: Cedar, km: 20}]
    trains: [{id: Down, from: Alder, to: Cedar, run: [10, 12], depart: 08:00}]
    """)
    draft.add("stations", {"name": "Ash", "km": 5})
    assert draft.entry("trains", "Down")["run"] == ["5m", "5m", "12"]


def test_no_station_can_take_the_name_of_a_word_that_the_file_uses():
    draft = draft_of(CONNECTED)
    with pytest.raises(railsim.InputError, match='no station can be called "all"'):
        draft.set("stations", "B", name="all")


def test_a_new_name_of_a_station_reaches_its_connections():
    draft = draft_of(CONNECTED)
    draft.set("stations", "B", name="Beck")
    assert [connection.at for connection in draft.scenario.connections] == ["Beck"]


def test_a_stop_at_a_station_that_is_not_public_is_for_no_passengers():
    text = CONNECTED.replace("km: 10", "km: 10, public: false")
    assert draft_of(text).scenario.train["T"].stands == (True, True, False, True)
    train = draft_of(text.replace("stops: all", "stops: [B, C]")).scenario.train["T"]
    assert (train.stands, train.public_calls) == ((True,) * 4, [0, 1, 3])


def test_a_cut_train_keeps_its_planned_times_and_says_what_it_loses():
    draft = draft_of(CONNECTED)
    draft.apply([CutTrain("T", 2, 3)])
    train = draft.scenario.train["T"]
    assert (train.route, train.depart, train.due) == (("C", "D"), seconds("6:14"), seconds("6:19"))
    assert draft.side_effects == ["The connection from T to U at B is dropped."]


def test_edits_are_pure_and_a_list_of_them_is_one_step_to_undo():
    draft = draft_of(CONNECTED)
    edits = [ShiftTrain("T", 300), ShiftTrain("U", -60)]
    wanted = applied(draft.spec, edits)
    assert (draft.text, draft.spec == wanted) == (CONNECTED, False)
    draft.apply(edits)
    assert (draft.spec, [*map(str, edits)]) == (wanted, ["Move T 5m later.", "Move U 1m earlier."])
    assert draft.undo() and draft.text == CONNECTED


def test_a_line_without_trains_can_be_given_its_first():
    draft = draft_of("stations: [{name: A, km: 0}, {name: B, km: 5}]\ndefaults: {speed: 60}\n")
    with pytest.raises(railsim.InputError, match="it has no trains yet"):
        railsim.run(draft.scenario)
    draft.add("trains", {"id": "T", "from": "A", "to": "B", "depart": "06:00"})
    assert draft.scenario.train["T"].due == seconds("6:05")


COMMENTED = """
defaults: {speed: 60}
stations: [{name: A, km: 0}, {name: "B # 2", km: 10}, {name: C, km: 20}]
sections:
  - {between: [A, "B # 2"]}   # by the river
  - {between: ["B # 2", C]}   # the tunnel
"""


def test_comments_stay_with_sections_that_are_divided_together():
    draft = draft_of(COMMENTED)
    with draft.together():
        draft.add("stations", {"name": "X", "km": 5}, between=0)
        draft.add("stations", {"name": "Y", "km": 15}, between=2)
    assert [line.partition("   # ")[2] for line in draft.text.splitlines()[-4:]] == [
        "by the river",
        "",
        "the tunnel",
        "",
    ]


def test_a_comment_that_goes_with_its_line_is_said():
    draft = draft_of(COMMENTED)
    draft.remove("stations", "B # 2")
    assert draft.side_effects == ['The comment "# the tunnel" went with its line.']


def test_the_file_can_be_given_a_name():
    draft = draft_of(COMMENTED)
    draft.set("file", name="Dale")
    assert draft.scenario.name == "Dale"


STOPPING = """
defaults: {speed: 60, dwell: 1m}
stations: [{name: A, km: 0}, {name: B, km: 10}]
classes: {local: {stops: all, dwell: 2m}}
trains:
  - {id: S, from: A, to: B, depart: 06:00, stops: all, repeat: {every: 1h, count: 3}}
  - {id: L, class: local, from: B, to: A, depart: 06:30}
  - {id: Fast, from: B, to: A, depart: 06:45}
"""


@pytest.mark.parametrize(
    ("keys", "said"), [({}, ["With `stops: all`, S and L now stop at M too, for up to 2m."]), ({"public": False}, [])]
)
def test_a_new_station_says_which_trains_now_stop_there(keys, said):
    draft = draft_of(STOPPING)
    draft.add("stations", {"name": "M", "km": 5, **keys})
    assert draft.side_effects == said


def test_a_new_station_says_the_change_of_each_train_where_those_of_a_service_differ():
    draft = draft_of(STOPPING + "closures: [{between: [A, B], speed: 20, km: [6, 8], from: 07:02, to: 08:03}]")
    draft.add("stations", {"name": "M", "km": 5, "public": False})
    assert draft.side_effects[0] == "Running times change: S-2 by 4m and S-3 by −4m."


BRANCH = """
stations: [{name: A, km: 0}, {name: J, km: 10}, {name: End%s}]
sections: [{between: [A, J]}, {between: [%s], km: 4}]
"""


@pytest.mark.parametrize(
    ("end", "between", "km", "lengths", "said"),
    [
        ("", "J, End", 11, [1, 3], "End has no position. M is put 1 km from J and 3 km from End."),
        ("", "End, J", 11, [3, 1], "End has no position. M is put 3 km from End and 1 km from J."),
        ("", "J, End", 3, [3, 1], "End has no position. M is put 3 km from J and 1 km from End."),
        ("", "J, End", 30, [2, 2], "tells no place in J–End. It is put in the middle."),
        (", km: 18", "J, End", 12, [1, 3], "its stations' positions. M is put 1 km from J and 3 km from End."),
        (", km: 14", "J, End", 11, [1, 3], ""),
    ],
)
def test_a_position_on_a_branch_with_its_own_length_counts_or_is_said_not_to(end, between, km, lengths, said):
    draft = draft_of(BRANCH % (end, between))
    draft.add("stations", {"name": "M", "km": km}, between="J,End")
    assert [section.km for section in draft.scenario.sections[1:]] == lengths
    assert [each.endswith(said) for each in draft.side_effects] == [True] * bool(said)


SERVICES = """
defaults: {speed: 60}
stations: [{name: A, km: 0}, {name: B, km: 10}]
trains:
  - {id: Hill, from: A, to: B, depart: 06:00, days: Mon-Tue, repeat: {every: 1h, count: 2}}
  - {id: Hill-fast, from: B, to: A, depart: 07:30, repeat: {every: 2h, count: 2}}
delays: [{train: Hill-Tue-1, departure: 2m}, {train: Hill-Tue-2, departure: 3m}]
"""


def test_a_new_id_of_a_service_reaches_the_trains_that_were_taken_out_of_it():
    draft = draft_of(SERVICES)
    draft.shift("Hill-Tue-2", "5m")
    draft.shift("Hill-fast-2", "5m")
    draft.set("trains", "Hill", id="Dale")
    assert [(entry.id, entry.one_of) for entry in draft.spec.trains] == [
        ("Dale", None),
        ("Dale-Tue", "Dale"),
        ("Dale-Tue-2", "Dale"),
        ("Hill-fast", None),
        ("Hill-fast-2", "Hill-fast"),
    ]
    assert [rule.train for rule in draft.spec.delays] == ["Dale-Tue-1", "Dale-Tue-2"]


def test_a_service_that_is_cut_to_start_later_keeps_its_last_train():
    draft = draft_of(UNLIKE_HALVES.replace("depart: 05:00", "depart: 05:00, repeat: {every: 1h, until: 07:00}"))
    draft.apply([CutTrain("Up", 1, 2)])
    assert [train.depart for train in draft.scenario.trains] == [seconds(f"{hour}:15") for hour in (5, 6, 7)]
