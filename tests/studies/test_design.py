"""In `off-centre`, A–B takes 15 minutes and B–C 24, with a stop of a minute at B."""

import threading
from itertools import pairwise, product

import pytest
from hypothesis import given, note, settings
from hypothesis import strategies as st

import railsim
from railsim.railway.edits.edit import edited
from railsim.studies.design.anew import redesigned
from tests.support import CASES, assert_rules_kept, from_text, seconds

OFF_CENTRE, HUB = ((CASES / "design" / f"{name}.yaml").read_text() for name in ("off-centre", "hub"))


def design(text, **options):
    return railsim.design(railsim.Draft(text=text), workers=1, **options)


def journeys(result):
    return {each.id: each.journey for each in result.entries}


def assert_it_runs_as_designed(result, grid=30):
    """The file that it writes is planned from nothing, and has the same minutes and tracks in every period."""
    assert result.feasible, result.problems
    assert ".." not in result.text.partition("connections")[0]
    assert_rules_kept(result.run)
    run = railsim.run(scenario := from_text(result.text), objective="stop-tardiness", iterations=5000, workers=1)
    assert (run.stop_tardiness, run.total_tardiness) == (0, 0)
    for entry in result.entries:
        trains = result.trains_of(entry.id)
        patterns = {tuple((call.goes - t.depart, call.track) for call in result.run.calls[t.id][:-1]) for t in trains}
        assert len(patterns) == 1
        assert all(stop.not_before % grid == 0 for stop in scenario.train[trains[0].id].stops)


@pytest.mark.parametrize(
    ("name", "weights", "total"),
    [
        ("off-centre", {"Down": 1, "Up": 1}, 4800),
        ("hub", {"Down": 1, "Up": 1}, 5400),
        ("with-freight", {"Down": 6, "Up": 6, "Full": 1, "Empty": 1}, 40020),
    ],
)
def test_the_known_optima(name, weights, total):
    result = railsim.design(CASES / "design" / f"{name}.yaml")
    assert (result.optimal, result.vehicles) == (True, 2)
    assert sum(weight * journeys(result)[entry] for entry, weight in weights.items()) == total
    assert_it_runs_as_designed(result)


def test_the_command_fills_in_the_users_file_and_leaves_that_alone(cli, write, tmp_path):
    path = write(HUB)
    done = cli("design", path, "-o", "timed.yaml", "--out", "out", "--json")
    assert done.status == 0 and path.read_text() == HUB
    (down,) = (each for each in done.json["entries"] if each["id"] == "Down")
    leaves = down["depart"]
    assert seconds("6:01") <= leaves <= seconds("6:04")  # all as good, and 3 to 6 minutes after Main-in comes
    assert down == {"id": "Down", "depart": leaves, "arrive": leaves + 2700, "journey": 2700, "least": 2700}
    assert all(each["kept"] and each["margin"] <= 180 for each in done.json["connections"])
    text = (tmp_path / "timed.yaml").read_text()
    assert text.splitlines()[:6] == HUB.splitlines()[:6] and text == (tmp_path / "out" / "scenario.yaml").read_text()
    assert "The tightest meet" in (tmp_path / "out" / "report.html").read_text()
    assert not cli("check", "timed.yaml", "--json").json["conflicts"]
    assert cli("design", path, "-o", path).status == 2


def test_other_commands_take_the_earliest_departure_and_the_latest_arrival(cli, write):
    path = write(OFF_CENTRE.replace("dwell: 1m}], repeat", "dwell: 1m..2m}], arrive: 06:50..06:55, repeat"))
    train = railsim.read(path).train["Down-2"]
    assert (train.depart, train.due, train.stops[1].dwell) == (seconds("7:00"), seconds("7:55"), 60)
    assert "`railsim design`" in cli("run", path, "--method", "srt").err


def test_a_missing_loop_is_named_and_found(cli):
    done = cli("design", CASES / "design" / "needs-a-loop.yaml", "--build", "--json")
    assert (done.status, done.json["feasible"]) == (1, False)
    assert done.json["problems"] == ["B–C takes 17 minutes each way, and the interval is 30."]
    loop = next(each for each in done.json["options"] if each["kind"] == "loop")
    assert (loop["at"], loop["vehicles"], loop["journey_time"]) == ("H", 3, 32 * 4080)
    assert done.json["options"][0]["kind"] == "double"


TWO_LOOPS = """
defaults: {headway: 1m, turnround: 4m}
stations: [{name: A}, {name: B, tracks: 2}, {name: C, tracks: 2}, {name: D}]
trains:
- {id: Down, route: [A, B, C, D], run: [14, 18, 14], depart: 06:00..07:00, repeat: {every: 1h, count: 8}, next: Up}
- {id: Up, route: [D, C, B, A], run: [14, 18, 14], depart: 06:00..07:00, repeat: {every: 1h, count: 8}, next: Down}
"""


