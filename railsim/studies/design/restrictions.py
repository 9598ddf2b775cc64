"""Whether only a restriction of `design` itself is in the way, and not the railway."""

from collections.abc import Container
from dataclasses import replace

from railsim.core.words import listed
from railsim.planning.budget import Budget
from railsim.planning.design.conflict_set import ConflictSet
from railsim.planning.design.model import Model
from railsim.planning.design.parts import Part
from railsim.planning.design.patterns import DesignInput, design_input
from railsim.planning.design.solve import FOUND, solve
from railsim.railway.clock import span

_FINER_GRIDS = (30, 15, 10, 5)  # seconds, which are proposed rather than 1
_SHARE_FOR_ONE_TRY = 0.3  # of the time
_MOST_NAMED = 8  # stations in one sentence


def restriction(given: DesignInput, budget: Budget, most_vehicles: int | None) -> str:
    """Return a sentence on the restriction without which there is or may be a timetable. It is empty if none is found.

    The input must be known to have no timetable with at most so many vehicles.
    """
    given = replace(given, eases_anywhere=True)

    def is_feasible(other: DesignInput, left_out: Container[Part] = ()) -> bool:
        model = Model(other, left_out)
        model.take_tracks_in_turn(left_out)
        if most_vehicles is not None:
            model.cp.add(model.vehicles() <= most_vehicles)
        own = budget.part(_SHARE_FOR_ONE_TRY)
        own.start()
        return solve(model.cp, own)[1] in FOUND

    if given.grid > 1 and is_feasible(replace(given, grid=1)):
        finer = (grid for grid in _FINER_GRIDS if grid < given.grid and is_feasible(replace(given, grid=grid)))
        rounding = f"Only the rounding of the times to {span(given.grid)} is in the way"
        return f"{rounding}: with `--round {span(next(finer, 1))}` there is a timetable."
    loops = _stations_with_a_choice(given)
    if loops and is_feasible(given, loops):
        parts = ConflictSet(given, budget, most_vehicles).minimal()
        stations = listed((part.what for part in [part for part in parts if part in loops] or loops), _MOST_NAMED)
        return (
            f"On their way, `design` puts all trains of a repeat on one track. If they took those at {stations} "
            "in turn, there might be a timetable on the line as it is: write times, and try `railsim check`."
        )
    if given.line.slow_orders and is_feasible(without_slow_orders(given)):
        return (
            "`design` lets all trains of a repeat allow for any slow order that one of them could meet. "
            "Without the slow orders there is a timetable, and it may do if only a few trains meet them."
        )
    return ""


def _stations_with_a_choice(given: DesignInput) -> list[Part]:
    """Return those at which the trains of a repeat could take different tracks."""
    repeats = (pattern.train for pattern in given.patterns if pattern.period)
    calls = ((train, call) for train in repeats for call in range(len(train.route)))
    names = (train.route[call] for train, call in calls if len(given.line.usable_tracks(train, call)) > 1)
    return [Part("station", name) for name in dict.fromkeys(names)]


def without_slow_orders(given: DesignInput) -> DesignInput:
    """Return the input with the running times that its trains have where nothing slows them."""
    return design_input(replace(given.line, slow_orders=()), given.grid, given.buffer, given.pinned)
