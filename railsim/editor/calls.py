"""A train's calls as cells: what is written in each, and the edits that another text there stands for.

A cell has the time of its own train. The entry of a repeated train has those of the first, and gets them so.
"""

from collections.abc import Iterable, Sequence
from itertools import groupby

from railsim.core.errors import InputError, one_of
from railsim.core.words import listed
from railsim.editor.forms.fields import Field, fields_of
from railsim.editor.forms.typed import data_for, on_day_of, typed_time
from railsim.editor.reply import FieldError, Reply
from railsim.editor.requests import Cell, SetCells
from railsim.editor.things import entry_of, train_named
from railsim.editor.timing import set_stay, stayed_behind, whole_service, written_stay, written_time
from railsim.formats.editing.draft import Draft
from railsim.railway.clock import DAY, span
from railsim.railway.compiling.trains import TrainMaker
from railsim.railway.edits.entries import SetKeys
from railsim.railway.edits.finding import find
from railsim.railway.edits.stops import SetStop, SetStopping
from railsim.railway.edits.trains import ShiftTrain
from railsim.railway.scenario import Scenario
from railsim.railway.spec.model import StopSpec, TrainSpec
from railsim.railway.spec.values import Span
from railsim.railway.spelling.days import Time
from railsim.railway.spelling.times import TimeRange, earliest
from railsim.railway.spelling.values import duration, yes_or_no
from railsim.railway.trains import Train

USUAL_STOP = 30  # seconds of a new stop, where the file gives the train no least stop
_STOPS = ("stop", "stops", "s")  # what a cell may say in place of a time
_PASSES = ("pass", "passes", "p", "|")
_MOST_NAMED = 4  # trains or stations in one sentence


def further_fields() -> dict[str, Field]:
    """Return the fields of a stop's keys, other than those that its station, its tick and its times stand for."""
    fields = fields_of(StopSpec, "stops")
    return {field.path: field for field in fields if field.path not in ("at", "arrive", "depart", "pass")}


def written_cells(scenario: Scenario, train: Train, call: int) -> tuple[str, str]:
    """Return the texts of a call's written arrival and departure. A passing time is a departure in brackets."""
    clock = scenario.notation.clock
    stop = train.stops[call]
    arrive, depart = train.written[call]
    arrival = departure = ""
    if arrive is not None and call and (train.stands[call] or stop.arrive is not None):
        width = stop.ranges.arrive
        arrival = clock(arrive) if width is None else f"{clock(arrive - width)}..{clock(arrive)}"
    if depart is not None:
        width = stop.ranges.depart
        departure = clock(depart) if width is None else f"{clock(depart)}..{clock(depart + width)}"
    return arrival, f"({departure})" if departure and call and not train.stands[call] else departure


def set_cells(draft: Draft, asked: SetCells) -> Reply:
    """Make them all, or none.

    Of the trains of one service, the first changes the service. Any other that is then not as wanted is changed alone.
    """
    scenario = draft.scenario
    changed: set[str] = set()
    said = []
    alone = []
    with draft.together():
        for name, cells in _by_train(asked.cells):
            service = entry_of(train_named(draft.scenario, name))
            if service in changed:
                scenario = Scenario.from_spec(draft.spec, scenario)
            edited = Calls(draft, scenario, name, alone=asked.alone or service in changed, pasted=asked.pasted)
            if edited.set(cells):
                alone += [name] if service in changed and not asked.alone else []
                changed.add(service)
                said += edited.said
    if alone:
        said.append(f"Changed apart from the rest of the service: {listed(alone, _MOST_NAMED)}.")
    return Reply(" ".join(dict.fromkeys(said)))


def _by_train(cells: Iterable[Cell]) -> list[tuple[str, list[Cell]]]:
    order = {name: place for place, name in enumerate(dict.fromkeys(cell.train for cell in cells))}
    in_order = sorted(cells, key=lambda cell: (order[cell.train], cell.call))
    return [(name, list(own)) for name, own in groupby(in_order, key=lambda cell: cell.train)]


