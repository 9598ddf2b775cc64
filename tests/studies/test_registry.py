"""A study is one package and one line of the registry."""

import json
import sys

import pytest

import railsim
from railsim.studies.registry import STUDIES, options_of
from tests.editor.conftest import LINE, Desk
from tests.support import CASES, seconds

TOY = {
    "__init__.py": '"""Which train is latest? Offers to let it leave sooner."""',
    "options.py": """
from typing import Annotated

from typer import Option

from railsim.studies.options import OnPage, Options


class CommandOptions(Options):
    minutes: Annotated[int, Option(help="So much sooner."), OnPage("5")] = 5

    def answer(self, asked):
        from latest.study import latest

        return latest(asked.subject, asked.plan, minutes=self.minutes)
""",
    "study.py": """
from dataclasses import dataclass

from railsim.railway.edits.trains import ShiftTrain
from railsim.report.drawing import Drawing
from railsim.report.summary import Table
from railsim.studies.questions import base_run
from railsim.studies.result import Result
from railsim.studies.run_result import run_files


@dataclass
class Latest(Result):
    kind = "latest"
    run: object
    train: str
    minutes: int

    @property
    def headline(self):
        return f"{self.train} is latest."

    @property
    def edits(self):
        return [ShiftTrain(self.train, -60 * self.minutes)]

    def tables(self):
        return [Table("Seconds late", {"Train": None, "Late": str}, list(self.run.tardiness.items()))]

    def drawing(self):
        return Drawing(self.headline, self.run.subject, self.run)

    def files(self, folder):
        return run_files(self.run, self)

    def own_json(self):
        return {"train": self.train}


def latest(scenario, plan=None, *, minutes=5):
    run = base_run(scenario, plan, seed=0)
    return Latest(run, max(run.tardiness, key=run.tardiness.get), minutes)
""",
}


@pytest.fixture
def toy(write, tmp_path, monkeypatch):
    for name, text in TOY.items():
        write(text, f"latest/{name}")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setitem(STUDIES, "latest", "latest")
    yield
    for module in [name for name in sys.modules if name.partition(".")[0] == "latest"]:
        del sys.modules[module]


def test_a_new_study_has_a_command_and_a_function(toy, cli, write, tmp_path):
    write(LINE)
    assert "Which train is latest?" in cli("--help").out and "So much sooner." in cli("latest", "--help").out
    assert cli("latest", "line.yaml").out.splitlines()[:3] == ["Down-1 is latest.", "", "Seconds late"]
    printed = cli("latest", "line.yaml", "--minutes", 2, "--json", "--out", "out", "-o", "late.svg").json
    assert (printed["kind"], printed["train"], printed["edits"]) == ("latest", "Down-1", ["Move Down-1 2m earlier."])
    assert json.loads((tmp_path / "out" / "result.json").read_text()) == printed
    assert {path.name for path in (tmp_path / "out").iterdir()} == {"result.json", *printed["files"]}
    for name in ("late.svg", "out/diagram.svg", "out/report.html"):
        assert "Down-1 is latest." in (tmp_path / name).read_text("utf-8")
    assert railsim.latest(railsim.read("line.yaml")).train == "Down-1"


def test_a_new_study_can_be_asked_in_the_editor_and_its_offer_taken(toy, write, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    desk = Desk(write(LINE))
    try:
        form = desk.state()["studies"][-1]
        assert (form["question"], [field["label"] for field in form["fields"]]) == (
            "Which train is latest?",
            ["Minutes"],
        )
        with pytest.raises(railsim.InputError, match="Input should be a valid integer"):
            desk.ask("latest", minutes="soon")
        answer = desk.ask("latest", minutes="3")
        assert (answer["lines"], [offer["text"] for offer in answer["offers"]]) == (
            ["Down-1 is latest."],
            ["Move Down-1 3m earlier."],
        )
        desk.do("take", offer=0)
        assert desk.scenario.train["Down-1"].depart == seconds("7:57")
        with pytest.raises(railsim.InputError, match="edited since this was asked"):
            desk.do("take", offer=0)
    finally:
        desk.session.close()


def test_no_field_of_the_editor_takes_a_path():
    for name in STUDIES:
        model = options_of(name, for_editor=True)
        for option in model.on_page():
            assert "Path" not in str(model.model_fields[option].annotation)


def test_a_new_result_removes_just_the_files_that_the_earlier_one_lists(cli, write, tmp_path):
    for name in ("scenario.yaml", "notes.txt", "listed.csv"):
        write("mine", f"out/{name}")
    write("mine", "outside.txt")
    write(json.dumps({"files": ["listed.csv", "../outside.txt"]}), "out/result.json")
    cli("check", CASES / "meet.yaml", "--out", "out", "--json")
    left = {path.name for path in (tmp_path / "out").iterdir()}
    assert left == {"scenario.yaml", "notes.txt", "result.json", "diagram.svg", "diagram.png"}
    assert (tmp_path / "outside.txt").exists()
    write("{}", "out/result.json")
    assert "lists no files" in cli("check", CASES / "meet.yaml", "--out", "out").err
