import pytest

import railsim
from railsim.editor.prices import priced
from railsim.railway.clock import span
from railsim.railway.edits.stops import SetStop
from railsim.railway.spec.values import Span
from railsim.studies.result import Offer
from tests.support import seconds


@pytest.mark.parametrize("like", ["Down", "Boat", "Stone"])
def test_a_path_that_is_taken_runs_as_it_was_offered_and_delays_nobody(desk, tmp_path, like, no_search):
    own = desk(railsim.example("coast", tmp_path))
    offers = own.ask("fit", like=like, window="06:00-12:00")["offers"]
    late, line = own.session.run().tardiness, own.state()["picture"]["overlay"]["paths"][0][0]
    name = own.do("take", offer=0)["added"]["name"]
    run = own.session.run()
    assert offers and sum(run.tardiness.values()) <= sum(late.values()) and run.tardiness[name] == 0
    assert own.scenario.train[name].depart == line[0][0]
    assert own.scenario.train[name].stands == own.scenario.named_train(like).stands
    assert own.state()["question"]["stale"] and not own.state()["picture"]["overlay"]["paths"]


def test_a_change_that_is_taken_saves_what_was_promised(desk):
    own = desk()
    assert own.ask("invest", kind="double")["offers"][0] == {
        "text": "double track Cedar–Dale saves 3m",
        "price": "The plan's total tardiness falls from 3m to 0.",
    }
    own.do("take", offer=0)
    assert own.cost == 0


def test_stress_and_capacity_answer_for_the_plan_in_view(desk):
    own = desk()
    answer = own.ask("stress", delay="10m", runs="5")
    assert "0.0 % of trains arrive within 5m" in answer["lines"][0] and "32m on average" in answer["lines"][0]
    assert len(own.state()["picture"]["overlay"]["bands"]) == 3
    assert len(own.ask("capacity")["tables"][0]["rows"]) == 3
    assert "No train enters" in own.ask("capacity", window="20:00-21:00")["lines"][0]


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
    assert own.ask("design", service="Down-2")["offers"][0]["text"] == "These minutes for Down"
    own.do("take", offer=0)
    assert own.cost == 0 and line.splitlines()[-1] in own.text
    assert (
        own.scenario.train["Down-1"].due - own.scenario.train["Down-1"].depart == 2400 + 2 * 60
    )  # Up passes, so it waits two headways
    own.do("undo")
    assert own.text == line


def test_a_service_that_does_not_fit_among_all_trains_is_designed_without_the_single_ones(desk, tmp_path, no_search):
    own = desk(railsim.example("coast", tmp_path))
    ids = set(own.scenario.train)
    assert "will be planned around it" in own.ask("design", service="Down")["lines"][-1]
    own.do("take", offer=0)
    assert {"Boat", "Stone"} <= ids & set(own.scenario.train)


def test_a_service_that_is_designed_anew_keeps_its_number_of_trains(desk, line):
    own = desk(line.replace("count: 2", "until: 09:00").replace("depart: 08:03, arrive: 08:43", "depart: 07:45"))
    own.ask("design", service="Down")
    own.do("take", offer=0)
    assert [train.id for train in own.scenario.trains] == ["Down-1", "Down-2", "Up"]
    assert "repeat: {every: 1h, count: 2}" in own.text


def test_taking_twice_adds_one_train(desk):
    own = desk()
    own.ask("fit", like="Up")
    own.do("take", offer=0)
    assert "Ask again" in own.refusal(own.do, "take", offer=0)[1]
    assert len(own.scenario.trains) == 4


def test_the_price_of_designed_minutes_is_what_taking_them_costs(desk, tmp_path, no_search):
    own = desk(railsim.example("coast", tmp_path))
    (offer,) = own.ask("design", service="Down")["offers"]
    own.do("take", offer=0)
    assert f" to {span(own.session.run().total_tardiness)}." in offer["price"]


def test_a_price_names_the_journeys_that_grow_and_the_vehicles_that_are_added(desk):
    own = desk()
    keys = {"id": "Local", "from": "Alder", "to": "Cedar", "depart": "10", "repeat.every": "2h", "repeat.count": "3"}
    own.fill("trains", **keys, stops=[], **{"return": "true"})
    offer = Offer("Stop longer.", (SetStop("Local", "Birch", {"dwell": Span(600)}),))
    price = priced(offer, own.session.run()).price
    assert price.endswith("That takes 1 vehicle more. The journey grows for Local from 20m to 30m.")