class Calls:
    """Changes the calls of one train, with its repeats or alone, among a Draft's edits that are made together."""

    def __init__(self, draft: Draft, scenario: Scenario, train: str, alone: bool, pasted: bool = False) -> None:
        self._draft = draft
        self._scenario = scenario
        self._train = train_named(scenario, train)  # it follows a new departure, and no other change
        self._name = entry_of(self._train, alone)
        self._pasted = pasted
        self._stands = list(self._train.stands)
        self.said: list[str] = []

    def set(self, cells: Sequence[Cell]) -> bool:
        """Take cells in the order of their calls. Return whether any of them says something new."""
        before = self._draft.spec
        route = self._train.route
        for cell in cells:
            if not 0 <= cell.call < len(route) or cell.station not in ("", route[cell.call]):
                raise FieldError(cell.key, f"the route of {cell.train} has changed meanwhile.")
            try:
                self._set(cell.call, cell.key, cell.text.strip())
            except InputError as error:
                place = [f"{cell.train} at {route[cell.call]}: {error}"] if self._pasted else []
                raise FieldError(cell.key, *(place or error.mistakes)) from None
        for stops, words in ((True, "stops at"), (False, "passes")):
            pairs = zip(self._train.route, self._train.stands, self._stands, strict=True)
            if stations := [station for station, was, now in pairs if now == stops != was]:
                self.said.insert(0, f"{self._name} now {words} {listed(stations, _MOST_NAMED)}.")
        return self._draft.spec is not before

    def _set(self, call: int, key: str, text: str) -> None:
        if key in ("arrive", "depart"):
            self._set_time(call, key, text)
        elif key == "stops":
            self._set_stopping(call, yes_or_no(text))
        elif key == "stay":
            if duration(text or "0") != written_stay(self._train, call):
                self._draft.apply([set_stay(self._scenario, self._name, self._train, call, duration(text or "0"))])
                self._stands[call] = True
        else:
            fields = further_fields()
            self._set_key(call, fields[one_of(key, fields, "key")], text)

    def _set_key(self, call: int, field: Field, text: str) -> None:
        data = data_for(field, text, None, self._draft.spec)
        if not call:
            self._draft.set("trains", self._name, **{one_of(field.path, ["track"], "key"): data})
            return
        stands = self._stands[call]
        if data and field.path in ("dwell", "must_pass"):
            stands = field.path == "dwell"
        self._keep_stopping(call, stands)
        self._draft.set_stop(self._name, call, **{field.path: data})
        self._keep_stopping(call, stands)

    def _keep_stopping(self, call: int, stands: bool) -> None:
        self._draft.apply([SetStopping(self._name, call, stands)])
        self._stands[call] = stands

    def _set_stopping(self, call: int, stands: bool) -> None:
        """A new stop with no time would take none, so it gets the usual one."""
        if stands == self._stands[call]:
            return
        if not call:
            raise InputError(f"{self._train.id} starts here.")
        self._keep_stopping(call, stands)
        if stands and self._train.stops[call].depart is None and not self._has_least_stop(call):
            self._draft.apply([SetStop(self._name, call, {"dwell": Span(USUAL_STOP)})])
            self.said.append(f"A new stop takes {span(USUAL_STOP)}.")

    def _has_least_stop(self, call: int) -> bool:
        entry: TrainSpec = find(self._draft.spec, "trains", self._name).entry
        maker = TrainMaker(self._draft.spec)
        usual = maker.pattern(entry).get(self._train.route[call])
        return maker.settings(entry).get("dwell") is not None or bool(usual and usual.dwell)

    # Clock times

    def _set_time(self, call: int, key: str, text: str) -> None:
        old = written_cells(self._scenario, self._train, call)[key == "depart"]
        if text.lower() in (*_STOPS, *_PASSES):
            if self._pasted and old:
                self._write(call, key, None)
            self._set_stopping(call, text.lower() in _STOPS)
        elif text == old:
            return
        elif not call:
            self._set_origin(key, text)
        elif not text:
            self._write(call, key, None)
        else:
            is_in_brackets = text.startswith("(") and text.endswith(")")
            stays_a_pass = old.startswith("(") and not self._pasted
            time = self._later_time(call, text[1:-1] if is_in_brackets else text)
            if is_in_brackets and (key == "arrive" or call + 1 == len(self._stands)):
                raise InputError("a passing time stands in the row of departures, at a station on the way.")
            stands = not is_in_brackets and not stays_a_pass
            if (self._text_of(time), stands) != (old.strip("()"), self._stands[call]):
                self._stands[call] = stands
                self._write(call, key, time)
                self._doubt_too_soon(call, time)

    def _doubt_too_soon(self, call: int, time: Time | TimeRange) -> None:
        """A paste is not judged, since its earlier cells may have changed how soon the train can come."""
        soonest = self._train.alone[call][0]
        if not self._pasted and isinstance(time, Time) and time.seconds < soonest:
            clock = self._scenario.notation.clock(soonest)
            self.said.append(f"{self._train.id} cannot reach {self._train.route[call]} before {clock}.")

    def _text_of(self, time: Time | TimeRange) -> str:
        ends = (time.first, time.last) if isinstance(time, TimeRange) else (time,)
        return "..".join(self._scenario.notation.clock(end.seconds) for end in ends)

    def _set_origin(self, key: str, text: str) -> None:
        """The whole train moves."""
        if key == "arrive" and not text:
            return
        if key == "arrive" or not text:
            raise InputError(f"{self._train.id} starts here, so it has a departure and no arrival.")
        time = on_day_of(typed_time(text, self._draft.spec), Time(self._train.depart))
        had_range = self._train.stops[0].ranges.depart is not None
        if by := earliest(time).seconds - self._train.depart:
            self._draft.apply([ShiftTrain(self._name, by)])
            self._train = self._train.later(by)
            moves = f"move {span(abs(by))} {'later' if by > 0 else 'earlier'}"
            self.said += whole_service(self._scenario, self._name, moves)
            self.said += stayed_behind(self._scenario, self._name)
        if had_range or isinstance(time, TimeRange):
            self._draft.apply([SetKeys("trains", self._name, {"depart": self._for_entry(time)})])

    def _later_time(self, call: int, text: str) -> Time | TimeRange:
        """A time with no day is on the day that brings it nearest to when the train could be there."""
        time = typed_time(text, self._draft.spec)
        if not earliest(time).is_dated and earliest(time).seconds < DAY:
            days = max(0, round((self._train.alone[call][0] - earliest(time).seconds) / DAY))
            time = time.later(days * DAY)
        if earliest(time).seconds < self._train.depart:
            leaves = self._scenario.notation.clock(self._train.depart)
            raise InputError(f"{self._train.id} leaves {self._train.route[0]} only at {leaves}.")
        return time

    def _for_entry(self, time: Time | TimeRange) -> Time | TimeRange:
        def one(end: Time) -> Time:
            return written_time(self._draft.spec, self._name, self._train, end.seconds)

        return TimeRange(one(time.first), one(time.last)) if isinstance(time, TimeRange) else one(time)

    def _write(self, call: int, key: str, time: Time | TimeRange | None) -> None:
        value = time and self._for_entry(time)
        if key == "arrive" and call + 1 == len(self._stands):
            self._draft.apply([SetKeys("trains", self._name, {key: value})])
            if self._train.stops[call].arrive is None:
                return
            value = None  # the stop's own arrival would only be reported
        self._draft.apply([SetStop(self._name, call, {key: value})])
        self._keep_stopping(call, self._stands[call])
