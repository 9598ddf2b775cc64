"""What an unfinished proof gives the search."""

from hypothesis import assume, given, settings

import railsim
from railsim.planning.budget import Budget
from railsim.planning.exact.lazy import Lazy
from railsim.planning.hint import Hint
from railsim.planning.search.driver import Search
from tests.support import assert_rules_kept, networks

LINE = railsim.generate_line(10, 4, per_hour=4)


def after_rounds(problem, plan, rounds):
    """A proof that is stopped once it has laid its groups side by side so many times."""
    lazy = Lazy(problem, plan, budget := Budget(600, workers=1))
    side_by_side, made = lazy._side_by_side, []

    def counted(best):
        made.append(side_by_side(best))
        if len(made) == rounds:
            budget.stop.set()
        return made[-1]

    lazy._side_by_side = counted
    lazy.run()
    return lazy


def test_a_hint_costs_the_bound_and_leaves_out_only_the_trains_in_the_way():
    lazy = after_rounds(LINE.problem, railsim.plan(LINE, "srt"), 3)
    paths = lazy.hint.part.paths(LINE.problem.network)
    assert 0 < lazy.hint.costs.sum() == lazy.bound < lazy.cost
    assert 0 < paths.count([]) <= len(paths) / 2


def test_the_search_takes_over_the_timetable_of_a_hint():
    best, poor = railsim.run(LINE, "exact", iterations=2000, workers=1), railsim.plan(LINE, "srt")
    hints = None, Hint(LINE.problem.duration[:10] * 0, best.plan)
    plans = (Search(LINE.problem, Budget(iterations=1, workers=1), poor).run(hint) for hint in hints)
    without, with_it = (railsim.simulate(LINE, plan).objective_value for plan in plans)
    assert without > with_it == best.objective_value


@settings(max_examples=settings.default.max_examples * 5 // 8)
@given(networks(trains=6))
def test_a_search_with_a_hint_keeps_all_the_rules_and_gets_no_worse(scenario):
    lazy = after_rounds(scenario.problem, railsim.plan(scenario, "srt"), 2)
    assume(lazy.hint)
    run = railsim.simulate(
        scenario, Search(scenario.problem, Budget(iterations=50, workers=1), lazy.plan).run(lazy.hint)
    )
    assert_rules_kept(run)
    assert lazy.bound <= run.objective_value <= lazy.cost
