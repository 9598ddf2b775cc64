"""A network and its trains, in the railway's words. Times are whole seconds, lengths metres."""

import logging
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from railsim.core.errors import InputError, suggestion
from railsim.core.problem import Problem
from railsim.railway.clock import WEEKDAYS, Notation
from railsim.railway.compiling.changed_line import with_line_of
from railsim.railway.compiling.circles import check_circle
from railsim.railway.compiling.compiler import Compilation, files_of_running_times
from railsim.railway.compiling.duties import check_units
from railsim.railway.compiling.explicit import explicit_spec
from railsim.railway.compiling.tracks import check_tracks
from railsim.railway.compiling.trains import TrainMaker
from railsim.railway.formations import NamedDuty
from railsim.railway.layout import Layout
from railsim.railway.line import Section, Station
from railsim.railway.railway import Connection, Railway
from railsim.railway.spec.findings import Findings
from railsim.railway.spec.model import Spec, TrainSpec
from railsim.railway.spelling.days import Time
from railsim.railway.spelling.values import clock_time, looks_like_hhmm, time_window
from railsim.railway.track_plans import all_mistakes
from railsim.railway.trains import Train
from railsim.railway.works import ClosedLine, ClosedTrack, SlowOrder, TrackWork

_DAYS = ("", *(f"-{day[:3]}" for day in WEEKDAYS), "-day1")
_FIRST_OF_SEVERAL = [day + number for day in _DAYS for number in ("", "-1")]  # what `days` and `repeat` add to an id


