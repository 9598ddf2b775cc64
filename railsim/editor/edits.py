"""Each change that the page can ask for, made in the Draft."""

from typing import assert_never

from railsim.editor import forms, meeting, timing
from railsim.editor.reply import Reply
from railsim.editor.requests import Build, Close, Copy, EditRequest, Fill, MoveMeet, Remove, Shift, Stay, Thing
from railsim.formats.editing.draft import Draft
from railsim.railway.edits.building import Change, edits_for
from railsim.results.run import Run


def make(draft: Draft, run: Run | None, asked: EditRequest) -> Reply:
    """`run` is the plan that the user sees. Raises InputError, and changes nothing, if the change cannot be made."""
    match asked:
        case Shift():
            draft.apply([timing.shift(draft.scenario, asked)])
        case Stay():
            draft.apply([timing.stay(draft.scenario, run, asked)])
        case Build():
            draft.apply(edits_for([Change(asked.kind, asked.place)]))
        case MoveMeet():
            return meeting.move_meet(draft, run, asked)
        case Copy():
            name = draft.copy("trains", timing.train_named(draft.scenario, asked.train).id, by=asked.by)
            return Reply(picked=Thing(kind="trains", name=name or ""))
        case Close():
            return _close(draft, asked)
        case Fill():
            return forms.fill(draft, asked)
        case Remove():
            return forms.remove(draft, asked.thing)
        case _:
            assert_never(asked)
    return Reply()


def _close(draft: Draft, asked: Close) -> Reply:
    """At one station it closes the last track, which is seldom the through one."""
    scenario = draft.scenario
    first, last = asked.between
    place: dict[str, object] = {"between": [first, last]}
    if first == last:
        tracks = scenario.station[first].tracks if first in scenario.station else None
        place = {"at": first, "track": len(tracks) if tracks else 1}
    clock = scenario.notation.clock
    draft.add("closures", place | {"from": clock(asked.start), "to": clock(asked.end)})
    return Reply(picked=Thing(kind="closures", name=forms.handles(draft.entries("closures"))[-1]))
