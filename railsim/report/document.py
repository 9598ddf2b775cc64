"""The parts of a report that is read from first page to last. A PDF and a web page are both made of these."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple

from railsim.report.drawing import Drawing
from railsim.results.sheet import Sheet

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Heading(NamedTuple):
    """That of a chapter begins a page."""

    text: str
    is_chapter: bool = False
    keeps: float = 0.5  # inches of what follows, which must fit on its page


class Text(NamedTuple):
    """Paragraphs, of which there may be none."""

    paragraphs: Sequence[str]
    style: Literal["plain", "list", "alarm", "small"] = "plain"


class Cell(NamedTuple):
    """A figure or some words in a table."""

    text: str
    aside: str = ""  # follows in grey, such as an interval

    def __str__(self) -> str:
        return f"{self.text} ({self.aside})" if self.aside else self.text


class Grid(NamedTuple):
    """A table whose first column names its rows."""

    head: Sequence[str]
    groups: Mapping[str, Sequence[Sequence[Cell]]]  # its rows, under headings that may be empty


class Picture(NamedTuple):
    """One that is as wide as the page."""

    draw: "Callable[[Axes], object]"
    height: Callable[[float], float]  # for a width, both in inches
    description: str


class Beside(NamedTuple):
    """Two columns. They stand one below the other where there is no room."""

    left: Sequence[Heading | Text | Grid]
    right: Sequence[Heading | Text | Grid]


class Diagram(NamedTuple):
    """A time–distance diagram, with a page for each corridor."""

    drawing: Drawing


class Timetables(NamedTuple):
    """Sheets of a timetable, on pages of their own."""

    sheets: list[Sheet]


Block = Heading | Text | Grid | Picture | Beside | Diagram | Timetables
