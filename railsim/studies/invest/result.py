"""Changes to a line, ranked by the weighted tardiness that they save."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from railsim.core.errors import InputError
from railsim.core.plan import Plan
from railsim.railway.clock import signed_span, span
from railsim.railway.edits.building import Change, built
from railsim.railway.edits.edit import Edit, applied_with_side_effects
from railsim.railway.scenario import Scenario
from railsim.report.drawing import Drawing
from railsim.report.summary import Format, Table, percent
from railsim.results.frames import Frames, Tabular, rows_from
from railsim.results.run import Run
from railsim.studies.carrying import Earlier
from railsim.studies.invest.option import MovedMeets, Option, Shortfall
from railsim.studies.result import Figures, Files, Json, Offer, Result
from railsim.studies.run_result import plan_file, scenario_file
from railsim.studies.running import simulate

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


_MOST_OFFERS = 12


@dataclass(frozen=True, eq=False, repr=False)
class Investment(Result, Tabular):
    """The answer of `invest`: what each change saves against the `base` value."""

    kind = "invest"
    terms: ClassVar = {
        "Tardiness": "The weighted tardiness with that change: each train's is multiplied by its importance.",
        "Share": "The saving, as a share of the weighted tardiness without any change.",
        "95 % interval": "The true mean saving lies in it, with 95 % confidence.",
    }
    most_rows = 25
    scenario: Scenario
    base: float
    options: list[Option]  # each of one change, the best first
    picked: Option | None  # the best set, if one was asked for
    days: int  # of random delays; 0 if there are none
    dispatch: str
    with_costs: bool  # the options are the user's own
    complete: bool  # else it was stopped, and this is what was known by then
    runs: Callable[[], tuple[Run, Run]] = field(repr=False)
    plans: Mapping[Option, Plan] = field(default_factory=dict, repr=False)  # of each option that saves anything
    pick: int | None = None  # the most changes that the picked set may have
    budget: float | None = None  # the most that it may cost
    moved_meets: MovedMeets | None = None
    shortfall: Shortfall | None = None  # if there was a time limit

    @property
    def choice(self) -> Option | None:
        """The picked set, or else the best option; None if that saves nothing."""
        best = self.picked or next(iter(self.options), None)
        return best if best and best.saving > 0 else None

    @property
    def edits(self) -> tuple[Edit, ...]:
        """Those that build the choice."""
        return self.choice.edits if self.choice else ()

    @cached_property
    def _runs(self) -> tuple[Run, Run]:
        return self.runs()

    @property
    def before(self) -> Run:
        """The best run that was found on the line as it is."""
        return self._runs[0]

    @property
    def after(self) -> Run:
        """On the line with the choice, without delays."""
        return self._runs[1]

    def _facts(self) -> dict[str, Any]:
        return {
            "base": self.base,
            "options": len(self.options),
            "best_saving": max((o.saving for o in self.options), default=0),
        }

    def _frames(self) -> Frames:
        rows = (
            {"change": each.changes[0].name, "kind": each.changes[0].kind, **each.figures()} for each in self.options
        )
        return {"options": lambda: rows_from(rows)}

    @property
    def headline(self) -> str:
        name = self.scenario.name
        base = f"the weighted tardiness of {span(self.base)}"
        if choice := self.choice:
            cost = f", for a cost of {choice.cost:g}" if self.with_costs else ""
            doubt = ", but that may be chance" if choice.ci95 and choice.ci95[0] < 0 else ""
            return f"{name}: {choice.name} would save {span(choice.saving)} of {base}{cost}{doubt}"
        if not self.base:
            return f"{name}: no train is late, so there is nothing to save"
        if self.moved_meets and not self.picked:
            best = self.moved_meets.options[0]
            saves = f"would save {span(best.saving)} of the weighted tardiness of {span(self.moved_meets.base)}"
            return f"{name}: {best.name} {saves}, but only if the meets of late trains are moved"
        return f"{name}: no change {'within these means ' if self.picked else ''}was found to lower {base}"

    @property
    def notes(self) -> list[str]:
        _, said = applied_with_side_effects(self.scenario.spec, self.edits)
        said += self._why_fewer_are_picked()
        if self.base:
            said.append("Weighted tardiness is the sum of all trains' lateness, each times its `weight`.")
        else:
            said.append("To see what would make the timetable sturdier, add delays.")
        if self.days:
            said.append(f"Values are means over the same {self.days} days of random delays, under {self.dispatch}.")
        if self.moved_meets:
            best = self.moved_meets.options[0]
            share = percent(best.saving / self.moved_meets.base)
            said.append(
                "Under keep-order, a late train's meet never moves to another loop. Under first-come it does, and "
                f"{best.name} then saves {span(best.saving)} ({share}). To rank all changes so, dispatch by first-come."
            )
        if self.base and any(train.max_journey is not None for train in self.scenario.trains):
            said.append("Each train that is over its `max_journey` adds 24h to the tardiness, by its weight.")
        if self.shortfall:
            said += self.shortfall.sentences()
        elif not self.complete:
            said.append("It was stopped early, so savings may be larger, and some options are missing.")
        return said

    def _why_fewer_are_picked(self) -> list[str]:
        choice = self.choice
        if not choice or not self.pick or len(choice.changes) >= self.pick or not self.complete:
            return []
        if not choice.value:
            reason = "no train is late then"
        elif len(choice.changes) == len(self.options):
            reason = "there is no other to choose from"
        else:
            within = "" if self.budget is None else " within the budget"
            reason = f"no further one{within} was found to save more"
        return [f"It picks {len(choice.changes)} of the {self.pick} changes allowed, since {reason}."]

    def show(self) -> None:
        from railsim.report import terminal

        super().show()
        if not self.base:
            terminal.show_lines(["For that, give --departure-delay exp:5m."])

    def offers(self) -> list[Offer]:
        options = dict.fromkeys(option for option in (self.picked, *self.options) if option and option.saving > 0)
        return [
            Offer(f"{option.name} saves {span(option.saving)}", option.edits, partial(self._valued_plan, option))
            for option in list(options)[:_MOST_OFFERS]
        ]

    def run_with(self, option: Option) -> Run:
        """Return the run that has an option's value, on the line with its edits. It must be one that saves anything."""
        if option not in self.plans:
            raise InputError("no plan is kept for an option for which no saving was found.")
        return simulate(built(self.scenario, option.changes), self.plans[option])

    def _valued_plan(self, option: Option) -> Earlier:
        return Earlier.of(self.run_with(option))

    def tables(self) -> list[Table]:
        """They have the options that save anything."""
        useful = [option for option in self.options if option.saving > 0]
        useless = len(self.options) - len(useful)
        title = f"Each change alone; no saving was found for {useless} more" if useless else "Each change alone"
        tables = [self._table(title, useful, self.base)]
        if moved := self.moved_meets:
            title = f"Those that save more under first-come, over {moved.days} days"
            tables.append(self._table(title, moved.options, moved.base))
        return tables

    def _table(self, title: str, options: list[Option], base: float) -> Table:
        columns: dict[str, Format] = {"Change": None, "Tardiness": span, "Saving": span, "Share": percent}
        columns |= {"95 % interval": lambda ends: " to ".join(map(signed_span, ends)), "Cost": "{:g}".format}
        rows = []
        for option in options:
            cost = option.cost if self.with_costs else None
            rows.append((option.name, option.value, option.saving, option.saving / base, option.ci95, cost))
        return Table(title, columns, rows).without_empty_columns()

    def figures(self) -> Figures:
        return {"savings": self._savings_figure, "before": Drawing.of(self.before), "after": Drawing.of(self.after)}

    def _savings_figure(self, ax: "Axes | None" = None) -> "Figure":
        from railsim.studies.invest.pictures import Savings, savings_figure

        chosen = self.choice.changes if self.choice else ()
        return savings_figure(Savings(self.scenario, self.headline, self.options, chosen), ax)

    def files(self, folder: Path) -> Files:
        assert isinstance(self.after.subject, Scenario)
        return scenario_file(self.after.subject.spec, folder) | plan_file(self.after)

    def own_json(self) -> Json:
        options = [option.changes[0].as_json() | option.figures() for option in self.options]
        result = {"base": self.base, "options": options, "days": self.days, "complete": self.complete}
        if self.shortfall:
            result["untried"] = [change.as_json() for change in self.shortfall.untried]
        if self.moved_meets:
            result["first_come"] = self.moved_meets.as_json()
        if self.picked:
            result |= {"picked": list(map(Change.as_json, self.picked.changes)), "together": self.picked.figures()}
        return result
