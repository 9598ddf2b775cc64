"""The options of `stress`."""

import logging
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from pydantic import Field
from typer import Option

from railsim.railway.spec.entry import Control
from railsim.studies import flags
from railsim.studies.folder import pictures
from railsim.studies.options import Asked, DelayOptions, OnPage, Options, PageDelay, PageDispatch

if TYPE_CHECKING:
    from railsim.results.run import Subject
    from railsim.studies.result import Result

_MOST_RUNS_ON_PAGE = 1_000_000


class CommandOptions(DelayOptions):
    file_help = flags.ANY_FILE
    writes = (
        *("plan.yaml", "timetable.csv", "report.html", "runs.csv"),
        *pictures("diagram", "distribution", "punctuality", "sweep"),
    )

    runs: Annotated[int, Option(metavar="N", help="How many runs.")] = 1000
    on_time: flags.OnTime = "5m"
    dispatch: Annotated[
        list[str] | None,
        Option(metavar="NAME", help=f"{flags.DISPATCHERS}. {flags.USUAL_DISPATCHER} Repeat it to compare them."),
    ] = None
    sweep: Annotated[
        str | None, Option(metavar="ID=0..30m", help="Also show total tardiness as this departure slips.")
    ] = None
    replay: Annotated[
        int | None, Option(metavar="RUN", help="Simulate only the run of this number, and report it in full.")
    ] = None
    method: Annotated[
        list[str] | None, Option(metavar="NAME", help=f"In place of --plan: {flags.METHODS} Repeat it to compare them.")
    ] = None
    delay: flags.Delay = None
    seed: flags.Seed = 0
    workers: flags.Workers = None
    scheduler: flags.Scheduler = None

    def read(self, file: Path) -> "Subject":
        """A job shop will do too."""
        from railsim.formats.files import read

        return read(file)

    def answer(self, asked: Asked) -> "Result":
        from railsim.studies.dispatching import usual_dispatcher
        from railsim.studies.run_result import RunResult
        from railsim.studies.stress.study import StressTest

        methods = self._for_the_work(self.method or [], "--method")
        test = StressTest(
            asked.subject,
            asked.plan,
            delays=flags.delays_of(self.delay),
            method=[asked.own_code(name) for name in methods] or None,
            seed=self.seed,
            **self.delays(),
        )
        names = self._for_the_work(self.dispatch or [usual_dispatcher(asked.subject)], "--dispatch")
        dispatchers = [asked.own_code(name) for name in names]
        if self.replay is not None:
            return RunResult(test.replay(self.replay, dispatchers[0]))
        return test.run(
            self.runs,
            dispatch=dispatchers,
            on_time=self.on_time,
            sweep=flags.assignment(self.sweep, "--sweep", "R-3=0..30m") if self.sweep else None,
            workers=self.workers,
            scheduler=self.scheduler,
            progress=asked.progress,
        )

    def _for_the_work(self, names: list[str], flag: str) -> list[str]:
        """Return each name once. A replay takes only the last, as it is added to the command that found the run."""
        if self.replay is None or len(set(names)) < 2:
            return list(dict.fromkeys(names))
        logging.getLogger("railsim").warning(f"A replay is of one run, so only the last {flag} counts: {names[-1]}.")
        return names[-1:]


class PageOptions(Options):
    """Only departures can be given a delay."""

    delay: Annotated[
        PageDelay | None,
        OnPage("the file's own", "Delay at each origin", control=Control("delay"), help="How late trains start."),
    ] = None
    runs: Annotated[
        int, Field(ge=1, le=_MOST_RUNS_ON_PAGE), OnPage("1000", "Days", help="How many days are simulated.")
    ] = 1000
    dispatch: PageDispatch = None

    def uses_own_delays(self) -> bool:
        return True

    def answer(self, asked: Asked) -> "Result":
        from railsim.studies.questions import scenario_of
        from railsim.studies.stress.study import StressTest

        has_delays = any(train.delay_distributions for train in scenario_of(asked.subject).trains)
        delay = self.delay or (None if has_delays else flags.USUAL_DELAY)
        test = StressTest(asked.subject, asked.plan, departure_delay=delay)
        result = test.run(self.runs, dispatch=self.dispatch, progress=asked.progress)
        assumed = "The file has no delays, so each train starts 2m late on average."
        return replace(result, assumed=assumed) if delay and not self.delay else result
