"""Results on a terminal. Users' names are never read as markup."""

import sys
from collections.abc import Iterable, Sequence
from itertools import accumulate

from rich import box, table
from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.text import Text

from railsim.report import summary
from railsim.results.run import Run
from railsim.results.sheet import Sheet, text_of

_TEXT_WIDTH = 16  # to which a column of names may be narrowed


def console() -> Console:
    """Nothing is wrapped or cut when the output goes to a file or a pipe."""
    return Console(width=None if sys.stdout.isatty() else 10_000, markup=False, emoji=False, highlight=False)


def show_table(content: summary.Table, most: int | None = None) -> None:
    """Numbers are never broken. A table too wide for the terminal comes in parts, each with the first column."""
    if not content.rows:
        return
    out, heads, rows = console(), list(content.columns), [content.texts(row) for row in content.rows[:most]]
    if content.title:
        out.print("\n" + content.title, style="bold")
    widths, numbers = (
        [max(map(cell_len, column)) for column in zip(heads, *rows, strict=True)],
        [*map(bool, content.columns.values())],
    )
    if sum(widths) + 2 * (len(widths) - 1) <= out.width:
        out.print(_aligned(heads, widths, numbers), style="bold")
        out.print("─" * (sum(widths) + 2 * (len(widths) - 1)))
        out.out("\n".join(_aligned(row, widths, numbers) for row in rows))
    else:
        _show_folded(out, heads, rows, numbers)
    if most and len(content.rows) > most:
        out.print(f"… and {len(content.rows) - most} more. --out writes them all.")


def _aligned(cells: Sequence[str], widths: list[int], numbers: list[bool]) -> str:
    """A row that fits. Rich would take seconds over thousands of them."""
    gaps = (" " * (width - cell_len(cell)) for cell, width in zip(cells, widths, strict=True))
    return "  ".join(gap + cell if right else cell + gap for cell, gap, right in zip(cells, gaps, numbers, strict=True))


def _show_folded(out: Console, heads: list[str], rows: Sequence[Sequence[str]], numbers: list[bool]) -> None:
    widths = [_least_width(head, [row[n] for row in rows], numbers[n]) for n, head in enumerate(heads)]
    for number, part in enumerate(_parts(widths, out.width)):
        grid = table.Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
        natural = sum(max(cell_len(heads[n]), *(cell_len(row[n]) for row in rows)) + 2 for n in part) - 2
        for n in part:
            width = None if natural <= out.width else widths[n]
            grid.add_column(Text(heads[n]), justify="right" if numbers[n] else "left", overflow="fold", width=width)
        for row in rows:
            grid.add_row(*(Text(row[n]) for n in part))
        if number:
            out.print()
        out.print(grid)


def _least_width(head: str, cells: list[str], numbers: bool) -> int:
    """Headers and text may take several lines."""
    widest = max(map(cell_len, cells))
    return max([1, *map(cell_len, head.split()), widest if numbers else min(widest, _TEXT_WIDTH)])


def _parts(widths: list[int], room: int) -> list[list[int]]:
    parts = [[0]]
    for n, width in enumerate(widths[1:], 1):
        if parts[-1][1:] and sum(widths[k] + 2 for k in parts[-1]) + width > room:
            parts.append([0])
        parts[-1].append(n)
    return parts


def show_lines(lines: Iterable[str]) -> None:
    """As they are: neither wrapped nor read as markup."""
    console().print("\n".join(lines), soft_wrap=True)


def show_run(run: Run) -> None:
    """The summary, or the verdict if the plan cannot run."""
    if not run.feasible:
        show_lines([run.problems[0], *(f"  {line}" for line in run.problems[1:])])
        return
    console().print(summary.headline(run), style="bold")
    leads, totals = summary.leads(run), summary.totals(run)
    show_lines([*_figures(leads), "", *summary.notes(run)])
    for content in summary.difference_tables(run):
        show_table(content, most=60)
    show_table(summary.train_table(run))
    for content in summary.line_tables(run, with_loads=False):
        show_table(content, most=60)
    show_lines(_figures(totals) if totals != leads else [])


def _figures(figures: dict[str, str]) -> list[str]:
    return ["", *(f"{name:20}{value}" for name, value in figures.items())]


def show_sheet(sheet: Sheet) -> None:
    """Of the working timetable. One that is too wide comes in parts, each with the stations."""
    out, start = console(), sheet.side
    widths = [max(cell_len(text_of(cell)) for cell in column) + 2 for column in zip(*sheet.rows(), strict=True)]
    out.print(sheet.title, style="bold")
    while True:
        reach = accumulate(widths[start:], initial=sum(widths[: sheet.side]))
        stop = start + max(1, sum(width <= out.width for width in reach) - 1)
        part, own = sheet.columns(start, stop) if sheet.body else sheet, widths[: sheet.side] + widths[start:stop]
        cells = ((set_cell_size(text_of(c), width) for c, width in zip(row, own, strict=True)) for row in part.rows())
        show_lines(["", *("".join(row).rstrip() for row in cells)])
        if (start := stop) >= len(widths):
            return show_lines(["", sheet.note, ""])
