"""Each move of a meet that a form offers either happens, or leaves no trace."""

import re

import pytest

import railsim
from railsim.formats.examples import examples


def offered(desk):
    """Each move once, from the form of the meet's first train."""
    desk.settle()
    for train in desk.scenario.train:
        for meet in desk.form("trains", train)["meets"]:
            for station in meet["choices"]:
                if meet["first"] == train and station != meet["station"]:
                    yield {"trains": [meet["first"], meet["second"]], "at": meet["station"], "to": station}


def trace_of(desk):
    return desk.text, desk.session.document.draft.history, desk.session.run().calls


def assert_happens_or_leaves_no_trace(desk, move):
    """Tells whether it happened. The file is as before afterwards."""
    desk.settle()
    before = trace_of(desk)
    try:
        desk.do("meet", **move)
    except railsim.InputError:
        assert trace_of(desk) == before, move
        return False
    desk.settle()
    meets = [meet for meet in desk.session.run().meets if {meet.first, meet.second} == set(move["trains"])]
    assert move["to"] in [meet.station for meet in meets], move
    desk.do("undo")
    return True


def test_on_a_small_line_each_move_happens_and_the_search_keeps_it(desk):
    own = desk()
    assert [assert_happens_or_leaves_no_trace(own, move) for move in [*offered(own)]] == [True]


@pytest.mark.thorough
@pytest.mark.parametrize("example", examples())
def test_on_each_example(desk, tmp_path, example, monkeypatch):
    monkeypatch.setattr("railsim.editor.planner._ROUNDS", (0.05,))
    own = desk(railsim.example(example, tmp_path))
    moves = [*offered(own)]
    happened = [assert_happens_or_leaves_no_trace(own, move) for move in moves]
    assert any(happened) == (bool(moves) and example != "works")  # whose connections allow none, as below


def test_a_refusal_names_the_connection_that_the_wait_would_break(desk, tmp_path, no_search):
    own = desk(railsim.example("works", tmp_path))
    with pytest.raises(railsim.InputError, match="It would break this: connection to Down: it pairs no trains"):
        own.do("meet", trains=["Down-1", "Up-1"], at="Moss", to="Junction")


def test_a_refusal_names_a_move_in_time_that_does_bring_the_meet_there(desk, tmp_path):
    own = desk(railsim.example("coast", tmp_path))
    own.settle()
    words = own.refusal(own.do, "meet", trains=["Down-2", "Up-2"], at="Marram", to="Saltings")[1]
    service, minutes = re.search(r"nothing is changed. They do meet there if (\w+) runs (\d+)m later", words).groups()
    own.do("shift", train=f"{service}-2", by=60 * int(minutes))
    meets = railsim.run(own.scenario, "exact").meets
    assert [meet.station for meet in meets if {meet.first, meet.second} == {"Down-2", "Up-2"}] == ["Saltings"]


def test_a_wait_of_a_train_with_no_written_arrival_is_named_as_a_longer_journey(desk, line):
    own = desk(line.replace(", arrive: 08:41", ""))
    said = own.do("meet", trains=["Down-1", "Up"], at="Cedar", to="Birch")["said"]
    assert said.endswith("The journey grows for Down from 40m to 1h4m.")
