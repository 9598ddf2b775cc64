"""One file in the editor: all the state that there is. Every page that is open shows this."""

import threading
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from railsim.core.errors import InputError
from railsim.core.garbage import without_collection
from railsim.editor import edits
from railsim.editor.actual_times import ActualTimes
from railsim.editor.consequences import missed_turn
from railsim.editor.document import Document
from railsim.editor.downloads import Shown
from railsim.editor.forms.form import form_of
from railsim.editor.forms.new_form import new_form
from railsim.editor.forms.wording import plain
from railsim.editor.pictures import Painter
from railsim.editor.planner import Planned, Planner
from railsim.editor.questions import Question, chosen_options, studies
from railsim.editor.reply import Reply
from railsim.editor.requests import Ask, Delay, Download, EditRequest, Give, Plain, Request, ShowDays, Take, Wanted
from railsim.editor.screen import Screen
from railsim.editor.things import renamings, train_named
from railsim.editor.uploads import Upload
from railsim.railway.clock import span
from railsim.railway.scenario import Scenario
from railsim.railway.spelling.values import duration
from railsim.report.drawing import Overlay
from railsim.results.run import Run, record_of
from railsim.studies import running
from railsim.studies.options import Versions

Json = dict[str, Any]
_LOOK_EVERY = 0.2  # seconds between two looks at the file
_LONGEST_WAIT = 2.0  # for news, before a page is told that there is none


