"""The studies that the page can start. Each runs in a thread, and ends in an Answer."""

import logging
import threading
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from railsim.core import limits
from railsim.core.errors import InputError, NoPlanError, one_of
from railsim.core.words import listed
from railsim.editor.reply import Reply
from railsim.editor.requests import Thing
from railsim.formats.editing.draft import Draft
from railsim.planning.budget import Budget
from railsim.railway.clock import span
from railsim.railway.edits.building import Change, edits_for
from railsim.railway.scenario import Scenario
from railsim.railway.spelling.delays import distribution
from railsim.railway.spelling.values import duration, whole
from railsim.report import answers, summary
from railsim.report.design import design_lines, design_tables
from railsim.report.summary import Table
from railsim.results.design import Design
from railsim.results.paths import Path
from railsim.results.recovery import Recovery
from railsim.results.run import Run, record_of
from railsim.results.stress import Outcome as Stressed
from railsim.studies.carrying import Earlier
from railsim.studies.design.anew import redesigned
from railsim.studies.design.study import SECONDS
from railsim.studies.fit.study import fit
from railsim.studies.invest.study import invest
from railsim.studies.questions import capacity
from railsim.studies.recover.study import recover
from railsim.studies.stress.study import stress

_MOST_OFFERS, _MOST_RUNS = 12, 1_000_000


class Offer(NamedTuple):
    """Something that one click puts into the file."""

    text: str
    take: Callable[[Draft], Reply]


class Answer(NamedTuple):
    """What the page shows of a study. The chart gets its `paths`, and the bands of its `stressed` runs."""

    lines: Sequence[str]
    tables: Sequence[Table] = ()
    offers: Sequence[Offer] = ()
    paths: Sequence[Path] = ()
    stressed: Stressed | None = None
    recovery: Recovery | None = None  # which is shown in place of the plan


class _Stopped(Exception):
    """The user has had enough."""


class Question:
    """A study of one run. `changed` is called whenever its `share` or its `answer` has changed."""

    def __init__(self, name: str, options: Mapping[str, str], run: Run, changed: Callable[[], None]) -> None:
        assert isinstance(run.subject, Scenario)
        study, known = _STUDIES[name]
        self.name, self.run, self.scenario, self.share = name, run, run.subject, 0.0
        self.options = {one_of(key, known, "option"): text.strip() for key, text in options.items() if text.strip()}
        self.answer: Answer | None = None
        self.stop, self._changed = threading.Event(), changed
        if (delay := self.options.get("delay")) and distribution(delay).file:
            raise InputError("the page cannot name a file. Write that delay under `delays:` in the scenario.")
        self.thread = threading.Thread(target=self._work, args=(study,), daemon=True)
        self.thread.start()

    def _work(self, study: Callable[["Question"], Answer]) -> None:
        try:
            self.answer = study(self)
        except _Stopped:
            self.answer = Answer(["Stopped."])
        except (InputError, NoPlanError) as error:
            self.answer = Answer(str(error).split("\n"))
        except Exception as error:
            logging.getLogger("railsim").exception(f"{self.name} failed.")
            self.answer = Answer([f"This is a fault of railsim's: {error!r}"])
        self._changed()

    def progress(self, share: float) -> None:
        """Tell the page of each further hundredth."""
        if share - self.share >= 0.01:
            self.share = share
            self._changed()

    def progress_or_stop(self, share: float) -> None:
        """For a study that has nothing to show of half its work."""
        if self.stop.is_set():
            raise _Stopped
        self.progress(share)


def _stress(asked: Question) -> Answer:
    options, scenario = asked.options, asked.scenario
    has_delays = any(any(train.delays[:3]) for train in scenario.trains)
    delay = options.get("delay", None if has_delays else "exp:3m")
    result = stress(
        scenario,
        asked.run,
        departure_delay=delay,
        runs=whole(options.get("runs", "1000"), 1, _MOST_RUNS),
        dispatch=options.get("dispatch", "keep-order"),
        progress=asked.progress_or_stop,
    )
    (outcome,) = result.outcomes
    delays = f"departures delayed by {delay}" if delay else "the file's delays"
    mean = f"The total tardiness is {span(outcome.total_tardiness['mean'] or 0)} on average"
    punctual = f"{summary.percent(outcome.punctuality or 0)} of trains arrive within {span(result.on_time)}"
    lines = [*result.alarms, f"With {delays}, {punctual}. {mean}."]
    return Answer(lines, summary.stress_tables(result)[1:], stressed=outcome)


