"""How the trains of two variants differ, in sentences. Trains of one class between two places are told together."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from railsim.core.words import counted, listed
from railsim.railway.clock import Notation
from railsim.railway.scenario import Scenario
from railsim.railway.trains import Train
from railsim.results.line_match import LineMatch
from railsim.results.public import timetabled_times
from railsim.results.run import LineRun
from railsim.studies.variants.durations import duration, rough, rough_duration

_MOST_NAMES = 5  # in one sentence
_MOST_SERVICES = 8  # that get sentences of their own
_FEWEST_FOR_AN_INTERVAL = 3  # trains, unless they are the repeats of one entry

Plans = tuple[LineRun, LineRun]  # of the earlier variant, and of the later


class Service(NamedTuple):
    """The trains of one class from one station to another, in the order of their departures."""

    trains: list[Train]
    line: Scenario
    plan: LineRun | None

    @property
    def entries(self) -> list[str]:
        """The ids that the file has for them."""
        return list(dict.fromkeys(train.entry or train.id for train in self.trains))

    @property
    def ends(self) -> str:
        """`from Alder to Cedar`."""
        route = self.trains[0].route
        return f"from {route[0]} to {route[-1]}"

    @property
    def name(self) -> str:
        """`Down from Alder to Cedar`, or `The local service from Alder to Cedar`."""
        if len(self.entries) == 1:
            return f"{self.entries[0]} {self.ends}"
        return " ".join(filter(None, ("The", self.trains[0].category, "service", self.ends)))

    @property
    def interval(self) -> int | None:
        """The seconds from each train to the next of the same day, if those are all alike."""
        day = self.line.service_day
        gaps = [b.depart - a.depart for a, b in pairwise(self.trains) if day[a.id] == day[b.id]]
        is_a_pattern = len(self.entries) == 1 or len(self.trains) >= _FEWEST_FOR_AN_INTERVAL
        return gaps[0] if is_a_pattern and len(set(gaps)) == 1 and gaps[0] else None

    @property
    def frequency(self) -> str:
        """`hourly`, `every 30 min`, or `at uneven intervals`."""
        if not self.interval:
            return "at uneven intervals" if self.trains[1:] else "once"
        return "hourly" if self.interval == 3600 else f"every {duration(self.interval)}"

    @property
    def hours(self) -> str:
        """`from 06:00 to 21:00`, or `at 06:00`."""
        notation: Notation = self.line.notation
        first, last = (notation.clock(self.trains[end].depart) for end in (0, -1))
        return f"at {first}" if first == last else f"from {first} to {last}"

    @property
    def journey(self) -> int:
        """The mean of the written journey times, in seconds."""
        return round(fmean(train.due - train.depart for train in self.trains))

    @property
    def timetabled_journeys(self) -> list[int]:
        """The seconds that each train takes, as the table of journey times has them. Without a plan there are none."""
        times = (timetabled_times(self.plan, train) for train in self.trains) if self.plan else ()
        return [own[-1][0] - own[0][1] for own in times]

    @property
    def stops(self) -> list[str]:
        """The stations on the way at which any of them stops for passengers."""
        calls = (train.route[call] for train in self.trains for call in train.public_calls if 0 < call < len(train.run))
        return list(dict.fromkeys(calls))


def service_changes(match: LineMatch, plans: Plans | None) -> list[str]:
    """Return the sentences for each service that is new, gone or changed. Beyond a few, the rest are counted."""
    told = [said for pair in _pairs(match, plans) if (said := list(_sentences(*pair, match)))]
    sentences = [sentence for said in told[:_MOST_SERVICES] for sentence in said]
    if rest := told[_MOST_SERVICES:]:
        sentences.append(f"{counted(len(rest), 'further service/services is/are')} added, withdrawn or changed.")
    return sentences


def _services(line: Scenario, names: dict[str, str], plan: LineRun | None) -> dict[tuple[str, str, str], Service]:
    """Return them by their class and their ends, which are called as `names` has them."""
    found = defaultdict(list)
    for train in sorted(filter(line.is_of_the_period, line.trains), key=lambda train: train.depart):
        origin, destination = (names.get(name, name) for name in (train.route[0], train.route[-1]))
        found[train.category, origin, destination].append(train)
    return {key: Service(trains, line, plan) for key, trains in found.items()}


def _pairs(match: LineMatch, plans: Plans | None) -> list[tuple[Service | None, Service | None]]:
    """Pair the services by their class and ends, or else by an id. Those that gain or lose most trains come first."""
    old_plan, new_plan = plans or (None, None)
    old = _services(match.before, {}, old_plan)
    new = _services(match.after, {name: station.name for name, station in match.earlier.items()}, new_plan)
    gone = [service for key, service in old.items() if key not in new]
    pairs: list[tuple[Service | None, Service | None]] = []
    for key, service in new.items():
        earlier = old.get(key) or next((each for each in gone if set(each.entries) & set(service.entries)), None)
        gone = [each for each in gone if each is not earlier]
        pairs.append((earlier, service))
    pairs += [(service, None) for service in gone]
    return sorted(pairs, key=lambda pair: -abs(_count(pair[0]) - _count(pair[1])))


def _count(service: Service | None) -> int:
    return len(service.trains) if service else 0


def _sentences(old: Service | None, new: Service | None, match: LineMatch) -> Iterator[str]:
    if old and new:
        clauses = [*_route(old, new, match), *_frequency(old, new), *_times(old, new), *_working(old, new)]
        for place, clause in enumerate(clauses):
            yield f"{new.name if not place else new.entries[0] if len(new.entries) == 1 else 'It'} {clause}."
    elif new:
        often = f"{counted(len(new.trains), 'train/trains')}, {new.frequency} " if new.trains[1:] else "one train "
        yield f"{new.name} is added: {often}{new.hours}."
    elif old:
        yield f"{old.name} is withdrawn: {counted(len(old.trains), 'train/trains')}."


def _route(old: Service, new: Service, match: LineMatch) -> Iterator[str]:
    later = {station.name: name for name, station in match.earlier.items()}
    was, now = ([later.get(name, name) for name in old.trains[0].route], new.trains[0].route)
    if (was[0], was[-1]) != (now[0], now[-1]):
        yield f"takes the place of the trains {old.ends}"
    elif [name for name in was if name in match.earlier] != [name for name in now if name in match.earlier]:
        yield "takes another route"
    if old.trains[0].category != new.trains[0].category:
        yield f"is run as {new.trains[0].category or 'no class'} instead of {old.trains[0].category or 'no class'}"
    stops = [later.get(name, name) for name in old.stops]
    if added := [name for name in new.stops if name not in stops and name not in (was[0], was[-1])]:
        yield f"also stops at {listed(added, _MOST_NAMES)}"
    if dropped := [name for name in stops if name not in new.stops and name in now[1:-1]]:
        yield f"no longer stops at {listed(dropped, _MOST_NAMES)}"


def _frequency(old: Service, new: Service) -> Iterator[str]:
    was, now = len(old.trains), len(new.trains)
    if new.interval and old.interval != new.interval:
        count = f"{now} trains instead of {was}" if now != was else f"{now} trains"
        yield f"runs {new.frequency} instead of {old.frequency}: {count}, {new.hours}"
    elif was != now:
        fewer, more = sorted((old, new), key=_count)
        times = {train.depart for train in fewer.trains}
        others = [more.line.notation.clock(train.depart) for train in more.trains if train.depart not in times]
        which = f"leaving {new.hours}"
        if len(others) == abs(now - was):
            which = f"{'with' if now > was else 'without'} {listed(others, _MOST_NAMES)}"
        yield f"has {counted(now, 'train/trains')} instead of {was}, {which}"


def _times(old: Service, new: Service) -> Iterator[str]:
    pairs = list(zip(old.trains, new.trains, strict=False)) if len(old.trains) == len(new.trains) else []
    shifts = [b.depart - a.depart for a, b in pairs if a.depart != b.depart]
    if shifts and (not new.interval or old.interval == new.interval):
        way = "later" if min(shifts) > 0 else "earlier" if max(shifts) < 0 else "earlier or later"
        amount = duration(max(map(abs, shifts)))
        if len(shifts) == len(pairs) and len(set(shifts)) == 1:
            yield f"leaves {amount} {way}"
        else:
            most = "up to " if len(set(shifts)) > 1 else ""
            yield f"has {counted(len(shifts), 'train/trains that leaves/leave')} {most}{amount} {way}"
    if old.journey != new.journey:
        yield _journey_time(old, new)
    elif any(_is_retimed_on_the_way(*pair) for pair in pairs):
        yield "has other times on the way"


def _journey_time(old: Service, new: Service) -> str:
    """Quote the times that the rest of the report has. If those agree once rounded, give the written difference."""
    plans = old.timetabled_journeys, new.timetabled_journeys
    if all(plans):
        was, now = (rough_duration(fmean(times)) for times in plans)
        if was != now:
            is_mean = any(len(set(map(rough, times))) > 1 for times in plans)
            return f"takes {now} instead of {was}{', on average' * is_mean}"
    gap = new.journey - old.journey
    is_mean = any(len({train.due - train.depart for train in each.trains}) > 1 for each in (old, new))
    return f"is allowed {duration(abs(gap))} {'more' if gap > 0 else 'less'} for its journey{', on average' * is_mean}"


def _is_retimed_on_the_way(old: Train, new: Train) -> bool:
    """Does it leave any station at another time after its start, which both have a time or a dwell for?"""
    was, now = _departures(old), _departures(new)
    return any(was[call] != now[call] for call in was.keys() & now.keys())


def _departures(train: Train) -> dict[tuple[str, int], int]:
    """Return the seconds from its start to each timed call, by the station and the number of earlier calls there."""
    return {
        (stop.station, train.route[:call].count(stop.station)): train.planned[call][1] - train.depart
        for call, stop in enumerate(train.stops)
        if stop.timed
    }


def _working(old: Service, new: Service) -> Iterator[str]:
    """Yield how its units are used afterwards."""
    was, now = (_onward_ends(service) for service in (old, new))
    end = new.trains[0].route[-1]
    if was != now:
        yield (f"hands its units on to trains for {listed(now, _MOST_NAMES)}" if now else "has no next working")
    sided = [any(train.siding and train.next for train in service.trains) for service in (old, new)]
    if sided[0] != sided[1] and now:
        yield f"turns {'in a siding' if sided[1] else 'at the platform'} at {end}"


def _onward_ends(service: Service) -> list[str]:
    after = service.line.formations.after
    return sorted({service.line.train[name].route[-1] for train in service.trains for name in after.get(train.id, ())})
