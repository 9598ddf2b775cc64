"""Sheets of the working timetable, as pages to print."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, compress, zip_longest
from typing import Any, NamedTuple

import matplotlib
from matplotlib.artist import Artist
from matplotlib.backends.backend_pdf import Op, pdfRepr
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import Rectangle
from matplotlib.transforms import Affine2D

from railsim.report.pictures.canvas import INK, fitted, picture, short, text_width
from railsim.report.pictures.paper import printable_size
from railsim.results.sheet import Passing, Remark, Row, Sheet, Time, text_of

_TITLE, _GAP, _BOTTOM, _PAD = 20.0, 14.0, 16.0, 3.0  # points
_REMARK_WIDTH = 3.4  # for type of 1 point
_GREY, _LONGEST = "#555555", 48  # characters in a cell
_WALL_SIZE, _WALL_HEIGHT = 13.0, 470.0  # points. The type is smaller if a table would be higher
_LEAST_WALL_SIZE = 7.5  # points
_LISTING_SIZE = 10.0  # points, for a driver's sheet and a station's
_DIRECTION_SIZE = 7.0  # points, for a table with a column for each train
_LEADING = 1.42  # from one row to the next, for type of 1 point
_DIRECTION_LEADING = 1.28
_CAPITAL = 0.7  # the height of a capital letter, for type of 1 point
_SMALL = 0.85  # of the table's type, for words in a train's column
_FOLDED_WIDTH = 5.2  # of those words, for a table's type of 1 point. A passing time takes about as much
_BREAK = re.compile(r"(?<=[ \-–])")  # where a line of words may end


class _Folded(str):
    """One line of the words in a train's column. It is set in small type."""


class _FoldedName(_Folded):
    """One line of the name at the head of a train's column."""


class _Look(NamedTuple):
    size: float
    weight: str = "normal"
    style: str = "normal"
    color: str = INK


def table_pages(sheets: list[Sheet], paper: str, numbered: bool = True) -> Iterator[Figure]:
    """A line that is too long for a page is cut into stretches, which each go through the day. Parts share a page."""
    width, height = (72 * inches for inches in printable_size(paper))
    stretches = (each for sheet in sheets for each in _stretches(sheet, width, height))
    parts = [part for stretch in stretches for part in _parts(stretch, width, height)]
    pages = list(_packed([_height(part) + _GAP for part in parts], height - _BOTTOM + _GAP))
    for number, (first, end) in enumerate(pages, 1):
        yield _page(parts[first:end], width, height, f"Page {number} of {len(pages)}" if numbered else "")


def paired_pages(sheets: list[Sheet], paper: str) -> Iterator[Figure]:
    """Yield pages without numbers. Two sheets in a row that each fit on half a page stand side by side."""
    width, height = (72 * inches for inches in printable_size(paper))
    half = (width - _GAP) / 2

    def is_small(sheet: Sheet) -> bool:
        return sum(_widths(sheet)) <= half and _height(sheet) <= height - _BOTTOM

    for pair in (sheets[first : first + 2] for first in range(0, len(sheets), 2)):
        if all(map(is_small, pair)):
            yield _page(pair, width, height, "", beside=True)
        else:
            yield from table_pages(pair, paper, numbered=False)


def _height(sheet: Sheet) -> float:
    return _TITLE + _step(sheet) * (len(sheet.head) + sum(map(len, sheet.body)))


def _is_a_direction(sheet: Sheet) -> bool:
    """Is it a working timetable with a column for each train?"""
    return sheet.side > 1 and not sheet.for_a_wall


def _step(sheet: Sheet) -> float:
    """Return the height of a row, in points."""
    return _size(sheet) * (_DIRECTION_LEADING if _is_a_direction(sheet) else _LEADING)


def _rows_on_a_page(sheet: Sheet, height: float) -> int:
    """Return how many rows fit under its head."""
    return max(1, int((height - _TITLE - _BOTTOM) / _step(sheet)) - len(sheet.head))


def _size(sheet: Sheet) -> float:
    if sheet.for_a_wall:
        return max(_LEAST_WALL_SIZE, min(_WALL_SIZE, _WALL_HEIGHT / _LEADING / sum(1 for _ in sheet.rows())))
    return _DIRECTION_SIZE if _is_a_direction(sheet) else _LISTING_SIZE


@lru_cache(maxsize=8192, typed=True)
def _width(cell: str | float) -> float:
    """For type of 1 point."""
    if isinstance(cell, _Folded):
        return text_width(cell, _SMALL)
    return _REMARK_WIDTH if isinstance(cell, Remark) else text_width(short(text_of(cell), _LONGEST), 1)


def _widths(sheet: Sheet) -> list[float]:
    return [_size(sheet) * max(map(_width, set(column))) + 2 * _PAD + 1 for column in zip(*sheet.rows(), strict=True)]


