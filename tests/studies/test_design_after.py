"""`after` and `max_wait`. A–B takes 10 minutes and B–C 12, and every train stops a minute at B."""

import pytest
from hypothesis import given, note, settings
from hypothesis import strategies as st

import railsim
from railsim.railway.edits.edit import edited
from railsim.railway.edits.trains import CutTrain, RemoveTrain, RenameTrain, ShiftTrain
from railsim.studies.design.anew import redesigned
from tests.support import from_text, seconds

HOURLY = "repeat: {every: 1h, count: 6}"
FREE = f"depart: 06:00..07:00, {HOURLY}"
DOWN = f"id: Down, from: A, to: C, {FREE}"
HALF = "after: {train: Down, by: 30m}"


def line(*trains, defaults=""):
    """The first train stands on line 5."""
    return f"""defaults: {{speed: 60, headway: 1m, dwell: 1m, {defaults}}}
stations: [{{name: A, km: 0}}, {{name: B, km: 10}}, {{name: C, km: 22}}]

trains:
""" + "".join(f"  - {{{keys}, stops: all}}\n" for keys in trains)


def design(text):
    return railsim.design(railsim.Draft(text=text, quiet=True), workers=1)


def leaves(scenario, name, station):
    train = scenario.named_train(name)
    return train.alone[train.route.index(station)][1]


def test_without_a_departure_its_range_follows_and_other_commands_take_the_earliest():
    extra = "id: Extra, from: B, to: C, after: {train: Down, by: 20m..25m}, repeat: {every: 1h, until: 08:30}"
    scenario = from_text(line("id: Third, from: A, to: C, after: {train: Down, by: 40m}", extra, DOWN))
    assert [train.depart for train in scenario.trains[:3]] == [seconds(time) for time in ("06:40", "06:31", "07:31")]
    assert "Extra-3" not in scenario.train
    assert scenario.train["Extra-1"].stops[0].ranges.depart == 65 * 60


@pytest.mark.parametrize("depart", ["", "depart: 06:00..07:00,", "depart: 05:00..09:00,", "depart: 07:00..08:00,"])
def test_the_first_train_follows_the_leaders_first(depart, caplog):
    result = design(line(f"id: Extra, from: A, to: C, {depart} {HOURLY}, {HALF}", DOWN))
    written = railsim.Draft(text=result.text).scenario
    assert leaves(written, "Extra", "A") - leaves(written, "Down", "A") == 30 * 60
    assert HALF in result.text and not written.has_ranges and not caplog.text


def test_between_repeats_it_holds_modulo_the_interval():
    result = design(line(DOWN.replace("06:00..07:00", "06:50"), f"id: Extra, from: A, to: C, {FREE}, {HALF}"))
    assert leaves(result.scenario, "Extra", "A") == seconds("06:20")


def test_it_holds_at_the_first_shared_station_and_the_train_may_wait_on_its_way_there():
    """Down leaves B at 06:11, so Up must be there by 06:10."""
    up = "id: Up, from: C, to: A, run: [12m10s, 10m], after: {train: Down, by: 1m}"
    slow = design(line("id: Down, from: A, to: C, depart: 06:00", up))
    assert [leaves(slow.scenario, "Up", station) for station in "CB"] == [seconds("05:57") + 30, seconds("06:12")]


def test_it_is_named_where_it_is_the_cause():
    result = design(line(DOWN, f"id: Extra, from: A, to: C, {FREE}, after: {{train: Down, by: 5m}}"))
    assert result.problems == ["Down and Extra cannot run, because of the line A–B and Extra leaving A 5m after Down."]


@pytest.mark.parametrize(
    ("trains", "said"),
    [
        (["id: X, from: A, to: C, after: {train: Dwon, by: 5m}", DOWN], '5: train X: after: no entry "Dwon".*"Down"'),
        (["id: X, from: A, to: C, after: {train: X, by: 5m}"], "5: train X: after: it cannot leave after itself"),
        ([DOWN, f"id: X, from: C, to: B, {HALF}"], "6: train X: after: there is no station from which both it and"),
        (
            [f"{DOWN}, after: {{train: X, by: 5m}}", f"id: X, from: A, to: B, {HALF}"],
            "5: train Down: after: it goes round in a circle: Down after X after Down",
        ),
        (
            ["id: Down, from: A, to: B, after: {train: X, by: 5m}", f"id: X, from: A, to: B, {HALF}"],
            "5: train Down: after: it goes round in a circle: Down after X after Down",
        ),
        ([DOWN, "id: X, from: A, to: B, after: {train: Down}"], '6: .*"by" is missing'),
    ],
)
def test_a_mistake_is_said_once_with_its_line(trains, said):
    with pytest.raises(railsim.InputError, match=said) as raised:
        railsim.Draft(text=line(*trains))
    assert len(raised.value.mistakes) == 1


