"""The least infrastructure on which a published timetable runs, from where its trains cross, overtake and follow."""

from collections import Counter
from typing import NamedTuple

from railsim.importing.inference.leeway import Leeway, Pace
from railsim.importing.inference.meets import Meets, Told, blocks_needed
from railsim.importing.inference.occupation import (
    Overlap,
    Stay,
    by_hop,
    crowds,
    loops_in_use,
    overlaps,
    stays,
    with_vehicles_standing,
)
from railsim.importing.trips import Trip
from railsim.railway.line import Hop, Section

_SEVERAL = 3
_HIDDEN = 0.1  # meets that a timetable does not show at a station, for each one that it does


class Infrastructure(NamedTuple):
    """The least track on which the trains run, with the evidence for it."""

    trains: list[Leeway]  # with times at which they run on it
    sections: list[Section]
    crossings: Counter[Hop]  # by the ends of each double section: how many crossings it takes
    closest: dict[Hop, Overlap]  # by the ends of each section with signals: the two trains that need the most
    crowds: dict[str, list[list[Stay]]]  # by station: whenever it holds several trains
    settled: bool  # no two trains are left in each other's way


def infer(trips: list[Trip], sections: list[Section], pace: Pace, told: Told) -> Infrastructure:
    """Trains cross at a station if their times allow it, best at one with a loop. Else the track is double."""
    crossings = Counter[Hop]()
    while True:
        trains = [Leeway(trip, pace) for trip in trips]
        line = [section._replace(double=section.double or section.ends in crossings) for section in sections]
        unsettled = _open(_plainly_within(trains, line), told) or _open(_crossings_within(trains, line, told), told)
        if not unsettled:
            break
        most = max(unsettled.values())  # the rest may be knock-on from these
        crossings.update({ends: count for ends, count in unsettled.items() if 2 * count >= most})
    blocks, closest, settled = dict[Hop, int](), dict[Hop, Overlap](), True
    for overlap in overlaps(trains, by_hop(line)):
        count = None if overlap.opposing else blocks_needed(overlap)
        settled &= count is not None
        if count and count > blocks.get(overlap.section.ends, 1):
            blocks[overlap.section.ends], closest[overlap.section.ends] = count, overlap
    line = [section._replace(blocks=(1.0,) * blocks.get(section.ends, 1)) for section in line]
    standing = {at: with_vehicles_standing(own, told.going_on) for at, own in stays(trains, by_hop(line)).items()}
    together = {at: list(crowds(own)) for at, own in standing.items()}
    return Infrastructure(trains, line, crossings, closest, together, settled)


def _open(crossings: Counter[Hop], told: Told) -> dict[Hop, int]:
    return {ends: count for ends, count in crossings.items() if ends not in told.single}


def _plainly_within(trains: list[Leeway], line: list[Section]) -> Counter[Hop]:
    """Where a timetable shows nearly every meet as it is: the crossings in sections with no such meet at either end."""
    sections = by_hop(line)
    shown = {at: len(list(crowds(own))) for at, own in stays(trains, sections).items()}
    within = [
        section.ends
        for section, first, second in overlaps(trains, sections)
        if first.hop != second.hop and min(first.leaves, second.leaves) - second.enters >= 60
    ]
    if len(within) > _HIDDEN * sum(shown.values()):
        return Counter()
    return Counter(ends for ends in within if not shown[ends[0]] and not shown[ends[1]])


def _crossings_within(trains: list[Leeway], line: list[Section], told: Told) -> Counter[Hop]:
    """Settle the meets. Returns the sections that need double track, with the crossings that show it.

    A crossing that is only just possible at a station may be a matter of rounding. Several between two loops are not.
    """
    meets = Meets(trains, line, told)
    if hopeless := meets.settle():
        return Counter(overlap.section.ends for overlap in hopeless)
    loops = loops_in_use(trains, by_hop(line))
    return Counter({ends: n for ends, n in meets.squeezed.items() if n >= _SEVERAL and loops >= set(ends)})
