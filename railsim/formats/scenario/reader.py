"""Reading a scenario file."""

from dataclasses import replace
from pathlib import Path

from railsim.core.errors import InputError, suggestion
from railsim.formats import limits
from railsim.formats.delay_spec import with_observations
from railsim.formats.entries import Read
from railsim.formats.scenario.doubts import doubt_closure, doubt_days, on_its_day
from railsim.formats.scenario.network import NetworkReader
from railsim.formats.scenario.running import Running
from railsim.formats.scenario.schema import ClassEntry, ClosureEntry, DelayEntry, RepeatEntry, ScenarioFile, TrainEntry
from railsim.formats.scenario.terrain import Terrain
from railsim.formats.scenario.trains import read_train, repeated
from railsim.formats.scenario.vehicles import Group, link_vehicles
from railsim.formats.values import shown
from railsim.formats.yaml_tree import Map, Mistakes, load
from railsim.railway.delays import KINDS, Disturbance
from railsim.railway.scenario import Scenario, TrackWork, Train


def read_scenario(path: Path) -> Scenario:
    mistakes = Mistakes(path)
    file = Read(ScenarioFile, load(path, mistakes), 1, mistakes)
    file.clock = file.value.clock or ""
    network = NetworkReader(file)
    classes = file.named("classes", ClassEntry, "class")
    named: list[Path] = []
    running = Running(network, Terrain(file, network, path.parent, named), path.parent, named)
    for entry in filter(None, (network.defaults_entry, *classes.values())):
        running.check(entry)
    trains = _trains(file, network, classes, running)
    closures = _closures(file, network, [train for group in trains.values() for train in group])
    rules = _delay_rules(
        file, {"class": set(classes), "train": {*trains, *(t.id for g in trains.values() for t in g)}}, path
    )
    mistakes.raise_any()

    def with_delays(train: Train, entry_id: str) -> Train:
        delays = Disturbance()
        for key in (("", ""), ("class", train.category), ("train", entry_id), ("train", train.id)):
            delays = rules[key].over(delays) if key in rules else delays
        return replace(train, delays=delays) if rules else train

    return Scenario(
        file.value.name or path.stem,
        tuple(network.stations.values()),
        network.sections,
        tuple(with_delays(train, entry_id) for entry_id, group in trains.items() for train in group),
        closures,
        tuple(map(str, named)),
        _TrainMaker(network, classes, running),
    )


class _TrainMaker:
    """Reads one more entry as if it stood in the file. It stays behind when a scenario is sent to another process."""

    def __init__(self, network: NetworkReader, classes: dict[str, Read[ClassEntry]], running: Running) -> None:
        self._parts = network, classes, running

    def __call__(self, category: str, origin: str, to: str) -> Train:
        raw, mistakes = Map({"id": "new", "from": origin, "to": to, "depart": "0"}), Mistakes("")
        raw |= {"class": category} if category else {}
        raw.line, raw.lines = 0, dict.fromkeys(raw, 0)
        train = read_train(Read(TrainEntry, raw, 0, mistakes), *self._parts)
        try:
            mistakes.raise_any()
        except InputError as error:
            raise InputError(*(f"the new train{cause.partition('new')[2]}" for cause in error.mistakes)) from None
        assert train
        return train

    def __reduce__(self) -> tuple[type[None], tuple[()]]:
        return type(None), ()


def _trains(
    file: Read[ScenarioFile], network: NetworkReader, classes: dict[str, Read[ClassEntry]], running: Running
) -> dict[str, list[Train]]:
    """The trains of each entry, by its id."""
    groups: dict[str, Group] = {}
    lines: dict[str, int] = {}
    operations = 0
    entries = file.many("trains", TrainEntry)
    if not entries and "trains" not in file.bad:
        file.complain("a scenario needs at least one train.", "trains")
    for entry in entries:
        train, repeat, name = (
            read_train(entry, network, classes, running),
            entry.one("repeat", RepeatEntry),
            entry.value.id,
        )
        count = repeat.value.count or 1 if repeat else 1
        if train:
            operations += count * _operations(train, network)
        if len(lines) + count > limits.TRAINS or operations > limits.OPERATIONS:
            entry.complain(f"over the limit of {limits.TRAINS:,} trains or {limits.OPERATIONS:,} operations.")
            break
        ids = [f"{name}-{n + 1}" for n in range(count)] if repeat else [name]
        if name and (clash := next((each for each in ids if each in lines), None)):
            entry.complain(f"the id {shown(clash)} is repeated; it is also on line {lines[clash]}.", "id")
        lines.update(dict.fromkeys(ids, entry.line))
        group = groups.setdefault(name or "", Group(entry, [])).trains
        if train and not repeat:
            group.append(train)
        elif train and repeat and not repeat.bad:
            if train.start or not 0 < repeat.value.every * count <= limits.SECONDS:
                repeat.complain(
                    f"needs a train without `start`, and must last from 1s to {limits.SECONDS // 86400} days."
                )
            group += repeated(train, repeat.value)
    link_vehicles(groups)
    doubt_days((group.entry, train) for group in groups.values() for train in group.trains)
    return {name: group.trains for name, group in groups.items()}


def _operations(train: Train, network: NetworkReader) -> int:
    """About how many operations the train comes to."""
    count = 1 + sum(len(network.links[hop].section.blocks) for hop in train.hops)
    for call, station in enumerate(network.stations[name] for name in train.route):
        may_pass = not train.stands[call] and any(train.stop_costs(call))
        count += len(station.tracks or [0]) * (1 + bool(station.separation) + may_pass) + 2 * may_pass
    return count


def _closures(file: Read[ScenarioFile], network: NetworkReader, trains: list[Train]) -> tuple[TrackWork, ...]:
    closures = []
    for entry in file.many("closures", ClosureEntry):
        given = entry.value
        if not given.between or not network.joins(entry, "between", given.between) or entry.bad:
            continue
        end = on_its_day(entry, "to", given.start, given.to)
        if end <= given.start:
            entry.complain("a closure must end after it starts.", "to")
        closures.append(TrackWork(network.links[given.between[0], given.between[1]].section, given.start, end))
        doubt_closure(entry, closures[-1], trains)
    return tuple(closures)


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
