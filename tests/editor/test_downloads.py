"""A download is what is on screen, and says so if that is not the file's plan."""

import openpyxl
import pytest

from railsim.editor.downloads import DOWNLOADS
from railsim.editor.requests import Download, Wanted


@pytest.fixture
def fetch(tmp_path):
    def fetch(desk, name, **asked):
        DOWNLOADS[name](desk.session.shown(Download(name=name, **asked)), tmp_path / name)
        return tmp_path / name

    return fetch


@pytest.fixture
def drawings(monkeypatch):
    """Gets each drawing that a diagram is made of, in place of the file."""
    found = []
    monkeypatch.setattr("railsim.report.pictures.choose.pages", lambda drawing, **_: found.append(drawing))
    monkeypatch.setattr("railsim.editor.downloads.write_pages", lambda *_: None)
    return found


def sheets_of(path):
    """All the text of each sheet, with its printed head."""
    return [
        " ".join(str(cell) for row in sheet.values for cell in row if cell is not None)
        for sheet in openpyxl.load_workbook(path)
    ]


def test_a_trial_is_marked_on_each_sheet_and_has_its_own_times(desk, fetch, drawings):
    own = desk()
    own.do("delay", train="Up", by="10m")
    down, up = sheets_of(fetch(own, "timetable.xlsx"))
    assert all("Trial: Up starts 10m late" in text for text in (down, up)) and "08:13" in up
    fetch(own, "diagram.pdf")
    assert drawings[0].title.startswith("Trial: Up starts 10m late.")


def test_a_disrupted_day_is_marked_and_its_advice_can_be_had(desk, fetch):
    own = desk()
    answer = own.ask("recover", now="8:05", train="Down-1", hold="20m", turn_short="false")
    down, up = sheets_of(fetch(own, "timetable.xlsx"))
    assert "disruption" in down and "disruption" in up and "08:30" in down
    advice = answer["tables"][0]["rows"][0][1]
    assert advice in sheets_of(fetch(own, "answer.xlsx"))[1]
    page = fetch(own, "answer.html").read_text("utf-8")
    assert advice in page and "Stuck train: Down-1." in page and "What the words mean" in page


def test_the_paths_from_before_an_edit_are_drawn_only_on_request(desk, fetch, drawings):
    own = desk()
    own.do("remove", thing={"kind": "trains", "name": "Up"})
    fetch(own, "diagram.pdf", window=(28800, 30000))
    fetch(own, "diagram.pdf", earlier=True)
    assert [(drawing.window, bool(drawing.run.before)) for drawing in drawings] == [
        ((28800, 30000), False),
        (None, True),
    ]


def test_the_timetable_as_written_is_marked_too(desk, fetch):
    down, _ = sheets_of(fetch(desk(), "timetable.xlsx", wanted=Wanted(written=True)))
    assert "As written" in down and "08:41" in down and "08:24" not in down


def test_the_report_is_that_of_the_plan_on_screen(desk, fetch):
    own = desk()
    own.do("delay", train="Up", by="10m")
    assert "Trial: Up starts 10m late. Dale: " in fetch(own, "report.html").read_text("utf-8")
    assert "none is shown" in own.refusal(fetch, own, "report.html", wanted=Wanted(written=True))[1]
