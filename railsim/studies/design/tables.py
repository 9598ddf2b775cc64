"""A designed timetable, as sentences and tables."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from railsim.core.words import counted, listed
from railsim.railway.clock import span
from railsim.railway.connections import planned_arrival
from railsim.railway.formations import PORTION
from railsim.railway.trains import Train
from railsim.report.summary import Format, Table
from railsim.studies.design.designed import Designed, ServiceTimes

_MOST_NAMED = 6  # entries in one sentence
_NOTABLE_LOSS = 600  # seconds. A service that loses more, and over half of its time alone, is pointed out


def design_headline(design: Designed) -> str:
    """What it comes to."""
    if not design.feasible:
        is_certain = design.proven and not design.restriction
        return f"{design.scenario.name}: {'there is no timetable' if is_certain else 'no timetable was found'}"
    if design.stays:
        return f"{design.scenario.name}: the minutes of {listed(each.id for each in design.entries)} stay as they are"
    vehicles = counted(design.all_vehicles or 0, _noun(design))
    if design.unlinked_vehicles:
        vehicles += f" ({design.unlinked_vehicles if design.vehicles else 'all'} for trains with no `next`)"
    lost = max((each.journey - each.least for each in design.entries), default=0)
    longer = f"over {span(lost)} longer" if lost else "longer"
    return f"{design.scenario.name}: the timetable needs {vehicles}, and no train takes {longer} than it would alone"


def _noun(design: Designed) -> str:
    return "unit/units" if any(train.units > 1 for train in design.scenario.trains) else "vehicle/vehicles"


def design_notes(design: Designed) -> list[str]:
    """Return the sentences that follow the headline."""
    if design.stays:
        better = "No others need" if design.optimal else "No others were found that need"
        return [f"They have no conflict. {better} fewer vehicles, or give shorter journeys with as many."]
    return [*design.problems, *(_notes(design) if design.feasible else ()), *_built(design)]


def _notes(design: Designed) -> Iterator[str]:
    assert design.journey_time is not None and design.lower_bound is not None
    by_weight = ", by weight" if any(train.weight != 1 for train in design.scenario.trains) else ""
    total = f"All journeys together take {span(design.journey_time)}{by_weight}."
    if design.optimal:
        yield f"{total} That is optimal."
    elif (design.fewest_vehicles or 0) < (design.vehicles or 0) and design.fewest_vehicles is not None:
        fewest = design.fewest_vehicles + (design.unlinked_vehicles or 0)
        yield f"{total} More time might save vehicles: no fewer than {fewest} can do."
    else:
        yield f"{total} More time might shorten that, but not below {span(design.lower_bound)}."
    yield from _too_slow(design)
    yield from _unlinked(design)
    if extra := design.vehicles_for_gaps:
        needs = f"The day needs {counted(extra, _noun(design))} more than the steady service"
        yield f"{needs}, since linked repeats pause or end unevenly. `design` neither minimises nor limits those."
    yield from _longest_stand(design)
    for service, count in design.fewer_trains.items():
        trains = counted(count, "train/trains")
        yield f"At these minutes, `until` leaves {service} {trains}. With its earliest departure it would have more."
    if design.slower:
        yield f"{listed(design.slower)} must run slower before a stop, so the file gives longer times under `run`."
    if design.conflicts:
        found = counted(len(design.conflicts), "conflict/conflicts")
        first = f"The first is {design.conflicts[0]}."
        yield f"It runs on time only if trains are held where the file cannot say so: `check` lists {found}. {first}"
    if more := design.one_more_vehicle:
        saving = design.journey_time - (more.journey_time or 0)
        if saving:
            yield f"One more vehicle would save {'' if more.optimal else 'at least '}{span(saving)} of that."
        else:
            yield f"One more vehicle {'would save nothing' if more.optimal else 'was not found to save anything'}."
    if tightest := min(design.meets, key=lambda meet: meet.in_hand, default=None):
        trains = f"{tightest.first} and {tightest.second} at {tightest.station}"
        yield f"The tightest meet, of {trains}, has {counted(tightest.in_hand, 'second/seconds')} in hand."


def _too_slow(design: Designed) -> Iterator[str]:
    """Warn of the service that loses most, if that is more than anyone would accept unasked."""
    slow = (each for each in design.entries if each.journey - each.least > max(_NOTABLE_LOSS, each.least / 2))
    if worst := max(slow, key=lambda each: each.journey - each.least, default=None):
        takes = f"{worst.id} takes {span(worst.journey)}, where alone it would take {span(worst.least)}"
        yield f"Note that {takes}. `max_journey` or `max_wait` sets a limit to that."


def _unlinked(design: Designed) -> Iterator[str]:
    """Name the entries of which each train has a vehicle of its own, if there are others too."""
    formations = design.scenario.formations
    if not design.vehicles or not design.unlinked_vehicles:
        return
    entries = {train.id: train.entry or train.id for train in design.scenario.trains}
    linked = {entries[name] for pair in formations.units_carried for name in pair}
    if unlinked := [name for name in dict.fromkeys(entries.values()) if name not in linked]:
        yield f"With no `next` or `formed_by`, each train of {listed(unlinked, _MOST_NAMED)} counts by itself."
    yield f"The linked trains need {counted(design.vehicles, _noun(design))}. `roster` may find fewer for the rest."


def _longest_stand(design: Designed) -> Iterator[str]:
    """Say how long through passengers sit where a designed train divides or couples."""
    trains = design.scenario.train
    designed = {each.id for each in design.entries}
    stands = []
    for link in design.scenario.formations.links:
        arriving = trains[link.before]
        leaving = trains[link.train]
        names = arriving.entry or arriving.id, leaving.entry or leaving.id
        if link.kind == PORTION and designed.intersection(names):
            stands.append((leaving.depart - arriving.due, leaving.route[0], *names))
    if stands:
        time, station, before, after = max(stands)
        where = f"at {station} from {before} to {after}"
        yield f"The longest stand of a portion is {span(time)}, {where}. That does not count as lost time."


def _built(design: Designed) -> Iterator[str]:
    if design.options and (best := design.options[0]).change:
        if not design.feasible:
            gain = "give a timetable in spite of that" if design.restriction else "make a timetable possible"
        elif saved := max(0, (design.vehicles or 0) - (best.vehicles or 0)):
            gain = f"save {counted(saved, 'vehicle/vehicles')}"
        else:
            gain = f"save {span((design.journey_time or 0) - (best.journey_time or 0))} of journey time"
        yield f"Building {best.change.name} would {gain}."
        as_good = (other.change for other in design.options[1:] if other.vehicles == best.vehicles)
        loops = [change.name for change in as_good if change and change.kind == "loop"]
        if loops and best.change.kind != "loop" and best.vehicles != design.vehicles:
            yield f"So would {loops[0]}."
        if design.feasible and design.restriction:
            yield f"So few vehicles may need no building. {design.restriction}"
    elif design.options is not None:
        yield "No one change to the line was found to help. Add --cheapest to look for a set of them."


def design_tables(design: Designed) -> list[Table]:
    """Those that have any rows."""
    clock = design.scenario.notation.clock
    times: dict[str, Format] = {"Departs": clock, "Arrives": clock, "Takes": span, "Alone": span, "Lost": span}
    rows = [(each.id, design.periods.get(each.id), *each[1:], each.journey - each.least) for each in design.entries]
    vehicles = "Linked vehicles" if design.vehicles and design.unlinked_vehicles else "Vehicles"
    tables = [
        Table("Services", {"Service": None, "Every": span, **times}, rows),
        *(_minutes(design, each) for each in design.entries),
        Table(
            "Meets",
            {"At": None, "Trains": None, "First at": clock, "In hand": span},
            [(m.station, _met(m.first, m.second, m.overtake), m.time, m.in_hand) for m in design.meets],
        ),
        Table("Turns", {"At": None, "From": None, "To": None, "Stands": span, "To spare": span}, [*_turns(design)]),
        Table("Connections", {"At": None, "From": None, "To": None, "Change": span}, [*_connections(design)]),
        Table(
            "Each change alone",
            {"Change": None, vehicles: str, "Journey time": span, "Proven": None},
            [(o.change and o.change.name, *o[:2], "yes" if o.optimal else "no") for o in design.options or ()],
        ),
    ]
    return [table.without_empty_columns() for table in tables if table.rows]


def _met(first: str, second: str, overtake: bool) -> str:
    return f"{second} overtakes {first}" if overtake else f"{first} and {second}"


def _minutes(design: Designed, entry: ServiceTimes) -> Table:
    """Of a train in the middle of the day. They are minutes past the hour, if the entry repeats."""
    assert design.run
    trains = design.trains_of(entry.id)
    train, period = trains[len(trains) // 2], design.periods.get(entry.id)
    calls, clock = design.run.calls[train.id], design.scenario.notation.clock

    def shown(time: int) -> str:
        time -= train.depart - entry.depart
        return f":{time // 60 % 60:02}{_seconds(time)}" if period and period < 86400 else clock(time)

    rows = [
        (
            call.station,
            call.comes if n and call.stopped else None,
            call.goes if n < len(train.run) else None,
            None if call.stopped else "passes",
            _track(design, trains, n),
        )
        for n, call in enumerate(calls)
    ]
    columns: dict[str, Format] = {"Station": None, "Arrives": shown, "Departs": shown, "": None, "Track": str}
    return Table(f"{entry.id}, every {span(period)}" if period else entry.id, columns, rows)


def _track(design: Designed, trains: Sequence[Train], call: int) -> int | str | None:
    """Return the track that an entry's trains take at a call, where the station has several."""
    assert design.run
    if len(design.scenario.station[trains[0].route[call]].tracks or ()) <= 1:
        return None
    tracks = {design.run.calls[train.id][call].track for train in trains}
    return tracks.pop() if len(tracks) == 1 else "in turn"


