"""The studies that the page can start. Each runs in a thread, and ends in an Answer."""

import logging
import threading
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from railsim.core.errors import InputError, NoPlanError, one_of
from railsim.editor.reply import Reply
from railsim.editor.requests import Ask, Thing
from railsim.formats.editing.draft import Draft
from railsim.report.drawing import Drawing
from railsim.report.summary import Table
from railsim.results.run import Run
from railsim.studies.options import Asked, Options
from railsim.studies.registry import STUDIES, options_of, question_of
from railsim.studies.result import Offer

Json = dict[str, Any]
_MOST_ROWS = 100  # of a table on the page
_STEP = 0.01  # of the work, after which the page is told again


class Answer(NamedTuple):
    """What the page shows of a study's result."""

    lines: Sequence[str]
    tables: Sequence[Table] = ()
    offers: Sequence[Offer] = ()
    drawing: Drawing | None = None


class _Stopped(Exception):
    """The user has had enough."""


def studies() -> list[Json]:
    """Return the form of each study. `page/protocol.js` describes it."""
    forms = []
    for name in STUDIES:
        model = options_of(name, for_editor=True)
        fields = [
            {"label": label, "ifEmpty": mark.if_empty, "filledWith": mark.filled_with}
            for label, (_, mark) in model.on_page().items()
        ]
        shortcuts = {"trainButton": model.train_button, "afterClick": model.after_click}
        forms.append({"name": name, "question": question_of(name), "fields": fields} | shortcuts)
    return forms


def chosen_options(asked: Ask) -> Options:
    """Return the options that a form's texts stand for. Raises InputError if they will not do."""
    model = options_of(one_of(asked.question, STUDIES, "study"), for_editor=True)
    names = {label: name for label, (name, _) in model.on_page().items()}
    texts: Mapping[str, str] = {names[one_of(label, names, "option")]: text for label, text in asked.options.items()}
    return model.of({name: text.strip() for name, text in texts.items() if text.strip()})


class Question:
    """A study of one run, whose scenario has this `text`. `changed` is called when its `share` or `answer` has."""

    def __init__(self, name: str, options: Options, run: Run, text: str, changed: Callable[[], None]) -> None:
        self.name = name
        self.run = run
        self.text = text
        self.share = 0.0
        self.answer: Answer | None = None
        self.stop = threading.Event()
        self._options = options
        self._changed = changed
        threading.Thread(target=self._work, daemon=True).start()

    def _work(self) -> None:
        try:
            result = self._options.answer(Asked(self.run.subject, self.run, self._progress, self.stop))
            lines = [*result.warnings, result.headline, *result.notes]
            self.answer = Answer(lines, result.tables(), result.offers(), result.drawing())
        except _Stopped:
            self.answer = Answer(["Stopped."])
        except (InputError, NoPlanError) as error:
            self.answer = Answer(str(error).split("\n"))
        except Exception as error:
            logging.getLogger("railsim").exception(f"{self.name} failed.")
            self.answer = Answer([f"This is a fault of railsim's: {error!r}"])
        self._changed()

    def _progress(self, share: float, _cost: int | None = None) -> None:
        """This also ends a study that has nothing to show of half its work."""
        if self.stop.is_set() and not self._options.stops_early:
            raise _Stopped
        if share - self.share >= _STEP:
            self.share = share
            self._changed()

    def take(self, number: int, draft: Draft) -> Reply:
        """Put an offer into the file. After any other edit it is refused, since its figures would not hold."""
        if not self.answer or number >= len(self.answer.offers):
            raise InputError("that offer is gone. Ask again.")
        if draft.text != self.text:
            raise InputError("the file has been edited since this was asked. Ask again.")
        offer = self.answer.offers[number]
        draft.apply(offer.edits)
        said = str(offer.edits[0]) if len(offer.edits) == 1 else offer.text
        picked = Thing(kind="trains", name=offer.train) if offer.train else None
        return Reply(f"Taken: {said}", picked, offer.start() if offer.start else None)

    def state(self, text: str) -> Json:
        """Return what the page shows of it, while the file has this text."""
        state: Json = {"name": self.name, "share": self.share, "stale": text != self.text, "answer": None}
        if answer := self.answer:
            tables = [_table(table) for table in answer.tables if table.rows]
            state["answer"] = {"lines": answer.lines, "tables": tables, "offers": [each.text for each in answer.offers]}
        return state


def _table(table: Table) -> Json:
    return {"title": table.title, "columns": [*table.columns], "rows": [*map(table.texts, table.rows[:_MOST_ROWS])]}