def test_waiting_is_spread_evenly_and_one_more_vehicle_is_valued():
    result = design(TWO_LOOPS.replace("[14, 18, 14]", "[21, 18, 14]", 1).replace("[14, 18, 14]", "[14, 18, 21]"))
    assert journeys(result)["Down"] == journeys(result)["Up"]
    more = design(TWO_LOOPS, vehicles=result.vehicles + 1)
    assert design(TWO_LOOPS).one_more_vehicle.journey_time == more.journey_time


def test_a_buffer_is_in_hand_at_every_meet_and_turn():
    result = design(OFF_CENTRE, buffer="2m")
    assert [meet.in_hand for meet in result.meets] == [120]
    assert all(
        working["planned_slack"] in (None, *range(120, 3600))
        for day in result.run.as_json()["vehicles"]
        for working in day
    )
    assert sum(journeys(result).values()) == 4800 + 240


def test_a_single_train_finds_its_gap_among_fixed_ones():
    fixed = design(OFF_CENTRE).text
    result = design(fixed + "  - {id: Goods, route: [A, B], run: [20], depart: 10:00..11:00}\n")
    assert journeys(result)["Goods"] == 1200 and result.text.startswith(fixed)
    assert_it_runs_as_designed(result)


def test_fixed_trains_that_are_in_each_others_way_are_taken_as_they_run(caplog):
    result = design("""
    stations: [{name: A}, {name: B}]
    trains:
    - {id: East, route: [A, B], run: [20], depart: 08:00}
    - {id: West, route: [B, A], run: [20], depart: 08:10}
    - {id: New, route: [A, B], run: [20], depart: 08:00..08:40}
    """)
    assert result.entries == [("New", seconds("8:40"), seconds("9:00"), 1200, 1200)]
    assert result.run.total_tardiness == 600 and "planned first, and then fixed" in caplog.text


def test_vehicles_may_stay_overnight_on_several_tracks():
    text = TWO_LOOPS.replace("{name: A}", "{name: A, tracks: 2}").replace("{name: D}", "{name: D, tracks: 2}")
    result = design(text.replace("count: 8}", "until: 14:00}, days: Mon-Wed"))
    assert len(result.trains_of("Up")) == len(result.trains_of("Down")) and result.run.stop_tardiness == 0


def test_services_of_different_hours_do_not_hinder_each_other():
    text = """
    stations: [{name: A}, {name: B}]
    trains:
    - {id: Morning, route: [A, B], run: [25], depart: 06:00..06:30, repeat: {every: 30m, count: 4}}
    - {id: Evening, route: [B, A], run: [25], depart: HOUR:00..HOUR:30, repeat: {every: 30m, count: 4}}
    """
    assert_it_runs_as_designed(design(text.replace("HOUR", "16")))
    assert not design(text.replace("HOUR", "06")).feasible


@pytest.mark.parametrize(
    ("text", "options", "said"),
    [
        (OFF_CENTRE, {"vehicles": 1}, "cannot run with 1 vehicle: with their turnrounds they take 90 minutes"),
        (
            OFF_CENTRE + "closures: [{between: [A, B], from: 12:00, to: 14:00}]",
            {},
            "the closure of A–B from 12:00 to 14:00",
        ),
        (
            OFF_CENTRE.replace("depart: 06:00..07:00", "depart: 06:00..06:05, arrive: 06:30", 1),
            {},
            "Down cannot keep its own",
        ),
        (
            OFF_CENTRE.replace("C, tracks: 1", "C, tracks: [90]").replace("id: Up,", "id: Up, length: 99,"),
            {},
            "overhang its track at C",
        ),
        (HUB.replace("06:00..07:00", "06:10..06:20", 1), {}, "the connection from Main-in to Down at J in 3m to 6m"),
    ],
)
def test_what_stands_in_the_way_is_said(text, options, said):
    result = design(text, **options)
    assert result.proven and said in result.problems[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("06:00..07:00", "07:00..06:00", r"line.yaml:5: .*ends before it begins"),
        ("dwell: 1m", "dwell: 2m..1m", r"line.yaml:5: .*low to high"),
        ("06:00..07:00", "06:00", r"line.yaml: there is nothing to choose"),
        ("22:00", "21:00..22:00", r"line.yaml:5: .*only a train's"),
        ("1h, until: 22:00}, next: Up", "30m, until: 22:00}, next: Up", r"line.yaml:5: train Down: .*no one pattern"),
        (
            "next: Down}",
            "next: Down}\n  - {id: X, route: [A, B], run: [1], depart: 6:00, repeat: {every: 37m, count: 3}}",
            "line.yaml:7: .*no common period",
        ),
        (
            "trains:\n",
            "trains:\n"
            + "".join(f"  - {{id: X{n}, route: [A, B], run: [1], depart: 6:00..7:00}}\n" for n in range(30)),
            "limit of 30",
        ),
    ],
)
def test_bad_input_is_refused(write, old, new, message):
    with pytest.raises(railsim.InputError, match=message):
        railsim.design(write(OFF_CENTRE.replace(old, new)))


