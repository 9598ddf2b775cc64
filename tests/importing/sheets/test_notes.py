"""Notes that stand with something else in one cell."""

import pytest

import railsim

GRID = """\
Train,Miles,1,3
Notes,,,{note}
Ashby,0,09:30,10:45
Birkett (request),2.5,09:38,10:53
Crag,4.25,09:44,10:59
"""


@pytest.mark.parametrize("note", ["SO D", "SO*", '"D, SO"'])
def test_days_are_read_beside_other_footnotes(write, note):
    path = write(GRID.format(note=note), "table.csv")
    assert list(railsim.import_csv(path, day="Mon").scenario.train) == ["1"]
    assert railsim.import_csv(path, day="Sat").summary[1] == "Left out: 1 footnote beside a note of days."


def test_a_station_may_be_marked_as_on_request_and_keeps_its_mileage(write):
    imported = railsim.import_csv(write(GRID.format(note=""), "table.csv"))
    assert [(stop.station, stop.request) for stop in imported.scenario.train["1"].stops][1] == ("Birkett", True)
    assert [entry.length for entry in imported.spec.sections] == [None, None]
