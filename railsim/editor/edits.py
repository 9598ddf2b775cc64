"""Each edit that the page can ask for, made in the Draft."""

from typing import assert_never

from railsim.core.errors import InputError
from railsim.editor import forms, meeting, timing
from railsim.editor.building import build
from railsim.editor.outcome import Outcome
from railsim.editor.requests import Build, Close, Copy, Edit, Fill, MoveMeet, Remove, Shift, Stay, Thing
from railsim.formats.editing.draft import Draft
from railsim.railway.changes import Change
from railsim.results.run import Run


def make(draft: Draft, run: Run | None, edit: Edit) -> Outcome:
    """`run` is the plan that the user sees. Raises InputError, and changes nothing, if the edit cannot be made."""
    match edit:
        case Shift():
            return timing.shift(draft, edit)
        case Stay():
            return timing.stay(draft, run, edit)
        case MoveMeet():
            return meeting.move_meet(draft, run, edit)
        case Copy():
            name = draft.copy("trains", timing.train_named(draft.scenario, edit.train).id, by=edit.by)
            return Outcome(picked=Thing(kind="trains", name=name or ""))
        case Close():
            return _close(draft, edit)
        case Fill():
            return forms.fill(draft, edit)
        case Remove():
            if (place := forms.name_in(draft, edit.thing)) is None:
                raise InputError("the file itself cannot be removed.")
            draft.remove(edit.thing.kind, place)
            return Outcome("Removed. Ctrl-Z brings it back.")
        case Build():
            build(draft, Change(edit.kind, edit.place))
            return Outcome()
        case _:
            assert_never(edit)


def _close(draft: Draft, asked: Close) -> Outcome:
    """At one station it closes the last track, which is seldom the through one."""
    scenario, (first, last) = draft.scenario, asked.between
    tracks = len(scenario.station[first].tracks or ()) if first in scenario.station else 0
    place = {"between": [first, last]} if first != last else {"at": first, "track": tracks or 1}
    clock = scenario.notation.clock
    draft.add("closures", place | {"from": clock(asked.start), "to": clock(asked.end)})
    return Outcome(picked=Thing(kind="closures", name=forms.keys_of(draft.entries("closures"))[-1]))
