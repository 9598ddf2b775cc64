"""A main line beside a siding, where trains are longer than the siding."""

import pytest

import railsim
from railsim.railway.spec.findings import Findings
from tests.support import from_text

LINE = """\
defaults: {speed: 60}
stations: [{name: A, km: 0}, {name: B, km: 10, tracks: %s}, {name: C, km: 20}]
trains:
  - {id: East, from: A, to: C, length: 3000, depart: 06:00}
  - {id: Other, %s, depart: 06:00}
"""
WEST = "from: C, to: A, length: 3000"


def warnings(tracks, other):
    scenario = from_text(LINE % (tracks, other))
    findings = Findings(quiet=True)
    railsim.Scenario.from_spec(scenario.spec, findings=findings)
    return findings.said


def test_a_meet_of_two_overlong_trains_gets_a_warning():
    assert warnings("[any, 2000]", WEST) == [
        "station B: East and Other are both longer than 2000 m, but can meet here: `any` fits every train. "
        "If the main line is no longer than the siding, write `tracks: [2000, 2000]`."
    ]


@pytest.mark.parametrize(
    ("tracks", "other"),
    [
        ("[2000, 2000]", WEST),
        ("[any, any, 2000]", WEST),
        ("[any, 500, 3000]", WEST),
        ("[any, 2000]", "from: C, to: A, length: 2000"),
        ("[any, 2000]", "from: A, to: C, length: 3000"),
    ],
)
def test_there_is_none_without_such_a_meet(tracks, other):
    assert warnings(tracks, other) == []


@pytest.mark.parametrize(("tracks", "length", "wait"), [("any", 3000, 0), (2000, 3000, 1200), (2000, 2000, 0)])
def test_with_both_lengths_written_one_of_the_trains_must_fit(tracks, length, wait):
    scenario = from_text(LINE % (f"[{tracks}, 2000]", f"from: C, to: A, length: {length}"))
    assert railsim.run(scenario, iterations=100, workers=1).weighted_tardiness == wait