def _seconds(time: int) -> str:
    return {0: "", 30: "½"}.get(time % 60, f":{time % 60:02}")


def _turns(design: Designed) -> Iterator[tuple[str, str, str, int, int]]:
    """Each of a train in the middle of the day. An entry that divides has one for each portion."""
    trains = design.scenario.train
    for entry in design.entries:
        own = {train.id for train in design.trains_of(entry.id)}
        by_following = defaultdict(list)
        for link in design.scenario.formations.links:
            if link.before in own and not link.duty:
                by_following[trains[link.train].entry or link.train].append(link)
        for following, links in by_following.items():
            link = sorted(links, key=lambda link: trains[link.before].due)[len(links) // 2]
            stands = trains[link.train].depart - trains[link.before].due
            yield trains[link.before].route[-1], entry.id, following, stands, stands - link.gap


def _connections(design: Designed) -> Iterator[tuple[str, str, str, int]]:
    """Each pair of entries once, with its shortest change by the written times."""
    scenario, found = design.scenario, dict[tuple[str, str, str], int]()
    for connection in scenario.connections if design.run else ():
        feeder, train = (scenario.train[name].entry or name for name in connection[:2])
        arrival, departure = scenario.calls_of(connection)
        leaves = scenario.train[connection.train].alone[departure][1]
        time = leaves - planned_arrival(scenario.train[connection.feeder], arrival)
        found[connection.at, feeder, train] = min(time, found.get((connection.at, feeder, train), time))
    return ((*key, time) for key, time in found.items())
