"""Sheets of the working timetable, as a workbook or as one CSV file."""

import datetime
import re
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

from rich.cells import cell_len

from railsim.formats.common.table import write_table
from railsim.formats.common.text import replacing
from railsim.railway.spelling.values import clock_time
from railsim.results.public import split_marks
from railsim.results.sheet import Passing, Remark, Row, Sentence, Sheet, Time, text_of

_MOST_COLUMNS = 16_000  # a spreadsheet has 16,384
_PAPER_CODES = {"A4": 9, "A3": 8, "letter": 1}
_TAB_UNITS = 26  # which leaves room for a number
_REMARK_WIDTH = 8
_PROSE_WIDTH = 110
_ABOVE = 2  # rows: the title and the note


def write_csv(path: Path, sheets: list[Sheet]) -> None:
    """One below the other. The byte-order mark lets a spreadsheet program read ½."""

    def rows() -> Iterator[list[str]]:
        for n, sheet in enumerate(sheets):
            if n:
                yield []
            yield from ([sheet.title], [sheet.note])
            yield from ([*map(text_of, row)] for row in sheet.rows())

    write_table(path, rows(), "utf-8-sig")


def write_workbook(path: Path, sheets: list[Sheet], paper: str, diagram: Callable[[Any], None] | None = None) -> None:
    """Times are times of day, which a spreadsheet can reckon with. Names are text, whatever they look like.

    `diagram` fills a page that comes before the sheets.
    """
    from openpyxl import Workbook

    book, taken = Workbook(write_only=True), set[str]()
    _add_styles(book)
    if diagram:
        page = book.create_sheet(_tab("Diagram", taken))
        page.page_setup.paperSize = _PAPER_CODES[paper]
        diagram(page)
    for sheet in sheets:
        starts = range(sheet.side, len(sheet.head[0]), _MOST_COLUMNS)
        for part in [sheet.columns(n, n + _MOST_COLUMNS) for n in starts] if len(starts) > 1 else [sheet]:
            page, rows = book.create_sheet(_tab(sheet.tab, taken)), list(part.rows())
            _lay_out(page, part, rows, paper)
            _fill(page, part, rows)
    with replacing(path) as temporary:
        book.save(temporary)


def _add_styles(book: Any) -> None:
    from openpyxl.styles import Alignment, Font, NamedStyle, PatternFill

    centre, grey = Alignment(horizontal="center"), PatternFill("solid", start_color="E8EDF2")
    looks: dict[str, dict[str, Any]] = {
        "title": {"font": Font("Calibri", 13, bold=True)},
        "note": {"font": Font("Calibri", 9, color="666666")},
        "head": {"font": Font("Calibri", 10, bold=True), "fill": grey, "alignment": centre},
        "name": {"font": Font("Calibri", 10, bold=True)},
        "entry": {"font": Font("Calibri", 10), "alignment": centre},
        "remark": {"font": Font("Calibri", 9), "alignment": Alignment("center", "center", wrap_text=True)},
        "sentence": {"font": Font("Calibri", 10), "alignment": Alignment("left", "top", wrap_text=True)},
        "passing": {"font": Font("Calibri", 10, italic=True, color="666666"), "alignment": centre},
    }
    for name, look in looks.items():
        book.add_named_style(NamedStyle(f"Timetable {name}", number_format="@", **look))
    book.add_named_style(NamedStyle("Timetable number", **looks["entry"]))


def _tab(name: str, taken: set[str]) -> str:
    """A sheet's name has up to 31 units of UTF-16, not all characters are allowed, and no two names are alike."""
    allowed = " ".join(re.sub(r"[][:*?/\\']", " ", name).split())
    plain = allowed.encode("utf-16-le")[: 2 * _TAB_UNITS].decode("utf-16-le", "ignore").strip() or "Sheet"
    names = (f"{plain} {n}" if n > 1 else plain for n in range(1, len(taken) + 3))
    taken.add((found := next(each for each in names if each.lower() not in {"history", *taken})).lower())
    return found


def _lay_out(page: Any, sheet: Sheet, rows: list[Row], paper: str) -> None:
    """The head and the side stay in view, and are printed on every page. A line parts the stations."""
    from openpyxl.formatting.rule import FormulaRule
    from openpyxl.styles import Border, Side
    from openpyxl.utils import get_column_letter

    for n, column in enumerate(zip(*rows, strict=True), 1):
        widest = max(_REMARK_WIDTH if isinstance(cell, Remark) else cell_len(text_of(cell)) for cell in column)
        is_prose = all(isinstance(cell, Sentence) for cell in column[len(sheet.head) :])
        page.column_dimensions[get_column_letter(n)].width = (
            min(widest + (2 if any(isinstance(cell, Time) for cell in column) else 0), _PROSE_WIDTH if is_prose else 40)
            + 2
        )
    head = _ABOVE + len(sheet.head)
    for n, cell in enumerate(rows[len(sheet.head)] if sheet.body else (), 1):
        if isinstance(cell, Remark):
            page.merged_cells.add(f"{get_column_letter(n)}{head + 1}:{get_column_letter(n)}{_ABOVE + len(rows)}")
    page.freeze_panes = f"{get_column_letter(sheet.side + 1)}{head + 1}"
    page.print_title_rows, page.print_title_cols = f"{_ABOVE + 1}:{head}", f"A:{get_column_letter(sheet.side)}"
    page.page_setup.orientation, page.page_setup.paperSize = "landscape", _PAPER_CODES[paper]
    body = f"A{head + 1}:{get_column_letter(len(rows[0]))}{max(head + 1, _ABOVE + len(rows))}"
    rule = FormulaRule([f'$A{head + 1}<>""'], border=Border(top=Side("thin", "999999")))
    page.conditional_formatting.add(body, rule)


@cache
def _as_time(text: str) -> tuple[datetime.time, str]:
    """A time of day, and the format that shows it with its day, and its brackets or marks."""
    plain, marks = split_marks(text)
    day, _, time = plain.strip("()").rpartition(" ")
    seconds = clock_time(time)
    shown = (f'"{day} "' if day else "") + ("hh:mm:ss" if seconds % 60 else "hh:mm") + (marks and f'"{marks}"')
    value = datetime.time(seconds // 3600, seconds // 60 % 60, seconds % 60)
    return value, rf"\({shown}\)" if text.startswith("(") else shown


def _fill(page: Any, sheet: Sheet, rows: list[Row]) -> None:
    from openpyxl.cell import WriteOnlyCell

    def styled(value: str | float, style: str) -> Any:
        cell = WriteOnlyCell(page, value)
        if isinstance(value, str):
            cell.data_type = "s"  # not a formula, nor an error
        cell.style = f"Timetable {style}"
        if isinstance(value, Time):
            cell.value, cell.number_format = _as_time(value)
        return cell

    def style_of(value: str | float, column: int) -> str:
        if isinstance(value, Sentence):
            return "sentence"
        kind = "passing" if isinstance(value, Passing) else "entry" if isinstance(value, str) else "number"
        return "remark" if isinstance(value, Remark) else kind if column else "name"

    page.append([styled(sheet.title, "title")])
    page.append([styled(sheet.note, "note")])
    for row in rows[: len(sheet.head)]:
        page.append([styled(value, "head") for value in row])
    for row in rows[len(sheet.head) :]:
        page.append([None if value == "" else styled(value, style_of(value, n)) for n, value in enumerate(row)])
