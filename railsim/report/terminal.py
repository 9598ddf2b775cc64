"""Results on a terminal. Users' names are never read as markup."""

import sys
from collections.abc import Iterable

from rich import box, table
from rich.console import Console
from rich.text import Text

from railsim.report import summary
from railsim.results.run import Run


def console() -> Console:
    """Nothing is wrapped or cut when the output goes to a file or a pipe."""
    return Console(width=None if sys.stdout.isatty() else 10_000, markup=False, emoji=False, highlight=False)


def show_table(content: summary.Table, most: int | None = None) -> None:
    if not content.rows:
        return
    grid = table.Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for head, number in content.columns.items():
        grid.add_column(Text(head), justify="right" if number else "left", overflow="fold")
    for row in content.rows[:most]:
        grid.add_row(*map(Text, content.texts(row)))
    out = console()
    if content.title:
        out.print("\n" + content.title, style="bold")
    out.print(grid)
    if most and len(content.rows) > most:
        out.print(f"… and {len(content.rows) - most} more. --out writes them all.")


def show_lines(lines: Iterable[str]) -> None:
    console().print("\n".join(lines), soft_wrap=True)


def show_run(run: Run) -> None:
    if not run.feasible:
        show_lines([run.problems[0], *(f"  {line}" for line in run.problems[1:])])
        return
    console().print(summary.headline(run), style="bold")
    show_lines(summary.notes(run))
    show_table(summary.train_table(run))
    for content in summary.line_tables(run, with_loads=False):
        show_table(content, most=60)
    show_lines(["", *(f"{name:20}{value}" for name, value in summary.totals(run).items())])
