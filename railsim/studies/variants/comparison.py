"""The variants side by side: what was assumed, and what is found, in sentences."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from railsim.core.words import counted, listed
from railsim.railway.delays import DISPATCHERS
from railsim.report.summary import percent
from railsim.results.compression import HOUR, Window
from railsim.studies.variants.durations import duration, rough, rough_duration, spelled_out
from railsim.studies.variants.journeys import Journey, Pair
from railsim.studies.variants.variant import Estimate, Variant

_DIAGRAM_HOURS = 2
_KINDS_OF_WORK = {
    "loop": "loop/loops",
    "new-loop": "loop/loops",
    "track": "station track/tracks",
    "lengthen": "longer track/tracks",
    "double": "stretch/stretches of double track",
    "signal": "block signal/signals",
    "station": "station/stations",
    "line": "new line/lines",
}


class Assumptions(NamedTuple):
    """What the figures rest on."""

    delays: Sequence[str]  # in sentences
    dispatch: str
    runs: int
    seed: int
    on_time: int  # seconds
    options: Path | None
    window: Window | None  # of the diagrams, if the user chose it
    title: str | None = None
    notes: Sequence[str] = ()  # the user's own


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """The first variant is the one that the others are set against."""

    variants: Sequence[Variant]
    pairs: Sequence[Pair]  # the stations between which journeys are timed
    assumptions: Assumptions
    doubts: Sequence[str]  # about the delays
    advice: Sequence[str] = ()  # on mending the files, which is for their author and not for the report

    @property
    def first(self) -> Variant:
        """The variant that the others are set against."""
        return self.variants[0]

    @property
    def title(self) -> str:
        """The report's title. The variants are listed beneath it."""
        return self.assumptions.title or "Comparison of variants"

    @cached_property
    def served_pairs(self) -> list[Pair]:
        """Those of the pairs that some variant has trains for."""
        served = {journey[:2] for variant in self.variants for journey in variant.journeys}
        return [pair for pair in self.pairs if pair in served]

    @cached_property
    def main_pair(self) -> Pair | None:
        """The first pair that all variants with a plan have trains for."""
        planned = [variant for variant in self.variants if variant.run]
        return next((pair for pair in self.served_pairs if all(journey_of(each, pair) for each in planned)), None)

    def window_for(self, variant: Variant) -> Window:
        """Return the hours of its diagram: those in which all variants together are busiest, if it has trains then."""
        if self.assumptions.window:
            return self.assumptions.window
        own = _busy_hours([variant])
        common = _busy_hours(self.variants)
        start = max(sorted(hour for hour in own if own[hour]), key=common.__getitem__, default=0)
        return start * HOUR, (start + _DIAGRAM_HOURS) * HOUR

    def finding(self, variant: Variant) -> str:
        """Return what a variant needs and gives, in a few sentences."""
        first = None if variant is self.first else self.first
        needs = [
            _against(counted(variant.trains, "train/trains"), variant.trains, self.first.trains),
            _against(counted(variant.units, "unit/units"), variant.units, self.first.units),
        ]
        joint = ", and " if variant.trains != self.first.trains else " and "
        said = [f"{variant.name} has {joint.join(needs)}{_building(variant) if first else ''}."]
        if not variant.run:
            return " ".join([*said, "It cannot run." if variant.problems else "It was not planned."])
        if self.main_pair:
            said.append(_journey_in_words(self.main_pair, variant, self.first))
        if variant.punctual:
            said.append(f"Under delays, {percent(variant.punctual.mean)} of trains are punctual{self._gain(variant)}.")
        return " ".join(said)

    def _gain(self, variant: Variant) -> str:
        gain = Estimate.of_difference(variant.punctual_days, self.first.punctual_days)
        if variant is self.first or not gain:
            return ""
        if gain.low <= 0 <= gain.high or abs(gain.mean) < 0.0005:
            return f", with no clear difference from {self.first.name}"
        return f", which is {100 * abs(gain.mean):.1f} points {'more' if gain.mean > 0 else 'less'}"

    def alarms_of(self, variant: Variant) -> Iterator[str]:
        """Yield what must be known before a variant's figures are believed."""
        name = variant.name
        outcome = variant.outcome
        if variant.problems:
            problems = " ".join(problem.strip() for problem in variant.problems[:3])
            yield f"{name} cannot run. {spelled_out(problems)}"
        elif not variant.run:
            yield f"The work was stopped before {name} was planned."
        elif not outcome:
            yield f"The work was stopped before {name} was put under delays."
        elif outcome.runs < self.assumptions.runs:
            yield f"The work was stopped after {outcome.runs:,} of the {self.assumptions.runs:,} days of {name}."
        if late := variant.late_trains:
            worst = max(late, key=late.__getitem__)
            count = f"{len(late)} of {counted(len(variant.scenario.trains), 'train/trains')}"
            verb = "arrive late" if len(late) > 1 else "arrives late"
            if all(variant.scenario.train[train].arrive is None for train in late):
                verb = "are held up" if len(late) > 1 else "is held up"
            yield (
                f"{name} is late even without delays: {count} {verb}, by {duration(sum(late.values()))} in all. "
                f"The worst is {worst}, by {duration(late[worst])}."
            )
        if outcome and outcome.deadlocks:
            stuck = f"In {name}, trains block each other for good on {outcome.deadlocks:,} of {outcome.runs:,} days"
            yield f"{stuck}. Its figures leave those out, and so look better than they are."

    @property
    def alarms(self) -> list[str]:
        """Those of all variants, and the doubts about the delays."""
        return [*(alarm for variant in self.variants for alarm in self.alarms_of(variant)), *self.doubts]

    @property
    def missing_prices(self) -> list[str]:
        """A sentence for each variant that has works without a price."""
        return [
            f"The cost of {each.name} is not complete: "
            f"there is no price for {listed((work.name for work in each.unpriced), 6)}."
            for each in self.variants
            if each.unpriced
        ]

    @property
    def assumed(self) -> list[str]:
        """All that the figures rest on, in sentences."""
        given = self.assumptions
        rule = DISPATCHERS.get(given.dispatch, f"follow the rule {given.dispatch}")
        times = "once" if given.runs == 1 else f"{given.runs:,} times"
        said = [
            *given.notes,
            " ".join(given.delays),
            f"Each variant is simulated {times}, with seed {given.seed}. Trains of the "
            f"same name meet the same delays in all variants. When trains are late, dispatchers {rule}.",
            f"A train is punctual if it reaches its destination at most {duration(given.on_time)} late. "
            "The intervals are 95 % confidence intervals of the simulated means. "
            "They do not cover any error in the assumed delays.",
            "Each variant is planned from its written times, by a search for the least weighted tardiness, and the "
            f"plan is checked by simulation. {self._proof}"
            "Journey times and timetables are as written for a train that keeps its arrival, and else the plan's. "
            "Timetables round departures down and arrivals up, so they can show a minute more.",
        ]
        if unlinked := [each.name for each in self.variants if not each.scenario.formations.links]:
            where = "any variant" if len(unlinked) == len(self.variants) else listed(unlinked)
            said.append(f"No train hands its unit on to another in {where}, so each counts as needing its own.")
        else:
            said.append("Units are counted as the trains are linked, with no reserve.")
        if given.options:
            said[-1] += f" Costs are from {given.options.name}, in its unit, and are for the works alone."
        return [*said, *self._sources()]

    def _sources(self) -> Iterator[str]:
        """Pass on what an import has noted in a file's comments: its guesses, and the credit that a map asks for."""
        texts = {each.name: each.scenario.spec.file.text for each in self.variants}
        if guessed := [name for name, text in texts.items() if "# guess:" in text]:
            yield (
                f"The line or the trains of {listed(guessed)} are imported, with guesses. Running times that were "
                "guessed from a timetable can be shorter than a train needs, which flatters its punctuality."
            )
        if any("OpenStreetMap" in text for text in texts.values()):
            yield "Map data © OpenStreetMap contributors, under the ODbL: openstreetmap.org/copyright"

    @property
    def _proof(self) -> str:
        unproven = [each.name for each in self.variants if each.run and not each.run.source.optimal]
        return f"A better plan may exist for {listed(unproven)}. " if unproven else ""


