"""How a design counts vehicles. A–B takes 40 minutes on double track, and each turn 5."""

import pytest

import railsim
from railsim.planning.budget import Budget
from railsim.planning.design.patterns import design_input
from railsim.planning.design.solve import Solver
from tests.support import from_text

GOODS = "  - {id: Goods, from: A, to: B, depart: 06:00..07:00, repeat: {every: 1h, count: 3}}\n"


def shuttle(down="count: 6", up="count: 6"):
    return f"""name: Shuttle
defaults: {{turnround: 5m}}
stations: [{{name: A}}, {{name: B}}]
sections: [{{between: [A, B], tracks: 2, run: 40m, blocks: 4}}]
trains:
  - {{id: Down, from: A, to: B, depart: 06:00..07:00, repeat: {{every: 1h, {down}}}, next: Up}}
  - {{id: Up, from: B, to: A, depart: 06:00..07:00, repeat: {{every: 1h, {up}}}, next: Down}}
"""


def design(text, **options):
    return railsim.design(railsim.Draft(text=text), workers=1, **options)


def test_the_headline_counts_as_the_run_does_and_the_limit_only_linked_trains():
    result = design(shuttle() + GOODS, vehicles=2)
    assert result.headline.endswith(
        "needs 5 vehicles (3 for trains with no `next`), and no train takes longer than it would alone"
    )
    assert [result.as_json()[key] for key in ("vehicles", "unlinked_vehicles", "all_vehicles")] == [2, 3, 5]
    assert len(result.run.as_json()["fleet"]) == 5


@pytest.mark.parametrize(
    ("down", "up"),
    [
        ("until: 11:20", "until: 11:20"),
        ("count: 6", "until: 11:59"),
        ("count: 9, except: [4, 5]", "count: 9, except: [4, 5]"),
    ],
)
def test_the_model_counts_linked_vehicles_as_the_run_does(down, up):
    text = shuttle(down, up)
    result = design(text)
    best = Solver(design_input(from_text(text), 30, 0), Budget(10, workers=1)).best()
    assert best.vehicles == result.vehicles == result.all_vehicles == 2
    assert "steady service" not in " ".join(result.notes)


def test_a_vehicle_that_only_a_gap_needs_is_counted_and_said():
    result = design(shuttle("count: 9, except: [4]", "count: 9"), vehicles=2)
    assert result.vehicles == len(result.run.as_json()["fleet"]) == 3
    assert "The day needs 1 vehicle more than the steady service" in " ".join(result.notes)
