"""Moving a meet to another station, by writing the stop and the departure that make it happen there."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from railsim.core.errors import InputError, NoPlanError
from railsim.editor.consequences import longer_journeys
from railsim.editor.planner import first_run
from railsim.editor.reply import Reply
from railsim.editor.requests import MoveMeet
from railsim.editor.things import entry_of
from railsim.editor.timing import whole_service, written_time
from railsim.formats.editing.draft import Draft
from railsim.railway.clock import span
from railsim.railway.edits.edit import Edit, edited
from railsim.railway.edits.stops import SetStop, SetStopping
from railsim.railway.edits.trains import ShiftTrain
from railsim.railway.scenario import Scenario
from railsim.railway.trains import Train
from railsim.results.meets import Meet
from railsim.results.run import Run
from railsim.studies import running
from railsim.studies.carrying import Earlier

_ROUND = 30  # seconds: the times that are written move by multiples of this
_USUAL_STAY = 60  # seconds: what is left of a timetabled stay that a meet no longer needs
_TRIES = 3  # trial plans, each with a longer wait
_MARGINS = (120, -120, 360)  # seconds by which the one is to come before the other, if either is moved in time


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
    """Some edits, and what they do in a planner's words."""

    edits: list[Edit]
    said: str


def move_meet(draft: Draft, run: Run | None, asked: MoveMeet) -> Reply:
    """Let the train that reaches the new place first stop there, and leave just after the other has come.

    A departure that held one of them at the old place is taken back. Raises InputError, which says what would work,
    unless the best plan that is then found has the meet there.
    """
    scenario = draft.scenario
    meet = next((meet for meet in _meets(run, asked) if meet.station == asked.at), None)
    if not run or not meet or asked.to not in scenario.station or asked.to == asked.at:
        raise InputError("that meet is no longer in the plan.")
    if not scenario.station[asked.to].has_loop:
        raise InputError(f"{asked.to} has no loop. Click it to give it one.")
    parties = [_party(run, scenario.train[name], meet, asked) for name in (meet.first, meet.second)]
    for party in parties:
        if not 0 < party.new < len(party.train.run):
            verb = "ends" if party.new else "starts"
            raise InputError(
                f"{party.train.id} {verb} at {asked.to}. To have the two there together, move one in time."
            )
    waiter, other = parties if meet.overtake else sorted(parties, key=lambda party: party.arrive)
    entries = {waiter.name, other.name}
    unsettled = {train.id for train in scenario.trains if entry_of(train, asked.alone) in entries}
    earlier = replace(Earlier.of(run), unsettled=unsettled)
    expected = other
    for _ in range(_TRIES):  # third trains may hold the other one up, and then the wait must be longer
        wait, *releases = _steps(scenario, waiter, expected, meet.overtake)
        edits = [edit for step in (*releases, wait) for edit in step.edits]
        if not (trial := _trial(scenario, edits, earlier, asked)):
            break
        if _has_the_meet(asked, trial):
            draft.apply(edits)
            said = [step.said for step in (wait, *releases)]
            changed = (party.name for party in parties if party is waiter or party.spared)
            said += [sentence for name in changed for sentence in whole_service(scenario, name)]
            said += longer_journeys(scenario, draft.scenario)
            return Reply(" ".join(said), start=Earlier.of(trial), promise=partial(_has_the_meet, asked))
        if (arrive := _arrival(trial, other, asked)) <= expected.arrive:
            break
        expected = other._replace(arrive=arrive)
    refusal = f"a wait of {waiter.train.id} does not bring the meet to {asked.to}, so nothing is changed."
    said = [refusal, *_mistakes(scenario, edits), _what_would_work(scenario, waiter, other, earlier, asked)]
    raise InputError(" ".join(said))


def _mistakes(scenario: Scenario, edits: list[Edit]) -> list[str]:
    """Return a sentence if the wait would make the file invalid, as when a connection no longer pairs any trains."""
    try:
        edited(scenario, edits)
    except InputError as error:
        return [f"It would break this: {error.mistakes[0]}"]
    return []


