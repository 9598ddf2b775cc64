"""How a study declares its options, for the command line and for the editor.

A study's `options.py` imports its work only inside `answer`, so that `--help` stays quick.
"""

import threading
from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, NamedTuple, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationError
from typer.models import OptionInfo

from railsim.core.errors import InputError
from railsim.railway.delays import DISPATCHERS
from railsim.railway.spec.entry import Control
from railsim.studies import flags

if TYPE_CHECKING:
    from railsim.core.plan import Orders, Plan
    from railsim.railway.scenario import Scenario
    from railsim.results.observations import Observations
    from railsim.results.run import Run, Subject
    from railsim.studies.result import Result


# What the page puts into a field: the first two if it is left empty, and the others on a right click in the diagram.
FilledWith = Literal["", "any train", "times in view", "clicked time", "clicked train", "clicked section"]


REPORT_FORMATS = (".pdf", ".html", ".xlsx")


def report_format(path: Path) -> str:
    """Return the suffix of a report's file. Raises InputError if it is none of the formats."""
    if (suffix := path.suffix.lower()) not in REPORT_FORMATS:
        raise InputError(f"{path}: a report's name must end in .pdf, .html or .xlsx.")
    return suffix


class Versions(NamedTuple):
    """What the editor can set the file on screen against."""

    saved: "Scenario | None"  # as it was last saved, if it ever was
    others: "Mapping[str, Scenario]"  # the other files that are open, by their names


@dataclass(frozen=True)
class Asked:
    """What a study is asked about, and by whom."""

    subject: "Subject"
    plan: "Plan | Orders | Run | None" = None
    progress: Callable[..., None] | None = None  # takes the share of the work that is done, and perhaps a cost
    stop: threading.Event | None = None
    own_code: Callable[[str], Any] = field(default=str)  # loads FILE.py:NAME, but only on the command line
    actual: "Observations | None" = None  # that are loaded in the editor. A command names their file in an option
    date: str | None = None  # the one day of those that the editor shows, if it shows only one
    versions: Versions | None = None  # in the editor, for a study that `needs_versions`

    @property
    def loaded(self) -> "Observations":
        """The editor's actual times. Raises InputError if it has none."""
        if not self.actual:
            raise InputError("load a file of actual times first.")
        return self.actual


@dataclass(frozen=True)
class OnPage:
    """Annotates an option that the editor has a field for. It has none for any other, so none may name a file."""

    if_empty: str  # what the empty field shows
    label: str = ""  # if that is not the option's name
    filled_with: FilledWith = ""
    control: Control = field(default_factory=Control)
    help: str = ""  # if that is not its flag's
    lists_open_files: bool = False  # its choices are the names of the editor's other open files

    def in_words(self, value: Any) -> str:
        """Return a value of the option as its field shows it."""
        if isinstance(value, bool):
            return "yes" if value else "no"
        if value in (None, "", ()):
            return self.if_empty
        return "–".join(value) if isinstance(value, tuple) else dict(self.control.choices).get(value, str(value))


class Options(BaseModel):
    """A study's options. Each field is a flag of its command, and is annotated with a `typer.Option` that explains it.

    The command adds FILE, `--plan`, `-o`, `--out` and `--json` itself.
    """

    model_config = ConfigDict(extra="forbid", frozen=True)

    file_help: ClassVar[str] = "A scenario (.yaml)."  # what `read` takes
    takes_plan: ClassVar[bool] = True
    needs_actual: ClassVar[bool] = False  # the editor offers it only while actual times are loaded
    stops_early: ClassVar[bool] = False  # on `Asked.stop` it answers with what it knows by then
    needs_versions: ClassVar[bool] = False  # the editor gives it `Asked.versions`
    # What `-o` writes. A scenario has the result's edits, and a report is one of the result's own `reports`.
    output: ClassVar[Literal["picture", "scenario", "report"]] = "picture"
    writes: ClassVar[tuple[str, ...]] = ()  # the files that its folder may have, so that a clash shows before the work
    train_button: ClassVar[str] = ""  # the text of a button in a train's form, which asks it about that train

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> Self:
        """Return the options with these values. Raises InputError if one will not do."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            first = error.errors()[0]
            cause = first.get("ctx", {}).get("error") or f"{first['msg'][0].lower()}{first['msg'][1:]}."
            raise InputError(
                f"{str(first['loc'][0]).replace('_', ' ')}: {cause}" if first["loc"] else str(cause)
            ) from None

    @abstractmethod
    def answer(self, asked: Asked) -> "Result":
        """Do the work. Raises InputError or NoPlanError if there is no answer."""

    def read(self, file: Path) -> "Subject":
        """Return what its command's FILE holds."""
        from railsim.formats.files import read
        from railsim.railway.scenario import Scenario

        if not isinstance(scenario := read(file), Scenario):
            raise InputError(f"{file}: this needs a scenario: a job shop or a DISPLIB problem has no stations.")
        return scenario

    def inputs(self) -> Iterator[Path]:
        """Yield the files that it names, which no output may replace."""
        yield from (value for _, value in self if isinstance(value, Path))

    @classmethod
    def on_page(cls) -> dict[str, OnPage]:
        """Return how the editor asks for each option that it has a field for. Each has a label."""
        found = {}
        for name, info in cls.model_fields.items():
            of_flag = next((mark.help or "" for mark in info.metadata if isinstance(mark, OptionInfo)), "")
            for mark in info.metadata:
                if isinstance(mark, OnPage):
                    label = mark.label or name.replace("_", " ").capitalize()
                    control = Control("tick") if info.annotation is bool else mark.control
                    found[name] = replace(mark, label=label, control=control, help=mark.help or of_flag)
        return found

    def applies(self, option: str) -> bool:
        """Does an option bear on the answer, given the others? The editor lists those that do, as what was assumed."""
        return True

    def uses_own_delays(self) -> bool:
        """Do the scenario's own random delays bear on the answer?"""
        return False


class DelayOptions(Options):
    """Those of a study under random delays."""

    departure_delay: flags.DepartureDelay = None
    run_delay: flags.RunDelay = None
    dwell_delay: flags.DwellDelay = None
    share: flags.Share = None

    def delays(self) -> dict[str, Any]:
        """Return them as the arguments of the same names."""
        return self.model_dump(include=set(DelayOptions.model_fields))

    def inputs(self) -> Iterator[Path]:
        yield from super().inputs()
        for delay in filter(None, (self.departure_delay, self.run_delay, self.dwell_delay)):
            yield from map(Path, filter(None, [_file_of(delay)]))


def _file_of(delay: str) -> str | None:
    from railsim.railway.spelling.delays import distribution

    return distribution(delay).file


def _without_file(delay: str) -> str:
    if _file_of(delay):
        raise InputError("the page cannot name a file.")
    return delay


PageDelay = Annotated[str, AfterValidator(_without_file)]  # a distribution of delays, as the editor may give it


def _as_duration(text: str) -> str:
    from railsim.railway.spelling.values import duration

    duration(text)
    return text


PageDuration = Annotated[str, AfterValidator(_as_duration)]  # it is checked before the work, and refused at its field


PageDispatch = Annotated[
    Literal["keep-order", "first-come", "replan"] | None,
    OnPage("as the file says", "Dispatchers", control=Control("choice", choices=tuple(DISPATCHERS.items()))),
]

PageOnTime = Annotated[
    PageDuration, OnPage("5m", "Punctual within", help="An arrival this late still counts as punctual.")
]