def _stretches(sheet: Sheet, width: float, height: float) -> list[Sheet]:
    """Return a direction's table with narrow columns, cut into stretches of line that are no higher than a page.

    Each has only the trains that run there, and the rows from under the last station. Other sheets stay whole.
    """
    if not _is_a_direction(sheet):
        return [sheet]
    if sum(_widths(sheet)) > width:
        sheet = _with_folded_words(sheet)
    stations = [group for group in sheet.body if group[0][0]]
    foot = [group for group in sheet.body if not group[0][0]]
    room = _rows_on_a_page(sheet, height) - sum(map(len, foot))
    ranges = list(_packed([len(group) for group in stations], room))
    if len(ranges) == 1:
        return [sheet]
    return [_stretch(sheet, stations[first:end], foot) for first, end in ranges]


def _stretch(sheet: Sheet, stations: list[list[Row]], foot: list[list[Row]]) -> Sheet:
    columns = zip(*(row for group in stations for row in group), strict=True)
    is_kept = [x < sheet.side or any(cell != "" for cell in column) for x, column in enumerate(columns)]

    def kept(rows: list[Row]) -> list[Row]:
        return [list(compress(row, is_kept)) for row in rows]

    ends = dict.fromkeys(text_of(group[0][0]) for group in (stations[0], stations[-1]))
    title = f"{sheet.title}  ·  {' – '.join(ends)}"
    return sheet._replace(title=title, head=kept(sheet.head), body=[*map(kept, stations + foot)])


def _with_folded_words(sheet: Sheet) -> Sheet:
    """Return the table with its trains' words on several rows, so that no column is much wider than its times."""
    names, *others = sheet.head
    head = _folded_rows([names], sheet.side, _FoldedName) + _folded_rows(others, sheet.side, _Folded)
    return sheet._replace(head=head, body=[_folded_rows(group, sheet.side, _Folded) for group in sheet.body])


def _folded_rows(rows: list[Row], side: int, kind: type[_Folded]) -> list[Row]:
    folded: list[Row] = []
    for row in rows:
        cells = ([*map(kind, _lines_of(str(cell)))] if _is_words(cell) else [cell] for cell in row[side:])
        first, *further = zip_longest(*cells, fillvalue="")
        folded.append([*row[:side], *first])
        shared = [""] * (side - 1) if kind is _FoldedName else row[: side - 1]
        folded += ([*shared, "", *line] for line in further)
    return folded


def _is_words(cell: str | float) -> bool:
    return isinstance(cell, str) and cell != "" and not isinstance(cell, Time)


@lru_cache(maxsize=8192)
def _lines_of(text: str) -> tuple[str, ...]:
    """Return the lines of a cell. They end between the names of a list where they can, and else between words."""
    lines = [""]
    for name in re.split("(?<=, )", text):
        if lines[-1] and not _fits(lines[-1] + name):
            lines.append("")
        for word in _BREAK.split(name):
            if lines[-1] and not _fits(lines[-1] + word):
                lines.append("")
            lines[-1] += word
    return tuple(part for line in lines for part in textwrap.wrap(line, _LONGEST)) or ("",)


def _fits(line: str) -> bool:
    return text_width(line.rstrip(", "), _SMALL) <= _FOLDED_WIDTH


def _parts(sheet: Sheet, width: float, height: float) -> Iterator[Sheet]:
    widths = _widths(sheet)
    for start, stop in _evenly(widths[sheet.side :], width - sum(widths[: sheet.side])):
        part = sheet.columns(sheet.side + start, sheet.side + stop) if sheet.body else sheet
        room = _rows_on_a_page(part, height)
        groups = [group[n : n + room] for group in part.body for n in range(0, len(group), room)]
        for first, end in _packed([len(group) for group in groups], room):
            yield part._replace(body=groups[first:end])


def _evenly(sizes: list[float], room: float) -> list[tuple[int, int]]:
    """As `_packed`, but with no last range of a few."""
    tight = list(_packed(sizes, room))
    return list(_packed(sizes, min(room, sum(sizes) / len(tight) + max(sizes, default=0))))


def _packed(sizes: Sequence[float], room: float) -> Iterator[tuple[int, int]]:
    """The ranges of as many as fit, and at least one."""
    start, used = 0, 0.0
    for n, size in enumerate(sizes):
        if n > start and used + size > room:
            yield start, n
            start, used = n, 0.0
        used += size
    yield start, len(sizes)


