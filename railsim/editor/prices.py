"""What taking an offer would do to the file's plan. It is found by planning the very scenario that taking it gives."""

from typing import NamedTuple

from railsim.core.errors import NoPlanError
from railsim.editor.consequences import longer_journeys, other_vehicles
from railsim.editor.forms.wording import plain
from railsim.railway.clock import span
from railsim.railway.edits.edit import applied_with_side_effects
from railsim.railway.scenario import Scenario
from railsim.results.run import Run
from railsim.studies import running
from railsim.studies.carrying import Earlier
from railsim.studies.result import Offer


class Priced(NamedTuple):
    """An offer, its price in sentences, and the plan that has that price."""

    offer: Offer
    price: str
    start: Earlier | None


def priced(offer: Offer, now: Run) -> Priced:
    """Return the offer with its price against a run of the file as it is. A later search may lower that."""
    assert isinstance(now.subject, Scenario)
    spec, side_effects = applied_with_side_effects(now.subject.spec, offer.edits)
    scenario = Scenario.from_spec(spec, now.subject)
    said = [*map(plain, side_effects), *other_vehicles(now.subject, scenario)]
    said += longer_journeys(now.subject, scenario)
    if len(scenario.trains) < len(now.subject.trains):
        said.append(f"{len(scenario.trains)} trains run, in place of {len(now.subject.trains)}.")
    try:
        run = running.run(scenario, start=offer.start() if offer.start else Earlier.of(now), time_limit=0, workers=1)
        if run.timetable.cost > now.timetable.cost:
            run = running.repeatable_run(scenario, seed=0, start=Earlier.of(run))
    except NoPlanError:
        return Priced(offer, " ".join(["With it, no plan is found for all the trains.", *said]), None)
    return Priced(offer, " ".join([_change(now, run), *said]), Earlier.of(run))


def _change(now: Run, run: Run) -> str:
    def change(before: int, after: int) -> str:
        if after == before:
            return f"stays {span(before)}"
        return f"{'rises' if after > before else 'falls'} from {span(before)} to {span(after)}"

    total = change(now.total_tardiness, run.total_tardiness)
    weighted = change(now.weighted_tardiness, run.weighted_tardiness)
    is_the_same = weighted == total or (total.startswith("stays") and weighted.startswith("stays"))
    return f"The plan's total tardiness {total}." + ("" if is_the_same else f" By weight it {weighted}.")