def journey_of(variant: Variant, pair: Pair) -> Journey | None:
    """Return its journey between two stations, if it has trains for that."""
    return next((journey for journey in variant.journeys if journey[:2] == pair), None)


def works_in_short(variant: Variant) -> str:
    """Return `4 loops and 1 block signal`, or nothing."""
    count = Counter[str]()
    for work in variant.works:
        count[_KINDS_OF_WORK[work.kind]] += work.pieces
    return listed(counted(number, words) for words, number in count.items())


def _journey_in_words(pair: Pair, variant: Variant, first: Variant) -> str:
    """Return the sentence on a journey and its return, each with its difference from the first variant."""
    told = []
    for way in (pair, (pair[1], pair[0])):
        if journey := journey_of(variant, way):
            earlier = journey_of(first, way)
            gap = rough(journey.timetabled) - rough(earlier.timetabled) if earlier else 0
            more = f" ({duration(abs(gap))} {'longer' if gap > 0 else 'shorter'})" if gap else ""
            told.append((rough_duration(journey.timetabled), more))
    opening = f"{pair[0]} to {pair[1]} takes"
    if told[1:] == told[:1]:
        time, more = told[0]
        return f"{opening} {time} each way{more}."
    return f"{opening} {', and the return '.join(map(''.join, told))}."


def unpriced_in_short(variant: Variant) -> str:
    """Return `3 of 4 works have no price`."""
    count = len(variant.unpriced)
    return f"{count} of {len(variant.works)} works {'has' if count == 1 else 'have'} no price"


def cost_text(cost: float) -> str:
    """Return `1,250` or `12.5`."""
    return f"{cost:,.2f}".rstrip("0").removesuffix(".")


def _against(text: str, value: int, first: int) -> str:
    return text if first == value else f"{text} instead of {first}"


def _building(variant: Variant) -> str:
    if not variant.works:
        return ". It needs no works"
    needs = f". It needs {works_in_short(variant)}"
    if variant.cost is None:
        return needs
    if not variant.is_priced:
        return f"{needs}, for which there is no price"
    if variant.unpriced:
        return f"{needs}, at a cost of at least {cost_text(variant.cost)}: {unpriced_in_short(variant)}"
    return f"{needs}, at a cost of {cost_text(variant.cost)}"


def _busy_hours(variants: Sequence[Variant]) -> Counter[int]:
    """Return the seconds that trains are under way in a diagram, by the hour at which it would begin."""
    busy = Counter[int]()
    for train in (train for variant in variants for train in variant.scenario.trains):
        for hour in range(max(0, train.depart // HOUR - _DIAGRAM_HOURS + 1), train.due // HOUR + 1):
            busy[hour] += min(train.due, (hour + _DIAGRAM_HOURS) * HOUR) - max(train.depart, hour * HOUR)
    return busy
