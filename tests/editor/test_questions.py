import pytest

import railsim
from tests.support import seconds


@pytest.mark.parametrize("like", ["Down", "Boat", "Stone"])
def test_a_path_that_is_taken_runs_as_it_was_offered_and_delays_nobody(desk, tmp_path, like, monkeypatch):
    monkeypatch.setattr("railsim.editor.planner._ROUNDS", ())
    own = desk(railsim.example("coast", tmp_path))
    offers = own.ask("fit", like=like, window="06:00-12:00")["offers"]
    late, line = own.session.run().tardiness, own.state()["picture"]["overlay"]["paths"][0][0]
    name = own.do("take", offer=0)["picked"]["name"]
    run = own.session.run()
    assert offers and sum(run.tardiness.values()) <= sum(late.values()) and run.tardiness[name] == 0
    assert own.scenario.train[name].depart == line[0][0]
    assert own.scenario.train[name].stands == own.scenario.named_train(like).stands
    assert own.state()["question"]["stale"] and not own.state()["picture"]["overlay"]["paths"]


def test_a_change_that_is_taken_saves_what_was_promised(desk):
    own = desk()
    assert own.ask("invest", kind="double")["offers"][0] == "double track Cedar–Dale saves 3m"
    own.do("take", offer=0)
    assert own.cost == 0


def test_stress_and_capacity_answer_for_the_plan_in_view(desk):
    own = desk()
    answer = own.ask("stress", delay="10m", runs="5")
    assert "0.0 % of trains arrive within 5m" in answer["lines"][0] and "32m on average" in answer["lines"][0]
    assert len(own.state()["picture"]["overlay"]["bands"]) == 3
    assert len(own.ask("capacity")["tables"][0]["rows"]) == 3
    assert "no train enters" in own.ask("capacity", window="20:00-21:00")["lines"][0]


def test_a_long_study_tells_its_progress_and_can_be_stopped(desk):
    own = desk()
    own.do("ask", question="stress", options={"runs": "3000", "dispatch": "replan"})
    own.state(lambda state: state["question"]["share"] > 0)
    own.do("stop")
    assert own.state(lambda state: state["question"]["answer"])["question"]["answer"]["lines"] == ["Stopped."]


def test_a_tried_delay_changes_the_plan_and_not_the_file(desk, line):
    own = desk()
    assert "would be 23m" in own.do("delay", train="Up", by="10m")["said"]
    assert own.session.run().calls["Up"][0].depart == seconds("8:13")
    assert (own.state()["trial"], own.text) == ("Up starts 10m late", line)
    own.do("on time")
    assert (own.state()["trial"], own.cost) == ("", 180)


def test_a_service_is_designed_among_the_others_as_one_edit(desk, line):
    own = desk()
    assert own.ask("design", services="Down-2")["offers"] == ["These minutes for Down"]
    own.do("take", offer=0)
    assert own.cost == 0 and line.splitlines()[-1] in own.text
    assert (
        own.scenario.train["Down-1"].due - own.scenario.train["Down-1"].depart == 2400 + 2 * 60
    )  # Up passes, so it waits two headways
    own.do("undo")
    assert own.text == line


def test_a_service_that_does_not_fit_among_all_trains_is_designed_without_the_single_ones(desk, tmp_path, monkeypatch):
    monkeypatch.setattr("railsim.editor.planner._ROUNDS", ())
    own = desk(railsim.example("coast", tmp_path))
    ids = set(own.scenario.train)
    assert "will be planned around it" in own.ask("design", services="Down")["lines"][-1]
    own.do("take", offer=0)
    assert {"Boat", "Stone"} <= ids & set(own.scenario.train)


def test_a_service_that_is_designed_anew_keeps_its_number_of_trains(desk, line):
    own = desk(line.replace("count: 2", "until: 09:00").replace("depart: 08:03, arrive: 08:43", "depart: 07:45"))
    own.ask("design", services="Down")
    own.do("take", offer=0)
    assert [train.id for train in own.scenario.trains] == ["Down-1", "Down-2", "Up"]
    assert "repeat: {every: 1h, count: 2}" in own.text
