"""Designing a Y: City–J takes 20 minutes, J–North 15 and J–South 10, and each turn 5."""

import pytest

import railsim
from railsim.railway.clock import running_clock
from railsim.studies.design.anew import redesigned
from tests.studies.test_design import design
from tests.support import assert_rules_kept, from_text

LINE = """\
defaults: {headway: 1m, turnround: 5m}
stations: [{name: City, tracks: 2}, {name: J, tracks: 2}, {name: North}, {name: South}]
sections: [{between: [City, J], run: 20m}, {between: [J, North], run: 15m}, {between: [J, South], run: 10m}]
trains:
"""
HOURLY = "depart: 06:00..07:00, repeat: {every: 1h, count: 4}"
Y = f"""{LINE}\
  - {{id: Out, from: City, to: J, {HOURLY}, units: 2, next: [N, S]}}
  - {{id: N, from: J, to: North, {HOURLY}, next: From N}}
  - {{id: S, from: J, to: South, {HOURLY}, next: From S}}
  - {{id: From N, from: North, to: J, {HOURLY}}}
  - {{id: From S, from: South, to: J, {HOURLY}}}
  - {{id: Home, from: J, to: City, {HOURLY}, units: 2, formed_by: [From N, From S], next: Out}}
"""
ONE_TRACK = LINE.replace("J, tracks: 2", "J, tracks: 1")
GOODS = "  - {id: G, from: South, to: J, depart: 08:12..09:00, arrive: 08:22..08:30}\n"


def confirmed(text, **options):
    result = design(text, round="1m", **options)
    assert result.feasible, result.problems
    assert_rules_kept(result.run)
    assert (result.run.total_tardiness, list(result.conflicts)) == (0, [])
    return result


def test_a_round_of_95_minutes_takes_two_pairs_of_units():
    result = confirmed(Y)
    assert (result.vehicles, result.fewest_vehicles, result.optimal) == (4, 4, True)
    written = from_text(result.text)
    assert len(written.formations.unit_days) == 4
    assert (len(written.train["Out-2"].portions), len(written.train["Home-3"].formed_by)) == (2, 2)
    turns = next(table for table in result.tables() if table.title == "Turns")
    assert {row[1:3] for row in turns.rows if row[0] == "J"} == {
        ("Out", "N"),
        ("Out", "S"),
        ("From N", "Home"),
        ("From S", "Home"),
    }
    again = redesigned(written, ["From S"], buffer=0, vehicles=None)
    assert (len(again.entries), again.vehicles, again.stays) == (6, 4, True)


ONCE = f"""{LINE}\
  - {{id: Out, from: City, to: J, depart: 07:00..08:00, units: 2, next: [N, S]}}
  - {{id: N, from: J, to: North, depart: 08:10}}
  - {{id: S, from: J, to: South, depart: 08:15..09:00}}
"""


def test_portions_stand_as_briefly_as_they_can_and_the_longest_stand_is_said():
    result = confirmed(ONCE)
    assert [running_clock(result.scenario.train[name].depart) for name in ("Out", "S")] == ["07:45", "08:15"]
    assert "The longest stand of a portion is 10m, at J from Out to S." in " ".join(result.notes)
    assert result.unlinked_vehicles == 0


def test_a_connection_with_a_range_bounds_a_stand():
    bounded = ONCE + "connections: [{from: Out, to: S, at: J, change: 5m..10m}]\n"
    assert design(bounded).feasible
    assert not design(bounded.replace("..10m", "..9m")).feasible


def test_trains_that_the_count_leaves_out_are_named():
    result = confirmed(ONCE + "  - {id: Peak, from: City, to: J, depart: 13:00, units: 2}\n")
    assert result.vehicles == 2
    assert "each train of Peak counts by itself." in " ".join(result.notes)
    assert result.all_vehicles == 4


def test_a_limit_on_the_vehicles_counts_units():
    (problem,) = design(Y, vehicles=3).problems
    assert "cannot run with 3 vehicles" in problem


def test_the_track_is_held_until_the_last_portion_has_left():
    text = f"""{ONE_TRACK}\
  - {{id: Out, from: City, to: J, depart: 08:00, units: 2, next: [N, Back]}}
  - {{id: N, from: J, to: North, depart: 08:00..08:25}}
  - {{id: Back, from: J, to: City, depart: 08:30..09:00}}
{GOODS}"""
    result = confirmed(text)
    assert [running_clock(result.scenario.train[name].depart) for name in ("N", "G")] == ["08:25", "08:20"]
    assert not design(text.replace("08:30..09:00", "08:31..09:00")).feasible


def test_the_track_is_held_from_the_first_portion_on_unless_that_uses_a_siding():
    text = f"""{ONE_TRACK}\
  - {{id: N, from: North, to: J, depart: 08:05, arrive: 08:20}}
  - {{id: In, from: City, to: J, depart: 08:10..08:20}}
  - {{id: Home, from: J, to: North, depart: 08:00..08:35, units: 2, formed_by: [In, N]}}
{GOODS.replace("08:30", "08:29")}"""
    assert not design(text).feasible
    result = confirmed(text.replace("08:05", "08:05, siding: true"))
    assert (running_clock(result.scenario.train["Home"].depart), result.vehicles) == ("08:35", 2)


def test_portions_come_in_in_the_order_in_which_they_are_due():
    text = f"""{LINE}\
  - {{id: N, from: North, to: J, depart: 08:00, arrive: 08:30}}
  - {{id: S, from: South, to: J, depart: 08:10..08:30, arrive: 08:20..09:00}}
  - {{id: Home, from: J, to: City, depart: 08:00..08:35, units: 2, formed_by: [N, S]}}
"""
    assert running_clock(confirmed(text).scenario.train["S"].depart) == "08:20"


def test_a_duty_is_kept_or_named_as_the_cause():
    text = f"""{LINE}\
  - {{id: Out, from: City, to: J, depart: 06:00, repeat: {{every: 1h, count: 3}}}}
  - {{id: G, from: J, to: North, depart: 06:00..07:32}}
duties: [{{name: Early, kind: crew, trains: [Out-2, G], change: 12m}}]
"""
    assert running_clock(confirmed(text).scenario.train["G"].depart) == "07:32"
    assert "because of the duty Early" in design(text.replace("12m", "13m")).problems[0]
    with pytest.raises(railsim.InputError, match="train From N: its units are in the duty No 1, which names single"):
        design(Y + "duties: [{name: No 1, kind: unit, trains: [Out-1, N-2]}]")
