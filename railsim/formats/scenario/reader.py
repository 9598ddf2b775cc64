"""Reading a scenario file."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from railsim.core import limits
from railsim.core.errors import InputError, suggestion
from railsim.core.mistakes import Mistakes
from railsim.core.words import shown
from railsim.formats.common.entries import Calendar, Read
from railsim.formats.common.text import decoded, read_bytes
from railsim.formats.common.yaml_tree import Map, load
from railsim.formats.delay_spec import with_observations
from railsim.formats.scenario.closures import read_closures
from railsim.formats.scenario.connections import check_circle, read_connections
from railsim.formats.scenario.doubts import doubt_days
from railsim.formats.scenario.further_trains import FurtherTrains
from railsim.formats.scenario.network import NetworkReader
from railsim.formats.scenario.repeats import occurrences
from railsim.formats.scenario.running import Running
from railsim.formats.scenario.schema import (
    ClassEntry,
    ConnectionEntry,
    DelayEntry,
    RepeatEntry,
    ScenarioFile,
    TrainEntry,
)
from railsim.formats.scenario.stops import read_pattern
from railsim.formats.scenario.terrain import Terrain
from railsim.formats.scenario.trains import Class, read_train, shifted
from railsim.formats.scenario.vehicles import Group, families, link_vehicles
from railsim.railway.brief import Brief, Service, Wish, Written
from railsim.railway.clock import Notation
from railsim.railway.delays import KINDS, Disturbance
from railsim.railway.scenario import Scenario
from railsim.railway.slow_orders import slowed
from railsim.railway.spelling.days import OnWeekday, next_such_time
from railsim.railway.trains import Train


class Memory:
    """The trains of an earlier reading of a file. One holds while its entry and all but the trains are the same."""

    def __init__(self) -> None:
        self._rest: dict[str, Any] = {}
        self._trains: dict[str, tuple[Map, Train]] = {}
        self._entries: dict[int, Read[TrainEntry]] = {}  # by line

    def begin(self, file: Map) -> None:
        """A reading begins."""
        if (
            rest := {key: value for key, value in file.items() if key not in ("trains", "closures", "connections")}
        ) != self._rest:
            self._rest, self._trains, self._entries = rest, {}, {}

    def entries(self, file: Read[ScenarioFile]) -> list[Read[TrainEntry]]:
        """Those under `trains:`. One that stands where it stood, and had no mistakes, is not checked again."""
        entries = file.many("trains", TrainEntry, self._entries)
        self._entries = {entry.line: entry for entry in entries}
        return entries

    def train(self, entry: Read[TrainEntry], mistakes: Mistakes, read: Callable[[], Train | None]) -> Train | None:
        """One that has anything to be said about it is read each time."""
        raw, known = self._trains.get(entry.value.id, (None, None))
        if raw == entry.raw:
            return known
        before, train = mistakes.count, read()
        if train and mistakes.count == before and not entry.bad:
            self._trains[train.id] = entry.raw, train
        return train


def read_scenario(path: Path) -> Scenario:
    """A valid scenario. InputError has all the file's mistakes, each with its line."""
    mistakes = Mistakes(path)
    scenario = scenario_from(load(path, mistakes), mistakes, path)
    return (
        with_source(scenario, decoded(read_bytes(path, limits.YAML_BYTES), path)[0], path)
        if scenario.brief
        else scenario
    )


def with_source(scenario: Scenario, text: str, path: Path | None) -> Scenario:
    """One with ranges keeps its text, for `design` to fill in."""
    return replace(scenario, brief=scenario.brief._replace(source=Written(text, path))) if scenario.brief else scenario


def scenario_from(data: Map, mistakes: Mistakes, path: Path, memory: Memory | None = None) -> Scenario:
    """As if it were read from a file at this path, which gives its usual name and the folder of the files it names."""
    file = Read(ScenarioFile, data, 1, mistakes)
    file.calendar = Calendar(file.value.clock or "", file.value.first_day or 0)
    network = NetworkReader(file)
    entries = file.named("classes", ClassEntry, "class")
    classes = {name: Class(entry, read_pattern(entry, network)) for name, entry in entries.items()}
    named: list[Path] = []
    running = Running(network, Terrain(file, network, path.parent, named), path.parent, named)
    for entry in filter(None, (network.defaults_entry, *entries.values())):
        running.check(entry)
    memory = memory or Memory()
    memory.begin(file.raw)

    def train_of(entry: Read[TrainEntry]) -> Train | None:
        running.check(entry)
        return memory.train(entry, mistakes, lambda: read_train(entry, network, classes, running))

    groups = _trains(file, memory.entries(file), network, train_of)
    wanted = file.many("connections", ConnectionEntry)
    brief = _brief(groups, wanted)
    link_vehicles(groups)
    if not file.value.days_as_written:
        doubt_days((group.entry, train) for group in groups.values() for train in group.trains)
    trains = {name: group.trains for name, group in groups.items()}
    works = read_closures(file, network, [train for group in trains.values() for train in group])
    for group in trains.values() if works.slow_orders else ():
        group[:] = [slowed(train, works.slow_orders) for train in group]
    connections = read_connections(wanted, network, families(groups))
    names = {*trains, *families(groups), *(train.id for group in trains.values() for train in group)}
    rules = _delay_rules(file, {"class": set(classes), "train": names}, path)
    mistakes.raise_any()

    def with_delays(train: Train, entry_id: str) -> Train:
        delays = Disturbance()
        own = (("train", name) for name in (groups[entry_id].entry.value.one_of, entry_id, train.id))
        for key in (("", ""), ("class", train.category), *own):
            delays = rules[key].over(delays) if key in rules else delays
        return replace(train, delays=delays) if rules else train

    scenario = Scenario(
        file.value.name or path.stem,
        tuple(network.stations.values()),
        network.sections,
        tuple(with_delays(train, entry_id) for entry_id, group in trains.items() for train in group),
        tuple(works.closures),
        tuple(map(str, named)),
        FurtherTrains(network, classes, running, groups),
        tuple(works.closed_tracks),
        _notation(file, network, groups),
        tuple(works.closed_lines),
        tuple(works.slow_orders),
        tuple(connections),
        brief,
    )
    check_circle(scenario, connections)
    mistakes.raise_any()
    return scenario