def _what_would_work(scenario: Scenario, waiter: _Party, other: _Party, earlier: Earlier, asked: MoveMeet) -> str:
    """Return a sentence on a move in time that is seen to bring the meet there, or else on what is in the way."""
    tracks = scenario.station[asked.to].tracks
    usable = {track for party in (waiter, other) for track in scenario.usable_tracks(party.train, party.new)}
    if len(usable) == 1:
        return f"Both can take only track {min(usable)} at {asked.to}. See its platforms, and where its tracks lead."
    lengths = sorted(party.train.length for party in (waiter, other))
    if tracks and any(length > track for length, track in zip(lengths, sorted(tracks)[-2:], strict=True)):
        return f"The tracks at {asked.to} are too short for the two. A longer track there would let them meet."
    apart = other.train.alone[other.new][0] - waiter.train.alone[waiter.new][0]
    for margin in _MARGINS:
        for party, by in ((waiter, apart - margin), (other, margin - apart)):
            if by := round(by / 60) * 60:
                trial = _trial(scenario, [ShiftTrain(party.name, by)], earlier, asked)
                if trial and _has_the_meet(asked, trial):
                    return (
                        f"They do meet there if {party.name} runs {span(abs(by))} {'later' if by > 0 else 'earlier'}."
                    )
    return f"Other trains or their vehicles are in the way at {asked.to}. Move those first, or give it one more track."


def _has_the_meet(asked: MoveMeet, run: Run) -> bool:
    return any(meet.station == asked.to for meet in _meets(run, asked))


def _meets(run: Run | None, asked: MoveMeet) -> list[Meet]:
    return [meet for meet in run.meets if {meet.first, meet.second} == set(asked.trains)] if run else []


def _trial(scenario: Scenario, edits: list[Edit], earlier: Earlier, asked: MoveMeet) -> Run | None:
    """Return a run of the scenario with the edits. If a quick one has the meet, a full search may still beat it."""
    with suppress(NoPlanError, InputError):
        changed = edited(scenario, edits)
        trial = first_run(changed, earlier)
        if not trial.feasible:
            return None
        if _has_the_meet(asked, trial) and trial.timetable.cost and not trial.source.optimal:
            searched = running.repeatable_run(changed, seed=0, start=Earlier.of(trial))
            return min(trial, searched, key=lambda run: run.timetable.cost)
        return trial
    return None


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
    if waiter.is_timetabled and call > waiter.old:
        needless = min(waiter.spared, _rounded_down(other.arrive - waiter.arrive))
        waiter = waiter._replace(spared=waiter.spared - needless, arrive=waiter.arrive + needless)
    planned = train.alone[call][1]
    if call > waiter.old:
        planned -= waiter.spared
    time = _departure(scenario, waiter, other, overtake)
    if train.stops[call].depart is not None:
        time = max(time, planned)
    later = _rounded_up(time - planned) if waiter.is_timetabled else 0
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
    keys: dict[str, object] = {"depart": written_time(scenario.spec, waiter.name, train, until), "passes": None}
    if not train.stands[waiter.new]:
        keys["public"] = False  # nobody boards, and `_release` knows by this that the train may pass again
    return _Step([SetStop(waiter.name, waiter.new, keys, later)], said)


def _release(scenario: Scenario, party: _Party) -> _Step:
    """A stop for passengers stays, and only its departure goes."""
    train = party.train
    stop = train.stops[party.old]
    if not party.is_timetabled:
        edits: list[Edit] = [SetStop(party.name, party.old, {"depart": None})]
        if not train.stands[party.old]:
            return _Step(edits, f"{train.id} no longer waits at {stop.station}.")
        if stop.public or stop.dwell:
            edits.append(SetStopping(party.name, party.old, stops=True))
            return _Step(edits, f"{train.id} still stops at {stop.station}, but no longer waits there.")
        edits.append(SetStopping(party.name, party.old, stops=False))
        return _Step(edits, f"{train.id} no longer stops at {stop.station}.")
    depart = written_time(scenario.spec, party.name, train, stop.not_before - party.spared)
    edit = SetStop(party.name, party.old, {"depart": depart}, later=-party.spared)
    return _Step([edit], f"{train.id} leaves {stop.station} {span(party.spared)} sooner.")
