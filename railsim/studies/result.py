"""What every study answers with. The command line, `--out`, the report and the editor know no more of it than this."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from railsim.railway.edits.edit import Edit
from railsim.report.drawing import Drawing, LinePlot
from railsim.report.summary import Table
from railsim.studies.carrying import Earlier

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Json = dict[str, Any]
Figures = dict[str, "Drawing | Callable[..., Figure]"]  # a function takes `ax`, and imports matplotlib when called
Files = dict[str, Callable[[Path], None]]  # by name: a function that writes the file to a path


class Offer(NamedTuple):
    """Edits that a user can take. The figures in its `text` are those of the scenario with just these edits."""

    text: str
    edits: Sequence[Edit]
    start: Callable[[], Earlier] | None = None  # gives the plan that has those figures
    train: str = ""  # one that it adds, for the editor to pick


class Result(ABC):
    """A study's answer. It must give its `kind`, its `headline` and its `own_json`, and may give the rest."""

    __slots__ = ()
    kind: ClassVar[str]  # the name of its command
    picture_kind: ClassVar[str] = "diagram"  # of its figures, the one that its command draws to a file
    most_rows: ClassVar[int | None] = 60  # of each table, on a terminal
    terms: ClassVar[Mapping[str, str]] = {}  # the words of its tables that a planner may not know, each explained

    @property
    @abstractmethod
    def headline(self) -> str:
        """The answer, in one line."""

    @property
    def notes(self) -> list[str]:
        """The sentences that follow the headline."""
        return []

    @property
    def warnings(self) -> list[str]:
        """What must be known before any figure is believed. The study has logged it."""
        return []

    @property
    def succeeded(self) -> bool:
        """Did it find what was asked for? Its command exits with 1 if not."""
        return True

    @property
    def edits(self) -> Sequence[Edit]:
        """What it proposes for the user's file."""
        return ()

    def offers(self) -> list[Offer]:
        """Return the choices that the editor shows, each with a button. By default its edits are the only one."""
        return [Offer(" ".join(map(str, self.edits)), self.edits)] if self.edits else []

    def tables(self) -> list[Table]:
        """Return its tables for people to read, the most important first."""
        return []

    def plots(self) -> list[LinePlot]:
        """Return the small plots of its report."""
        return []

    def drawing(self) -> Drawing | None:
        """Return its time–distance diagram, for `draw`, the report and the editor's chart."""
        return None

    def figures(self) -> Figures:
        """Return the pictures of its folder, by name. Without a drawing, the first is also that of `draw`."""
        drawing = self.drawing()
        return {"diagram": drawing} if drawing else {}

    def files(self, folder: Path) -> Files:
        """Return the files of its folder, other than its figures and `result.json`."""
        return {}

    def reports(self) -> Files:
        """Return the writers of a report of its own, by suffix. `-o` and the editor's downloads use them."""
        return {}

    @abstractmethod
    def own_json(self) -> Json:
        """Return its own keys of the JSON object."""

    def as_json(self) -> Json:
        """Return what `--json` prints."""
        edits = {"edits": [str(edit) for edit in self.edits]} if self.edits else {}
        return self.own_json() | edits | {"kind": self.kind}

    def saved_json(self) -> Json:
        """Return what its folder's `result.json` has."""
        return self.as_json()

    def show(self) -> None:
        """Print it for a terminal."""
        from railsim.report import terminal

        terminal.show_lines([self.headline, *self.notes])
        for table in self.tables():
            terminal.show_table(table, self.most_rows)