def test_a_design_that_is_stopped_at_once_claims_nothing():
    (stop := threading.Event()).set()
    result = railsim.design(CASES / "design" / "with-freight.yaml", stop=stop)
    assert not result.proven and not result.optimal


@st.composite
def services(draw):
    """Lines with all rules, and a service with odd running times, perhaps with a second one."""
    count = draw(st.integers(2, 5))
    names, kinds = list("ABCDE"[:count]), ["tracks: 2", "tracks: 2", "tracks: 1", "halt: true", "tracks: [100, 300]"]
    ends = st.sampled_from(["tracks: 2", "tracks: 3", "tracks: 1", "tracks: unlimited"])
    stations = [draw(ends), *(draw(st.sampled_from(kinds)) for _ in names[2:]), draw(ends)]
    ways = ["", "", "blocks: 2"] + ([] if "halt: true" in stations else ["tracks: 2", "tracks: 2, reversible: true"])
    sections = [f"{{between: [{a}, {b}], {draw(st.sampled_from(ways))}}}" for a, b in pairwise(names)]
    rules = draw(st.sampled_from(["", "headway: 1m,", "headway: 45s, accelerate: 20s, brake: 15s, separation: 1m,"]))
    lines = []
    for name in ["R", "G"][: draw(st.integers(1, 2))]:
        run = [f"{draw(st.sampled_from([120, 200, 300, 431]))}s" for _ in names[1:]]
        keys = draw(st.sampled_from(["", "stops: all, dwell: 40s,", "stops: all, dwell: 30s..4m,", "length: 200,"]))
        every, turns = (
            draw(st.sampled_from([30, 60])),
            draw(st.sampled_from(["", "next: {},", "next: {}, siding: true,"])),
        )
        for own, other, way in ((f"{name}o", f"{name}b", 1), (f"{name}b", f"{name}o", -1)):
            times = f"depart: {draw(st.sampled_from(['06:00..07:00', '06:00..07:00', '06:10..06:25']))}"
            times += f", repeat: {{every: {every}m, count: 5}}"
            lines.append(
                f"- {{id: {own}, route: {names[::way]}, run: {run[::way]}, {keys} {turns.format(other)} {times}}}"
            )
    text = f"""defaults: {{{rules} turnround: {draw(st.sampled_from([0, 3, 7]))}m}}
stations: [{", ".join(f"{{name: {name}, {keys}}}" for name, keys in zip(names, stations, strict=True))}]
sections: [{", ".join(sections)}]
trains:
""" + "\n".join(lines)
    note(text)
    return text


