"""One file in the editor: all the state that there is. Every page that is open shows this."""

import threading
from pathlib import Path
from typing import Any

from railsim.core.errors import InputError
from railsim.editor import edits, forms, pictures
from railsim.editor.document import Document
from railsim.editor.planner import Planner
from railsim.editor.questions import Question, chosen_options, studies
from railsim.editor.reply import Reply
from railsim.editor.requests import Ask, Delay, EditRequest, Plain, Request, Take, Thing, Wanted
from railsim.editor.timing import train_named
from railsim.formats.editing.draft import without_collection
from railsim.railway.clock import span
from railsim.railway.spelling.values import duration
from railsim.results.run import Run
from railsim.studies import running

Json = dict[str, Any]
_LOOK_EVERY = 0.2  # seconds between two looks at the file
_LONGEST_WAIT = 2.0  # for news, before a page is told that there is none


class Session:
    """Its methods may be called from any thread. Those that change anything take their turns."""

    def __init__(self, path: Path) -> None:
        self._turn, self._news, self._closed = threading.RLock(), threading.Condition(), threading.Event()
        self._version = 0
        self.document = Document(path)
        self._planner = Planner(self.document.draft.scenario, self._announce)
        self._painter = pictures.Painter()
        self._delays: dict[str, int] = {}  # that are being tried
        self._trial = ""  # those, in words
        self._question: Question | None = None
        self._studies = studies()
        self._planned_text = ""
        self._replan(Reply())
        self._watcher = threading.Thread(target=self._watch, daemon=True)
        self._watcher.start()

    def close(self) -> None:
        """End all its threads."""
        self._closed.set()
        self._announce()
        self._watcher.join()
        self._drop_question()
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
        self._trial = ", ".join(f"{train} starts {span(seconds)} late" for train, seconds in self._delays.items())
        self._planner.plan(draft.scenario, draft.text, self._delays, reply.start)
        self._planned_text = draft.text

    @without_collection()
    def do(self, request: Request) -> Json:
        """Returns once the first plan is there. Raises InputError if the request cannot be met."""
        with self._turn:
            reply, self.document.notice = Reply(), ""
            try:
                reply = self._act(request)
            finally:
                self._follow(reply)
            return {"said": reply.said, "picked": reply.picked and reply.picked.model_dump()}

    def _act(self, request: Request) -> Reply:
        match request:
            case Plain():
                return self._plain(request.do)
            case Delay():
                return self._try_delay(
                    train_named(self.document.draft.scenario, request.train).id, duration(request.by)
                )
            case Ask():
                return self._ask(request)
            case _:
                return self._edit(request)

    def _ask(self, request: Ask) -> Reply:
        options = chosen_options(request)
        self._drop_question()
        self._end_trial()
        self.run()  # without a plan, the search for one is to go on
        self._planner.pause()
        self._question = Question(request.question, options, self.run(), self.document.draft.text, self._announce)
        return Reply()

    def _edit(self, request: EditRequest | Take) -> Reply:
        """The reply also says whatever the edit had to drop."""
        draft = self.document.draft
        before = draft.text
        if not isinstance(request, Take):
            reply = edits.make(draft, self._planner.now.run, request)
        elif self._question:
            reply = self._question.take(request.offer, draft)
        else:
            raise InputError("that offer is gone. Ask again.")
        side_effects = draft.side_effects if draft.text != before else []
        return reply._replace(said=" ".join([reply.said, *side_effects]).strip())

    def _plain(self, word: str) -> Reply:
        document = self.document
        match word:
            case "undo" | "redo":
                done = document.draft.undo() if word == "undo" else document.draft.redo()
                return Reply("" if done else f"There is nothing to {word}.")
            case "save":
                document.save()
                return Reply(f"Saved {document.path.name}.")
            case "keep mine" | "take theirs":
                return Reply(f"The other version is kept as {document.resolve(word == 'keep mine').name}.")
            case "on time":
                self._end_trial()
            case "stop" if self._question:
                self._question.stop.set()
            case "pause":  # a drag has begun, and its edit is not to wait for a search
                self._planner.pause()
            case "resume":
                self._planner.resume()
            case "forget":
                self._drop_question()
        return Reply()

    def _try_delay(self, train: str, seconds: int) -> Reply:
        """The line is planned again, knowing the delay. What keeping the order would cost is said beside it."""
        run = self.run()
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

    def run(self) -> Run:
        """The plan in view. Raises InputError if there is none."""
        with self._turn:
            if not (run := self._planner.now.run):
                raise InputError(f"this needs a plan. {self._planner.now.problem}")
            return run

    def form(self, thing: Thing) -> Json:
        """As `forms.form`. A train's has its calls and meets in the plan too."""
        with self._turn:
            found = forms.form(self.document.draft, thing)
            is_train = thing.kind == "trains" and thing.name
            return found | (pictures.journey(self._planner.now, str(thing.name)) if is_train else {})

    def state(self, wanted: Wanted) -> Json:
        """All that a page shows; `page/protocol.js` describes it. A picture that the page has is left out."""
        with self._news:
            self._news.wait_for(lambda: self._version != wanted.after or self._closed.is_set(), _LONGEST_WAIT)
        with self._turn, without_collection():
            document, question, version = self.document, self._question, self._version
            planned, (undo, redo) = self._planner.now, document.draft.history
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
                "planning": self._planner.busy,
                "question": question and question.state(document.draft.text),
                "studies": self._studies,
            }
            answer = question.answer if question and question.text == document.draft.text else None
            return state | self._painter.picture(document.draft, planned, answer.drawing if answer else None, wanted)
