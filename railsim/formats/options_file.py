"""A file of changes to a line, with their costs."""

from pathlib import Path
from typing import Annotated

from railsim.core.errors import InputError, one_of, suggestion
from railsim.core.mistakes import Mistakes
from railsim.core.words import shown
from railsim.formats.common.entries import Entry, Name, Read, scalar
from railsim.formats.common.yaml_tree import load
from railsim.formats.scenario.schema import Pair, about
from railsim.railway.changes import AT_STATIONS, KINDS, Change, changed
from railsim.railway.scenario import Scenario
from railsim.railway.spelling.values import amount


def _cost(text: str) -> float:
    if (cost := amount(text, "")) < 0:
        raise InputError(f"a cost cannot be negative: {shown(text)}.")
    return cost


class _Option(Entry):
    kind: Annotated[str, scalar(lambda text: one_of(text.lower(), KINDS, "kind"))] = about("What is built.", ...)
    at: Name = about("Its station.")
    between: Pair = about("Its section.")
    cost: Annotated[float, scalar(_cost)] = about("In any unit.", 1.0)


class _File(Entry):
    nested = ("options",)
    options: list[_Option] = about("The changes.", ...)


def read_options(path: Path, scenario: Scenario) -> list[Change]:
    """A list, bare or under `options:`."""
    mistakes = Mistakes(path)
    file, found = Read(_File, load(path, mistakes, list_is="options"), 1, mistakes), dict[object, Change]()
    entries = file.many("options", _Option)
    for entry in (entry for entry in entries if not entry.bad):
        try:
            change = _change(entry.value, scenario)
            line = changed(scenario, [change])
            if (key := (change.kind, line.stations, line.sections)) in found:
                raise InputError(f"{change.name} is repeated.")
            found[key] = change
        except InputError as error:
            entry.complain(str(error))
        if "cost" not in entry.raw and any("cost" in other.raw for other in entries):
            entry.warn("this option has no `cost`, so it is taken to cost 1.", kind="cost")
    if not entries and not file.bad:
        file.complain("there are no options.", "options")
    mistakes.raise_any()
    return list(found.values())


def _change(given: _Option, scenario: Scenario) -> Change:
    key, place = ("at", [given.at] if given.at else []) if given.kind in AT_STATIONS else ("between", given.between)
    if not place or (given.at and given.between):
        raise InputError(f"the kind {given.kind} needs `{key}`, and only that.")
    if unknown := [name for name in place if name not in scenario.station]:
        raise InputError(f"no station {shown(unknown[0])}.{suggestion(unknown[0], scenario.station)}")
    return Change(given.kind, tuple(place), given.cost)
