import datetime
import json
import random
import traceback

import pytest
from hypothesis import given
from hypothesis import strategies as st

import railsim
from railsim.studies import spread
from tests.support import assert_rules_kept, case, example, networks, seconds, shuttles

COPIES = {"srt": lambda p: p.ready, "sct": lambda p: p.ready + p.run, "sdd": lambda p: (p.due,)}
LINE = """
stations: [{name: A}, {name: B, tracks: 2}, {name: C}]
classes: {slow: {}, fast: {weight: 3}}
trains:
- {id: Slow, class: slow, route: [A, B, C], run: [10, 20], depart: 8:00, next: Back, turnround: 5m}
- {id: Fast, class: fast, route: [A, B, C], run: [5, 5], depart: 8:08, arrive: 8:20}
- {id: Back, class: slow, route: [C, B], run: [20], depart: 8:30}
"""


def test_a_rule_is_told_of_passages_in_the_railways_words(read):
    seen = []
    run = railsim.run(read(LINE), lambda passage: seen.append(passage) or (-passage.weight, passage.ready))
    assert railsim.Passage("Fast", "A–B", seconds("8:08"), 300, seconds("8:15"), 3, "fast") in seen
    assert (run.source.method, run.tardiness["Fast"], run.calls["Slow"][0].depart) == ("lambda", 0, seconds("8:13"))


@pytest.mark.thorough
def test_copies_of_the_rules_give_the_published_totals(data):
    for name, expected in json.loads((data / "rules.json").read_text()).items():
        subject = railsim.read(data / (f"norway/{name}.yaml" if "-" in name else f"jobshop/{name}.txt"))
        criterion = "total_tardiness" if "-" in name else "makespan"
        assert {key: railsim.run(subject, rule).criteria[criterion] for key, rule in COPIES.items()} == expected, name


@given(networks() | shuttles(), st.sampled_from(list(COPIES)))
def test_a_copy_of_a_rule_gives_its_plan(scenario, name):
    assert railsim.plan(scenario, COPIES[name]).events == railsim.plan(scenario, name).events


@given(networks() | shuttles(), st.integers(0, 9))
def test_any_keys_give_a_plan_that_keeps_the_rules(scenario, seed):
    chance = random.Random(seed)
    assert_rules_kept(railsim.run(scenario, lambda passage: chance.randint(0, 3)))


@given(networks(starts=True) | shuttles())
def test_a_policy_that_always_agrees_is_first_come(scenario):
    own, plain = railsim.simulate(scenario, dispatch=lambda move, line: True), railsim.simulate(scenario)
    assert (own.timetable.starts, own.timetable.events) == (plain.timetable.starts, plain.timetable.events)


@given(networks(trains=7) | shuttles(), st.integers(0, 9))
def test_a_random_policy_breaks_no_rule_and_never_deadlocks(scenario, seed):
    chance = random.Random(seed)
    answers = True, False, False, 0, 7, "3m", datetime.timedelta(minutes=20)

    def policy(move, line):
        assert line.could_be_at(move.train, move.station) == move.time
        return chance.choice(answers)

    run = railsim.simulate(scenario, dispatch=policy)
    assert run.feasible
    assert_rules_kept(run)


def test_false_holds_a_train_until_the_next_move_and_a_duration_for_that_long(read):
    def until_overtaken(move, line):
        return move[:2] != ("Slow", "B") or line.could_be_at("Fast", "B") is None

    def for_a_while(move, line):
        return "90s" if move.train == "Back" and move.time < seconds("8:37") else True

    assert railsim.simulate(read(LINE), dispatch=until_overtaken).calls["Slow"][1].depart == seconds("8:20")
    assert railsim.simulate(read(LINE), dispatch=for_a_while).calls["Back"][0].depart == seconds("8:38")


def test_a_policy_sees_the_line_and_no_delay_to_come(read):
    seen = {}

    def look(move, line):
        places = ("Fast", "C"), ("Back", "B"), ("Slow", "A")
        seen[move[:2]] = move, line.trains, [line.could_be_at(*place) for place in places]
        return True

    railsim.simulate(read(LINE), dispatch=look, delays={"Slow": "2m", "Fast": "1h"})
    assert seen["Slow", "B"] == (
        railsim.Move("Slow", "B", "C", seconds("8:12"), 120, "slow", 1),
        {"Slow": ("B", "C", False, seconds("8:12"))},
        [seconds("8:22"), seconds("8:57"), None],
    )


