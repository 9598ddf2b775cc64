"""What all pictures share: the figure, saving it, users' text, and the clock axis."""

import io
import re
import unicodedata
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, cast

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from railsim.core.errors import InputError
from railsim.railway.clock import DAY, Notation, clock
from railsim.report.pictures import fonts
from railsim.report.time_scale import TimeScale

FORMATS = ("svg", "png", "pdf")
INK, FAINT = "#222222", "#777777"
LOOKS = (  # of the curves in a plot
    ("#0072b2", "solid", "o"),
    ("#d55e00", "dashed", "s"),
    ("#009e73", "dashdot", "^"),
    ("#cc79a7", "dotted", "D"),
    ("#e69f00", "solid", "v"),
    ("#56b4e9", "dashed", "P"),
    ("#222222", "dashdot", "X"),
)
_LEAST_NAME = 8  # characters that a title keeps of a name
_GRIDS = (
    (1, 5, 10),
    (5, 10, 30),
    (10, 30, 60),
    (30, 60, 120),
    (60, 120, 360),
    (180, 360, 720),
    (360, 720, 1440),
)  # minutes


@contextmanager
def plain_text() -> Iterator[None]:
    """For drawing and for saving: text stays text, whatever a user's matplotlib settings say of TeX.

    Glyphs that matplotlib's own font lacks are a viewer's to find in SVG, and otherwise `fonts` sees to them.
    """
    settings: Any = {"text.usetex": False, "svg.fonttype": "none", "pdf.fonttype": 42, "svg.hashsalt": "railsim"}
    with matplotlib.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        yield


class Picture(Figure):
    """A figure that finds fonts for users' names when it is saved."""

    def savefig(self, fname: Any, **options: Any) -> None:
        kind = (options.get("format") or Path(str(fname)).suffix.removeprefix(".")).lower()
        borrowed = fonts.Borrowed([], set()) if kind == "svg" else fonts.add_fallbacks(self)
        fonts.warn_of(borrowed.missing)
        with plain_text(), matplotlib.rc_context(borrowed.pdf_settings):
            super().savefig(fname, **options)

    def _repr_png_(self) -> bytes:
        """A notebook shows this, with no need of pyplot."""
        self.savefig(file := io.BytesIO(), format="png")
        return file.getvalue()


def picture(width: float, height: float) -> Picture:
    """Sizes are in inches. Large ones get fewer dots, to stay within some 20 million pixels."""
    return Picture((width, height), dpi=min(130, (2e7 / width / height) ** 0.5), facecolor="white")


def panel(figure: Figure, left: float, top: float, width: float, height: float) -> Axes:
    """Axes at a place given in inches from the top left."""
    across, down = figure.get_size_inches()
    return figure.add_axes((left / across, 1 - (top + height) / down, width / across, height / down))


def figure_of(ax: Axes) -> Figure:
    """The whole figure, also where the axes are in a subfigure."""
    return cast(Figure, ax.figure.figure)


def format_of(path: Path) -> str:
    """By the file's name, or else InputError."""
    suffix = path.suffix.lower().removeprefix(".")
    if suffix not in FORMATS:
        raise InputError(f"{path}: a picture's name must end in .svg, .png or .pdf.")
    return suffix


def save(figure: Figure, path: Path, kind: str) -> None:
    """As SVG or PNG."""
    options = {"pil_kwargs": {"compress_level": 2}} if kind == "png" else {"metadata": {"Date": None}}
    figure.savefig(path, format=kind, **options)


def short(text: str, most: int = 36) -> str:
    """Cut to `most` characters, the last of which is then an ellipsis."""
    return text if len(text) <= most else text[: most - 1] + "…"


@cache
def _glyph_width(character: str) -> float:
    if unicodedata.east_asian_width(character) in "WF":
        return 1.0
    with plain_text():
        return (
            text_to_path.get_text_width_height_descent(f"|{character}|", FontProperties(size=10), False)[0] / 10 - 0.6
        )


def text_width(text: str, size: float) -> float:
    """In points."""
    return size * sum(map(_glyph_width, text))


