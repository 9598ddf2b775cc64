"""The studies that the page can start. Each runs in a thread, and ends in an Answer."""

import logging
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from railsim.core.errors import InputError, NoPlanError, one_of
from railsim.editor.actual_times import ActualTimes
from railsim.editor.forms.typed import typed_time
from railsim.editor.forms.wording import plain
from railsim.editor.prices import Priced, priced
from railsim.editor.reply import FieldError, Reply
from railsim.editor.requests import Ask, Thing, Typed
from railsim.editor.uploads import reading_in
from railsim.formats.editing.draft import Draft
from railsim.railway.clock import span
from railsim.railway.scenario import Scenario
from railsim.railway.spec.model import Spec
from railsim.railway.spelling.times import time_text
from railsim.report.delay_words import delays_in_words
from railsim.report.drawing import Drawing
from railsim.report.summary import Table
from railsim.results.run import Run
from railsim.studies.options import Asked, OnPage, Options, Versions
from railsim.studies.questions import base_run
from railsim.studies.registry import STUDIES, options_of, question_of
from railsim.studies.result import Result

Json = dict[str, Any]
_MOST_ROWS = 100  # of a table on the page
_STEP = 0.01  # of the work, after which the page is told again


class Answer(NamedTuple):
    """What the page shows of a study's result. Without a result, its lines say why there is none."""

    lines: Sequence[str]
    result: Result | None = None
    offers: Sequence[Priced] = ()
    drawing: Drawing | None = None


class _Stopped(Exception):
    """The user has had enough."""


def studies(open_files: Sequence[str] = ()) -> list[Json]:
    """Return the form of each study. `page/protocol.js` describes it."""
    forms = []
    for name in STUDIES:
        model = options_of(name, for_editor=True)
        fields = [
            {
                "path": option,
                "name": option,
                "label": mark.label,
                "help": mark.help,
                "control": mark.control.kind,
                "choices": [(each, each) for each in open_files] if mark.lists_open_files else mark.control.choices,
                "size": 2,
                "value": str(model.model_fields[option].default).lower() if mark.control.kind == "tick" else "",
                "placeholder": mark.if_empty,
                "filledWith": mark.filled_with,
            }
            for option, mark in model.on_page().items()
        ]
        form = {"name": name, "question": question_of(name), "fields": fields}
        forms.append(form | {"trainButton": model.train_button, "needsActual": model.needs_actual})
    return forms


def chosen_options(asked: Ask, spec: Spec) -> Options:
    """Return the options that a form's values stand for. Raises InputError if they will not do."""
    model = options_of(one_of(asked.question, STUDIES, "study"), for_editor=True)
    known = model.on_page()
    values = {one_of(name, known, "option"): value for name, value in asked.options.items()}
    try:
        return model.of({name: _as_option(name, value, known[name], spec) for name, value in values.items() if value})
    except InputError as error:
        words, _, cause = str(error).partition(": ")
        if (name := words.replace(" ", "_")) in known:
            raise FieldError(name, plain(cause.replace("field required", "this must be filled in"))) from None
        raise


def _as_option(name: str, typed: Typed, mark: OnPage, spec: Spec) -> Typed:
    """A clock time is typed as in any other form."""
    if not isinstance(typed, str):
        return typed
    try:
        return time_text(typed_time(typed, spec), spec.calendar, "") if mark.control.kind == "time" else typed.strip()
    except InputError as error:
        raise FieldError(name, *error.mistakes) from None


