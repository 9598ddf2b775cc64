"""The input for a design that chooses among works: the line with all of them in it, and what each stands for.

A new loop may lie anywhere. So each block is divided into cells, and each cell has a site in its middle that can move
within it. The site in the middle of a section's longest block also stands for a new signal.
"""

import math
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from railsim.planning.design.patterns import DesignInput, Pattern, design_input
from railsim.planning.design.prospects import Prospects, Site
from railsim.railway.edits.building import AT_STATIONS, Change, built, way_to_double
from railsim.railway.edits.edit import Edit, edited
from railsim.railway.edits.siting import SitedChange, loops_at
from railsim.railway.line import Hop, Section
from railsim.railway.scenario import Scenario

WITH_SITES = ("signal", "new-loop")  # the kinds of works that need them
_LONGEST_CELL = 360  # seconds of running. Within a cell, running times are taken to grow evenly with the distance
_CELLS_PER_INTERVAL = 4  # at least. Two new loops cannot lie in one cell
_MOST_CELLS = 9  # in one block
_STEPS = 100  # by which a site can move, from one end of its cell to the other
_CLEAR_KM = 0.5  # the least from a new loop to a station or a signal
_CLEAR_SHARE = 0.05  # of a block, likewise
_ROUNDING = 2  # seconds, by which a running time may turn out longer once a loop is in its place
_COST_DIGITS = 6  # significant ones, of the dearest work


class Cell(NamedTuple):
    """A site with the room that it has, as shares of the way from the first end of its section."""

    share: float
    low: float
    high: float
    loop: Change | None
    signal: Change | None = None


@dataclass(frozen=True)
class FullyBuilt:
    """`given` has the prospects, whose works are these `changes`. A new loop is among them once for each cell."""

    real: Scenario
    given: DesignInput
    changes: Sequence[Change]
    cost_scale: float  # the model's costs are the changes' times this
    cells: Mapping[str, Cell]  # by the name of each site on the open line

    def works(self, chosen: Iterable[int], moves: Mapping[str, int]) -> list[SitedChange]:
        """Return these works, with each new loop where its site has moved to."""
        sites = {site.loop: name for name, site in self.given.prospects.sites.items() if name in self.cells}
        found = []
        for work in sorted(chosen):
            if name := sites.get(work):
                cell = self.cells[name]
                share = cell.share + moves.get(name, 0) * (cell.high - cell.low) / _STEPS
                found.append(SitedChange.loop(self.real, self.changes[work], share))
            else:
                found.append(SitedChange(self.changes[work]))
        return found


def fully_built(given: DesignInput, changes: Sequence[Change], one_loop_each: bool) -> FullyBuilt:
    """With `one_loop_each`, a change of the kind new-loop builds one loop. Otherwise it builds any number."""
    line = given.line
    on_sections = {(each.kind, line.section[_hop(each)]): each for each in changes if each.kind in WITH_SITES}
    cells = {}
    for section in line.sections:
        loop = on_sections.get(("new-loop", section))
        loop = loop and loop._replace(place=section.ends)
        if own := list(_cells(given, section, loop, on_sections.get(("signal", section)))):
            cells[section.ends] = own
    return _Builder(given, [each for each in changes if each.kind not in WITH_SITES], cells).done(one_loop_each)


def with_movable_loops(given: DesignInput, loops: Sequence[SitedChange]) -> FullyBuilt:
    """Return the line with just these new loops, each in the middle of a cell.

    Running times are rounded wherever a loop comes to lie. So a little is added to those on both its sides.
    """
    cells: dict[Hop, list[Cell]] = {}
    for loop in sorted(loops, key=lambda loop: loop.share or 0):
        share = loop.share or 0
        section = given.line.section[_hop(loop.change)]
        others = [(share + (each.share or 0)) / 2 for each in loops if each.change == loop.change and each != loop]
        edges = [0, 1, *map(float, section.signals(section.ends)), *others]
        start = max(edge for edge in edges if edge < share)
        end = min(edge for edge in edges if edge > share)
        clear = _clearance(section, end - start)
        reach = _longest_cell(given) / 2 / _running_time(given, section)
        low = min(share, max(start + clear, share - reach))
        high = max(share, min(end - clear, share + reach))
        cells.setdefault(section.ends, []).append(Cell(share, low, high, loop.change))
    movable = _Builder(given, [], cells).done(one_loop_each=False)
    patterns = [_slower_beside(movable.cells, pattern) for pattern in movable.given.patterns]
    return replace(movable, given=replace(movable.given, patterns=patterns))


