"""The answer of `design` with the cheapest works: the sets, as sentences, tables, a picture and JSON."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from railsim.core.words import counted, listed
from railsim.railway.clock import span
from railsim.railway.edits.edit import Edit
from railsim.railway.edits.siting import SitedChange
from railsim.railway.scenario import Scenario
from railsim.report.summary import Format, Table
from railsim.results.frames import Frames, rows_from
from railsim.studies.carrying import Earlier
from railsim.studies.design.prices import DEFAULT_COSTS
from railsim.studies.design.result import Design
from railsim.studies.result import Figures, Files, Json, Offer
from railsim.studies.run_result import scenario_file

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_NAMED = 6  # works in one sentence
_MOST_JOURNEYS = 4  # services that have a column of their own


class WorksSet(NamedTuple):
    """Works, and the design that they allow. Its edits build them, and write its times."""

    works: Sequence[SitedChange]
    design: Design
    optimal: bool = False  # no cheaper set would do as much as was asked of it

    @property
    def cost(self) -> float:
        """That of all its works."""
        return round(sum(work.change.cost for work in self.works), 9)

    @property
    def name(self) -> str:
        """Its works, as a sentence would list them."""
        return listed([work.name for work in self.works], _MOST_NAMED) if self.works else "nothing"

    @property
    def mean_journey(self) -> int:
        """The journey time of the designed trains, as a mean by weight."""
        entries = self.design.entries
        weights = [sum(train.weight for train in self.design.trains_of(each.id)) for each in entries]
        total = sum(weight * each.journey for weight, each in zip(weights, entries, strict=True))
        return round(total / (sum(weights) or 1))

    def as_json(self) -> Json:
        """As `--json` prints it."""
        return {
            "works": [work.as_json() for work in self.works],
            "cost": self.cost,
            "vehicles": self.design.vehicles,
            "journey_time": self.design.journey_time,
            "entries": [each._asdict() for each in self.design.entries],
            "optimal": self.optimal,
        }


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BuiltDesign(Design):
    """It is the design with the cheapest set. `optimal` says that no cheaper set would do."""

    before: Scenario  # with nothing built
    sets: Sequence[WorksSet] = ()  # the cheapest, and then the dearer ones that save a vehicle or journey time
    cost_bound: float  # no set that would do costs less. It is infinite if none would
    own_costs: bool  # they are from a file of options
    left_out_changes: int  # that could not be tried, since fixed trains are pinned
    holds_fixed_trains: bool  # they were planned first, on the line as it is, so all proofs are for that plan
    overhangs: Sequence[str]  # a sentence for each stop at which a train is too long, with nothing built
    no_better_set: bool = False  # it is proven that none does more than the last

    picture_kind = "works"

    @classmethod
    def of(cls, before: Scenario, sets: Sequence[WorksSet], bound: float, **facts: Any) -> Self:
        """Return the answer with these sets, of which the first is the cheapest."""
        first = sets[0]
        is_optimal = first.optimal or bound >= first.cost
        design = {field.name: getattr(first.design, field.name) for field in fields(first.design)}
        design["optimal"] = is_optimal
        return cls(**design, before=before, sets=sets, cost_bound=first.cost if is_optimal else bound, **facts)

    @classmethod
    def without_a_set(cls, before: Scenario, problems: list[str], bound: float, **facts: Any) -> Self:
        """The `problems` are those that remain with all works built."""
        return cls(before, problems, proven=math.isinf(bound), before=before, cost_bound=bound, **facts)

    def after(self, edits: Sequence[Edit]) -> Self:
        """Return the answer for the scenario from which these edits made the one that was asked about."""
        sets = [each._replace(design=replace(each.design, edits=(*edits, *each.design.edits))) for each in self.sets]
        return replace(self, sets=sets, edits=sets[0].design.edits if sets else ())

    @property
    def works(self) -> Sequence[SitedChange]:
        """The cheapest set."""
        return self.sets[0].works if self.sets else ()

    @property
    def cost(self) -> float | None:
        """That of the cheapest set."""
        return self.sets[0].cost if self.sets else None

    @property
    def steps(self) -> Sequence[WorksSet]:
        """The next dearer sets that save a vehicle or journey time."""
        return self.sets[1:]

    @property
    def headline(self) -> str:
        name = self.before.name
        if not self.sets:
            return f"{name}: {'no set of these works would do' if self.proven else 'no set of works was found'}"
        if not self.works:
            return f"{name}: nothing need be built"
        return f"{name}: build {self.sets[0].name}, at a cost of {_amount(self.sets[0].cost)}"

    @property
    def notes(self) -> list[str]:
        said = list(self._findings() if self.sets else self._obstacles())
        if self.left_out_changes:
            said.append("New signals and new loops were not tried, since the fixed trains are held to their plan.")
        if not self.own_costs and any(each.works for each in self.sets):
            said.append(f"{DEFAULT_COSTS} --options takes a file with yours.")
        if self.sets:
            timetable = self.sets[0].design
            figures = timetable.headline.removeprefix(f"{timetable.scenario.name}: ")
            said += [
                f"{'With the cheapest works' if self.works else 'On the line as it is'}, {figures}.",
                *timetable.notes,
            ]
        return said

    def _findings(self) -> Iterator[str]:
        unless = ", unless the fixed trains were planned anew" if self.holds_fixed_trains else ""
        if self.works and self.optimal:
            yield f"No cheaper set would do{unless}."
        elif self.works:
            bound = f", but none below {_amount(self.cost_bound)}" if self.cost_bound else ""
            yield f"That is not proven to be the cheapest: more time might find a cheaper set{bound}."
        if self.overhangs:
            others = f" There are {counted(len(self.overhangs), 'such stop/such stops')}." if self.overhangs[1:] else ""
            yield f"{self.overhangs[0]}{others} So the works include room for them, which you may do without."
        for number, (cheaper, dearer) in enumerate(pairwise(self.sets), 1):
            gain = _gain(cheaper, dearer) + (f" against step {number - 1}" if number > 1 else "")
            yield f"Step {number}, at a cost of {_amount(dearer.cost)}, {gain}: {dearer.name}."
        if unproven := [str(number) for number, step in enumerate(self.steps, 1) if not step.optimal]:
            yield f"More time might find cheaper works for {'steps' if unproven[1:] else 'step'} {listed(unproven)}."
        if not self.steps and self.no_better_set:
            yield f"No further works would save a vehicle, or journey time worth naming{unless}."
        elif not self.steps:
            yield "More time might find further works that save a vehicle or journey time."

    def _obstacles(self) -> Iterator[str]:
        if not self.proven:
            yield "It is not known whether there is one. Try a longer time limit, or fewer options."
            if self.cost_bound:
                yield f"None costs less than {_amount(self.cost_bound)}."
        elif self.problems:
            middles = "" if self.left_out_changes else ", and each new loop in the middle of its section"
            yield f"With all of them built{middles}, this is still in the way:"
            yield from self.problems

    def show(self) -> None:
        super(Design, self).show()

    def offers(self) -> list[Offer]:
        return [
            Offer(_offer(each), each.design.edits, partial(Earlier.of, each.design.run))
            for each in self.sets
            if each.design.run
        ]

    def tables(self) -> list[Table]:
        if not self.sets:
            return []
        works = Table("Works", {"Work": None, "Cost": _amount}, [(each.name, each.change.cost) for each in self.works])
        own = [works] if self.works else []
        return [*own, *([self._steps_table()] if self.steps else []), *self.sets[0].design.tables()]

    def _steps_table(self) -> Table:
        names = [each.id for each in self.entries] if len(self.entries) <= _MOST_JOURNEYS else []
        journeys = [f"{name} takes" for name in names] or ["Mean journey"]
        columns: dict[str, Format] = {"Set": None, "Works": str, "Cost": _amount, "Vehicles": str}
        rows = []
        for number, each in enumerate(self.sets):
            times = [entry.journey for entry in each.design.entries] if names else [each.mean_journey]
            rows.append((_label(number), len(each.works), each.cost, each.design.all_vehicles, *times))
        return Table("What more would buy", columns | dict.fromkeys(journeys, span), rows)

    def figures(self) -> Figures:
        return super().figures() | ({"works": self._draw_works} if self.sets else {})

    def _draw_works(self, ax: "Axes | None" = None) -> "Figure":
        """On given axes there is room for the cheapest set alone."""
        from railsim.report.pictures.works import draw_sets_of_works, draw_works

        titled = {f"{_label(number)}: {_figures(each)}": each.design.scenario for number, each in enumerate(self.sets)}
        if ax is None:
            return draw_sets_of_works(self.before, titled)
        return draw_works(self.before, self.scenario, ax, next(iter(titled)))

    def files(self, folder: Path) -> Files:
        """Each step has a scenario of its own, with its works and its times."""
        files = super().files(folder)
        for number, step in enumerate(self.steps, 1):
            (files[f"step-{number}.yaml"],) = scenario_file(step.design.scenario.spec, folder).values()
        return files

    def own_json(self) -> Json:
        return super().own_json() | {
            "works": [work.as_json() for work in self.works] if self.sets else None,
            "cost": self.cost,
            "cost_bound": self.cost_bound if math.isfinite(self.cost_bound) else None,
            "timetable_optimal": bool(self.sets) and self.sets[0].design.optimal,
            "steps": [step.as_json() for step in self.steps],
        }

    def _frames(self) -> Frames:
        return super()._frames() | {
            "works": lambda: rows_from(map(SitedChange.as_json, self.works), "kind at between km cost"),
            "steps": lambda: rows_from(map(WorksSet.as_json, self.steps), "works cost vehicles journey_time"),
        }


def _amount(cost: float) -> str:
    return f"{cost:,.6f}".rstrip("0").removesuffix(".")


def _label(number: int) -> str:
    return f"Step {number}" if number else "Cheapest"


def _figures(works: WorksSet) -> str:
    vehicles = counted(works.design.all_vehicles or 0, "vehicle/vehicles")
    return f"cost {_amount(works.cost)}, {vehicles}, a mean journey of {span(works.mean_journey)}"


def _offer(works: WorksSet) -> str:
    return f"Build {works.name}, with its times ({_figures(works)})"


def _gain(cheaper: WorksSet, dearer: WorksSet) -> str:
    """Say what a set gives beyond the one before it."""
    vehicles = (cheaper.design.vehicles or 0) - (dearer.design.vehicles or 0)
    time = cheaper.mean_journey - dearer.mean_journey
    saved = [counted(vehicles, "vehicle/vehicles")] * (vehicles > 0) + [f"{span(time)} a journey"] * (time > 0)
    more = f", and adds {span(-time)} to a journey" if time < 0 else ""
    return f"saves {listed(saved) if saved else 'journey time'}{more}"
