"""A timetable in a CSV file or a workbook, as a scenario."""

from copy import deepcopy
from itertools import pairwise
from pathlib import Path

from railsim.core.arguments import checked
from railsim.core.errors import InputError, one_of
from railsim.core.words import counted, names_in, shown
from railsim.formats.common.table import Worksheet, read_worksheets
from railsim.importing.account import Account
from railsim.importing.assemble import assemble
from railsim.importing.imported import Imported
from railsim.importing.sheets.calls import CallTable, header_of_calls
from railsim.importing.sheets.grid import read_grids
from railsim.importing.sheets.one_day import on_one_day, running_days
from railsim.importing.sheets.page import Page
from railsim.importing.sheets.running_days import days_in_title
from railsim.importing.sheets.stations import Stations
from railsim.importing.sheets.time_order import put_in_order
from railsim.importing.sheets.working_table import is_working_table, read_working_table
from railsim.importing.sheets.workings import Working
from railsim.importing.trips import Published, clean_name
from railsim.railway.spelling.days import weekday
from railsim.railway.spelling.values import Duration

_SHEETS = "sheet/sheets"
_BAD_FOR_EACH_GOOD = 2  # trains. With more, it is the table that is misunderstood
_EXPECTED = (
    "expected the columns train, station, arrive and depart, "
    "or stations down the side and a column of times for each train."
)


@checked
def import_csv(
    file: str | Path,
    *,
    sheet: str | None = None,
    day: str | None = None,
    between: str | None = None,
    headway: Duration = "0",
    line: str | Path | None = None,
    turnrounds: bool = False,
) -> Imported:
    """Return the text of a scenario, from a spreadsheet with a row for each call or a column for each train.

    `sheet` names one sheet, or several as `A,B`. Where trains have notes of their days, `day` chooses the weekday.
    """
    return assemble(published_table(Path(file), sheet, day), between, headway, line, turnrounds)


def published_table(path: Path, sheet: str | None, day: str | None = None) -> Published:
    """Return the trips of a CSV file, or of a workbook's sheets."""
    try:
        wanted_day = weekday(day.lower().removesuffix("s")) if day else None
    except InputError as error:
        raise InputError(f"day: {error}") from None
    published = Published(clean_name(path.stem) or "Timetable", clean_name(path.name), [])
    account = published.account
    pages = _pages(path, sheet, account)
    own = [page for page in pages if is_working_table(page.rows)]
    if own:
        if day:
            raise InputError(f"{path}: a working timetable has dated trains, and so no day can be chosen.")
        for page in (page for page in pages if page not in own):
            _leave_out_sheet(path, page.name, "is no part of the working timetable", account)
        bad = read_working_table(own, published)
        _settle(path, own, len(published.trips), bad, account)
        return published
    pages, workings, stations = _read_pages(path, pages, sheet is not None, published)
    trips = {working: stations.with_requests(trip) for working in workings if (trip := working.trip())}
    _settle(path, pages, len(trips), len(workings) - len(trips), account)
    published.trips = on_one_day(trips, wanted_day, str(path), account)
    return published


def has_notes_of_days(path: Path) -> bool:
    """Does any cell or any sheet's name speak of days, so that there may be one to choose?"""
    sheets = read_worksheets(path)
    texts = {cell for sheet in sheets for row in sheet.rows for cell in row.cells} | {sheet.name for sheet in sheets}
    return any(map(days_in_title, texts)) and not any(is_working_table(sheet.rows) for sheet in sheets)


def _pages(path: Path, wanted: str | None, account: Account) -> list[Page]:
    """Return the sheets that are named, or else all that are visible and can be read."""
    sheets = read_worksheets(path)
    names = [sheet.name for sheet in sheets]
    chosen = [one_of(name, names, "sheet") for name in names_in(wanted, names)] if wanted and any(names) else []
    filled = [sheet for sheet in sheets if sheet.rows or sheet.error]
    found: list[Worksheet] = []
    for sheet in filled:
        if chosen and sheet.name not in chosen:
            _leave_out_sheet(path, sheet.name, "is not chosen", account)
        elif sheet.hidden and not chosen:
            _leave_out_sheet(path, sheet.name, "is hidden", account)
        elif sheet.error and (chosen or not found):
            raise sheet.error
        elif sheet.error:
            account.leave_out(_SHEETS, sheet.name, cause=f"{sheet.error} The sheet {shown(sheet.name)} is left out.")
        else:
            found.append(sheet)
    if not found:
        raise InputError(f"{path}:1: the table is empty.")
    return [Page(sheet, f"{path}[{sheet.name}]" if filled[1:] else str(path)) for sheet in found]


def _leave_out_sheet(path: Path, name: str, cause: str, account: Account) -> None:
    account.leave_out(_SHEETS, name, cause=f"{path}: the sheet {shown(name)} {cause}, and is left out.")


def _read_pages(
    path: Path, pages: list[Page], are_chosen: bool, published: Published
) -> tuple[list[Page], list[Working], Stations]:
    """Return the pages that are taken, their trains in the order of travel, and what they say of the line."""
    stations = Stations()
    taken: list[Page] = []
    workings: list[Working] = []
    errors = []
    for page in pages:
        trial = deepcopy(stations)
        try:
            header = header_of_calls(page)
            own = CallTable(page, header, trial).workings() if header else list(read_grids(page, trial))
        except InputError as error:
            if are_chosen:
                raise
            errors.append(error)
            published.account.leave_out(_SHEETS, page.name, cause=f"{error} That sheet is left out.")
            continue
        put_in_order(own)
        if not own:
            _leave_out_sheet(path, page.name, "has no timetable", published.account)
        elif workings and not are_chosen and (cause := _why_apart(own, workings)):
            hint = "--sheet A,B takes the sheets that it names."
            cause = f"{path}: the sheet {shown(page.name)} {cause}, and is left out. {hint}"
            published.account.leave_out(_SHEETS, page.name, cause=cause)
        else:
            stations = trial
            taken.append(page)
            workings += own
    if not workings:
        raise errors[0] if errors else pages[0].mistakes.fatal(pages[0].rows[0].line, _EXPECTED)
    stations.describe(published)
    return taken, workings, stations


def _why_apart(own: list[Working], earlier: list[Working]) -> str:
    """Say why a further sheet is not simply the other direction or other days of the same timetable, if it is not."""
    legs, earlier_legs = _legs(own), _legs(earlier)
    if not {name for leg in legs for name in leg[:2]} & {name for leg in earlier_legs for name in leg[:2]}:
        return "has no station in common with those before it"
    if 2 * len(legs & earlier_legs) > len(legs):
        return "has the same direction and days as one before it"
    return ""


def _legs(workings: list[Working]) -> set[tuple[str, str, int]]:
    """Return from where to where trains run, and on which weekday."""
    return {
        (a.station, b.station, day)
        for working, days in running_days(workings).items()
        for a, b in pairwise(working.calls)
        for day in days
        if a.station != b.station
    }


def _settle(path: Path, pages: list[Page], good: int, bad: int, account: Account) -> None:
    """Account for all that the pages have. Raise InputError if hardly any train could be read."""
    for page in pages:
        page.settle(account)
    if bad > _BAD_FOR_EACH_GOOD * good:
        cause = f"{counted(bad, 'train/trains')} of {good + bad} cannot be read, so nothing is imported"
        raise InputError(*account.warnings(), f"{path}: {cause}.")
