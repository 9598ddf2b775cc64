"""Designing some services of a finished timetable anew, among its other trains as they run without those."""

import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import networkx

from railsim.formats.scenario.writer import spec_text
from railsim.planning.budget import Budget
from railsim.planning.design.links import services_of
from railsim.railway.compiling.services import Service
from railsim.railway.compiling.trains import TrainMaker
from railsim.railway.edits.edit import Edit, applied, edited
from railsim.railway.edits.entries import SetKeys
from railsim.railway.edits.finding import trains_of
from railsim.railway.edits.trains import RemoveTrain
from railsim.railway.scenario import Scenario
from railsim.railway.spec.model import StopSpec
from railsim.railway.spec.values import Span
from railsim.railway.spelling.days import Time
from railsim.railway.spelling.times import TimeRange
from railsim.railway.trains import Train
from railsim.studies.design import cheapest as works
from railsim.studies.design.prices import priced_changes
from railsim.studies.design.result import Design
from railsim.studies.design.staying import kept_if_as_good
from railsim.studies.design.study import SECONDS
from railsim.studies.design.timetabling import checked_input, designed

_GRID = 30  # seconds, of which the written times are multiples
_SINGLE_WINDOW = 3600  # seconds, in which a train that does not repeat may leave
_WIDEST_WINDOW = 7200  # for a repeat, whose window is otherwise its interval


def redesigned(
    scenario: Scenario,
    names: Sequence[str],
    buffer: int,
    vehicles: int | None,
    progress: Callable[..., None] | None = None,
    stop: threading.Event | None = None,
) -> Design:
    """Design the services of these trains.

    If they do not fit among all other entries, those that run once are `left_out` of account, and failing that all.
    If they still do not, the same is tried without the closures and slow orders. Minutes that are as good as the
    designed ones stay, and the design then has no edits.
    """
    budget = Budget(SECONDS, progress=progress, stop=stop or threading.Event())
    chosen, freeing = _freed(scenario, names)
    for left_out, without_works in _attempts(scenario, chosen):
        spec = applied(scenario.spec, [*map(RemoveTrain, left_out)])
        if without_works:
            spec = replace(spec, closures=())
        around = Scenario.from_spec(spec, earlier=None if without_works else scenario)
        design = designed(
            checked_input(edited(around, freeing), _GRID, buffer, budget.seed, pin=True), budget, vehicles
        )
        if staying := kept_if_as_good(around, chosen, design, buffer, vehicles):
            return replace(staying, text=spec_text(scenario.spec), left_out=left_out, without_works=without_works)
        if design.feasible:
            edits = (*freeing, *design.edits)
            text = spec_text(applied(scenario.spec, edits))
            return replace(design, edits=edits, text=text, left_out=left_out, without_works=without_works)
        if budget.interrupted:
            break
    return design


def with_cheapest_works(
    scenario: Scenario,
    names: Sequence[str],
    buffer: int,
    vehicles: int | None,
    progress: Callable[..., None] | None = None,
    stop: threading.Event | None = None,
) -> Design:
    """Find the cheapest works, at the default costs, with which the services of these trains fit among all others."""
    budget = Budget(works.SECONDS, progress=progress, stop=stop or threading.Event(), stop_when_dry=True)
    _, freeing = _freed(scenario, names)
    given = checked_input(edited(scenario, freeing), _GRID, buffer, budget.seed)
    return works.cheapest(given, priced_changes(scenario, None), False, budget, vehicles).after(freeing)


def _freed(scenario: Scenario, names: Sequence[str]) -> tuple[list[str], list[Edit]]:
    """Return the entries that are designed with these trains, and the edits that give them ranges."""
    services = services_of(scenario)
    chosen = _whole_services(scenario, {_entry(scenario.named_train(name)) for name in names})
    return chosen, [edit for name in chosen for edit in _freeing(services[name])]


def _attempts(scenario: Scenario, chosen: Sequence[str]) -> Iterator[tuple[tuple[str, ...], bool]]:
    """Yield the entries to leave out, each time with whether to leave out the closures and slow orders too.

    One that a chosen entry leaves `after` is never left out.
    """
    services = services_of(scenario)
    leaders = {leader for leader, follower in _leaders_and_followers(scenario) if follower in chosen}
    others = tuple(name for name in services if name not in chosen and name not in leaders)
    single = tuple(name for name in others if not services[name].trains[0].entry)
    for without_works in (False, True) if scenario.spec.closures else (False,):
        for left_out in dict.fromkeys(((), single, others)):
            yield left_out, without_works


def _entry(train: Train) -> str:
    return train.entry or train.id


def _whole_services(scenario: Scenario, entries: set[str]) -> list[str]:
    """Return the entries, those that share their vehicles, and the repeats of their class that run the other way.

    Those that leave `after` any of these go with them.
    """
    links = networkx.Graph((_entry(train), _entry(train)) for train in scenario.trains)
    sharing = (link[:2] for link in scenario.formations.links if not link.duty or link.stands_for_a_portion)
    links.add_edges_from((_entry(scenario.train[one]), _entry(scenario.train[other])) for one, other in sharing)
    repeats = {(train.category, train.route): train.entry for train in scenario.trains if train.entry}
    links.add_edges_from((name, repeats.get((kind, route[::-1]), name)) for (kind, route), name in repeats.items())
    moving = links.to_directed()
    moving.add_edges_from(_leaders_and_followers(scenario))
    return sorted(entries.union(*(networkx.descendants(moving, entry) for entry in entries)))


def _leaders_and_followers(scenario: Scenario) -> list[tuple[str, str]]:
    followers = TrainMaker(scenario.spec).followers
    return [(leader.id, entry.id) for entry in scenario.spec.trains if (leader := followers.leader(entry))]


def _freeing(service: Service) -> Iterator[Edit]:
    """Make its departure a range around where it is, and drop its other times. One that has ranges keeps to those.

    A single train with `after` goes wherever that takes it.
    """
    entry, trains = service
    if entry.repeat and entry.repeat.until:  # with other minutes, that would give more trains or fewer
        last = max(occurrence.number or 0 for occurrence in trains_of(entry))
        skipped = tuple(number for number in entry.repeat.skipped or () if number < last) or None
        yield SetKeys("trains", entry.id, {"repeat": replace(entry.repeat, until=None, count=last, skipped=skipped)})
    if trains[0].has_ranges or entry.start or not isinstance(entry.depart, Time):
        return
    width = min(_WIDEST_WINDOW, trains[1].depart - trains[0].depart) if trains[1:] else _SINGLE_WINDOW
    earliest = entry.depart.later(-min(width // 2, entry.depart.seconds))
    depart = None if entry.after and not trains[1:] else TimeRange(earliest, earliest.later(width))
    yield SetKeys("trains", entry.id, {"depart": depart, "arrive": None})
    if entry.listed_stops:
        stops = tuple(
            replace(stop, arrive=None, depart=None) for stop in entry.listed_stops if not _is_for_a_meet(stop)
        )
        yield SetKeys("trains", entry.id, {"stops": stops or None})


def _is_for_a_meet(stop: StopSpec) -> bool:
    """Is it a timing point, or a stop such as a design makes for a meet?"""
    return bool(stop.passes) or (stop.dwell == Span(0) and stop.public is False)