def test_a_path_like_a_goods_train_is_no_public_train_either(desk, tmp_path, no_search):
    own = desk(railsim.example("works", tmp_path))
    own.ask("fit", like="Stone")
    own.do("take", offer=0)
    assert not own.scenario.train["New-1"].public


def test_fit_takes_a_class_in_place_of_the_picked_train(desk, line):
    own = desk(line + "classes: {goods: {speed: 30}}\n")
    own.ask("fit", like="Up", category="goods", origin="Alder", to="Birch")
    own.do("take", offer=0)
    train = own.scenario.train["New-1"]
    assert (train.category, train.run) == ("goods", (1200,))


@pytest.mark.parametrize(
    ("study", "options", "flags"),
    [
        ("stress", {"runs": "50"}, ["--runs", 50]),
        ("capacity", {}, []),
        ("fit", {"like": "Up", "window": "08:00-09:00"}, ["--like", "Up", "--window", "08:00-09:00"]),
        ("invest", {"kind": "double"}, ["--kind", "double"]),
        ("retime", {"allow": "4m"}, ["--allow", "4m"]),
        ("roster", {"turnround": "4m"}, ["--turnround", "4m"]),
        (
            "recover",
            {"now": "805", "between": ["Birch", "Cedar"], "hold": "30"},
            ["--now", "8:05", "--close", "Birch,Cedar=8:05..8:35", "--cancel-cost", "1h"],
        ),
    ],
)
def test_an_answer_is_that_of_the_command(desk, cli, line, study, options, flags):
    own = desk(line + "delays:\n  - {departure: exp:4m}\n")
    answer = own.ask(study, **options)
    printed = " ".join(cli(study, own.path, *flags).out.split())
    assert answer["found"] and answer["lines"][0] in printed
    first_cells = [row[:2] for table in answer["tables"] for row in table["rows"]]
    assert first_cells and all(text.split(" ")[0] in printed for cells in first_cells for text in cells)
    assert ("4m on average at the origin" in " ".join(answer["assumed"])) == (study in ("stress", "invest", "retime"))


def test_a_mistake_in_a_question_is_refused_at_its_field(desk):
    own = desk()
    assert own.refusal(own.ask, "recover", now="soon", train="Up")[0] == "now"
    assert own.refusal(own.ask, "recover", train="Up") == ("now", "This must be filled in.")
    assert own.refusal(own.ask, "stress", runs="many")[0] == "runs"


def test_a_disrupted_day_has_its_own_times_in_the_form_and_the_timetable(desk):
    own = desk()
    own.ask("recover", now="8:05", train="Down-1", hold="20m", turn_short="false")
    form = own.form("trains", "Down-1")
    assert form["calls"][1]["planned"][0] == seconds("8:30") and "callFields" not in form
    column = own.state(timetable=True)["picture"]["timetable"][0]["columns"][0]
    assert column["calls"][1][3][0] == seconds("8:30")


def test_a_long_table_says_how_many_rows_it_has(desk, line, monkeypatch):
    monkeypatch.setattr("railsim.editor.questions._MOST_ROWS", 2)
    answer = desk().ask("stress", delay="1m", runs="2")
    trains = answer["tables"][1]
    assert (len(trains["rows"]), trains["all"]) == (2, 3)
    assert {"Own", "Knock-on", "Caused"} <= set(trains["columns"]) & set(answer["terms"])


def test_the_cheapest_works_and_their_times_are_taken_as_one_edit(desk, tmp_path, no_search, monkeypatch):
    monkeypatch.setattr("railsim.studies.design.cheapest._MOST_TRIES", 0)
    text = """defaults: {headway: 1m, speed: 60}
stations: [{name: A, km: 0}, {name: H, km: 10, halt: true}, {name: B, km: 20}]
trains:
- {id: Down, from: A, to: B, depart: 06:00, repeat: {every: 30m, count: 4}}
- {id: Up, from: B, to: A, depart: 06:00, repeat: {every: 30m, count: 4}}
"""
    (tmp_path / "wish.yaml").write_text(text)
    own = desk(tmp_path / "wish.yaml")
    assert own.cost > 0
    (offer,) = own.ask("design", service="Down", cheapest="true")["offers"]
    assert offer["text"].startswith("Build a loop at H, with its times (cost 5")
    own.do("take", offer=0)
    assert own.cost == 0 and own.scenario.station["H"].has_loop
    own.do("undo")
    assert own.text == text