def fitted(text: str, room: float, size: float, name: str = "") -> str:
    """Cut to so many points. If it begins with `name`, that gives way first, but for any date in it."""
    return next((cut for cut in _ever_shorter(text, name) if text_width(cut, size) <= room), "…")


def _ever_shorter(text: str, name: str) -> Iterator[str]:
    yield text
    if len(name) > _LEAST_NAME and text.startswith(name):
        date, rest = re.search(r"\d{4}-\d\d-\d\d", name), text[len(name) :]
        for n in range(len(name) - 1, _LEAST_NAME - 1, -1):
            lost = date and n < date.end()
            text = (
                f"{name[: min(n, date.start())].rstrip(' ,')}… {date[0]}" if date and lost else f"{name[:n]}…"
            ) + rest
            yield text
    yield from (short(text, n) for n in range(len(text) - 1, 1, -1))


def name_margin(names: Iterable[str], size: float = 8) -> float:
    """Inches that the longest of some tick labels needs."""
    return max((text_width(name, size) for name in names), default=0) / 72 + 0.3


def legend(ax: Axes, handles: list[Any], labels: list[str], **place: Any) -> None:
    """With labels that are shown as they are written."""
    box = ax.legend(handles, [" " + short(label) for label in labels], fontsize=8, frameon=False, **place)
    for text in box.get_texts():
        text.set_parse_math(False)


def heading(ax: Axes, text: str, pad: float = 8, name: str = "") -> None:
    """A title that fits the figure. See `fitted` for the `name`."""
    room = (figure_of(ax).bbox.x1 - ax.bbox.x0) * 72 / ax.figure.dpi - 6
    lines = (fitted(line, room, 11, name) for line in text.split("\n"))
    ax.set_title("\n".join(lines), loc="left", fontsize=11, color=INK, pad=pad, parse_math=False, y=1.0)


def size_in_points(ax: Axes) -> tuple[float, float]:
    """Width and height."""
    return ax.bbox.width * 72 / ax.figure.dpi, ax.bbox.height * 72 / ax.figure.dpi


def clock_axis(
    ax: Axes, notation: Notation, start: float, end: float, down: bool = False, scale: TimeScale | None = None
) -> None:
    """Three weights of grid line, as fine as there is room for, and clock labels that name each new day."""
    scale = scale or TimeScale([], 0)
    if scale.lulls:
        (ax.set_yscale if down else ax.set_xscale)("function", functions=(scale.squeezed, scale.stretched))
    per_minute = size_in_points(ax)[down] * 60 / scale.length(start, end)
    days = 1440 * (1 + int(12 / (1440 * per_minute)))
    steps = next((steps for steps in _GRIDS if steps[0] * per_minute >= 9), (days, 2 * days, 4 * days))

    def times(minutes: int) -> list[int]:
        every = range(-int(-start // (60 * minutes)) * 60 * minutes, int(end) + 1, 60 * minutes)
        return [time for time in every if not any(a < time < b for a, b in scale.lulls)]

    lines, across = (ax.hlines, ax.get_yaxis_transform()) if down else (ax.vlines, ax.get_xaxis_transform())
    for step, color, width in zip(steps, ("#ececec", "#d8d8d8", "#b4b4b4"), (0.4, 0.5, 0.7), strict=True):
        lines(times(step), 0, 1, transform=across, colors=color, linewidths=width, zorder=0)
    ticks, labels = list[int](), list[str]()
    for time in times(next((step for step in steps if step * per_minute >= 42), steps[-1])):
        if not ticks or scale.length(ticks[-1], time) / 60 * per_minute >= 28:
            new_day = notation.names_the_day(end - 1) and (not ticks or time // DAY > ticks[-1] // DAY)
            ticks.append(time)
            labels.append(clock(time % DAY) + (f"\n{notation.day_name(time)}" if new_day else ""))
    (ax.yaxis if down else ax.xaxis).set_ticks(ticks, labels, fontsize=8)
    if down:
        ax.set_ylim(end, start)
    else:
        ax.set_xlim(start, end)


def plain(ax: Axes) -> None:
    """Thin grey frames and small ticks, as all pictures have."""
    ax.tick_params(length=2, labelsize=8, colors=INK)
    for spine in ax.spines.values():
        spine.set(color="#999999", linewidth=0.6)
