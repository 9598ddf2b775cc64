"""Files of what is on the screen. Each page of one that is not the file's own plan says what it is."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from railsim.core.errors import InputError
from railsim.editor.questions import Question
from railsim.editor.requests import Download
from railsim.editor.screen import Screen
from railsim.formats.common.text import write_text
from railsim.formats.workbook import write_workbook
from railsim.report import summary
from railsim.report.corridors import Corridor
from railsim.report.drawing import Drawing, Overlay
from railsim.report.duty_sheets import DutySheets
from railsim.report.html import Report, report_text
from railsim.report.public_timetable import public_sheets
from railsim.report.working_timetable import WorkingTimetable
from railsim.results.conflicts import check
from railsim.results.duties import Duties
from railsim.results.public import public_trains, timetabled_times
from railsim.results.run import LineRun
from railsim.results.sheet import Row, Sheet
from railsim.studies.outputs import write_pages
from railsim.studies.tables import save_duties, save_sheets

_PAPER = "A4"
_STEP = 30  # seconds, to which the working timetable is rounded


class Shown(NamedTuple):
    """All that a download may be made of."""

    screen: Screen
    corridor: Corridor
    text: str  # the scenario's
    question: Question | None
    asked: Download


def _with_trains(screen: Screen) -> Screen:
    if not screen.scenario.trains:
        raise InputError("there are no trains yet.")
    return screen


def _title(screen: Screen) -> str:
    headline = summary.headline(screen.run) if screen.run else screen.scenario.name
    return f"{screen.mark} {headline}".strip()


def _diagram(shown: Shown, path: Path) -> None:
    from railsim.report.pictures.choose import pages

    screen = _with_trains(shown.screen)
    scenario = screen.scenario
    run = screen.run
    if run and not shown.asked.earlier:
        run = replace(run, before=None)
    conflicts = () if run else check(scenario).conflicts
    drawing = Drawing(_title(screen), scenario, run, shown.asked.window, conflicts, screen.overlay)
    occupation = bool(run and shown.asked.wanted.blocks)
    write_pages(pages(drawing, corridor=shown.corridor.stations, occupation=occupation, paper=_PAPER), path, _PAPER)


def _marked(sheets: Iterable[Sheet], mark: str) -> list[Sheet]:
    return [sheet._replace(title=f"{mark} {sheet.title}".strip()) for sheet in sheets]


def marked_sheets(screen: Screen) -> list[Sheet]:
    """Return the working timetable of what is shown. A sheet's title is on each of its pages."""
    sheets = WorkingTimetable(screen.run, _with_trains(screen).scenario, _STEP).directions()
    return _marked(sheets, screen.mark)


def _timetable(shown: Shown, path: Path) -> None:
    save_sheets(marked_sheets(shown.screen), path, _PAPER)


def _for_passengers(shown: Shown, path: Path) -> None:
    screen = _with_trains(shown.screen)
    if not isinstance(screen.run, LineRun):
        raise InputError("the passengers' timetable is made of a plan, and none is shown.")
    trains = public_trains(screen.run, times_of=timetabled_times)
    if not trains:
        raise InputError("no train is for passengers.")
    sheets = _marked(public_sheets(screen.run, trains), screen.mark)
    save_sheets(sheets, path, _PAPER)


def _duties(shown: Shown, path: Path) -> None:
    screen = _with_trains(shown.screen)
    duties = Duties(screen.scenario, screen.run)
    mark = screen.mark if screen.run else ""  # the titles say "as written" themselves
    sheets = _marked(DutySheets(duties, _STEP).all(), mark)
    save_duties(duties, sheets, path, _PAPER, mark)


def _scenario(shown: Shown, path: Path) -> None:
    write_text(path, shown.text)


def _plan_as_page(shown: Shown, path: Path) -> None:
    screen = _with_trains(shown.screen)
    if not screen.run:
        raise InputError("a report is made of a plan, and none is shown.")
    run = replace(screen.run, before=None)
    write_text(path, report_text(Report(_title(screen), summary.notes(run), (), run, screen.overlay)))


def _report(shown: Shown) -> Report:
    question = shown.question
    if not question or not question.answer or not (result := question.answer.result):
        raise InputError("there is no answer to download. Ask first.")
    headline, *notes = question.answer.lines
    notes += [f"{each.offer.text.removesuffix('.')}. {each.price}" for each in question.answer.offers]
    notes += ["Assumed:", *question.assumptions()]
    drawing = question.answer.drawing
    run = drawing.run if drawing and drawing.run else replace(question.run, before=None)
    overlay = drawing.overlay if drawing else Overlay()
    title = " ".join(filter(None, [drawing.banner if drawing else "", headline]))
    return Report(title, notes, (), run, overlay, result.tables(), result.plots(), result.terms)


def _answer(shown: Shown, path: Path) -> None:
    """Write the result's own report if it has one, and else its tables."""
    answer = shown.question.answer if shown.question else None
    own = answer.result.reports() if answer and answer.result else {}
    if path.suffix in own:
        own[path.suffix](path)
    elif path.suffix == ".html":
        _answer_as_page(shown, path)
    elif path.suffix == ".xlsx":
        _answer_as_workbook(shown, path)
    else:
        raise InputError("there is no report to download as a PDF. Ask first what each variant gives.")


def _answer_as_page(shown: Shown, path: Path) -> None:
    write_text(path, report_text(_report(shown)))


def _answer_as_workbook(shown: Shown, path: Path) -> None:
    report = _report(shown)
    terms = [f"{term}: {meaning}" for term, meaning in report.terms.items()]
    sheets = [Sheet("Answer", report.title, "", [["Notes"]], [[[line]] for line in (*report.notes, *terms)], 1)]
    for table in report.tables:
        rows: list[list[Row]] = [[[*table.texts(row)]] for row in table.rows]
        if rows:
            sheets.append(Sheet(table.title, report.title, table.title, [[*table.columns]], rows, 1))
    write_workbook(path, sheets, _PAPER)


DOWNLOADS: dict[str, Callable[[Shown, Path], None]] = {
    "diagram.pdf": _diagram,
    "timetable.pdf": _timetable,
    "timetable.xlsx": _timetable,
    "passengers.pdf": _for_passengers,
    "duties.pdf": _duties,
    "duties.xlsx": _duties,
    "report.html": _plan_as_page,
    "copy.yaml": _scenario,
    "answer.pdf": _answer,
    "answer.html": _answer,
    "answer.xlsx": _answer,
}
