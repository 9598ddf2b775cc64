"""A sheet whose cells remember whether a reader has taken them, so that all the rest is reported."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from railsim.core.mistakes import Mistakes
from railsim.core.words import shown
from railsim.formats.common.cells import is_blank
from railsim.formats.common.table import Worksheet
from railsim.importing.account import Account
from railsim.importing.sheets.running_days import day_note


@dataclass(eq=False, slots=True)
class Cell:
    """A text, with its place in the file. Columns count from 0."""

    text: str
    line: int = 0
    column: int = 0
    taken: bool = False

    def take(self) -> str:
        """Return the text, and note that it is used."""
        self.taken = True
        return self.text


class Strip(dict[int, Cell]):
    """The filled cells of a row, by column. Any other column gives an empty cell."""

    def __init__(self, number: int, cells: Iterable[tuple[int, Cell]] = ()) -> None:
        super().__init__(cells)
        self.number = number

    def __missing__(self, column: int) -> Cell:
        return Cell("", self.number, column)

    def take(self) -> None:
        for cell in self.values():
            cell.take()


def transposed(strips: list[Strip]) -> list[Strip]:
    """Return the columns as rows."""
    columns = defaultdict(list)
    for position, strip in enumerate(strips):
        for number, cell in strip.items():
            columns[number].append((position, cell))
    return [Strip(number, cells) for number, cells in sorted(columns.items())]


class Page:
    """One sheet. `place` names it in messages."""

    def __init__(self, sheet: Worksheet, place: str) -> None:
        self.name = sheet.name
        self.rows = sheet.rows
        self.mistakes = Mistakes(place, quiet=True)
        self.strips = [
            Strip(row.line, ((n, Cell(text, row.line, n)) for n, text in enumerate(row.cells) if text))
            for row in sheet.rows
        ]
        self._place = place
        self._left_out: list[tuple[str, str, str]] = []
        self._spread_days(sheet)

    def _spread_days(self, sheet: Worksheet) -> None:
        """A note of days in a merged cell stands in each of its columns."""
        width = max((len(row.cells) for row in sheet.rows), default=0)
        for strip in self.strips:
            for first, end in sheet.merged.get(strip.number, ()):
                if day_note(strip[first].text):
                    cells = {**strip, **dict.fromkeys(range(first, min(end, width)), strip[first])}
                    strip.clear()
                    strip.update(sorted(cells.items()))

    def warn(self, cell: Cell, cause: str, kind: str = "") -> None:
        self.mistakes.warn(cell.line, cause, kind)

    def leave_out(self, kind: str, name: str, line: int, cause: str) -> None:
        """Note something for the account. `kind` is a phrase for `counted`."""
        self._left_out.append((kind, name, f"{self._place}:{line}: {cause}"))

    def settle(self, account: Account) -> None:
        """Raise the mistakes, or else give the account the warnings, and every cell that nobody has taken."""
        self.mistakes.raise_any()
        for warning in self.mistakes.said:
            account.warn(warning)
        for kind, words, cell in self._untaken():
            self.leave_out(f"{kind}/{kind}s", cell.text, cell.line, f"the {kind} {words} is not used.")
        for kind, name, cause in self._left_out:
            account.leave_out(kind, name, cause=cause)

    def _untaken(self) -> Iterator[tuple[str, str, Cell]]:
        """Yield whole rows, then whole columns, then single cells. A dash says nothing, and so is not lost."""
        loose = defaultdict[int, list[Cell]](list)
        taken = Counter(cell.column for strip in self.strips for cell in strip.values() if cell.taken)
        for strip in self.strips:
            cells = [cell for cell in dict.fromkeys(strip.values()) if not cell.taken and not is_blank(cell.text)]
            if cells and not any(cell.taken for cell in strip.values()):
                yield "row", shown(cells[0].text), cells[0]
                continue
            for cell in cells:
                loose[cell.column].append(cell)
        for column, cells in sorted(loose.items()):
            if len(cells) > 1 and not taken[column]:
                yield "column", shown(cells[0].text), cells[0]
            else:
                yield from (("cell", f"{shown(cell.text)} in column {column + 1}", cell) for cell in cells)
