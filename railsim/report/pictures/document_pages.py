"""A document as pages to print. Places and sizes are in points, from the top left of a page."""

from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import Any

from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from railsim.report.document import Block, Cell, Diagram, Grid, Heading, Picture, Text, Timetables
from railsim.report.pictures import canvas
from railsim.report.pictures.choose import pages
from railsim.report.pictures.paper import printable_size
from railsim.report.pictures.table_pages import table_pages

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
_LEAST_PICTURE = 0.7  # of its own height, to which a picture may shrink to stay on a page


def document_pages(blocks: Iterable[Block], paper: str) -> list[Figure]:
    """Return the pages, each with its number."""
    flow = _Flow(paper)
    with canvas.plain_text():
        for block in blocks:
            flow.add(block)
        for number, page in enumerate(flow.pages, 1):
            larger = page.get_figwidth() / printable_size(paper)[0]  # such a page is printed smaller
            page.text(0.995, 0.006, f"Page {number} of {len(flow.pages)}", size=7 * larger, color=_GREY, ha="right")
    return flow.pages


def wrapped(text: str, room: float, size: float) -> list[str]:
    """Return the lines of a text, each within so many points. A word that is too long for a line is cut short."""
    lines = [""]
    for word in text.replace(" %", "\xa0%").split(" "):
        longer = f"{lines[-1]} {word}".lstrip()
        if canvas.text_width(longer, size) <= room or not lines[-1]:
            lines[-1] = longer
        else:
            lines.append(word)
    return [canvas.fitted(line, room, size) for line in lines]


class _Flow:
    """Sets parts one below the other, and begins a new page where one does not fit."""

    def __init__(self, paper: str) -> None:
        self.pages: list[Figure] = []
        self._paper = paper
        self._size = printable_size(paper)
        self._width = 72 * self._size[0] - 2 * _SIDE
        self._bottom = 72 * self._size[1] - _FOOT
        self._y = self._bottom
        self._chapter = ""

    def add(self, block: Block) -> None:
        """Set one part."""
        match block:
            case Heading():
                self._heading(block)
            case Text():
                self._text(block)
            case Grid():
                self._grid(block)
            case Picture():
                self._picture(block)
            case Diagram():
                self._whole_pages(pages(block.drawing, paper=self._paper))
            case Timetables() if block.sheets:
                self._whole_pages(table_pages(block.sheets, self._paper, numbered=False))

    def _whole_pages(self, figures: Iterable[Figure]) -> None:
        self.pages += figures
        self._y = self._bottom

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
        page = self.pages[-1]
        at = (_SIDE + x) / 72, self._size[1] - (self._y + below + size) / 72
        look = {"color": canvas.INK} | look
        page.text(*at, text, size=size, transform=page.dpi_scale_trans, parse_math=False, **look)

    def _fill(self, width: float, height: float, color: str) -> None:
        page = self.pages[-1]
        corner = _SIDE / 72, self._size[1] - (self._y + height) / 72
        look: dict[str, Any] = {"color": color, "linewidth": 0, "zorder": 0, "transform": page.dpi_scale_trans}
        page.add_artist(Rectangle(corner, width / 72, height / 72, **look))

    def _heading(self, heading: Heading) -> None:
        size = _CHAPTER_SIZE if heading.is_chapter else _HEADING_SIZE
        if heading.is_chapter:
            self._chapter = heading.text
            self._new_page()
        else:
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
        labels = max(canvas.text_width(row[0].text, _GRID_SIZE) for row in rows) + 4 * _PAD
        count = len(grid.head) - 1
        first = min(max(labels, 150), self._width * (0.7 if count == 1 else 0.3))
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
            used = canvas.text_width(lines[-1], _GRID_SIZE) + 2 * _PAD
            count = len(lines)
            if used + canvas.text_width(cell.aside, _ASIDE_SIZE) <= room:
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
        wanted = min(72 * picture.height(self._width / 72), self._bottom - 40)
        self._make_room(_LEAST_PICTURE * wanted)
        height = min(wanted, self._bottom - self._y)
        picture.draw(canvas.panel(self.pages[-1], _SIDE / 72, self._y / 72, self._width / 72, height / 72))
        self._y += height + _GAP
