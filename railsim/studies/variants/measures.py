"""The rows of the table that compares the variants. Each has its figures, and the way to show them."""

from collections.abc import Callable, Collection, Iterator, Sequence
from typing import NamedTuple

from railsim.core.words import counted
from railsim.report.document import Cell
from railsim.report.summary import percent
from railsim.results.compression import Load
from railsim.studies.stress.tables import has_times_on_the_way
from railsim.studies.variants.comparison import Comparison, cost_text, journey_of, unpriced_in_short, works_in_short
from railsim.studies.variants.durations import duration, rough, rough_duration
from railsim.studies.variants.journeys import Journey
from railsim.studies.variants.variant import Days, Estimate, Variant

Value = float | str | Estimate | None


class Unit(NamedTuple):
    """How the figures of a row are shown."""

    show: Callable[[float], str]
    name: str = ""  # in a workbook
    factor: float = 1  # from the figure to that unit
    show_difference: Callable[[float], str] | None = None  # if that is shown otherwise than a figure
    rounded: Callable[[float], float] = float  # as it is shown, so that the differences that are shown add up

    def signed(self, difference: float) -> str:
        """Return `+4 min` or `−4 min`. What rounds to nothing has no sign."""
        show = self.show_difference or self.show
        text = show(abs(difference))
        return text if text == show(0) else f"{'+' if difference > 0 else '−'}{text}"


_COUNT = Unit("{:,.0f}".format, rounded=round)
_COST = Unit(cost_text)
_TIME = Unit(rough_duration, "minutes", 1 / 60, rounded=rough)
_SHARE = Unit(percent, "%", 100, lambda share: f"{100 * share:.1f} points", lambda share: round(share, 3))
_POINTS = Unit(lambda share: f"{100 * share:.1f}", "points", 100)


class Measure(NamedTuple):
    """One row, with a value for each variant."""

    label: str
    values: Sequence[Value]
    unit: Unit = _COUNT
    is_a_difference: bool = False  # its values are against the first variant already
    asides: Sequence[str] = ()  # for each variant, what is said after its value
    lower_bounds: Collection[int] = ()  # the places of the variants whose value is a part only

    def difference(self, place: int, rounded: Callable[[float], float] = float) -> float | None:
        """Return a variant's figure less the first's, if both are plain numbers."""
        value, first = self.values[place], self.values[0]
        if place and isinstance(value, int | float) and isinstance(first, int | float):
            return rounded(value) - rounded(first)
        return None

    def cell(self, place: int) -> Cell:
        """Return a variant's figure, with its interval or with its difference from the first."""
        value = self.values[place]
        show = self.unit.signed if self.is_a_difference else self.unit.show
        if isinstance(value, Estimate):
            return Cell(show(value.mean), f"{show(value.low).removesuffix(' %')} to {show(value.high)}")
        if value is None or isinstance(value, str):
            return Cell("–" if value is None else value)
        difference = self.unit.signed(self.difference(place, self.unit.rounded) or 0)
        asides = [difference] if difference[0] in "+−" else []
        text = f"at least {show(value)}" if place in self.lower_bounds else show(value)
        return Cell(text, "; ".join(filter(None, [*asides, *self.asides[place : place + 1]])))


def measures(comparison: Comparison, most_journeys: int | None = None) -> dict[str, list[Measure]]:
    """Return the rows under their headings."""
    return {
        "What it takes": list(_needs(comparison)),
        "Journey times": list(_journeys(comparison))[:most_journeys],
        "Without delays": list(_on_a_good_day(comparison.variants)),
        "Under the same delays, with 95 % intervals": list(under_delays(comparison)),
    }


def _needs(comparison: Comparison) -> Iterator[Measure]:
    variants = comparison.variants
    yield Measure("Works", [works_in_short(each) or "none" for each in variants])
    if comparison.assumptions.options:
        parts = [place for place, each in enumerate(variants) if each.is_priced and each.unpriced]
        asides = [
            f"a part only: {unpriced_in_short(each)}" if place in parts else "" for place, each in enumerate(variants)
        ]
        costs = [each.cost if each.is_priced else "no price" if each.works else None for each in variants]
        yield Measure("Cost of the works", costs, _COST, asides=asides, lower_bounds=parts)
    periods = {each.scenario.period for each in variants}
    when = "" if periods == {1} else f" in {max(periods)} days" if len(periods) == 1 else " in each one's period"
    yield Measure(f"Trains{when}", [each.trains for each in variants])
    notation = comparison.first.scenario.notation
    if any(each.train_km is not None for each in variants):
        distances = [each.train_km and notation.distance(each.train_km) for each in variants]
        yield Measure(f"Train-{notation.unit}{when}", distances)
    yield Measure("Units", [each.units for each in variants])


def _journeys(comparison: Comparison) -> Iterator[Measure]:
    for pair in comparison.served_pairs:
        found = [journey_of(each, pair) for each in comparison.variants]
        asides = [_trains_of(each) if each else "" for each in found]
        yield Measure(" to ".join(pair), [each.timetabled if each else None for each in found], _TIME, asides=asides)


def _trains_of(journey: Journey) -> str:
    """Return how many trains the mean is of. Where they differ, add each service's time, or else the quickest."""
    trains = counted(journey.trains, "train/trains")
    if len({rough(mean) for _, mean in journey.services}) > 1:
        services = ", ".join(f"{name} {rough_duration(mean)}" for name, mean in journey.services)
        return f"mean of {trains}: {services}"
    if rough(journey.quickest) != rough(journey.timetabled):
        return f"mean of {trains}, the quickest {rough_duration(journey.quickest)}"
    return trains


def _on_a_good_day(variants: Sequence[Variant]) -> Iterator[Measure]:
    late = ["cannot run" if each.problems else each.total_tardiness for each in variants]
    asides = [counted(len(each.late_trains), "train/trains late") if each.late_trains else "" for each in variants]
    yield Measure("Total tardiness", late, _TIME, asides=asides)
    loads = [each.bottleneck for each in variants]
    yield Measure("Bottleneck", [load.stretch.name if load else None for load in loads])
    peaks = [_peak(load) if load else "" for load in loads]
    yield Measure("Its utilisation", [load.usage.share if load else None for load in loads], _SHARE, asides=peaks)


def _peak(load: Load) -> str:
    is_fuller = load.peak and load.peak.share > load.usage.share
    return f"{percent(load.peak.share)} in its busiest hour" if load.peak and is_fuller else ""


def under_delays(comparison: Comparison) -> Iterator[Measure]:
    """Yield the rows that come from the simulated days."""
    variants = comparison.variants
    against = f"against {comparison.first.name}"

    def differences(days: Sequence[Days]) -> list[Value]:
        return ["", *(Estimate.of_difference(own, days[0]) for own in days[1:])]

    yield Measure(f"Punctual within {duration(comparison.assumptions.on_time)}", [v.punctual for v in variants], _SHARE)
    yield Measure(f"Punctuality {against}, in points", differences([v.punctual_days for v in variants]), _POINTS, True)
    outcomes = [each.outcome for each in variants]
    if any(has_times_on_the_way(each) for each in outcomes if each):
        shares = [each.stop_punctuality if each else None for each in outcomes]
        yield Measure("Punctual, counting every stop with a written time", shares, _SHARE)
    yield Measure("Tardiness of a train", [each.late_per_train for each in variants], _TIME)
    yield Measure(f"Tardiness of a train {against}", differences([v.late_days for v in variants]), _TIME, True)
    yield Measure("Tardiness of all trains", [each.late_in_all for each in variants], _TIME)