BROKEN = line(
    f"id: Down, from: A, to: C, depart: 06:00, {HOURLY}", f"id: Extra, from: A, to: B, depart: 06:20, {HOURLY}, {HALF}"
)


def test_written_times_that_break_it_get_a_warning(caplog):
    railsim.Draft(text=BROKEN)
    assert "6: train Extra: after: at these times it does not leave A 30m after Down" in caplog.text


@pytest.mark.parametrize(("picked", "designed"), [("Extra", ["Extra"]), ("Down", ["Down", "Extra"])])
def test_designing_anew_keeps_it(picked, designed):
    result = redesigned(from_text(BROKEN), [picked], 0, None)
    assert [each.id for each in result.entries] == designed
    assert leaves(result.scenario, "Extra", "A") - leaves(result.scenario, "Down", "A") == 30 * 60


def test_edits_follow_it():
    scenario = from_text(line(DOWN, f"id: Extra, from: A, to: C, {HOURLY}, {HALF}"))
    assert edited(scenario, [RenameTrain("Down", "Main")]).spec.trains[1].after.train == "Main"
    for edit in (RemoveTrain("Down"), CutTrain("Down", 1, 2)):
        left = edited(scenario, [edit])
        assert (left.spec.trains[-1].after, left.train["Extra-1"].depart) == (None, seconds("06:30"))
        assert edit.side_effects(scenario.spec, left.spec) == ["Extra no longer leaves after Down."]
    assert edited(scenario, [ShiftTrain("Down", 60)]).train["Extra-1"].depart == seconds("06:31")
    assert edited(scenario, [ShiftTrain("Extra-2", 60)]).train["Extra-2"].depart == seconds("07:31")


def waiting(max_wait, keys=""):
    """Up must leave C by 05:55, and cannot leave B until 06:11. So it waits 3 minutes beyond its dwell."""
    up = f"id: Up, from: C, to: A, depart: 05:50..05:55{keys}"
    down = "id: Down, from: A, to: B, depart: 06:00, arrive: 06:10"
    return design(line(down, up, defaults=f"max_wait: {max_wait}"))


def test_max_wait_is_kept_or_named_and_running_slower_does_not_hide_a_wait():
    assert waiting("3m").entries[1].journey == 26 * 60
    assert waiting("2m", ", max_wait: 3m").feasible
    assert waiting("2m59s").problems[0].endswith("because of the line A–B and the `max_wait` of Up (2m59s).")


def test_a_train_without_ranges_may_stand_as_long_as_it_is_written():
    text = line(DOWN, "id: Late, from: A, to: C, depart: 15:00", defaults="max_wait: 1m")
    result = design(text.replace("15:00, stops: all", "15:00, stops: [{at: B, depart: 15:30}]"))
    assert [each.id for each in result.entries] == ["Down", "Late"]


@settings(max_examples=8)
@given(st.sampled_from(["A, to: C", "B, to: C", "C, to: A"]), st.integers(0, 70), st.integers(0, 6), st.booleans())
def test_whatever_is_designed_keeps_both_keys(way, by, max_wait, has_a_range):
    extra = f"id: Extra, from: {way}, {FREE if has_a_range else HOURLY}, after: {{train: Down, by: {by}m}}"
    note(text := line(DOWN, extra, defaults=f"max_wait: {max_wait}m"))
    result = design(text)
    if not result.feasible:
        assert "after Down" in result.problems[0]
        return
    station = "A" if way.startswith("A") else "B"
    assert (leaves(result.scenario, "Extra", station) - leaves(result.scenario, "Down", station) - by * 60) % 3600 == 0
    assert all(call.goes - call.comes <= 60 + max_wait * 60 for calls in result.run.calls.values() for call in calls)