def _slower_beside(sites: Container[str], pattern: Pattern) -> Pattern:
    train = pattern.train
    is_beside = (here in sites or there in sites for here, there in train.hops)
    run = tuple(time + _ROUNDING * beside for time, beside in zip(train.run, is_beside, strict=True))
    return replace(pattern, train=replace(train, run=run))


def _hop(change: Change) -> Hop:
    return change.place[0], change.place[1]


def _running_time(given: DesignInput, section: Section) -> int:
    """Return that of the slowest train, in seconds."""
    times = (pair for each in given.patterns for pair in zip(each.train.hops, each.train.run, strict=True))
    return max(1, *(time for hop, time in times if hop in section.hops), 1)


def _longest_cell(given: DesignInput) -> float:
    return min([_LONGEST_CELL, *(each.period / _CELLS_PER_INTERVAL for each in given.patterns if each.period)])


def _clearance(section: Section, block: float) -> float:
    """Return the least share of a section between a new loop and the ends of its block."""
    return max(_CLEAR_SHARE * block, _CLEAR_KM / section.km if section.km else 0)


def _cells(given: DesignInput, section: Section, loop: Change | None, signal: Change | None) -> Iterator[Cell]:
    """Yield an odd number for each block, so that one site is in its middle."""
    longest = section.blocks.index(max(section.blocks))
    for number, (start, end) in enumerate(pairwise([0, *map(float, section.signals(section.ends)), 1])):
        clear = _clearance(section, end - start)
        own_loop = loop if end - start >= 2 * clear else None
        time = (end - start) * _running_time(given, section)
        count = min(_MOST_CELLS, math.ceil(time / _longest_cell(given)) | 1) if own_loop else 1
        width = (end - start) / count
        for cell in range(count):
            middle = start + (cell + 0.5) * width
            own_signal = signal if number == longest and cell == count // 2 else None
            low = max(middle - width / 2, start + clear)
            high = min(middle + width / 2, end - clear)
            if own_loop and low <= middle <= high:
                yield Cell(middle, low, high, own_loop, own_signal)
            elif own_signal:
                yield Cell(middle, middle, middle, None, own_signal)


