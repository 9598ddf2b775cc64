"""The working timetable of a run, and its files."""

import logging
from pathlib import Path
from typing import Any

from railsim.core.arguments import checked
from railsim.core.errors import CannotRunError, InputError, suggestion
from railsim.formats.common.text import File, replacing
from railsim.formats.workbook import write_csv, write_workbook
from railsim.railway.scenario import Scenario
from railsim.railway.spelling.values import Duration, seconds_in
from railsim.report.duty_sheets import DutySheets, duties_title, rows_named
from railsim.report.public_timetable import public_sheets
from railsim.report.traces import class_styles
from railsim.report.working_timetable import WorkingTimetable
from railsim.results.duties import Duties
from railsim.results.public import later_than_written, public_trains
from railsim.results.run import LineRun, Run, Subject
from railsim.results.sheet import Sheet


def check_table(
    subject: Subject,
    train: str | None,
    station: str | None,
    round: Duration,
    public: bool = False,
    written: bool = False,
    duties: bool = False,
    duty: str | None = None,
) -> Scenario:
    """Refuse now what `table` would after the planning."""
    if not isinstance(subject, Scenario):
        raise InputError("a working timetable needs a scenario: a job shop or a DISPLIB problem has no stations.")
    if train is not None and station is not None:
        raise InputError("a sheet is either a train's or a station's.")
    if public and (train is not None or station is not None):
        raise InputError("the passengers' timetable is of the whole line: it takes no train and no station.")
    is_of_duties = duties or duty is not None
    if is_of_duties and (public or train is not None or station is not None):
        raise InputError("the sheets of duties take no train and no station, and are not for passengers.")
    if is_of_duties and not subject.trains:
        raise InputError(f"{subject.name}: it has no trains yet, so there are no duties.")
    if duty is not None:
        rows_named(Duties(subject), duty)
    if written and not public and not is_of_duties:
        raise InputError("only the passengers' timetable and duties can have the written times: ask for one of those.")
    if public and not any(each.public for each in subject.trains):
        raise InputError(f"{subject.name}: no train is public.")
    if train is not None:
        subject.named_train(train)
    if station is not None and station not in subject.station:
        raise InputError(f'no station "{station}".{suggestion(station, subject.station)}')
    if not 1 <= seconds_in(round, "round") <= 600:
        raise InputError("times can be rounded to between 1s and 10m. For half minutes, write 30s.")
    return subject


def table_format(path: Path) -> str:
    """The file's suffix, or else InputError."""
    if (suffix := path.suffix.lower()) not in (".xlsx", ".csv", ".pdf"):
        raise InputError(f"{path}: a table's name must end in .xlsx, .csv or .pdf.")
    return suffix


@checked
def table(
    run: Run | Scenario,
    *,
    train: str | None = None,
    station: str | None = None,
    round: Duration = "30s",
    public: bool = False,
    written: bool = False,
    duties: bool = False,
    duty: str | None = None,
) -> list[Sheet]:
    """Return the working timetable: a sheet for each direction of each line, or one for a driver or a station.

    Each has a `title` and `rows()`. Times are text, rounded to the nearest multiple of `round`. With `public`, it is
    the passengers' timetable, in whole minutes; and with `written` too, it has the file's times and not the run's.

    With `duties`, it is a list of all units and duties, and a sheet for each; with `duty`, the sheet of one. These can
    be `written` too, and then a scenario will do in place of its run.
    """
    subject = run if isinstance(run, Scenario) else run.subject
    scenario = check_table(subject, train, station, round, public, written, duties, duty)
    if duties or duty is not None:
        days = _duties_of(run, written)
        sheets = DutySheets(days, seconds_in(round, "round"))
        return sheets.all() if duty is None else [*map(sheets.of, rows_named(days, duty))]
    if isinstance(run, Scenario):
        raise InputError("`run` must be a Run. Only the sheets of duties can be made of a scenario alone.")
    if not run.feasible:
        raise CannotRunError(run.problems)
    if public:
        assert isinstance(run, LineRun)
        trains = public_trains(run, written)
        if remark := later_than_written(trains):
            logging.getLogger("railsim").warning(remark)
        return public_sheets(run, trains)
    timetable = WorkingTimetable(run, scenario, seconds_in(round, "round"))
    if train is not None:
        return [timetable.of_train(scenario.named_train(train))]
    return timetable.directions() if station is None else [timetable.of_station(station)]


def _duties_of(run: Run | Scenario, written: bool) -> Duties:
    if isinstance(run, Scenario):
        return Duties(run)
    if not run.feasible and not written:
        raise CannotRunError(run.problems)
    assert isinstance(run.subject, Scenario)
    return Duties(run.subject, None if written else run)


@checked
def save_table(
    run: Run | Scenario,
    file: File,
    *,
    train: str | None = None,
    station: str | None = None,
    round: Duration = "30s",
    paper: str = "A4",
    public: bool = False,
    written: bool = False,
    duties: bool = False,
    duty: str | None = None,
) -> None:
    """Write what `table` gives to an .xlsx, .csv or .pdf file. The `paper` is A4, A3 or letter.

    A workbook or a PDF of all `duties` begins with their diagram.
    """
    from railsim.report.pictures.paper import paper_named

    table_format(Path(file))
    paper = paper_named(paper)
    which: dict[str, Any] = {"train": train, "station": station, "public": public, "duties": duties, "duty": duty}
    sheets = table(run, round=round, written=written, **which)
    if duties and duty is None:
        save_duties(_duties_of(run, written), sheets, Path(file), paper)
    else:
        save_sheets(sheets, Path(file), paper)


def save_duties(duties: Duties, sheets: list[Sheet], path: Path, paper: str, mark: str = "") -> None:
    """Write the duty diagram, and then the sheets. A CSV file has only those. `mark` goes before its title."""
    from matplotlib.colors import to_rgb

    from railsim.formats.duty_chart import DutyChart
    from railsim.report.pictures.duties import duty_charts
    from railsim.report.pictures.paper import save_pdf
    from railsim.report.pictures.table_pages import table_pages

    suffix = table_format(path)
    if suffix == ".csv":
        write_csv(path, sheets)
    elif suffix == ".xlsx":
        styles = class_styles(duties.scenario)
        title = f"{mark} {duties_title(duties)}".strip()
        chart = DutyChart(duties, title, lambda train: to_rgb(train.color or styles[train.category].color))
        write_workbook(path, sheets, paper, chart.write)
    else:
        with replacing(path) as temporary:
            save_pdf([*duty_charts(duties, None, None, paper, mark), *table_pages(sheets, paper)], temporary, paper)


def save_sheets(sheets: list[Sheet], path: Path, paper: str) -> None:
    """Write sheets in the format that the file's suffix tells."""
    suffix = table_format(path)
    if suffix == ".csv":
        write_csv(path, sheets)
    elif suffix == ".xlsx":
        write_workbook(path, sheets, paper)
    else:
        from railsim.report.pictures.paper import save_pdf
        from railsim.report.pictures.table_pages import table_pages

        with replacing(path) as temporary:
            save_pdf(table_pages(sheets, paper), temporary, paper)
