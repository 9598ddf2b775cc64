"""The entries under `delays:`, as each train's own random delays."""

from dataclasses import replace

from railsim.core.errors import suggestion
from railsim.core.words import shown
from railsim.railway.compiling.services import Services
from railsim.railway.delays import Distribution, Disturbance
from railsim.railway.spec.entry import NamedFile
from railsim.railway.spec.findings import Findings
from railsim.railway.spec.model import DelaySpec, Spec

_Scope = tuple[str, str]  # ("class", its name), ("train", an id), or _ALL_TRAINS
_ALL_TRAINS = ("", "")


def give_delays(spec: Spec, services: Services, findings: Findings) -> None:
    """A train's own rule goes before its entry's, that before its class's, and that before the one for all trains."""
    if not (rules := _rules(spec, services, findings)):
        return
    for entry, trains in services.by_id.values():
        for place, train in enumerate(trains):
            delays = Disturbance()
            names = (entry.one_of or "", entry.id, train.id)
            for scope in (_ALL_TRAINS, ("class", train.category), *(("train", name) for name in names)):
                if scope in rules:
                    delays = rules[scope].over(delays)
            trains[place] = replace(train, delays=delays)


def _rules(spec: Spec, services: Services, findings: Findings) -> dict[_Scope, Disturbance]:
    if not spec.delays:
        return {}
    known = {
        "class": {category.name for category in spec.classes},
        "train": {*services.families(), *(train.id for train in services.trains)},
    }
    rules: dict[_Scope, Disturbance] = {}
    for entry in spec.delays:
        kind, name = scope = _scope(entry)
        if entry.train and entry.category:
            findings.complain(entry, "delays: give either `class` or `train`.")
        elif kind and name not in known[kind]:
            findings.complain(entry, f"delays: no {kind} {shown(name)}.{suggestion(name, known[kind])}", kind)
        elif scope in rules and not entry.bad:
            findings.complain(entry, f"delays: {name or 'all trains'} is repeated.")
        departure, run, dwell = map(_distribution, (entry.departure, entry.run, entry.dwell))
        rules[scope] = Disturbance(departure, run, dwell, entry.share)
    return rules


def _scope(entry: DelaySpec) -> _Scope:
    if entry.train:
        return "train", entry.train
    return ("class", entry.category) if entry.category else _ALL_TRAINS


def _distribution(delay: Distribution | NamedFile | None) -> Distribution | None:
    return Distribution("from", delay.content, str(delay.path)) if isinstance(delay, NamedFile) else delay