@pytest.mark.parametrize("answer", [False, "10m"])
def test_a_train_that_is_held_for_ever_is_named(read, answer):
    with pytest.raises(railsim.InputError, match="holds Fast at B for ever"):
        railsim.simulate(read(LINE), dispatch=lambda move, line: answer if move[:2] == ("Fast", "B") else True)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": lambda passage: None}, "gave None for Slow on A–B"),
        ({"method": lambda passage: float("nan")}, "gave nan"),
        ({"method": lambda passage: passage.train if passage.weight > 1 else 0}, "cannot be compared"),
        ({"method": lambda move, line: True}, r"a function of \(passage\)"),
        ({"dispatch": lambda passage: True}, r"a function of \(move, line\)"),
        ({"dispatch": lambda move, line: None}, "no True, False or duration for Slow at A, at 08:00"),
        ({"dispatch": lambda move, line: -5}, "negative"),
        ({"dispatch": lambda move, line: line.where("Fsat")}, 'Did you mean "Fast"'),
    ],
)
def test_a_wrong_answer_is_explained(read, options, cause):
    with pytest.raises(railsim.InputError, match=cause):
        railsim.run(read(LINE), **options)


@pytest.mark.parametrize(("option", "note"), [("method", "Slow on A–B, ready at 08:00"), ("dispatch", "Slow at A")])
def test_an_exception_keeps_its_traceback_and_tells_what_was_asked(read, option, note):
    def faulty(*_):
        return 1 / 0

    with pytest.raises(ZeroDivisionError) as caught:
        railsim.stress(read(LINE), runs=2, departure_delay=0, **{option: faulty})
    assert traceback.extract_tb(caught.tb)[-1].name == "faulty"
    assert f"railsim asked faulty about {note}" in caught.value.__notes__[0]


def test_a_policy_gives_the_same_figures_in_other_processes(monkeypatch):
    monkeypatch.setattr(spread, "WORTH_PROCESSES", 0)
    scenario = case("meet")
    test = railsim.StressTest(scenario, railsim.plan(scenario, "sct"), departure_delay="exp:5m")
    ways = [lambda move, line: move.lateness > 100 or 60, lambda move, line: True, "first-come"]
    one, two = (test.run(12, dispatch=ways, workers=workers) for workers in (1, 2))
    assert one.as_json() == two.as_json()
    own, agreeing, plain = (outcome.totals.tolist() for outcome in one.outcomes)
    assert (own != plain, agreeing == plain) == (True, True)
    assert [outcome.dispatch for outcome in one.outcomes] == ["lambda", "lambda 2", "first-come"]


def test_a_job_shop_takes_a_rule_but_no_policy():
    shop = railsim.generate_jobshop(4, 3)
    assert railsim.run(shop, COPIES["sct"]).makespan == railsim.run(shop, "sct").makespan
    with pytest.raises(railsim.InputError, match="needs a scenario"):
        railsim.simulate(shop, dispatch=lambda move, line: True)


def test_the_command_line_loads_functions_from_a_file(cli, write):
    write("rule = lambda p: p.due\n\ndef go(move, line):\n    return True\n", "mine.py")
    write("def rule(:\n", "broken.py")
    railsim.write("line.yaml", example("valley"))
    named = "--method", "sdd,mine.py:rule", "--dispatch", "first-come", "--dispatch", "mine.py:go"
    rows = cli("compare", "line.yaml", *named, "--json").json["results"]
    assert [row["method"] for row in rows] == ["sdd", "lambda", "first-come", "go"]
    assert [row["total_tardiness"] for row in rows[::2]] == [row["total_tardiness"] for row in rows[1::2]]
    for given_name, cause in (
        ("mine.py:rlue", 'Did you mean "rule"'),
        ("mine.py", "name a function"),
        ("none.py:rule", "no such file"),
        ("broken.py:rule", "broken.py:1: this is not valid Python"),
    ):
        result = cli("run", "line.yaml", "--method", given_name)
        assert (result.status, cause in result.err) == (2, True)


def test_a_train_is_not_held_at_a_halt_that_it_passes(read):
    asked = []
    scenario = read(
        LINE.replace("name: B, tracks: 2", "name: B, halt: true").replace(
            "[C, B], run: [20]", "[C, B, A], run: [9, 9], stops: [B]"
        )
    )
    railsim.simulate(scenario, dispatch=lambda move, line: not asked.append(move[:2]))
    assert [train for train, station in asked if station == "B"] == ["Back"]


def test_a_method_that_no_dispatcher_follows_is_said_to_be_unused(read, caplog):
    for call in (railsim.run, railsim.simulate):
        call(read(LINE), method="sct", dispatch="first-come")
        assert call(read(LINE), method="sct", dispatch="keep-order").source.method == "sct"
    assert caplog.messages == ["The dispatcher first-come follows no plan, so the method has no effect."] * 2
    with pytest.raises(railsim.InputError, match="no argument `sead`"):
        railsim.run(read(LINE), dispatch="first-come", sead=1)