class Question:
    """A study of the scenario that has this `text`. `changed` is called when its `share` or its `answer` has.

    It is asked of the plan that its command would make, so that both give one answer. That `base` is then on screen.
    """

    def __init__(
        self,
        name: str,
        options: Options,
        in_view: Run,
        text: str,
        base: Run | None,
        actual: ActualTimes | None,
        versions: Versions | None,
        changed: Callable[[], None],
    ) -> None:
        """The `base` is that of an earlier question about the same text, if there was one."""
        assert isinstance(in_view.subject, Scenario)
        self.name = name
        self.text = text
        self.base = base if options.takes_plan else None
        self.share = 0.0
        self.answer: Answer | None = None
        self.stop = threading.Event()
        self._scenario = in_view.subject
        self._in_view = in_view
        self._options = options
        self._actual = actual.observations if actual else None
        self._date = actual.date if actual else None
        self._versions = versions
        self._changed = changed
        threading.Thread(target=self._work, daemon=True).start()

    @property
    def run(self) -> Run:
        """The run that it is about."""
        return self.base or self._in_view

    def _work(self) -> None:
        try:
            if self._options.takes_plan and not self.base:
                self.base = base_run(self._scenario, None, seed=0)
            asked = Asked(self._scenario, self.base, self._progress, self.stop, actual=self._actual, date=self._date)
            asked = replace(asked, versions=self._versions)
            with reading_in(*([self._actual.path.parent] if self._actual else [])) as warnings:
                result = self._options.answer(asked)
            lines = [result.headline, *(warnings if self._options.needs_actual else result.warnings), *result.notes]
            offers = [priced(offer, self.run) for offer in result.offers()]
            self.answer = Answer([*map(_without_flags, lines)], result, offers, result.drawing())
        except _Stopped:
            self.answer = Answer(["Stopped."])
        except (InputError, NoPlanError) as error:
            self.answer = Answer([plain(line) for line in str(error).split("\n")])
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

    def assumptions(self) -> list[str]:
        """Return a sentence for each option, for the file's delays if they count, and for the plan."""
        said = []
        for name, mark in self._options.on_page().items():
            if self._options.applies(name):
                said.append(f"{mark.label}: {mark.in_words(getattr(self._options, name))}.")
        if self._options.uses_own_delays() and (rules := self._scenario.spec.delays):
            said.append(f"The file's delays are these. {'. '.join(map(delays_in_words, rules))}.")
        if self.base:
            said.append("The plan is made afresh from the file, as the command makes it.")
            cost, before = (span(run.objective_value or 0) for run in (self.base, self._in_view))
            if cost != before:
                said.append(f"Its weighted tardiness is {cost}, where the plan that was in view has {before}.")
        return said

    def take(self, number: int, draft: Draft) -> Reply:
        """Put an offer into the file. After any other edit it is refused, since its figures would not hold."""
        if not self.answer or number >= len(self.answer.offers):
            raise InputError("that offer is gone. Ask again.")
        if draft.text != self.text:
            raise InputError("the file has been edited since this was asked. Ask again.")
        offer, _, start = self.answer.offers[number]
        draft.apply(offer.edits)
        added = Thing(kind="trains", name=offer.train) if offer.train else None
        return Reply(f"Taken: {offer.text.removesuffix('.')}.", added, start=start)

    def state(self, text: str) -> Json:
        """Return what the page shows of it, while the file has this text."""
        state: Json = {"name": self.name, "share": self.share, "stale": text != self.text, "answer": None}
        if answer := self.answer:
            result = answer.result
            state["answer"] = {
                "lines": answer.lines,
                "found": result is not None,
                "hasReport": bool(result and result.reports()),
                "assumed": self.assumptions() if result else [],
                "tables": [_table(table) for table in result.tables() if table.rows] if result else [],
                "terms": result.terms if result else {},
                "offers": [{"text": each.offer.text, "price": each.price} for each in answer.offers],
            }
        return state


def _without_flags(line: str) -> str:
    """Leave out the sentences that tell what to add to a command."""
    return ". ".join(sentence for sentence in plain(line).split(". ") if " --" not in f" {sentence}")


def _table(table: Table) -> Json:
    rows = [*map(table.texts, table.rows[:_MOST_ROWS])]
    numbers = [show is not None for show in table.columns.values()]
    return {"title": table.title, "columns": [*table.columns], "numbers": numbers, "rows": rows, "all": len(table.rows)}
