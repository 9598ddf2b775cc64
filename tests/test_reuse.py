"""Whatever is taken over from before an edit must be what a fresh start would give."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import railsim
from railsim.core.mistakes import Mistakes
from railsim.editor.pictures import Painter
from railsim.editor.planner import Planned
from railsim.editor.requests import Wanted
from railsim.editor.screen import Screen
from railsim.formats.editing.entry_by_entry import spliced_by_entries
from railsim.formats.editing.rewriting import parsed, spliced
from railsim.formats.editing.spelling import plain_copy
from railsim.railway.layout import Layout
from railsim.railway.spec.data import data_of
from railsim.railway.spec.entry import Style
from tests.random_files import drafts

FEWER = settings(max_examples=settings().max_examples // 2)
TEXT = """\
defaults: {speed: 60}
stations:
  - {name: A, km: 0, tracks: 3}
  - {name: B, km: 10, tracks: 2}
trains:
  - id: Early  # the first
    from: A
    to: B
    depart: 6:00
  # between the two
  - {id: Late, from: B, to: A, depart: 9:55}
name: Two trains
"""
PORTIONS = """\
defaults: {speed: 60}
stations:
  - {name: A, km: 0, tracks: 3}
  - {name: B, km: 10, tracks: 3}
  - {name: C, km: 20, tracks: 3}
trains:
  - {id: Whole, from: A, to: B, depart: 6:00, units: 2, next: [Front, Rear]}
  - {id: Front, from: B, to: C, depart: 6:20}
  - {id: Rear, from: B, to: A, depart: 6:25}
"""


def tree(text):
    return parsed(text, Mistakes(quiet=True))


def with_lines(node):
    if isinstance(node, dict):
        return node.line, node.lines, {key: with_lines(value) for key, value in node.items()}
    return (node.line, node.lines, list(map(with_lines, node))) if isinstance(node, list) else node


def edit_at_random(draft, chance):
    train = chance.choice(draft.spec.trains).id
    station = chance.choice(draft.spec.stations).name
    edits = [
        lambda: draft.shift(train, chance.choice([-600, 45, 60, 1800])),
        lambda: draft.shift(train, chance.choice([-120, 300])),
        lambda: draft.set("trains", train, length=chance.choice([50, 900]), track=chance.choice([None, 1, 2])),
        lambda: draft.set("trains", train, siding=True),
        lambda: draft.set("stations", station, tracks=chance.randint(2, 4)),
        lambda: draft.set("defaults", headway=chance.randint(0, 3)),
        lambda: draft.copy("trains", train, by="7m"),
        lambda: draft.remove("closures", 1),
        lambda: draft.remove("trains", train),
    ]
    with suppress(railsim.InputError):
        chance.choice(edits)()
    assume(draft.scenario.trains)


def all_of(layout):
    problem = layout.problem
    network = problem.network
    return (
        (layout.duty, repr(layout.visits), repr(layout.detours), network.successors, network.uses),
        [np.asarray(column).tolist() for column in (*network.flat, problem.duration, problem.earliest, problem.latest)],
        (network.predecessors, problem.goals, problem.lapses, problem.feeds, problem.approaches, problem.least_costs),
    )


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_entries_are_spliced_alone_and_keep_their_lines(line_end):
    text = TEXT.replace("\n", line_end)
    expected = text.replace("6:00", "6:00:30").replace("9:55", "10:05")
    found = spliced_by_entries(tree(text), plain_copy(tree(expected).data))
    assert (found.text, with_lines(found.data)) == (expected, with_lines(tree(expected).data))


@pytest.mark.parametrize(
    ("text", "old", "new"),
    [
        (TEXT, "    to: B\n", "    to: B\n    weight: 2\n"),
        (TEXT, "id: Late", "id: Later"),
        (TEXT, "speed: 60", "speed: 70"),
        ("trains: [{id: X, depart: 6:00}]\n", "6:00", "7:00"),
    ],
)
def test_what_may_reach_beyond_an_entry_is_left_to_the_whole_text(text, old, new):
    assert spliced_by_entries(tree(text), tree(text.replace(old, new)).data) is None


def test_a_train_that_repeats_a_moved_trains_time_by_an_alias_stays():
    draft = railsim.Draft(text=TEXT.replace("6:00", "&time 6:00").replace("9:55", "*time"))
    draft.shift("Early", "1h")
    assert [train.depart for train in railsim.Draft(text=draft.text).scenario.trains] == [7 * 3600, 6 * 3600]


@FEWER
@given(drafts(), st.randoms(use_true_random=True))
def test_splicing_entries_alone_gives_what_splicing_the_whole_text_does(draft, chance):
    before = tree(draft.text)
    edit_at_random(draft, chance)
    wanted = data_of(draft.spec, Style(draft.spec.calendar))
    whole = spliced(before, wanted)
    alone = spliced_by_entries(before, wanted) or whole
    assert (alone.text, with_lines(alone.data)) == (whole.text, with_lines(whole.data))


def test_only_the_vehicle_of_a_moved_train_is_laid_out_anew():
    draft = railsim.Draft(text=TEXT)
    before = draft.scenario.layout
    draft.shift("Early", "5m")
    after = draft.scenario.layout
    assert [new is old for new, old in zip(after.visits, before.visits, strict=True)] == [False, True]
    assert after.problem.network.flat is before.problem.network.flat
    assert after.problem.goals[0].due == 6 * 3600 + 15 * 60


def test_a_portion_that_names_a_track_changes_the_tracks_of_the_train_that_brings_it():
    draft = railsim.Draft(text=PORTIONS)
    assert list(draft.scenario.layout.visits[0][-1].stands) == [1, 2, 3]
    draft.set("trains", "Front", track=2)
    assert list(draft.scenario.layout.visits[0][-1].stands) == [2]


@FEWER
@given(drafts(), st.randoms(use_true_random=True))
def test_the_layout_after_edits_is_that_of_the_text_read_anew(draft, chance):
    for _ in range(6):
        all_of(draft.scenario.layout)
        edit_at_random(draft, chance)
        assert all_of(draft.scenario.layout) == all_of(Layout(railsim.Draft(text=draft.text, quiet=True).scenario))


@FEWER
@given(drafts(), st.randoms(use_true_random=True))
def test_the_picture_after_edits_is_that_of_a_new_painter(draft, chance):
    painter = Painter()
    wanted = Wanted(timetable=True)
    for _ in range(4):
        run = railsim.simulate(draft.scenario)
        planned = Planned(draft.scenario, run if run.feasible else None)
        screen = Screen(planned, chance.choice([planned.run, planned.run, None]))
        picture = painter.picture(draft, screen, wanted)
        fresh = Painter()
        fresh._line, fresh._corridors = painter._line, painter._corridors
        assert picture == fresh.picture(draft, screen, wanted)
        edit_at_random(draft, chance)