class _Builder:
    """It builds the changes at stations, and then a site for each cell."""

    def __init__(self, given: DesignInput, changes: Sequence[Change], cells: Mapping[Hop, Sequence[Cell]]) -> None:
        self._given = given
        self._real = given.line
        self._changes = list(changes)
        self._line = built(given.line, [change for change in changes if change.kind in AT_STATIONS])
        self._sites: dict[str, Site] = {}
        self._cells: dict[str, Cell] = {}
        self._ways: dict[Hop, list[str]] = {}  # by the ends of a real section: its stations on the fully built line
        edits: list[Edit] = []
        for ends, own in cells.items():
            names, adding = loops_at(self._line, ends, [cell.share for cell in own])
            edits += adding
            self._add_sites(ends, names, own)
        self._line = edited(self._line, edits)

    def _work(self, change: Change | None) -> int | None:
        if not change:
            return None
        self._changes.append(change)
        return len(self._changes) - 1

    def _add_sites(self, ends: Hop, names: Sequence[str], cells: Sequence[Cell]) -> None:
        way = self._ways[ends] = [ends[0], *names, ends[1]]
        shares = [0, *(cell.share for cell in cells), 1]
        for number, (name, cell) in enumerate(zip(names, cells, strict=True), 1):
            self._cells[name] = cell
            site = Site(self._work(cell.loop), self._work(cell.signal))
            if step := (cell.high - cell.low) / _STEPS:
                steps = -round((cell.share - cell.low) / step), round((cell.high - cell.share) / step)
                between = shares[number + 1] - shares[number - 1]
                site = site._replace(ahead=way[number + 1], steps=steps, step=step / between)
            self._sites[name] = site

    def done(self, one_loop_each: bool) -> FullyBuilt:
        """Return all that it has made."""
        dearest = max((change.cost for change in self._changes), default=0)
        scale = 10.0 ** (_COST_DIGITS - math.ceil(math.log10(dearest))) if dearest else 1.0
        costs = [round(change.cost * scale) for change in self._changes]
        divisor = math.gcd(*costs) or 1
        prospects = Prospects(
            costs=[cost // divisor for cost in costs],
            sites=self._sites | dict(self._halts()),
            new_tracks=dict(self._new_tracks()),
            longer_tracks=dict(self._longer_tracks()),
            doubles=dict(self._doubles()),
            alternatives=list(self._alternatives(one_loop_each)),
        )
        given = design_input(self._line, self._given.grid, self._given.buffer, self._given.pinned)
        patterns = list(map(self._as_quick_as, given.patterns, self._given.patterns))
        given = replace(given, patterns=patterns, prospects=prospects, eases_anywhere=True)
        return FullyBuilt(self._real, given, self._changes, scale / divisor, self._cells)

    def _of_kinds(self, *kinds: str) -> Iterator[tuple[int, Change]]:
        return ((work, change) for work, change in enumerate(self._changes) if change.kind in kinds)

    def _halts(self) -> Iterator[tuple[str, Site]]:
        loops = ((change.place[0], work) for work, change in self._of_kinds("loop"))
        return ((name, Site(work)) for name, work in loops if self._real.station[name].halt)

    def _new_tracks(self) -> Iterator[tuple[tuple[str, int], int | None]]:
        """A new track is the last of its station."""
        for work, change in self._of_kinds("loop", "track"):
            yield (change.place[0], len(self._line.station[change.place[0]].tracks or ())), work
        yield from (((name, 2), site.loop) for name, site in self._sites.items())

    def _longer_tracks(self) -> Iterator[tuple[tuple[str, int], tuple[int, float]]]:
        for work, change in self._of_kinds("lengthen"):
            (name,) = change.place
            lengths = zip(self._real.station[name].tracks or (), self._line.station[name].tracks or (), strict=False)
            yield from (((name, track), (work, old)) for track, (old, new) in enumerate(lengths, 1) if new > old)

    def _doubles(self) -> Iterator[tuple[Hop, int]]:
        for work, change in self._of_kinds("double"):
            for hop in pairwise(way_to_double(self._real, *change.place)):
                ends = self._real.section[hop].ends
                for piece in pairwise(self._ways.get(ends, ends)):
                    yield piece, work
                    yield piece[::-1], work

    def _alternatives(self, one_loop_each: bool) -> Iterator[list[int]]:
        for site in self._sites.values():
            if site.loop is not None and site.signal is not None:
                yield [site.loop, site.signal]
        for way in self._ways.values() if one_loop_each else ():
            yield [loop for name in way[1:-1] if (loop := self._sites[name].loop) is not None]

    def _as_quick_as(self, pattern: Pattern, real: Pattern) -> Pattern:
        """Running times are rounded for each piece of a section. This makes the pieces add up to the whole again."""
        train = pattern.train
        run = list(train.run)
        calls = [call for call, name in enumerate(train.route) if name not in self._sites]
        for (first, last), whole in zip(pairwise(calls), real.train.least, strict=True):
            longest = max(range(first, last), key=run.__getitem__)
            run[longest] += whole - sum(train.least[first:last])
        return replace(pattern, train=replace(train, run=tuple(run)))
