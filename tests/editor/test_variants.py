"""The file on screen, set against its saved version and against other open files."""

import openpyxl
import pytest

import railsim
from railsim.editor.downloads import DOWNLOADS
from railsim.editor.requests import Download
from railsim.editor.session import Session

pytestmark = pytest.mark.usefixtures("no_search")


def test_the_edits_are_set_against_the_saved_file_and_the_report_is_downloaded(desk, tmp_path):
    own = desk()
    assert own.ask("variants")["lines"] == [
        "This file is as it was last saved. Edit it first, or choose another open file."
    ]
    own.fill("stations", "Dale", tracks="2")
    answer = own.ask("variants", runs="2")
    assert answer["lines"][0] == "Comparison of variants" and answer["hasReport"]
    assert any(line.startswith("Dale as edited has") for line in answer["lines"])
    assert ["It builds a loop at Dale."] in [row for table in answer["tables"] for row in table["rows"]]
    DOWNLOADS["answer.xlsx"](own.session.shown(Download(name="answer.xlsx")), tmp_path / "case.xlsx")
    assert ("Dale as edited", "a loop at Dale", "no price") in openpyxl.load_workbook(tmp_path / "case.xlsx")[
        "Works"
    ].values


def test_only_open_files_can_be_chosen(desk, write, line):
    own = desk()
    own.session.close()
    sessions = {}
    own.session = sessions["line.yaml"] = Session(own.path, sessions)
    closed = write(line, "closed.yaml")
    sessions["today.yaml"] = Session(write(line.replace("count: 2", "count: 1"), "today.yaml"), sessions)
    try:
        form = next(study for study in own.state()["studies"] if study["name"] == "variants")
        assert form["fields"][0]["choices"] == [("today.yaml", "today.yaml")]
        answer = own.ask("variants", against="today.yaml", runs="2")
        assert ["Trains", "2", "3 (+1)"] in answer["tables"][0]["rows"]
        assert own.ask("variants", against=str(closed))["lines"][0].startswith("No open file")
        with pytest.raises(railsim.InputError, match="no report"):
            DOWNLOADS["answer.pdf"](own.session.shown(Download(name="answer.pdf")), closed.with_suffix(".pdf"))
    finally:
        sessions["today.yaml"].close()
