"""The scenarios that are compared: reading them, naming them, and refusing those that cannot be compared."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from railsim.core.asking import distinct
from railsim.core.errors import InputError
from railsim.core.words import counted, listed, printable, shown, tidy
from railsim.formats.common.text import File
from railsim.formats.scenario.reader import read_scenario
from railsim.railway.scenario import Scenario

Source = Scenario | File


def scenario_in(source: Source) -> Scenario:
    """Return the scenario itself, or that of a file."""
    if isinstance(source, Scenario):
        return source
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a variant must be a scenario or its file, not {source!r:.60}.")
    if Path(source).suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"{source}: a variant must be a scenario, whose name ends in .yaml.")
    return read_scenario(Path(source))


def named(sources: Sequence[Source] | Mapping[str, Source], names: Sequence[str] | None = None) -> dict[str, Scenario]:
    """Return the variants by names that tell them apart. Raises InputError unless they can be compared."""
    if len(sources) < 2:
        raise InputError("give at least two variants: today's file first, and then those to set against it.")
    if isinstance(sources, Mapping):
        if names is not None:
            raise InputError("give the names either as the keys of the dict, or as `names`.")
        found = {name: scenario_in(source) for name, source in sources.items()}
        where = {name: name for name in found}
    else:
        scenarios = [*map(scenario_in, sources)]
        names = names_of(scenarios) if names is None else _given_names(names, len(scenarios))
        found = dict(zip(names, scenarios, strict=True))
        where = {name: str(path_of(scenario) or name) for name, scenario in found.items()}
    if mistakes := _mistakes(found, where):
        raise InputError(*mistakes)
    return found


def _given_names(names: Sequence[str], count: int) -> list[str]:
    """Raises InputError unless there is one for each variant, and all differ."""
    found = [*map(tidy, [names] if isinstance(names, str) else names)]
    if len(found) != count:
        given = counted(len(found), "name/names is/are")
        raise InputError(f"{given} given for {count} variants. Give one for each, in their order, the first included.")
    for name in found:
        if not name or not printable(name):
            raise InputError(f"a variant's name must be one line of text, not {shown(name)}.")
        if found.count(name) > 1:
            raise InputError(f"two variants are given the name {shown(name)}.")
    return found


def path_of(scenario: Scenario) -> Path | None:
    """Return the file that it was read from, if there is one."""
    return scenario.source.file.path if scenario.source else None


def names_of(scenarios: list[Scenario]) -> list[str]:
    """Each has its title. Those that share one add their files' names, then their folders' too, and last a number."""
    names = [scenario.name for scenario in scenarios]
    paths = [path.resolve() if (path := path_of(scenario)) else None for scenario in scenarios]
    for parts in (1, 2):
        count = Counter(names)
        for place, path in enumerate(paths):
            if path and count[names[place]] > 1 and (parts == 1 or paths.count(path) == 1):
                title = scenarios[place].name
                file = "/".join(path.with_suffix("").parts[-parts:])
                names[place] = file if title == path.stem else f"{title} ({file})"
    while len(set(names)) < len(names):
        names = distinct(names)
    return names


def _mistakes(scenarios: dict[str, Scenario], where: dict[str, str]) -> list[str]:
    """`where` has what a message calls each variant."""
    first_name, first = next(iter(scenarios.items()))
    found = []
    for name, scenario in scenarios.items():
        if not scenario.trains:
            found.append(f"{where[name]}: it has no trains yet, so there is nothing to compare.")
        if scenario.has_ranges:
            open_trains = dict.fromkeys(train.entry or train.id for train in scenario.trains if train.has_ranges)
            cause = f"the times of {listed(open_trains, 3)} are still ranges"
            found.append(
                f"{where[name]}: {cause}. Choose them with `design` first, and compare the file that it gives."
            )
        if scenario.station.keys().isdisjoint(first.station):
            cause = f"it shares no station with {where[first_name]}, so they are not variants of one line"
            found.append(f"{where[name]}: {cause}. Stations are matched by their names.")
    return found