def _capacity(asked: Question) -> Answer:
    result = capacity(asked.scenario, asked.run, window=asked.options.get("window"))
    return Answer(answers.capacity_lines(result), [summary.capacity_table(result)._replace(title="")])


def _fit(asked: Question) -> Answer:
    options = asked.options
    result = fit(
        asked.scenario,
        asked.run,
        like=options.get("like"),
        origin=options.get("from"),
        to=options.get("to"),
        window=options.get("window"),
        progress=asked.progress_or_stop,
    )
    clock = asked.scenario.notation.clock
    offers = [
        Offer(
            f"{n}. {clock(path.depart)} – {clock(path.arrive)}, loses {span(path.lost)}",
            partial(_take_path, asked.run, path),
        )
        for n, path in enumerate(result.paths, 1)
    ]
    return Answer(answers.fit_lines(result), offers=offers, paths=result.paths)


def _take_path(run: Run, path: Path, draft: Draft) -> Reply:
    """The plan goes on from the run that was asked about, with the new train on that very path."""
    draft.apply(path.edits)
    old = record_of(run)
    start = Earlier(record=old._replace(calls={**old.calls, path.train.id: path.calls}))
    return Reply(f"{path.train.id} is added.", Thing(kind="trains", name=path.train.id), start)


def _invest(asked: Question) -> Answer:
    options = asked.options
    result = invest(
        asked.scenario,
        asked.run,
        kinds=options.get("kind", ()),
        departure_delay=options.get("delay"),
        no_delays="delay" not in options,
        progress=asked.progress,
        stop=asked.stop,
    )
    offers = [
        Offer(f"{answers.named(option)} saves {span(option.saving)}", partial(_take_change, option.changes[0]))
        for option in result.options[:_MOST_OFFERS]
        if option.saving > 0
    ]
    lines = [line.replace("--departure-delay ", "") for line in answers.investment_lines(result)]
    return Answer(lines, offers=offers)


def _take_change(change: Change, draft: Draft) -> Reply:
    draft.apply(edits_for([change]))
    return Reply(f"The line has {change.name} now.")


def _recover(asked: Question) -> Answer:
    options = asked.options
    if not options.keys() >= {"train", "now"}:
        raise InputError("name a train, and the moment from which it stands.")
    hold = {options["train"]: options.get("hold", "40m")}
    result = recover(asked.scenario, asked.run, now=options["now"], hold=hold, cancel_cost=options.get("cancel cost"))
    lines = [*answers.recovery_lines(result), *answers.action_lines(result, len(result.actions))]
    return Answer(lines, recovery=result)


def _design(asked: Question) -> Answer:
    if not (names := [name.strip() for name in asked.options.get("services", "").split(",") if name.strip()]):
        raise InputError("pick a train, or name some services.")
    vehicles = whole(asked.options["vehicles"], 0, limits.TRAINS) if "vehicles" in asked.options else None
    budget = Budget(SECONDS, stop=asked.stop, progress=lambda share, _: asked.progress(share))
    buffer = duration(asked.options.get("buffer", "0"))
    result = redesigned(asked.scenario, names, buffer, vehicles, budget)
    left_out = result.left_out
    offers = (
        [Offer("These minutes", partial(_take_design, asked.scenario.spec.file.text, result))]
        if result.feasible
        else []
    )
    around = (
        [f"It does not fit among all trains, so {listed(left_out, 6)} will be planned around it."] if left_out else []
    )
    return Answer([*design_lines(result), *around], design_tables(result), offers)


def _take_design(before: str, result: Design, draft: Draft) -> Reply:
    if draft.text != before:
        raise InputError("the file has been edited since this was designed. Ask again.")
    draft.apply(result.edits)
    start = Earlier.of(result.run) if result.run else None
    return Reply(f"{listed((each.id for each in result.entries), 6)}: the minutes are designed.", None, start)


_STUDIES: dict[str, tuple[Callable[[Question], Answer], tuple[str, ...]]] = {
    "stress": (_stress, ("delay", "runs", "dispatch")),
    "capacity": (_capacity, ("window",)),
    "fit": (_fit, ("like", "from", "to", "window")),
    "recover": (_recover, ("train", "now", "hold", "cancel cost")),
    "design": (_design, ("services", "vehicles", "buffer")),
    "invest": (_invest, ("kind", "delay")),
}