def _page(parts: list[Sheet], width: float, height: float, number: str, beside: bool = False) -> Figure:
    figure, top = picture(width / 72, height / 72), height
    figure.add_artist(words := _Words())
    note = parts[0].note
    is_long = text_width(note, 7) > width - 80
    lines = textwrap.wrap(note, len(note) // 2 + 20) if is_long else [note]
    for place, line in enumerate(reversed(lines)):
        words.add(0, 3 + 8 * place, fitted(line, width - 80, 7), _Look(7, color=_GREY))
    words.add(width - 60, 3, number, _Look(7, color=_GREY))
    room = (width - _GAP) / 2 if beside else width
    left = 0.0
    for part in parts:
        words.add(left, top - 12, fitted(part.title, room, 11, part.title.rpartition(": ")[0]), _Look(11, "bold"))
        _grid(figure, words, part, room, left, top - _TITLE)
        if beside:
            left += room + _GAP
        else:
            top -= _height(part) + _GAP
    return figure


def _grid(figure: Figure, words: "_Words", sheet: Sheet, width: float, left: float, top: float) -> None:
    size, widths = _size(sheet), _widths(sheet)
    spare = min(2 * size, max(0, width - sum(widths)) / len(widths))
    edges, step = [*accumulate((each + spare for each in widths), initial=left)], _step(sheet)
    above_the_rule = (step - _CAPITAL * size) / 2
    for y, row in enumerate(sheet.rows()):
        for x, cell, look in _cells(row, size, bold=not y):
            if isinstance(cell, Remark):
                _remark(
                    figure, cell, edges[x : x + 2], (top - y * step, top - step * sum(1 for _ in sheet.rows())), size
                )
                continue
            words.add(edges[x] + _PAD, top - (y + 1) * step + above_the_rule, short(text_of(cell), _LONGEST), look)
    rules = [top - step * y for y in accumulate((len(sheet.head), *map(len, sheet.body)), initial=0)]
    lines = [[(left, y), (edges[-1], y)] for y in rules] + [
        [(x, top), (x, rules[-1])] for x in [left, *edges[sheet.side :]]
    ]
    in_points: dict[str, Any] = {"transform": Affine2D().scale(1 / 72) + figure.dpi_scale_trans, "zorder": 0}
    figure.add_artist(
        Rectangle((left, rules[1]), edges[-1] - left, top - rules[1], color="#e8edf2", linewidth=0, **in_points)
    )
    figure.add_artist(LineCollection(lines, colors="#999999", linewidths=0.4, **in_points))


def _remark(figure: Figure, text: str, sides: Sequence[float], ends: tuple[float, float], size: float) -> None:
    """In the middle of its column, over the rules, in as many lines as it needs."""
    (left, right), (top, bottom) = sides, ends
    lines = "\n".join(textwrap.wrap(text, 9, break_long_words=False))
    size = min(0.75 * size, (top - bottom - 2) / (1.25 * (lines.count("\n") + 1)))
    in_points = Affine2D().scale(1 / 72) + figure.dpi_scale_trans
    figure.add_artist(
        Rectangle(
            (left + 1, bottom + 1),
            right - left - 2,
            top - bottom - 2,
            color="white",
            transform=in_points,
            linewidth=0,
            zorder=1,
        )
    )
    figure.text(
        (left + right) / 2,
        (top + bottom) / 2,
        lines,
        size=size,
        ha="center",
        va="center",
        transform=in_points,
        color=INK,
    )


def _cells(row: Row, size: float, bold: bool) -> Iterator[tuple[int, str | float, _Look]]:
    plain, strong, passing = _Look(size), _Look(size, "bold"), _Look(size, style="italic", color=_GREY)
    for x, cell in enumerate(row):
        if isinstance(cell, _Folded):
            yield x, cell, _Look(_SMALL * size, "bold" if isinstance(cell, _FoldedName) else "normal")
        elif cell != "":
            yield x, cell, strong if bold or not x else passing if isinstance(cell, Passing) else plain


class _Words(Artist):
    """Text for a PDF, at places in points. What Helvetica has is set in that, many times quicker than other text."""

    zorder = 2

    def __init__(self) -> None:
        super().__init__()
        self._by_look: dict[_Look, list[tuple[float, float, str]]] = {}

    def add(self, x: float, y: float, text: str, look: _Look) -> None:
        if text.isascii() or text.encode("cp1252", "replace").decode("cp1252") == text:
            self._by_look.setdefault(look, []).append((x, y, text))
        else:
            figure: Any = self.figure
            figure.text(x / 72, y / 72, text, transform=figure.dpi_scale_trans, parse_math=False, **look._asdict())

    def draw(self, renderer: Any) -> None:
        """One text object for each look, since the renderer would look the font up again for every word."""
        file = renderer.file
        for (size, weight, style, color), words in self._by_look.items():
            slant: Any = style.replace("italic", "oblique")
            font = FontProperties(family="Helvetica", style=slant, weight=weight.replace("normal", "medium"))
            with matplotlib.rc_context({"pdf.use14corefonts": True}):
                name = file.fontName(font)
            file.output(Op.gsave, *to_rgb(color), Op.setrgb_nonstroke, Op.begin_text, name, size, Op.selectfont)
            shown = (b"1 0 0 1 %.2f %.2f Tm %b Tj\n" % (x, y, pdfRepr(text.encode("cp1252"))) for x, y, text in words)
            file.write(b"".join(shown))
            file.output(Op.end_text, Op.grestore)
