import pytest

import railsim
from tests.support import case, every_run, replayed, seconds

LINE = """
stations: [{name: A}, {name: H, halt: true}, {name: B}]
sections: [{between: [A, H], %s}, {between: [H, B], %s}]
trains:
"""
BOTH_SIDES = LINE % ("", "") + (
    "- {id: X, route: [A, H], run: [5], depart: 0}\n- {id: Y, route: [B, H], run: [5], depart: 1, weight: 9}"
)


def test_a_halt_is_no_block_post():
    for run in every_run(case("halt")):
        assert (run.calls["Second"][0].depart, run.calls["First"][1].track) == (seconds("8:13"), 1), run


def test_the_block_through_a_halt_has_the_longer_headway(read):
    trains = "- {id: X, route: [A, H, B], run: [4, 4], depart: 0, repeat: {every: 1, count: 2}}"
    calls = railsim.simulate(read(LINE % ("blocks: 2, headway: 1m", "blocks: 2, headway: 3m") + trains)).calls
    assert (calls["X-2"][0].depart, calls["X-2"][0].signals) == (3 * 60, ((6 + 3) * 60,))


def test_on_double_track_each_direction_has_its_own_block(read):
    trains = "- {id: X, route: [A, H, B], run: [4, 4], depart: 0}\n- {id: Y, route: [B, H, A], run: [4, 4], depart: 0}"
    assert railsim.run(read(LINE % ("tracks: 2", "tracks: 2") + trains)).total_tardiness == 0


def test_a_closure_on_one_side_closes_the_block_on_the_other(read):
    assert (
        railsim.run(read(BOTH_SIDES + "\nclosures: [{between: [H, B], from: 0, to: 20}]")).calls["X"][0].depart > 1200
    )


def test_a_plan_orders_trains_that_share_a_block_but_no_section(read, write, tmp_path):
    run = railsim.run(read(BOTH_SIDES))
    assert run.tardiness == replayed(run, tmp_path).tardiness == {"X": 360, "Y": 0}
    assert "{at: H, order: [Y, X]}" in (tmp_path / "plan.yaml").read_text()
    without = railsim.read_plan(write("sections: []", "plan.yaml"), run.subject)
    assert railsim.simulate(run.subject, without).tardiness == {"X": 0, "Y": 240}


def test_check_finds_a_conflict_across_a_halt(read):
    assert [str(c) for c in railsim.check(read(BOTH_SIDES)).conflicts] == [
        "00:01–00:05 H–B: X and Y (opposite directions)"
    ]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("halt: true", "halt: true, tracks: 2", "a halt has no `tracks`"),
        ("halt: true", "halt: true, separation: 1m", "a halt has no `separation`"),
        ("[A, H], }", "[A, H], tracks: 2}", "the double track A–H cannot end there"),
        (
            "{name: B}]\nsections: [",
            "{name: B}, {name: C}]\nsections: [{between: [H, C]}, ",
            "a junction of 3 sections",
        ),
    ],
)
def test_a_halt_that_cannot_be_is_refused(read, old, new, cause):
    with pytest.raises(railsim.InputError, match=rf"line\.yaml:2: station H: .*{cause}"):
        read(BOTH_SIDES.replace(old, new))
