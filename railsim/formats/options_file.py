"""A file of changes to a line, with their costs."""

from dataclasses import dataclass
from pathlib import Path

from railsim.core.errors import InputError, one_of, suggestion
from railsim.core.words import shown
from railsim.formats.common.entries import EntryReader
from railsim.formats.common.yaml_tree import load
from railsim.railway.edits.building import AT_STATIONS, KINDS, Change, built
from railsim.railway.scenario import Scenario
from railsim.railway.spec.entry import Entry, Nested, key
from railsim.railway.spec.findings import Findings
from railsim.railway.spec.values import PAIR, STATION, scalar
from railsim.railway.spelling.values import amount


def _cost(text: str) -> float:
    if (cost := amount(text, "")) < 0:
        raise InputError(f"a cost cannot be negative: {shown(text)}.")
    return cost


_KIND = scalar(lambda text: one_of(text.lower(), KINDS, "kind"))


@dataclass(frozen=True, kw_only=True, repr=False)
class _Option(Entry):
    kind: str = key(_KIND, "What is built.", required=True)
    at: str | None = key(STATION, "Its station.")
    between: tuple[str, str] | None = key(PAIR, "Its section.")
    cost: float | None = key(scalar(_cost), "In any unit. 1 if left out.")


@dataclass(frozen=True, kw_only=True, repr=False)
class _File(Entry):
    options: tuple[_Option, ...] = key(Nested(_Option), "The changes.", required=True, default=())


def read_options(path: Path, scenario: Scenario) -> list[Change]:
    """Read a list of changes, which is bare or stands under `options:`."""
    findings = Findings(path)
    file = EntryReader(findings).entry(_File, load(path, findings, list_is="options"))
    has_costs = any(entry.has("cost") for entry in file.options)
    found: dict[object, Change] = {}  # by the line that each makes, since one change may be named in several ways
    for entry in file.options:
        if entry.bad:
            continue
        try:
            change = _change(entry, scenario)
            line = built(scenario, [change])
            if found.setdefault((change.kind, line.stations, line.sections), change) is not change:
                raise InputError(f"{change.name} is repeated.")
        except InputError as error:
            findings.complain(entry, str(error))
        if has_costs and entry.cost is None:
            findings.doubt(entry, "this option has no `cost`, so it is taken to cost 1.", kind="cost")
    if not file.options and not file.bad:
        findings.complain(file, "there are no options.", "options")
    findings.raise_any()
    return list(found.values())


def _change(given: _Option, scenario: Scenario) -> Change:
    place = (given.at,) if given.at else given.between or ()
    needed = "at" if given.kind in AT_STATIONS else "between"
    if not given.has(needed) or (given.at and given.between):
        raise InputError(f"the kind {given.kind} needs `{needed}`, and only that.")
    if unknown := [name for name in place if name not in scenario.station]:
        raise InputError(f"no station {shown(unknown[0])}.{suggestion(unknown[0], scenario.station)}")
    return Change(given.kind, place, 1 if given.cost is None else given.cost)
