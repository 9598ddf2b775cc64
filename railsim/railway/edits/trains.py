"""Edits of trains: adding, moving, renaming, cutting and removing them."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

from railsim.core.errors import InputError
from railsim.railway.clock import span
from railsim.railway.compiling.trains import TrainMaker
from railsim.railway.edits.after import with_departure, with_leader_renamed, without_broken_after
from railsim.railway.edits.edit import Edit
from railsim.railway.edits.entries import AddEntry, values_in_words, with_values
from railsim.railway.edits.finding import find, names_of_trains, trains_of
from railsim.railway.edits.links import dropped_links, unlinked, with_links_renamed, without_links_to
from railsim.railway.edits.moving import as_written_for, moved_train, with_later_times
from railsim.railway.edits.repeats import taken_out_of
from railsim.railway.edits.stops import ListedStops
from railsim.railway.spec.model import ConnectionSpec, Spec, TrainSpec
from railsim.railway.trains import Train


@dataclass(frozen=True)
class AddTrain(Edit):
    """Put a train, or a service, last in the list."""

    entry: TrainSpec

    def apply(self, spec: Spec) -> Spec:
        return AddEntry("trains", self.entry).apply(spec)

    def __str__(self) -> str:
        entry = self.entry
        origin, *_, destination = entry.route or (entry.origin, entry.to)
        times = {key: time for key in ("depart", "arrive") if (time := getattr(entry, key))}
        return f"Add the train {entry.id} from {origin} to {destination}, with {values_in_words(TrainSpec, times)}."


@dataclass(frozen=True)
class ShiftTrain(Edit):
    """Move all written times of an entry with its repeats, or of one of those alone, by so many seconds."""

    train: str
    by: int

    def apply(self, spec: Spec) -> Spec:
        found = find(spec, "trains", self.train)
        return found.replaced(moved_train(with_departure(found.entry, spec), self.by))

    def __str__(self) -> str:
        return f"Move {self.train} {span(abs(self.by))} {'earlier' if self.by < 0 else 'later'}."


@dataclass(frozen=True)
class RenameTrain(Edit):
    """Give an entry another id, there and in all that names it or one of its trains.

    The trains that were taken out of it follow, so that `Hill-3` becomes `Dale-3`.
    """

    train: str
    id: str

    def apply(self, spec: Spec) -> Spec:
        found = find(spec, "trains", self.train)
        entry: TrainSpec = found.entry
        apart = taken_out_of(found.spec, entry.id)
        names = {}
        for own in (entry, *(train for train in found.spec.trains if train.id in apart)):
            for name in (own.id, *(each.train_id(own.id) for each in trains_of(with_departure(own, spec)))):
                names[name] = self.id + name.removeprefix(entry.id)

        def renamed(owner: Any, *attributes: str) -> Any:
            changes = {key: names[name] for key in attributes if (name := getattr(owner, key)) in names}
            return replace(owner, **changes) if changes else owner

        trains = (replace(each, id=names[each.id]) if each.id in apart else each for each in found.spec.trains)
        spec = found._replace(spec=replace(found.spec, trains=tuple(trains))).replaced(replace(entry, id=self.id))
        spec = with_links_renamed(spec, names)
        return replace(
            spec,
            trains=tuple(with_leader_renamed(renamed(train, "one_of"), names) for train in spec.trains),
            connections=tuple(renamed(connection, "feeder", "to") for connection in spec.connections),
            delays=tuple(renamed(rule, "train") for rule in spec.delays),
        )

    def __str__(self) -> str:
        return f"Rename {self.train} to {self.id}."


@dataclass(frozen=True)
class RemoveTrain(Edit):
    """Take out an entry, or one train of an entry that makes several, with its delays and the links to it."""

    train: str

    def apply(self, spec: Spec) -> Spec:
        found = find(spec, "trains", self.train)
        left = found.replaced()
        gone = names_of_trains(found.spec) - names_of_trains(left)
        return replace(
            without_links_to(without_broken_after(left, found.spec), gone, found.spec),
            connections=tuple(each for each in left.connections if gone.isdisjoint((each.feeder, each.to))),
            delays=tuple(rule for rule in left.delays if rule.train not in gone),
        )

    def side_effects(self, before: Spec, after: Spec) -> list[str]:
        return dropped_links(before, after) + dropped_connections(before, after) + dropped_delays(before, after)

    def __str__(self) -> str:
        return f"Remove {self.train}."


@dataclass(frozen=True)
class CutTrain(Edit):
    """Let a train run only from one of its calls to a later one, at the times that it was planned to be there.

    Connections at the stations that it no longer serves go. So does its `next`, if it ends elsewhere.
    """

    train: str
    first: int
    last: int

    def apply(self, spec: Spec) -> Spec:
        found = find(spec, "trains", self.train)
        maker = TrainMaker(spec)
        part = part_of(with_departure(found.entry, spec), self.first, self.last, maker)
        whole = maker.train(found.entry)
        names = {part.id, *(occurrence.train_id(part.id) for occurrence in trains_of(part))}
        connections = (self._on_the_part(each, whole, names) for each in spec.connections)
        cut = without_broken_after(found.replaced(part), found.spec)
        return replace(cut, connections=tuple(filter(None, connections)))

    def _on_the_part(self, entry: ConnectionSpec, whole: Train, names: set[str]) -> ConnectionSpec | None:
        """Return the connection with its calls counted from the new origin, or None if its call is cut off."""
        sides = (
            (entry.feeder, "from_call", whole.arrivals_at(entry.at), range(self.first + 1, self.last + 1)),
            (entry.to, "to_call", whole.departures_from(entry.at), range(self.first, self.last)),
        )
        for name, key, calls, served in sides:
            if name not in names:
                continue
            left = [nth for nth, call in enumerate(calls, 1) if call in served]
            nth = getattr(entry, key)
            if not left or nth not in (None, *left):
                return None
            if nth:
                entry = with_values(entry, {key: left.index(nth) + 1})
        return entry

    def side_effects(self, before: Spec, after: Spec) -> list[str]:
        return dropped_links(find(before, "trains", self.train).spec, after) + dropped_connections(before, after)

    def __str__(self) -> str:
        return f"Let {self.train} run only from its call {self.first} to its call {self.last}."


def part_of(entry: TrainSpec, first: int, last: int, maker: TrainMaker) -> TrainSpec:
    """Return the entry cut to a part of its run. The calls count from its origin, or from its `start`."""
    train = maker.train(entry)
    if not 0 <= first < last < len(train.route):
        raise InputError(f"{entry.id} has no part from call {first} to call {last}.")
    listed = ListedStops.of(entry, maker)
    begin = listed.start + first if first else 0
    end = listed.start + last
    ends_sooner = end + 1 < len(listed.route)
    route = listed.route[begin : end + 1]
    kept = range(begin + 1 if begin else 0, end if ends_sooner else end + 1)
    stops = {call - begin: stop for call, stop in listed.by_call.items() if call in kept}
    part = replace(
        on_route(entry, route, maker),
        stops=listed.along(route, stops) if isinstance(entry.stops, tuple) else entry.stops,
        run=entry.run and entry.run[begin:end],
        accelerate=entry.accelerate[begin:end] if isinstance(entry.accelerate, tuple) else entry.accelerate,
        brake=entry.brake[begin:end] if isinstance(entry.brake, tuple) else entry.brake,
        arrive=as_written_for(entry, train, train.arrival_if_ending_at(last)),
    )
    if begin:
        leaves = train.departure_if_starting_at(first)
        repeat = with_later_times(entry.repeat, leaves - train.depart, "until")  # so that the last train stays
        part = replace(part, depart=as_written_for(entry, train, leaves), repeat=repeat, track=None, start=None)
        part = replace(part, public_origin=None, formed_by=None)
    return unlinked(part) if ends_sooner else part


def on_route(entry: TrainSpec, route: Sequence[str], maker: TrainMaker) -> TrainSpec:
    """Return the entry with this route. It keeps to `from` and `to` if it has those, and they can say it."""
    if not entry.route:
        for via in (tuple(name for name in entry.via or () if name in route[1:-1]) or None, None):
            by_its_ends = replace(entry, origin=route[0], to=route[-1], via=entry.via if via == entry.via else via)
            with suppress(InputError):
                if maker.route(by_its_ends) == tuple(route):
                    return by_its_ends
    return replace(entry, route=tuple(route), origin=None, to=None, via=None)


def free_id(spec: Spec, pattern: str, first: int = 1) -> str:
    """Return the first id that no train and no entry has, of those that the pattern gives with a number for `{}`."""
    taken = names_of_trains(spec)
    head, _, tail = pattern.rpartition("{}")
    return next(name for number in count(first) if (name := f"{head}{number}{tail}") not in taken)


def dropped_connections(before: Spec, after: Spec) -> list[str]:
    """Return a sentence for each connection that an edit has taken away."""
    had, has = (Counter((each.feeder, each.to, each.at) for each in spec.connections) for spec in (before, after))
    return [f"The connection from {feeder} to {to} at {at} is dropped." for feeder, to, at in (had - has).elements()]


def dropped_delays(before: Spec, after: Spec) -> list[str]:
    """Return a sentence for each train's rule of delays that an edit has taken away."""
    return [f"The delays of {rule.train} are dropped." for rule in before.delays if rule not in after.delays]
