"""The `result.json` of an earlier run, to plan on from."""

from pathlib import Path
from typing import Any

from railsim.core import limits
from railsim.core.errors import InputError
from railsim.formats.common.json_document import Document
from railsim.results.calls import Call
from railsim.results.difference import Record
from railsim.results.meets import Meet


def read_record(path: Path) -> Record:
    """Raises InputError unless it has a scenario's trains, with all their times."""
    file = Document(path)
    if not isinstance(root := file.root, dict) or root.get("feasible") is not True or "dispatchers" in root:
        raise InputError(f"{path}: this is not the result of `run` or `simulate` on a scenario, by a plan that runs.")
    try:
        trains = {_text(train["id"]): train for train in root["trains"]}
        return Record(
            {name: list(map(_call, train["calls"])) for name, train in trains.items()},
            {name: _seconds(train["tardiness"]) for name, train in trains.items()},
            {name: _seconds(train["planned_depart"]) for name, train in trains.items() if "planned_depart" in train},
            list(map(_meet, root["meets"])) if "meets" in root else None,
        )
    except (KeyError, TypeError, ValueError) as error:
        cause = f"the key {error} is missing" if isinstance(error, KeyError) else "a value is of the wrong kind"
        raise InputError(f"{path}: this is not a scenario's result as railsim writes it: {cause}.") from None


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise TypeError
    return value


def _seconds(value: Any) -> int:
    if not isinstance(value, int) or not 0 <= value <= 100 * limits.SECONDS:
        raise ValueError
    return value


def _call(given: Any) -> Call:
    track = given["track"] and _seconds(given["track"])
    call = Call(_text(given["station"]), _seconds(given["arrive"]), _seconds(given["depart"]), track)
    call.stopped, call.signals = bool(given.get("stopped", True)), tuple(map(_seconds, given.get("signals", ())))
    call.line = given.get("line") and _seconds(given["line"])
    return call


def _meet(given: Any) -> Meet:
    names = (_text(given[key]) for key in ("station", "first", "second"))
    return Meet._make((_seconds(given["time"]), *names, bool(given["overtake"]), _seconds(given["waited"])))