@dataclass(frozen=True)
class Scenario(Railway):
    """A line and its trains, as `read` gives them: with repeats expanded, and all running times computed."""

    name: str
    stations: tuple[Station, ...]
    sections: tuple[Section, ...]
    trains: tuple[Train, ...]
    closures: tuple[TrackWork, ...] = ()
    files: tuple[str, ...] = field(default=(), compare=False, repr=False)  # those of stock and profiles that it names
    source: Spec | None = field(default=None, compare=False, repr=False)  # from before any change in code: see `spec`
    closed_tracks: tuple[ClosedTrack, ...] = ()
    notation: Notation = field(default=Notation(), compare=False)
    closed_lines: tuple[ClosedLine, ...] = ()
    slow_orders: tuple[SlowOrder, ...] = field(default=(), compare=False)
    connections: tuple[Connection, ...] = ()
    dispatch: str | None = None  # the dispatcher of studies under delays, unless they are given another
    duties: tuple[NamedDuty, ...] = ()

    def __repr__(self) -> str:
        return f"Scenario({self.name!r}, stations={len(self.stations)}, trains={len(self.trains)})"

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("_compilation", "_earlier_layout")}

    @classmethod
    def from_spec(cls, spec: Spec, earlier: "Scenario | None" = None, findings: Findings | None = None) -> "Scenario":
        """Compile a Spec. InputError has all its mistakes, and its warnings go to the findings if any are given.

        An `earlier` scenario, of a Spec that is much the same, only makes it quicker.
        """
        findings = findings or Findings(quiet=True)
        compiled = Compilation(spec, findings, vars(earlier).get("_compilation") if earlier else None)
        findings.raise_any()
        scenario = cls(
            name=spec.title,
            stations=tuple(compiled.line.stations.values()),
            sections=compiled.line.sections,
            trains=compiled.trains,
            closures=tuple(compiled.works.closures),
            files=files_of_running_times(spec),
            source=spec,
            closed_tracks=tuple(compiled.works.closed_tracks),
            notation=compiled.notation,
            closed_lines=tuple(compiled.works.closed_lines),
            slow_orders=tuple(compiled.works.slow_orders),
            connections=tuple(compiled.connections),
            dispatch=spec.dispatch,
            duties=(*compiled.duties, *compiled.unnamed_duties),
        )
        check_tracks(scenario, spec, findings)
        check_units(scenario, compiled.duties, findings)
        check_circle(scenario, spec, compiled.connections, compiled.duties, findings)
        findings.raise_any()
        vars(scenario).update(spec=spec, _compilation=compiled)  # these are no fields, so a changed copy lacks them
        if earlier:
            vars(scenario)["_earlier_layout"] = vars(earlier).get("layout") or vars(earlier).get("_earlier_layout")
        return scenario

    @cached_property
    def spec(self) -> Spec:
        """The Spec that compiles to this scenario. Edits and studies start from it.

        One that was built or changed in code gets its explicit form. If only its line or its closures were changed,
        it keeps its trains as they were written.
        """
        if self.source:
            with_new_line = with_line_of(self, self.source)
            for candidate in (self.source, replace(with_new_line, closures=self.source.closures), with_new_line):
                with suppress(InputError):
                    if Scenario.from_spec(candidate) == self:
                        return candidate
        return explicit_spec(self)

    @property
    def has_ranges(self) -> bool:
        """Is any time left for `design` to choose?"""
        return any(train.has_ranges for train in self.trains)

    @property
    def brief(self) -> Spec | None:
        """The Spec that it was compiled from, if that has ranges."""
        return self.source if self.has_ranges else None

    def make_train(self, category: str, origin: str, to: str) -> Train:
        """Return a train of a class, or with "" of none, as its file would give it on the shortest route."""
        entry = TrainSpec(id="new", category=category or None, origin=origin, to=to, depart=Time(0))
        return replace(TrainMaker(self.source or self.spec).train(entry), id="")

    def time(self, text: str) -> int:
        """Read a clock time that a user gives beside the file, as the file's own are read."""
        seconds = clock_time(text, self.notation.first_day, self._has_hhmm_times)
        if looks_like_hhmm(text) and not self._has_hhmm_times:
            logging.getLogger("railsim").warning(f"{text} is taken as minutes, so {self.notation.clock(seconds)}.")
        return seconds

    def window(self, text: str) -> tuple[int, int]:
        """Read both ends of a span such as `06:00-10:00` in the same way."""
        return time_window(text, first_day=self.notation.first_day, hhmm=self._has_hhmm_times)

    @property
    def _has_hhmm_times(self) -> bool:
        return bool(self.source and self.source.clock == "hhmm")

    def named_train(self, name: str) -> Train:
        """Return a train as a user names it: by its id, or as the first of several. Raises InputError if there is none.

        That also holds in the explicit form, which has an entry for each of those several.
        """
        found = self.train.get(name) or next((train for train in self.trains if name in train.groups), None)
        found = found or next(filter(None, (self.train.get(name + suffix) for suffix in _FIRST_OF_SEVERAL)), None)
        if not found:
            raise InputError(f'no train "{name}".{suggestion(name, self.train)}')
        return found

    @cached_property
    def layout(self) -> Layout:
        """How its trains and places are numbered as operations and resources."""
        if not self.trains:
            raise InputError(f"{self.name}: it has no trains yet, so there is nothing to plan.")
        if "_compilation" not in vars(self) and (mistakes := all_mistakes(self)):
            raise InputError(*(f"{self.name}: {mistake}" for mistake in mistakes))
        return Layout(self, vars(self).pop("_earlier_layout", None))

    @property
    def problem(self) -> Problem:
        """What planners and the simulation work on."""
        return self.layout.problem

    def delay_places(self, train: int) -> Iterator[tuple[str, str, list[int]]]:
        """Where a train can be delayed on its way: the kind of delay, a name, and the operations that it lengthens.

        A section goes by its first station, which it keeps if it is split. A stop without a dwell or a time has no
        delay but one whose rule names it.
        """
        own = self.trains[train]
        named = {delay.way for delay in own.local_delays if delay.kind == "dwell"}
        for n, (stop, hop, visit) in enumerate(zip(own.stops, own.hops, self.layout.visits[train], strict=False)):
            if n and (stop.timed or (stop.station,) in named) and own.stands[n]:
                yield "dwell", stop.station, visit.stays
            if self.section[hop].run_delays:
                yield "run", self.section[hop].ends[0], visit.blocks[-1:] + visit.other_blocks[-1:]

    @property
    def places(self) -> list[tuple[str, str]]:
        """For each resource, the name and the kind of place that a wait for it is booked to."""
        return [
            (where.name, "section" if isinstance(where, Section) else "station") for _, where, _ in self.layout.place
        ]
