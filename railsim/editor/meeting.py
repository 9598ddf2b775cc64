"""Moving a meet to another station, by writing the stop and the departure that make it happen there."""

from typing import NamedTuple

from railsim.core.errors import InputError, NoPlanError
from railsim.editor.outcome import Outcome
from railsim.editor.planner import first_run
from railsim.editor.requests import MoveMeet
from railsim.editor.timing import entry_of, spelled
from railsim.formats.editing.draft import Draft
from railsim.railway.clock import span
from railsim.railway.trains import Train
from railsim.results.meets import Meet
from railsim.results.run import Run

_ROUND = 30  # seconds: the times that are written move by multiples of this
_USUAL_STAY = 60  # what is left of a timetabled stay that a meet no longer needs
_TRIES = 3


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
        others = (times for n, times in enumerate(self.train.written[:-1]) if n not in (0, self.old, self.new))
        return any(times != (None, None) for times in others)


def move_meet(draft: Draft, run: Run | None, asked: MoveMeet) -> Outcome:
    """The train that reaches the new place first stops there, and leaves just after the other has come.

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
    unsettled = [train.id for train in scenario.trains if entry_of(train, asked.alone) in (waiter.name, other.name)]
    text, hoped = draft.text, other
    for _ in range(_TRIES):
        said = _write(draft, waiter, hoped, meet.overtake)
        trial = _trial(draft, run, unsettled)
        there = [{m.first, m.second} for m in trial.meets if m.station == asked.to] if trial else []
        if set(asked.trains) in there:
            return Outcome(said, start=trial)
        if any({scenario.train[name].entry for name in pair} == {waiter.name, other.name} for pair in there):
            return Outcome(f"{said} Their repeats meet there, but these two are held up by then.", start=trial)
        if draft.text != text:
            draft.undo()
        if not trial or (arrive := _arrival(trial, other, asked)) <= hoped.arrive:
            break
        hoped = other._replace(arrive=arrive)
    cause = "its tracks are taken or too short, or other trains are in the way"
    raise InputError(f"they do not meet at {asked.to} even if {waiter.train.id} waits: {cause}. Nothing is changed.")


def _meets(run: Run | None, asked: MoveMeet) -> list[Meet]:
    return [meet for meet in run.meets if {meet.first, meet.second} == set(asked.trains)] if run else []


def _trial(draft: Draft, run: Run, unsettled: list[str]) -> Run | None:
    try:
        trial = first_run(draft.scenario, run, unsettled=unsettled)
    except NoPlanError:
        return None
    return trial if trial.feasible else None


def _arrival(trial: Run, party: _Party, asked: MoveMeet) -> int:
    """When it would have come to the new place in the trial, had it not been held where it met the other."""
    calls, alone = trial.calls[party.train.id], party.train.alone
    met = {meet.station for meet in _meets(trial, asked)}
    call = next((n for n in range(party.new) if calls[n].station in met), party.new)
    return (
        calls[call].comes
        + alone[party.new][0]
        - alone[call][0]
        - (party.spared if call <= party.old < party.new else 0)
    )


def _party(run: Run, train: Train, meet: Meet, asked: MoveMeet) -> _Party:
    calls = run.calls[train.id]
    old = next(n for n, call in enumerate(calls) if call.station == meet.station and call.goes >= meet.time)
    if not (visits := [n for n, name in enumerate(train.route) if name == asked.to]):
        raise InputError(f"{train.id} does not come to {asked.to}.")
    new, stop = min(visits, key=lambda n: abs(n - old)), train.stops[old]
    party = _Party(train, entry_of(train, asked.alone), old, new, calls[new].comes)
    if stop.depart is not None and 0 < old < len(train.run):
        kept = max(stop.dwell, _USUAL_STAY if party.is_timetabled else 0)
        party = party._replace(spared=max(0, stop.depart - train.alone[old][0] - kept) // _ROUND * _ROUND)
    if new < old:
        return party
    leaves = max(calls[old].comes + stop.dwell if old else train.depart, stop.not_before - party.spared)
    return party._replace(arrive=leaves + train.alone[new][0] - train.alone[old][1])


def _up(seconds: int) -> int:
    return -(-max(0, seconds) // _ROUND) * _ROUND


def _write(draft: Draft, waiter: _Party, other: _Party, overtake: bool) -> str:
    """Returns what it did, in words. A timetabled train's later times move by no more than they must."""
    train, call = waiter.train, waiter.new
    if call == len(train.run) or not other.new:
        raise InputError(f"neither would wait for the other at {train.route[call]}. Move one of them in time instead.")
    if waiter.is_timetabled and call > waiter.old:
        needless = min(waiter.spared, max(0, other.arrive - waiter.arrive) // _ROUND * _ROUND)
        waiter = waiter._replace(spared=waiter.spared - needless, arrive=waiter.arrive + needless)
    planned = train.alone[call][1] - (waiter.spared if call > waiter.old else 0)
    time = max(_departure(draft, waiter, other, overtake), 0 if train.stops[call].depart is None else planned)
    later = _up(time - planned) if waiter.is_timetabled or not call else 0
    if waiter.is_timetabled and call < waiter.old:
        waiter = waiter._replace(spared=min(waiter.spared, later))
    if other.is_timetabled and other.new < other.old:
        other = other._replace(spared=0)
    with draft.together():
        released = [_release(draft, party) for party in (waiter, other) if party.spared]
        if call:
            depart = spelled(draft, waiter.name, train, time)
            draft.set_stop(waiter.name, call, later=later, depart=depart, **{"pass": None})
        else:
            draft.shift(waiter.name, later)
    moves = f", and its times from there move by {span(later)}" if later else ""
    return " ".join(
        [f"{train.id} waits at {train.route[call]} until {draft.scenario.notation.clock(time)}{moves}.", *released]
    )


def _departure(draft: Draft, waiter: _Party, other: _Party, overtake: bool) -> int:
    """When the way is clear for the one that waits."""
    scenario, train = draft.scenario, waiter.train
    headway = scenario.section[train.hops[waiter.new]].headway
    comes = max(other.arrive, waiter.arrive + scenario.station[train.route[waiter.new]].separation)
    if overtake:
        behind = waiter.arrive + headway + other.train.least[other.new - 1] if waiter.new > waiter.old else 0
        comes = max(comes, behind) + other.train.stops[other.new].dwell
    return _up(comes + headway)


def _release(draft: Draft, party: _Party) -> str:
    stop = party.train.stops[party.old]
    if not party.is_timetabled:
        draft.set_stop(party.name, party.old, depart=None)
        return f"{party.train.id} no longer waits at {stop.station}."
    depart = spelled(draft, party.name, party.train, stop.not_before - party.spared)
    draft.set_stop(party.name, party.old, later=-party.spared, depart=depart)
    return f"{party.train.id} leaves {stop.station} {span(party.spared)} sooner."