@given(services())
@settings(max_examples=settings().max_examples // 2)
def test_whatever_is_designed_runs_and_less_buffer_is_never_worse(text):
    result, careful = design(text, time_limit=3), design(text, buffer="1m", time_limit=3)
    if not result.proven and not result.restriction:
        assert_it_runs_as_designed(result)
    if careful.feasible and result.optimal:
        assert (result.vehicles, result.journey_time) <= (careful.vehicles, careful.journey_time)
    assert result.feasible or not careful.feasible


def by_brute_force(run, tracks, period, turnround):
    """Vehicles and the two journeys in minutes, over every departure minute and every wait at B. The headway is 1."""

    def apart(a, b):
        return all(a[1] <= b[0] + k * period or b[1] + k * period <= a[0] for k in range(-9, 10))

    found = []
    for up, wait_down, wait_up in product(range(period), range(period + 1), range(period + 1)):
        down_b, up_b = (run[0], run[0] + wait_down), (up + run[1], up + run[1] + wait_up)
        ends = down_b[1] + run[1], up_b[1] + run[0]
        on_ab, on_bc = ((0, run[0] + 1), (up_b[1], ends[1] + 1)), ((down_b[1], ends[0] + 1), (up, up_b[0] + 1))
        if apart(*on_ab) and apart(*on_bc) and (tracks > 1 or apart(down_b, up_b)):
            wraps = -((up - ends[0] - turnround) // period) - ((0 - ends[1] - turnround) // period)
            found.append((wraps, ends[0] + ends[1] - up))
    return min(found, default=None)


@given(st.lists(st.integers(1, 6), min_size=2, max_size=2), st.sampled_from([10, 12, 15]), st.integers(1, 6))
@settings(max_examples=settings().max_examples // 2)
def test_it_equals_brute_force_and_a_loop_more_is_never_worse(run, period, turnround):
    costs = []
    for tracks in (1, 2):
        times = f"depart: 06:00..06:{period}, repeat: {{every: {period}m, count: 12}}"
        result = design(
            f"""
            defaults: {{headway: 1m, turnround: {turnround}m}}
            stations: [{{name: A}}, {{name: B, tracks: {tracks}}}, {{name: C}}]
            trains:
            - {{id: Down, route: [A, B, C], run: {run}, {times}, next: Up}}
            - {{id: Up, route: [C, B, A], run: {run[::-1]}, {times}, next: Down}}
            """,
            round="1m",
        )
        costs.append((result.vehicles, sum(journeys(result).values()) / 60) if result.feasible else None)
        assert costs[-1] == by_brute_force(run, tracks, period, turnround)
    assert costs[0] is None or costs[1] <= costs[0]


def test_the_buffer_is_kept_at_each_turnround():
    text = """
    defaults: {turnround: 5m}
    stations: [{name: A}, {name: B}]
    sections: [{between: [A, B], tracks: 2, run: 24m}]
    trains:
    - {id: Down, from: A, to: B, depart: 06:00..07:00, repeat: {every: 1h, count: 4}, next: Up}
    - {id: Up, from: B, to: A, depart: 06:00..07:00, repeat: {every: 1h, count: 4}, next: Down}
    """
    assert [design(text, buffer=buffer).vehicles for buffer in ("1m", "90s")] == [1, 2]


SHUTTLE = """
defaults: {headway: 1m, turnround: 5m}
stations: [{name: A, tracks: 2}, {name: B, tracks: 2}]
trains:
- {id: Down, route: [A, B], run: [20], depart: 08:10, arrive: 08:30, next: Up, repeat: {every: 1h, until: 10:10}}
- {id: Up, route: [B, A], run: [20], depart: 08:35, arrive: 08:55, next: Down, repeat: {every: 1h, until: 10:35}}
"""


def test_minutes_that_are_as_good_as_the_designed_ones_stay():
    found = redesigned(from_text(SHUTTLE), ["Down"], 0, None)
    assert found.headline.endswith(": the minutes of Down and Up stay as they are")
    assert (found.succeeded, found.edits, found.offers()) == (True, (), [])
    assert [each.depart for each in found.entries] == [seconds("8:10"), seconds("8:35")]


@pytest.mark.parametrize(
    ("old", "new", "buffer"),
    [
        pytest.param("arrive: 08:55", "arrive: 08:56", 0, id="a longer journey"),
        pytest.param("depart: 08:35, arrive: 08:55", "depart: 08:32, arrive: 08:52", 0, id="a second vehicle"),
        pytest.param("trains:", "trains:\n- {id: X, route: [B, A], run: [5], depart: 09:15}", 0, id="a conflict"),
        pytest.param("", "", 60, id="no buffer"),
    ],
)
def test_worse_minutes_are_designed_anew_with_as_many_trains(old, new, buffer):
    scenario = from_text(SHUTTLE.replace(old, new))
    found = redesigned(scenario, ["Down"], buffer, None)
    (offer,) = found.offers()
    assert (found.vehicles, journeys(found)) == (1, {"Down": 1200, "Up": 1200})
    assert edited(scenario, offer.edits).train.keys() == scenario.train.keys()


def test_a_service_with_a_range_keeps_the_train_that_later_minutes_take_past_its_until():
    text = SHUTTLE.replace("08:10, arrive: 08:30", "08:10..08:11").replace("08:35, arrive: 08:55", "08:35..08:45")
    found = redesigned(from_text(text), ["Down"], 60, None)
    assert found.vehicles == 1
    assert len(found.trains_of("Up")) == 3 and found.trains_of("Up")[-1].depart > seconds("10:35")


def test_a_repeat_that_would_have_to_go_round_a_closure_is_designed_without_it():
    works = """
sections: [{between: [A, B], tracks: 2}]
closures: [{between: [A, B], track: 1, from: 08:45, to: 10:15}]
"""
    scenario = from_text(SHUTTLE.replace("depart: 08:35, arrive: 08:55", "depart: 08:20, arrive: 08:41") + works)
    found = redesigned(scenario, ["Down"], 0, None)
    assert journeys(found) == {"Down": 1200, "Up": 1200}
    assert "closures and slow orders, so those are left out of account" in found.notes[-1]
    assert edited(scenario, found.edits).closed_lines == scenario.closed_lines
    (cause,) = design(SHUTTLE.replace("08:10, arrive: 08:30", "08:00..08:10") + works).problems
    assert cause.endswith("so none of them can go round a closure.")