class Session:
    """Its methods may be called from any thread. Those that change anything take their turns."""

    def __init__(self, path: Path, open_files: "Mapping[str, Session] | None" = None) -> None:
        """`open_files` are the sessions of the start page, by name. More may be added to them at any time."""
        self._open_files = {} if open_files is None else open_files
        self._turn = threading.RLock()
        self._news = threading.Condition()
        self._closed = threading.Event()
        self._version = 0
        self.document = Document(path)
        self._planner = Planner(self.document.draft.scenario, self._announce)
        self._painter = Painter()
        self._delays: dict[str, int] = {}  # that are being tried
        self._question: Question | None = None
        self._actual: ActualTimes | None = None
        self._studies: tuple[list[str], list[Json]] = [], studies()  # with the other open files that they list
        self._planned_text = ""
        self._screen = Screen(self._planner.now, None)
        self._made_from: tuple[object, object] = (None, None)  # the plan and the answer that this screen shows
        self._screens = 0  # how many there have been
        self._replan(Reply())
        self._watcher = threading.Thread(target=self._watch, daemon=True)
        self._watcher.start()

    def close(self) -> None:
        """End all its threads."""
        self._closed.set()
        self._announce()
        self._watcher.join()
        self._set_actual(None)
        self._planner.close()

    def _announce(self) -> None:
        with self._news:
            self._version += 1
            self._news.notify_all()

    def _watch(self) -> None:
        while not self._closed.wait(_LOOK_EVERY):
            with self._turn:
                if self.document.look():
                    self._follow(Reply())

    def _follow(self, reply: Reply) -> None:
        """Catch up with whatever has happened to the document."""
        if self.document.draft.text != self._planned_text:
            self.document.keep()
            self._replan(reply)
        self._announce()

    def _replan(self, reply: Reply) -> None:
        draft = self.document.draft
        self._delays = {train: seconds for train, seconds in self._delays.items() if train in draft.scenario.train}
        self._planner.plan(draft.scenario, draft.text, self._delays, reply.start, reply.promise)
        self._planned_text = draft.text

    @property
    def _trial(self) -> str:
        """The delays that are being tried, in words."""
        return ", ".join(f"{train} starts {span(seconds)} late" for train, seconds in self._delays.items())

    # Requests

    @without_collection()
    def do(self, request: Request, wanted: Wanted | None = None) -> Json:
        """Return once the first plan is there, with the state if that is wanted. Raises InputError if refused.

        The Planner collects the garbage afterwards, when nobody waits.
        """
        with self._turn:
            reply = Reply()
            try:
                reply = self._act(request)
            finally:
                self._follow(reply)
            answer = {
                "said": reply.said,
                "added": reply.added and reply.added.model_dump(),
                "renamed": [[thing.model_dump() for thing in pair] for pair in reply.renamed],
                "tookWaiting": reply.took_waiting,
            }
            if wanted:
                picked = dict(reply.renamed).get(wanted.picked, wanted.picked) if wanted.picked else None
                answer["state"] = self._state(wanted.model_copy(update={"picked": picked}))
            return answer

    def _act(self, request: Request) -> Reply:
        match request:
            case Plain():
                return self._plain(request.do)
            case Delay():
                train = train_named(self.document.draft.scenario, request.train)
                return self._try_delay(train.id, duration(request.by))
            case Ask():
                return self._ask(request)
            case ShowDays():
                return self._show_days(request.days)
            case _:
                return self._edit(request)

    def load(self, upload: Upload) -> None:
        """Take a file of actual times, in place of any earlier one. Raises InputError if it will not do."""
        actual = ActualTimes(upload, self.document.draft.scenario)
        with self._turn:
            self._set_actual(actual)
        self._announce()

    def _set_actual(self, actual: ActualTimes | None) -> None:
        self._drop_question()
        if self._actual:
            self._actual.upload.remove()
        self._actual = actual
        self._made_from = None, None

    def _show_days(self, days: str) -> Reply:
        if not self._actual:
            raise InputError("load a file of actual times first.")
        self._actual.show(days)
        self._made_from = None, None
        return Reply()

    def _ask(self, request: Ask) -> Reply:
        options = chosen_options(request, self.document.draft.spec)
        text = self.document.draft.text
        base = self._question.base if self._question and self._question.text == text else None
        versions = self._versions() if options.needs_versions else None
        self._drop_question()
        self._end_trial()
        self.run()  # without a plan, the search for one is to go on
        self._planner.pause()
        self._question = Question(
            request.question, options, self.run(), text, base, self._actual, versions, self._announce
        )
        return Reply()

    def _others(self) -> dict[str, "Session"]:
        return {name: session for name, session in sorted(dict(self._open_files).items()) if session is not self}

    def _versions(self) -> Versions:
        """The other files are taken as they are on their screens, with any unsaved work."""
        others = {name: session.document.draft.scenario for name, session in self._others().items()}
        return Versions(self.document.saved(), others)

    def _forms_of_studies(self) -> list[Json]:
        if (names := list(self._others())) != self._studies[0]:
            self._studies = names, studies(names)
        return self._studies[1]

    def _edit(self, request: EditRequest | Take) -> Reply:
        """The reply also says whatever the edit had to drop, and each doubt that it has raised."""
        draft = self.document.draft
        before = draft.text
        scenario = draft.scenario
        warnings = draft.warnings
        if not isinstance(request, Take):
            screen = self.screen(Wanted())
            run = screen.run if screen.scenario is draft.scenario else self._planner.now.run
            reply = edits.make(draft, run, request)
        elif self._question:
            reply = self._question.take(request.offer, draft)
        else:
            raise InputError("that offer is gone. Ask again.")
        if draft.text == before:
            return reply
        self.document.notice = ""
        remarks = map(plain, [*draft.side_effects, *draft.warnings_since(warnings)])
        turns = [] if isinstance(request, Give) else missed_turn(scenario, draft.scenario)
        return reply._replace(said=" ".join([reply.said, *turns, *remarks]).strip())

    def _plain(self, word: str) -> Reply:
        document = self.document
        match word:
            case "undo" | "redo":
                before = document.draft.scenario
                done = document.draft.undo() if word == "undo" else document.draft.redo()
                document.notice = ""
                said = "" if done else f"There is nothing to {word}."
                return Reply(said, renamed=[*renamings(before, document.draft.scenario)])
            case "save":
                document.save()
                return Reply(f"Saved {document.path.name}.")
            case "keep mine" | "take theirs":
                return Reply(f"The other version is kept as {document.resolve(word == 'keep mine').name}.")
            case "on time":
                self._end_trial()
            case "stop" if self._question:
                self._question.stop.set()
            case "pause":  # a drag or the typing in a cell has begun, and its edit is not to wait for a search
                self._planner.pause()
            case "resume":
                self._planner.resume()
            case "forget":
                self._drop_question()
            case "unload":
                self._set_actual(None)
        return Reply()

    def _try_delay(self, train: str, seconds: int) -> Reply:
        """The line is planned again, knowing the delay. What keeping the order would cost is said beside it."""
        run = self.run()
        self._drop_question()
        self._delays = {name: late for name, late in (self._delays | {train: seconds}).items() if late}
        kept = running.simulate(run.subject, run.plan, delays=self._delays)
        self._replan(Reply())
        return Reply(f"With all orders kept, the total tardiness would be {span(kept.total_tardiness or 0)}.")

    def _end_trial(self) -> None:
        if self._delays:
            self._delays = {}
            self._replan(Reply())

    def _drop_question(self) -> None:
        if self._question:
            self._question.stop.set()
            self._question = None

    # What is shown

    def run(self) -> Run:
        """Return the file's plan. Raises InputError if there is none."""
        with self._turn:
            if not (run := self._planner.now.run):
                raise InputError(f"this needs a plan. {self._planner.now.problem or 'Add a train first.'}")
            return run

    def screen(self, wanted: Wanted) -> Screen:
        """Return what a page with these wishes shows."""
        with self._turn:
            planned = self._planner.now
            question = self._question if self._question and self._question.text == self._planned_text else None
            answer = question and question.answer
            if planned is not self._made_from[0] or answer is not self._made_from[1]:
                self._made_from = planned, answer
                self._screens += 1
                mark = f"Trial: {self._trial}." if self._delays else ""
                plain_screen = Screen(planned, planned.run, self._actual_days(planned), mark)
                self._screen = _of_answer(question) if question and answer else plain_screen
            if wanted.written or not self._screen.run:
                return Screen(planned, None, self._actual_days(planned), "As written, not planned.")
            return self._screen

    def _actual_days(self, planned: Planned) -> Overlay:
        return self._actual.overlay_on(planned.scenario) if self._actual else Overlay()

    def shown(self, asked: Download) -> Shown:
        """Return what a download is to be made of."""
        with self._turn:
            screen = self.screen(asked.wanted)
            corridor = self._painter.corridor(screen.scenario, asked.wanted)
            return Shown(screen, corridor, self.document.draft.text, self._question, asked)

    def wait_for_news(self, after: int) -> None:
        """Return once the state has another version, or else after a while."""
        with self._news:
            self._news.wait_for(lambda: self._version != after or self._closed.is_set(), _LONGEST_WAIT)

    def state(self, wanted: Wanted) -> Json:
        """Return all that a page shows. `page/protocol.js` describes it."""
        with self._turn, without_collection():
            return self._state(wanted)

    def _state(self, wanted: Wanted) -> Json:
        """A picture that the page has is left out."""
        version = self._version
        is_planning = self._planner.busy
        document = self.document
        draft = document.draft
        screen = self.screen(wanted)
        undo, redo = draft.history
        views = wanted.timetable, wanted.line, wanted.duties
        key = repr((self._screens, wanted.corridor, wanted.written, wanted.blocks, views))
        state = {
            "version": version,
            "file": document.path.name,
            "unsaved": document.unsaved,
            "undo": undo,
            "redo": redo,
            "mistakes": document.mistakes,
            "clash": document.clash,
            "notice": document.notice,
            "trial": self._trial,
            "planning": is_planning,
            "question": self._question and self._question.state(draft.text),
            "actual": self._actual and self._actual.state(),
            "studies": self._forms_of_studies(),
            "picked": wanted.picked and wanted.picked.model_dump(),
            "form": _form(draft.scenario, screen, wanted),
            "key": key,
        }
        return state if key == wanted.picture else state | {"picture": self._painter.picture(draft, screen, wanted)}


def _form(scenario: Scenario, screen: Screen, wanted: Wanted) -> Json | None:
    if not (thing := wanted.picked):
        return None
    return new_form(scenario, thing, wanted.typed) if thing.is_new else form_of(scenario, screen, thing)


def _of_answer(question: Question) -> Screen:
    """Return the plan that the answer is about, or the day that it advises."""
    run = replace(question.run, before=None)
    drawing = question.answer.drawing if question.answer else None
    assert isinstance(run.subject, Scenario)
    if not drawing or not drawing.banner or not drawing.run or not isinstance(drawing.subject, Scenario):
        return Screen(Planned(run.subject, run), run, drawing.overlay if drawing else Overlay())
    other = replace(drawing.run, before=record_of(run))
    planned = Planned(drawing.subject, other, cost_before=run.objective_value)
    return Screen(planned, other, drawing.overlay, drawing.banner, drawing.banner)
