"""Renaming and removing a class of trains."""

import pytest

import railsim
from railsim.railway.edits.classes import RemoveClass, RenameClass

LINE = """\
stations: [{name: A, km: 0}, {name: B, km: 10}]
classes:
  local: {speed: 60}   # the railcar
  goods: {speed: 30}
trains: [{id: T, class: local, from: A, to: B, depart: 06:00}]
delays: [{class: local, departure: 1m}, {class: goods, departure: 9m}]
"""


def test_a_new_name_reaches_trains_and_delays_and_changes_no_other_text():
    draft = railsim.Draft(text=LINE, quiet=True)
    draft.apply([RenameClass("local", "stopper")])
    assert draft.text == LINE.replace("local", "stopper")


def test_a_removed_class_takes_its_delays_and_says_so():
    draft = railsim.Draft(text=LINE, quiet=True)
    draft.apply([RemoveClass("goods")])
    assert draft.text == LINE.replace("  goods: {speed: 30}\n", "").replace(", {class: goods, departure: 9m}", "")
    assert draft.side_effects == ["The delays of goods are dropped."]


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (RemoveClass("local"), "give T another class first"),
        (RenameClass("local", "goods"), "there is a class goods already"),
        (RemoveClass("good"), 'no class "good". Did you mean "goods"'),
        (RenameClass("good", "ore"), 'no class "good". Did you mean "goods"'),
    ],
)
def test_what_cannot_be_done_is_refused(edit, cause):
    with pytest.raises(railsim.InputError, match=cause):
        railsim.Draft(text=LINE, quiet=True).apply([edit])