def _notation(file: Read[ScenarioFile], network: NetworkReader, groups: dict[str, Group]) -> Notation:
    """The file has weekdays if it has a `first_day`, or a train's `days` or departure names one."""
    entries = [group.entry.value for group in groups.values()]
    days = [name for entry in entries for name in (entry.days or {}).values()]
    weekly = any(isinstance(entry.depart, OnWeekday) for entry in entries) or any(name.isalpha() for name in days)
    return Notation(file.calendar.first_day if weekly or "first_day" in file.raw else None, network.in_miles)


def _trains(
    file: Read[ScenarioFile],
    entries: list[Read[TrainEntry]],
    network: NetworkReader,
    train_of: Callable[[Read[TrainEntry]], Train | None],
) -> dict[str, Group]:
    """The trains of each entry, by its id."""
    groups: dict[str, Group] = {}
    lines: dict[str, int] = {}
    operations = 0
    if not entries and "trains" not in file.bad:
        file.complain("a scenario needs at least one train.", "trains")
    for entry in entries:
        train, name = train_of(entry), entry.value.id
        made = occurrences(entry, entry.value.depart or 0)
        operations += len(made) * _operations(train, network) if train else 0
        if len(lines) + len(made) > limits.TRAINS or operations > limits.OPERATIONS:
            entry.complain(f"over the limit of {limits.TRAINS:,} trains or {limits.OPERATIONS:,} operations.")
            break
        ids = [f"{name}{suffix}" for suffix in made]
        if name and (clash := next((each for each in ids if each in lines), None)):
            entry.complain(f"the id {shown(clash)} is repeated; it is also on line {lines[clash]}.", "id")
        lines.update(dict.fromkeys(ids, entry.line))
        group = groups.setdefault(name or "", Group(entry, [])).trains
        group += [shifted(train, *each) for each in made.items()] if train else []
    return groups


def _brief(groups: dict[str, Group], connections: list[Read[ConnectionEntry]]) -> Brief | None:
    """None without ranges. The vehicles must not be linked yet, since that takes turnrounds away."""
    if not any(group.trains[0].has_ranges for group in groups.values() if group.trains):
        return None
    services = []
    for name, (entry, trains) in (each for each in groups.items() if each[1].trains):
        given, first, repeat = entry.value, trains[0], entry.one("repeat", RepeatEntry)
        until = repeat.value.until if repeat else None
        lasts = None if until is None else next_such_time(given.depart, until) - given.depart
        ids = tuple(train.id for train in trains)
        services.append(Service(name, ids, given.next, first.turnround, first.siding, lasts, given.one_of))
    wishes = (Wish(each.feeder, each.to, each.at, *each.change) for each in (entry.value for entry in connections))
    return Brief(tuple(services), tuple(wishes))


def _operations(train: Train, network: NetworkReader) -> int:
    """About how many operations the train comes to."""
    sections = (network.links[hop].section for hop in train.hops)
    count = 1 + sum(len(section.blocks) * (2 if section.reversible else 1) for section in sections)
    for call, station in enumerate(network.stations[name] for name in train.route):
        may_pass = not train.stands[call] and any(train.stop_costs(call))
        count += len(station.tracks or [0]) * (1 + bool(station.separation) + may_pass) + (2 if may_pass else 0)
    return count


def _delay_rules(
    file: Read[ScenarioFile], known: dict[str, set[str]], path: Path
) -> dict[tuple[str, str], Disturbance]:
    """The `delays:` block, by ("class", name), ("train", id), or ("", "") for all trains."""
    rules: dict[tuple[str, str], Disturbance] = {}
    for entry in file.many("delays", DelayEntry):
        given = entry.value
        kind, name = (
            ("train", given.train) if given.train else ("class", given.category) if given.category else ("", "")
        )
        if given.train and given.category:
            entry.complain("delays: give either `class` or `train`.")
        elif kind and name not in known[kind]:
            entry.complain(f"delays: no {kind} {shown(name)}.{suggestion(name, known[kind])}", kind)
        elif (kind, name) in rules and not entry.bad:
            entry.complain(f"delays: {name or 'all trains'} is repeated.")
        try:
            specs = {k: with_observations(getattr(given, k), path.parent, k) for k in KINDS if getattr(given, k)}
            rules[kind, name] = Disturbance(**specs, share=given.share)
        except InputError as error:
            entry.complain(f"delays: {error}")
    return rules
