"""A document as pages to print. Places and sizes are in points, from the top left of a page."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import accumulate
from typing import Any

from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import Rectangle
from matplotlib.textpath import text_to_path

from railsim.report.document import Beside, Block, Cell, Diagram, Grid, Heading, Picture, Text, Timetables
from railsim.report.pictures import canvas
from railsim.report.pictures.choose import pages
from railsim.report.pictures.paper import printable_size
from railsim.report.pictures.table_pages import paired_pages

_BLUE, _RED, _GREY, _SHADE, _RULE = "#0b5a8c", "#b3261e", "#5f6670", "#e8edf2", "#d5d9de"
_SIDE = 14.0  # the margin within the printable area
_FOOT = 14.0
_GAP = 6.0  # after each part
_CHAPTER_SIZE, _HEADING_SIZE = 17.0, 10.0
_TEXT_SIZES = {"plain": 9.0, "list": 8.5, "alarm": 8.5, "small": 7.0}
_GRID_SIZE, _ASIDE_SIZE = 8.0, 7.0
_LEADING = 1.35  # from one line to the next, for type of 1 point
_BOLD = 1.15  # how much wider bold type is
_INDENT = 10.0
_PAD = 4.0  # at each side of a cell
_ROW_PAD = 1.6  # which a row is higher than its lines
_WIDEST_COLUMN = 230.0
_LEFT_COLUMN = 0.63  # of the width, where there are two
_COLUMN_GAP = 16.0
_HIGHEST_PICTURE = 0.7  # of a page
_LARGER_PAGES = (1.0, 1.08, 1.16, 1.24, 1.32)  # than the paper, in the order in which they are tried
_SPACE, _BEARINGS = 0.32, 0.12  # between two words, and beside a word's ink, for type of 1 point
_BREAK = re.compile(r"(?<!\s\d) (?!%|(?:h|min|s)\b)")  # a line ends neither after a small count, nor before a unit
_LAST_OWN_LETTER = "\u04ff"  # the default font has the Latin, Greek and Cyrillic letters


def document_pages(blocks: Iterable[Block], paper: str) -> list[Figure]:
    """Return the pages, each with its number."""
    found: list[Figure] = []
    with canvas.plain_text():
        for run in _runs(blocks):
            match run[0]:
                case Diagram(drawing):
                    found += pages(drawing, paper=paper)
                case Timetables(sheets):
                    found += paired_pages(sheets, paper)
                case _:
                    found += _flowed(run, paper)
        for number, page in enumerate(found, 1):
            larger = page.get_figwidth() / printable_size(paper)[0]  # such a page is printed smaller
            page.text(0.995, 0.006, f"Page {number} of {len(found)}", size=7 * larger, color=_GREY, ha="right")
    return found


def _runs(blocks: Iterable[Block]) -> list[list[Block]]:
    """Return the parts that share pages. A chapter begins a page, and diagrams and timetables have their own."""
    runs: list[list[Block]] = []
    for block in blocks:
        is_alone = any(isinstance(each, Diagram | Timetables) for each in (block, *(runs[-1] if runs else ())))
        if not runs or is_alone or (isinstance(block, Heading) and block.is_chapter):
            runs.append([])
        runs[-1].append(block)
    return runs


def _flowed(blocks: list[Block], paper: str) -> list[Figure]:
    """What is a little too long for one page is set on a larger one, which is printed smaller."""
    width, height = printable_size(paper)
    sizes = [(larger * width, larger * height) for larger in _LARGER_PAGES]
    size = next((size for size in sizes if len(_Flow(size, blocks, is_a_trial=True).pages) == 1), sizes[0])
    return _Flow(size, blocks).pages


def _width(text: str, size: float) -> float:
    """Return the points that a line takes."""
    return size * (sum(map(_word_width, text.split(" "))) + _SPACE * text.count(" "))


@lru_cache(maxsize=8192)
def _word_width(word: str) -> float:
    """For type of 1 point. Letters that another font may have to give are reckoned generously."""
    if not word or max(word) > _LAST_OWN_LETTER:
        return canvas.text_width(word, 1)
    return text_to_path.get_text_width_height_descent(word, FontProperties(size=100), False)[0] / 100 + _BEARINGS


def wrapped(text: str, room: float, size: float) -> list[str]:
    """Return the lines of a text, each within so many points. A word that is too long for a line is cut short."""
    lines = [""]
    for word in _BREAK.split(text):
        longer = f"{lines[-1]} {word}".lstrip()
        if _width(longer, size) <= room or not lines[-1]:
            lines[-1] = longer
        else:
            lines.append(word)
    return [line if _width(line, size) <= room else canvas.fitted(line, room, size) for line in lines]


class _Flow:
    """Sets parts one below the other, and begins a new page where one does not fit."""

    def __init__(self, size: tuple[float, float], blocks: Iterable[Block], is_a_trial: bool = False) -> None:
        """The `size` of a page is in inches. A trial only counts the pages, and draws nothing."""
        self.pages: list[Figure] = []
        self._size = size
        self._is_a_trial = is_a_trial
        self._width = 72 * size[0] - 2 * _SIDE
        self._bottom = 72 * size[1] - _FOOT
        self._chapter = ""
        self._left = _SIDE
        self._y = 0.0
        self._new_page()
        self._set(blocks)

    def _set(self, blocks: Iterable[Block]) -> None:
        for block in blocks:
            match block:
                case Heading():
                    self._heading(block)
                case Text():
                    self._text(block)
                case Grid():
                    self._grid(block)
                case Picture():
                    self._picture(block)
                case Beside():
                    self._beside(block)

    def _beside(self, columns: Beside) -> None:
        whole, top = self._width, self._y
        widths = _LEFT_COLUMN * whole - _COLUMN_GAP, (1 - _LEFT_COLUMN) * whole
        sizes = [((width + 2 * _SIDE) / 72, self._size[1]) for width in widths]
        trials = [_Flow(size, blocks, is_a_trial=True) for size, blocks in zip(sizes, columns, strict=True)]
        bottom = top + max(trial._y for trial in trials) - _GAP
        if any(trial.pages[1:] for trial in trials) or bottom + 6 * _GAP > self._bottom:
            self._set([*columns.left, *columns.right])
            return
        for left, width, blocks in zip((0, _LEFT_COLUMN * whole), widths, columns, strict=True):
            self._left = _SIDE + left
            self._width = width
            self._y = top
            self._set(blocks)
        self._left = _SIDE
        self._width = whole
        self._y = bottom

    def _new_page(self) -> None:
        self.pages.append(canvas.picture(*self._size))
        self._y = _GAP

    def _make_room(self, height: float) -> bool:
        """Go on to a new page unless so much fits on this one, and tell whether it did."""
        if self._y + height <= self._bottom:
            return False
        self._new_page()
        self._write(0, canvas.fitted(f"{self._chapter}, continued", self._width, 8), 8, color=_GREY)
        self._y += 8 * _LEADING + _GAP
        return True

    def _write(self, x: float, text: str, size: float, below: float = 0, **look: Any) -> None:
        """Write one line, whose top is `below` the present place."""
        if self._is_a_trial or not text:
            return
        page = self.pages[-1]
        at = (self._left + x) / 72, self._size[1] - (self._y + below + size) / 72
        look = {"color": canvas.INK} | look
        page.text(*at, text, size=size, transform=page.dpi_scale_trans, parse_math=False, **look)

    def _fill(self, width: float, height: float, color: str) -> None:
        if self._is_a_trial:
            return
        page = self.pages[-1]
        corner = self._left / 72, self._size[1] - (self._y + height) / 72
        look: dict[str, Any] = {"color": color, "linewidth": 0, "zorder": 0, "transform": page.dpi_scale_trans}
        page.add_artist(Rectangle(corner, width / 72, height / 72, **look))

    def _heading(self, heading: Heading) -> None:
        size = _CHAPTER_SIZE if heading.is_chapter else _HEADING_SIZE
        if heading.is_chapter:
            self._chapter = heading.text
        else:
            self._y += _GAP / 2
            self._make_room(size * _LEADING + 72 * heading.keeps)
        for line in wrapped(heading.text, self._width / _BOLD, size):
            self._write(0, line, size, weight="bold", color=_BLUE)
            self._y += size * _LEADING
        if heading.is_chapter:
            self._fill(self._width, 1, _BLUE)
            self._y += _GAP
        self._y += 1

    def _text(self, text: Text) -> None:
        size = _TEXT_SIZES[text.style]
        indent = _INDENT if text.style in ("list", "alarm") else 0
        color = {"alarm": _RED, "small": _GREY}.get(text.style, canvas.INK)
        for paragraph in text.paragraphs:
            for place, line in enumerate(wrapped(paragraph, self._width - indent, size)):
                self._make_room(size * _LEADING)
                if indent and not place:
                    self._write(1, "!" if text.style == "alarm" else "•", size, color=color, weight="bold")
                self._write(indent, line, size, color=color)
                self._y += size * _LEADING
            self._y += 1
        if text.paragraphs:
            self._y += _GAP / 2

    def _grid(self, grid: Grid) -> None:
        rows = [row for own in grid.groups.values() for row in own]
        labels = max(_width(row[0].text, _GRID_SIZE) for row in rows) + 4 * _PAD
        count = len(grid.head) - 1
        first = min(max(labels, 150), self._width * (0.8 if count == 1 else 0.3))
        widths = [first, *[min(_WIDEST_COLUMN, (self._width - first) / count)] * count]
        head = [Cell(text) for text in grid.head]
        self._make_room(4 * _GRID_SIZE * _LEADING)
        self._row(head, widths, is_head=True)
        for heading, own in grid.groups.items():
            for place, row in enumerate(own):
                if self._make_room((4 if heading and not place else 2) * _GRID_SIZE * _LEADING):
                    self._row(head, widths, is_head=True)
                if heading and not place:
                    self._write(_PAD, heading, _GRID_SIZE, 2, weight="bold", color=_BLUE)
                    self._y += _GRID_SIZE * _LEADING + 2
                self._row(row, widths)
        self._y += _GAP

    def _row(self, cells: Sequence[Cell], widths: list[float], is_head: bool = False) -> None:
        """An aside follows its figure if there is room, and else stands under it."""
        step = _GRID_SIZE * _LEADING
        height = step
        for cell, left, width in zip(cells, accumulate(widths, initial=_PAD), widths, strict=False):
            room = width - 2 * _PAD
            lines = wrapped(cell.text, room / (_BOLD if is_head else 1), _GRID_SIZE)
            for place, line in enumerate(lines):
                self._write(left, line, _GRID_SIZE, 1 + place * step, weight="bold" if is_head else "normal")
            used = _width(lines[-1], _GRID_SIZE) + 2 * _PAD
            count = len(lines)
            if used + _width(cell.aside, _ASIDE_SIZE) <= room:
                self._write(left + used, cell.aside, _ASIDE_SIZE, 2 + (count - 1) * step, color=_GREY)
            elif cell.aside:
                for line in wrapped(cell.aside, room, _ASIDE_SIZE):
                    self._write(left, line, _ASIDE_SIZE, 1 + count * step, color=_GREY)
                    count += 1
            height = max(height, count * step)
        if is_head:
            self._fill(sum(widths), height + _ROW_PAD, _SHADE)
        self._y += height + _ROW_PAD
        self._fill(sum(widths), 0.4, _RULE)

    def _picture(self, picture: Picture) -> None:
        height = min(72 * picture.height(self._width / 72), _HIGHEST_PICTURE * self._bottom)
        self._make_room(height)
        if not self._is_a_trial:
            picture.draw(canvas.panel(self.pages[-1], _SIDE / 72, self._y / 72, self._width / 72, height / 72))
        self._y += height + _GAP
