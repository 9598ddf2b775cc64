import pytest

import railsim
from tests.support import case, every_run, replayed, seconds

LINE = "stations: [{name: A}, {name: B}]\nsections: [{between: [A, B], %s}]\ntrains:\n"


def signals(run, train):
    return [(time - run.calls[train][0].depart) for time in run.calls[train][0].signals]


def test_trains_follow_a_block_apart_and_an_opposing_one_waits_for_the_whole_section():
    run = railsim.run(case("convoy"))
    assert run.calls["A1"][0].signals == (seconds("8:06"), seconds("8:12"))
    assert [run.calls[train][0].depart for train in ("A2", "B1")] == [seconds("8:07"), seconds("8:33")]
    assert run.as_json()["trains"][0]["calls"][1]["signals"] == []


def test_a_quick_train_is_held_at_a_signal_behind_a_slow_one():
    assert railsim.run(case("uneven-blocks")).calls["Quick"][0].signals == (seconds("8:08"), seconds("8:20"))


def test_times_to_signals_are_rounded_down_and_stops_cost_in_the_end_blocks(read):
    trains = "- {id: X, route: [A, B], run: [100s], depart: 0, accelerate: 7s, brake: 5s}\n"
    trains += "- {id: Y, route: [B, A], run: [6s], depart: 60}"
    run = railsim.run(read(LINE % "blocks: [0.1, 0.2, 0.3]" + trains))
    assert (signals(run, "X"), run.calls["X"][1].arrive, signals(run, "Y")) == ([7 + 16, 7 + 50], 112, [3, 5])


def test_a_closure_closes_every_block(read):
    text = LINE % "blocks: 3" + "- {id: X, route: [A, B], run: [30], depart: 0}\n"
    for run in every_run(read(text + "closures: [{between: [B, A], from: 25, to: 40}]")):
        assert run.calls["X"][0].depart == 40 * 60, run


def test_a_long_train_keeps_only_the_last_block(read):
    text = LINE.replace("{name: B}", "{name: B, tracks: [100, 100]}") % "blocks: 2"
    text += "- {id: Long, route: [A, B], run: [10], depart: 0, length: 500, stops: [{at: B, dwell: 20}], weight: 99}\n"
    follower = railsim.run(read(text + "- {id: Y, route: [A, B], run: [10], depart: 6}")).calls["Y"][0]
    assert (follower.depart, follower.signals) == (6 * 60, (30 * 60,))


def test_trains_start_in_the_block_that_their_remaining_time_puts_them_in(read, tmp_path):
    trains = (
        "- {id: Behind, route: [A, B], run: [12], accelerate: 5, start: {time: 0, between: [A, B], remaining: 11}}\n"
    )
    trains += "- {id: Ahead, route: [A, B], run: [12], start: {time: 0, between: [A, B], remaining: 6}}"
    for run in every_run(read(LINE % "blocks: 3" + trains)):
        assert [run.calls[train][0].signals for train in run.calls] == [(180, 420), (None, 120)], run
        assert replayed(run, tmp_path).as_json()["trains"] == run.as_json()["trains"]


def test_the_rules_count_on_following_a_block_apart(read):
    trains = "- {id: A, route: [A, B], run: [30], depart: 0, repeat: {every: 10, count: 3}}\n"
    scenario = read(LINE % "blocks: 3" + trains + "- {id: B, route: [B, A], run: [30], depart: 45}")
    for method in ("srt", "sct", "bottleneck", "tabu"):
        assert railsim.run(scenario, method).total_tardiness == 5 * 60
    assert railsim.run(scenario, "tabu", objective="makespan").source.lower_bound <= 80 * 60


def test_check_knows_who_may_follow_and_names_a_crossing_once(read):
    assert [(c.trains, c.kind) for c in railsim.check(case("convoy")).conflicts] == [
        (("A1", "B1"), "opposing"),
        (("A2", "B1"), "opposing"),
        (("B1", "A3"), "opposing"),
    ]
    trains = "- {id: X, route: [A, B], run: [10], depart: 0}\n- {id: Y, route: [B, A], run: [10], depart: 0}"
    assert len(railsim.check(read(LINE % "blocks: 2" + trains)).conflicts) == 1  # they cross right at the signal


def test_a_verdict_names_the_block(read):
    trains = "- {id: X, route: [A, B], run: [9], start: {time: 0, between: [A, B]}}\n"
    trains += "- {id: Y, route: [B, A], run: [12], start: {time: 0, between: [A, B]}}"
    problems = railsim.simulate(read(LINE % "blocks: 3" + trains)).problems
    assert "X is in A–B block 2 and waits for A–B block 3, which Y holds." in problems


@pytest.mark.parametrize("blocks", ["0", "101", "[]", "[1, 0]", "[[1]]", "1.5"])
def test_wrong_blocks_are_refused(read, blocks):
    with pytest.raises(railsim.InputError, match=r"line\.yaml:2: section A–B: blocks: "):
        read(LINE % f"blocks: {blocks}" + "- {id: X, route: [A, B], run: [9], depart: 0}")


def test_blocks_that_do_not_add_up_to_the_section_get_a_warning(read, caplog):
    read(LINE % "km: 10, blocks: [4, 7]" + "- {id: X, route: [A, B], run: [9], depart: 0}")
    assert "line.yaml:2: section A–B: its blocks add up to 11 km, but it has 10." in caplog.text
