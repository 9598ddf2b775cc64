"""The answer of `calibrate`."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from railsim.core.words import counted, listed
from railsim.railway.clock import span
from railsim.railway.delays import Distribution
from railsim.railway.edits.edit import Edit
from railsim.railway.scenario import Scenario
from railsim.railway.spelling.delays import distribution_text
from railsim.report.summary import Format, Table, percent
from railsim.results.frames import Frames, Tabular, rows_from
from railsim.results.observations import Observations
from railsim.results.punctuality import StopPunctuality
from railsim.studies.calibrate.dispatchers import Behaviour
from railsim.studies.calibrate.least_times import Cut
from railsim.studies.calibrate.terms import Term
from railsim.studies.result import Figures, Files, Json, Offer, Result
from railsim.studies.run_result import scenario_file

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_FEW_OBSERVATIONS = 30
_ONE_INCIDENT = 0.5  # of a term's observed delay. If one observation has more, the term rests on that
_FEW_DAYS = 10
_MOST_NAMED = 5  # places in one sentence


class FittedDelay(NamedTuple):
    """One rule of the calibrated file."""

    term: Term
    delay: Distribution
    share: float
    trains: int  # that it can strike
    observations: int
    largest: float  # the share of the observed delay that one observation has
    longest: float  # that observation, in seconds

    @property
    def mean(self) -> float:
        """In seconds, for each train, whether it is struck or not."""
        return self.delay.values[0] * self.share

    @property
    def is_uncertain(self) -> bool:
        """Does it rest on few observations or mostly on one, or is its usual delay longer than any that was seen?"""
        is_unseen = self.delay.values[0] > self.longest
        return self.observations < _FEW_OBSERVATIONS or self.largest > _ONE_INCIDENT or is_unseen

    def as_json(self) -> Json:
        """As `--json` prints it."""
        return {
            **self.term.source._asdict(),
            "during": self.term.during,
            "delay": distribution_text(self.delay),
            "share": self.share,
            "mean": self.mean,
            "observations": self.observations,
            "uncertain": self.is_uncertain,
        }


@dataclass(frozen=True, eq=False, repr=False)
class Calibration(Result, Tabular):
    """A scenario with fitted delays, beside the days that they were fitted to."""

    kind = "calibrate"
    most_rows = 30
    terms: ClassVar = {
        "Model": "What a stress test of the calibrated file gives.",
        "Each train": "The mean delay of all trains there, whether they are struck or not.",
        "Chance": "The chance that a train is delayed there.",
        "Orders changed": "The share of trains that entered a section before the one that was planned just ahead.",
        "Knock-on": "The lateness that a train gets from others on its way.",
    }
    scenario: Scenario  # with the edits in it
    observations: Observations
    on_time: int
    observed: StopPunctuality
    fitted: StopPunctuality
    delays: Sequence[FittedDelay]
    cuts: Sequence[Cut]
    behaviours: dict[str, Behaviour]  # of the `observed` days, and of each dispatcher that was tried
    remarks: Sequence[str]  # on how good the fit is
    _edits: Sequence[Edit] = field(default=())

    @property
    def edits(self) -> Sequence[Edit]:
        return self._edits

    @property
    def headline(self) -> str:
        days = f"{self.scenario.name}, calibrated on {len(self.observations.dates)} days"
        if self.observed.share is None or self.fitted.share is None:
            return f"{days}: no arrival with a written time was recorded, so the model is not checked"
        punctual = f"{percent(self.fitted.share)} of all stops are reached within {span(self.on_time)}"
        return f"{days}: in the model, {punctual}, against {percent(self.observed.share)} in reality"

    @property
    def stations(self) -> list[Json]:
        """Each station that has observed arrivals, with their mean lateness and the model's."""
        fitted = {each["name"]: each["mean_lateness"] for each in self.fitted.stations}
        counts = dict(zip(self.scenario.station, self.observed.by_station(self.observed.counted).tolist(), strict=True))
        return [
            {"name": name, "observed": each["mean_lateness"], "fitted": fitted[name], "observations": int(counts[name])}
            for each in self.observed.stations
            if (name := each["name"]) in fitted
        ]

    @property
    def notes(self) -> list[str]:
        said = [f"It has {self._what_changes}.", *self.remarks]
        if uncertain := [str(each.term) for each in self._largest_first if each.is_uncertain and each.share]:
            said.append(
                f"These rest on few observations, or are longer than those show: {listed(uncertain, _MOST_NAMED)}."
            )
        if len(self.observations.dates) < _FEW_DAYS:
            said.append("So few days show few of the rare, long delays. Other days may well be later than the model.")
        return said

    @property
    def _what_changes(self) -> str:
        runs = sum(cut.source.kind == "run" for cut in self.cuts)
        parts = [counted(len(self.delays), "rule/rules of delays"), f"the dispatcher {self.scenario.dispatch}"]
        if runs:
            parts.append(counted(runs, "shorter least running time/times"))
        if dwells := len(self.cuts) - runs:
            parts.append(counted(dwells, "shorter dwell/dwells"))
        return listed(parts)

    @property
    def _largest_first(self) -> list[FittedDelay]:
        return sorted(self.delays, key=lambda each: -each.mean * each.trains)

    def offers(self) -> list[Offer]:
        return [Offer(f"Give the file {self._what_changes}.", self.edits)]

    def tables(self) -> list[Table]:
        stations: dict[str, Format] = {"Station": None, "Observed": span, "Model": span, "Observations": str}
        delays: dict[str, Format] = {"Place": None, "Each train": span, "Chance": percent, "Delay": None}
        delays |= {"Observations": str, "": None}
        rules = [
            (
                str(each.term),
                each.mean,
                each.share,
                distribution_text(each.delay),
                each.observations,
                "uncertain" * each.is_uncertain,
            )
            for each in self._largest_first
            if each.share
        ]
        behaviours = [(name, *behaviour) for name, behaviour in self.behaviours.items()]
        return [
            Table("Mean lateness on arriving", stations, [list(each.values()) for each in self.stations]),
            Table("Primary delays, the largest first", delays, rules),
            Table("Dispatchers", {"Days": None, "Orders changed": percent, "Knock-on": span}, behaviours),
            self._cuts_table(),
        ]

    def _cuts_table(self) -> Table:
        sources = dict.fromkeys(cut.source for cut in self.cuts)
        seconds = {source: [cut.seconds for cut in self.cuts if cut.source == source] for source in sources}
        rows = [(str(source), len(own), sum(own) / len(own), max(own)) for source, own in seconds.items()]
        columns: dict[str, Format] = {"Place": None, "Entries": str, "Mean cut": span, "Largest": span}
        return Table(
            "Least times that trains were seen to beat", columns, sorted(rows, key=lambda row: -row[1] * row[2])
        )

    def figures(self) -> Figures:
        def draw(ax: "Axes | None" = None) -> "Figure":
            from railsim.studies.calibrate.picture import fit_picture

            return fit_picture(self.headline, self.stations, ax)

        return {"fit": draw}

    def files(self, folder: Path) -> Files:
        return scenario_file(self.scenario.spec, folder)

    def own_json(self) -> Json:
        return {
            "days": len(self.observations.dates),
            "on_time": self.on_time,
            "observed": self.observed.as_json(),
            "fitted": self.fitted.as_json(),
            "dispatch": self.scenario.dispatch,
            "delays": [each.as_json() for each in self.delays],
            "left_out": [each._asdict() for each in self.observations.left_out],
        }

    def _facts(self) -> dict[str, Any]:
        return {"observed": self.observed.share, "fitted": self.fitted.share, "delays": len(self.delays)}

    def _frames(self) -> Frames:
        return {
            "stations": lambda: rows_from(self.stations, "name observed fitted observations"),
            "delays": lambda: rows_from(each.as_json() for each in self.delays),
        }
