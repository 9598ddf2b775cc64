"""A piece of advice, and how it names a train's call."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from railsim.railway.trains import Train
from railsim.studies.recover.day import Day
from railsim.studies.recover.fleet import TrainPart

_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")


class _Sentence(NamedTuple):
    time: int
    text: str


class Action(_Sentence):
    """A piece of advice. It unpacks to the time when it applies, and its sentence.

    Its `kind` and its `facts` say the same for programs, and are attributes only.
    """

    kind: str
    facts: Mapping[str, Any]

    @classmethod
    def of(cls, kind: str, time: int, text: str, facts: Mapping[str, Any]) -> "Action":
        """Return one with all its attributes."""
        action = cls(time, text)
        action.kind = kind
        action.facts = facts
        return action

    def as_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        return {**self._asdict(), "kind": self.kind, **self.facts}


class NamedCall(NamedTuple):
    """One call of a train."""

    train: str  # its id in the day as it is now to run
    planned: Train  # of which it is the whole, or a part
    call: int  # in the planned route, counted from 0

    @classmethod
    def of(cls, day: Day, part: TrainPart, call: int) -> "NamedCall":
        """Return a call of a part. It is counted from the part's first."""
        return cls(day.name(part), day.fleet.trains[part.train], part.first + call)

    @property
    def station(self) -> str:
        """The name of the station."""
        return self.planned.route[self.call]

    @property
    def place(self) -> str:
        """The station, as in `Birch (second call)` if the train comes there more than once."""
        route = self.planned.route
        if route.count(self.station) == 1:
            return self.station
        before = route[: self.call].count(self.station)
        which = f"{_ORDINALS[before]} call" if before < len(_ORDINALS) else f"call {before + 1}"
        return f"{self.station} ({which})"

    def later(self, calls: int) -> "NamedCall":
        """Return another call of the same train."""
        return self._replace(call=self.call + calls)

    def facts(self, **others: Any) -> dict[str, Any]:
        """Return the keys that name it in JSON, with some others."""
        return {
            "train": self.train,
            "planned_train": self.planned.id,
            "station": self.station,
            "call": self.call,
        } | others
