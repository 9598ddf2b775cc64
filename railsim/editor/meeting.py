"""Moving a meet to another station, by writing the stop and the departure that make it happen there."""

from dataclasses import replace
from typing import NamedTuple

from railsim.core.errors import InputError, NoPlanError
from railsim.editor.planner import first_run
from railsim.editor.reply import Reply
from railsim.editor.requests import MoveMeet
from railsim.editor.timing import entry_of, written_time
from railsim.formats.editing.draft import Draft
from railsim.railway.clock import span
from railsim.railway.edits.edit import Edit, edited
from railsim.railway.edits.stops import SetStop
from railsim.railway.edits.trains import ShiftTrain
from railsim.railway.scenario import Scenario
from railsim.railway.trains import Train
from railsim.results.meets import Meet
from railsim.results.run import Run
from railsim.studies.carrying import Earlier

_ROUND = 30  # seconds: the times that are written move by multiples of this
_USUAL_STAY = 60  # seconds: what is left of a timetabled stay that a meet no longer needs
_TRIES = 3  # trial plans, each with a longer wait


class _Party(NamedTuple):
    """One of the two trains."""

    train: Train
    name: str  # of its entry
    old: int  # its call where the meet is
    new: int  # and where it is to be
    arrive: int  # at the new place, if the other train does not hold it up
    spared: int = 0  # how much sooner than written it leaves the old place for that

    @property
    def is_timetabled(self) -> bool:
        """Has it written times at other stations on its way? These must then move with a wait."""
        others = (times for call, times in enumerate(self.train.written[:-1]) if call not in (0, self.old, self.new))
        return any(times != (None, None) for times in others)


class _Step(NamedTuple):
    """An edit, and what it does in a planner's words."""

    edit: Edit
    said: str


def move_meet(draft: Draft, run: Run | None, asked: MoveMeet) -> Reply:
    """Let the train that reaches the new place first stop there, and leave just after the other has come.

    A departure that held one of them at the old place is taken back. If a trial plan shows that third trains hold the
    other one up, the wait is made longer. Raises InputError if that does not bring the meet there either.
    """
    scenario = draft.scenario
    meet = next((meet for meet in _meets(run, asked) if meet.station == asked.at), None)
    if not run or not meet or asked.to not in scenario.station or asked.to == asked.at:
        raise InputError("that meet is no longer in the plan.")
    if not scenario.station[asked.to].has_loop:
        raise InputError(f"{asked.to} has no loop. Click it to give it one.")
    parties = [_party(run, scenario.train[name], meet, asked) for name in (meet.first, meet.second)]
    waiter, other = parties if meet.overtake else sorted(parties, key=lambda party: party.arrive)
    entries = {waiter.name, other.name}
    unsettled = {train.id for train in scenario.trains if entry_of(train, asked.alone) in entries}
    earlier = replace(Earlier.of(run), unsettled=unsettled)
    expected = other
    for _ in range(_TRIES):
        wait, *releases = _steps(scenario, waiter, expected, meet.overtake)
        edits = [step.edit for step in (*releases, wait)]
        if not (trial := _trial(edited(scenario, edits), earlier)):
            break
        said = " ".join(step.said for step in (wait, *releases))
        pairs = [{each.first, each.second} for each in trial.meets if each.station == asked.to]
        they_meet = set(asked.trains) in pairs
        if they_meet or any({scenario.train[name].entry for name in pair} == entries for pair in pairs):
            draft.apply(edits)
            remark = "" if they_meet else " Their repeats meet there, but these two are held up by then."
            return Reply(said + remark, start=Earlier.of(trial))
        arrive = _arrival(trial, other, asked)
        if arrive <= expected.arrive:
            break
        expected = other._replace(arrive=arrive)
    cause = "its tracks are taken or too short, or other trains are in the way"
    raise InputError(f"they do not meet at {asked.to} even if {waiter.train.id} waits: {cause}. Nothing is changed.")


def _meets(run: Run | None, asked: MoveMeet) -> list[Meet]:
    return [meet for meet in run.meets if {meet.first, meet.second} == set(asked.trains)] if run else []


def _trial(scenario: Scenario, earlier: Earlier) -> Run | None:
    try:
        trial = first_run(scenario, earlier)
    except NoPlanError:
        return None
    return trial if trial.feasible else None


def _arrival(trial: Run, party: _Party, asked: MoveMeet) -> int:
    """Return when it would have come to the new place in the trial, had it not been held where it met the other."""
    calls = trial.calls[party.train.id]
    met_at = {meet.station for meet in _meets(trial, asked)}
    held = next((call for call in range(party.new) if calls[call].station in met_at), party.new)
    onward = party.train.alone[party.new][0] - party.train.alone[held][0]
    if held <= party.old < party.new:
        onward -= party.spared
    return calls[held].comes + onward


def _party(run: Run, train: Train, meet: Meet, asked: MoveMeet) -> _Party:
    calls = run.calls[train.id]
    old = next(number for number, call in enumerate(calls) if call.station == meet.station and call.goes >= meet.time)
    if not (visits := [call for call, name in enumerate(train.route) if name == asked.to]):
        raise InputError(f"{train.id} does not come to {asked.to}.")
    new = min(visits, key=lambda call: abs(call - old))
    stop = train.stops[old]
    party = _Party(train, entry_of(train, asked.alone), old, new, calls[new].comes)
    if stop.depart is not None and 0 < old < len(train.run):
        kept = max(stop.dwell, _USUAL_STAY if party.is_timetabled else 0)
        party = party._replace(spared=_rounded_down(stop.depart - train.alone[old][0] - kept))
    if new < old:
        return party
    ready = calls[old].comes + stop.dwell if old else train.depart
    leaves = max(ready, stop.not_before - party.spared)
    return party._replace(arrive=leaves + train.alone[new][0] - train.alone[old][1])


def _rounded_down(seconds: int) -> int:
    return max(0, seconds) // _ROUND * _ROUND


def _rounded_up(seconds: int) -> int:
    return _rounded_down(seconds + _ROUND - 1)


def _steps(scenario: Scenario, waiter: _Party, other: _Party, overtake: bool) -> list[_Step]:
    """Return the wait, and then the departures that are taken back. Later times move by no more than they must."""
    train = waiter.train
    call = waiter.new
    if call == len(train.run) or not other.new:
        raise InputError(f"neither would wait for the other at {train.route[call]}. Move one of them in time instead.")
    if waiter.is_timetabled and call > waiter.old:
        needless = min(waiter.spared, _rounded_down(other.arrive - waiter.arrive))
        waiter = waiter._replace(spared=waiter.spared - needless, arrive=waiter.arrive + needless)
    planned = train.alone[call][1]
    if call > waiter.old:
        planned -= waiter.spared
    time = _departure(scenario, waiter, other, overtake)
    if train.stops[call].depart is not None:
        time = max(time, planned)
    later = _rounded_up(time - planned) if waiter.is_timetabled or not call else 0
    if waiter.is_timetabled and call < waiter.old:
        waiter = waiter._replace(spared=min(waiter.spared, later))
    if other.is_timetabled and other.new < other.old:
        other = other._replace(spared=0)
    releases = (_release(scenario, party) for party in (waiter, other) if party.spared)
    return [_wait(scenario, waiter, time, later), *releases]


def _departure(scenario: Scenario, waiter: _Party, other: _Party, overtake: bool) -> int:
    """Return when the way is clear for the one that waits."""
    train = waiter.train
    headway = scenario.section[train.hops[waiter.new]].headway
    comes = max(other.arrive, waiter.arrive + scenario.station[train.route[waiter.new]].separation)
    if overtake:
        if waiter.new > waiter.old:  # until then, the other runs behind it
            comes = max(comes, waiter.arrive + headway + other.train.least[other.new - 1])
        comes += other.train.stops[other.new].dwell
    return _rounded_up(comes + headway)


def _wait(scenario: Scenario, waiter: _Party, until: int, later: int) -> _Step:
    train = waiter.train
    moves = f", and its times from there move by {span(later)}" if later else ""
    said = f"{train.id} waits at {train.route[waiter.new]} until {scenario.notation.clock(until)}{moves}."
    if not waiter.new:
        return _Step(ShiftTrain(waiter.name, later), said)
    keys = {"depart": written_time(scenario, waiter.name, train, until), "passes": None}
    return _Step(SetStop(waiter.name, waiter.new, keys, later), said)


def _release(scenario: Scenario, party: _Party) -> _Step:
    train = party.train
    stop = train.stops[party.old]
    if not party.is_timetabled:
        edit = SetStop(party.name, party.old, {"depart": None})
        return _Step(edit, f"{train.id} no longer waits at {stop.station}.")
    depart = written_time(scenario, party.name, train, stop.not_before - party.spared)
    edit = SetStop(party.name, party.old, {"depart": depart}, later=-party.spared)
    return _Step(edit, f"{train.id} leaves {stop.station} {span(party.spared)} sooner.")
