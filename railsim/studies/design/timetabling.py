"""From a scenario with ranges to a timetable that has run, or to the reasons why there is none."""

import logging
import math
from dataclasses import replace

from railsim.core import limits
from railsim.core.errors import InputError
from railsim.core.words import listed
from railsim.planning.budget import Budget
from railsim.planning.design.conflict_set import ConflictSet
from railsim.planning.design.links import irregular, services_of
from railsim.planning.design.patterns import DesignInput, design_input
from railsim.planning.design.solve import Solution, first_solution
from railsim.railway.clock import DAY, span
from railsim.railway.scenario import Scenario
from railsim.studies import running
from railsim.studies.design.correcting import corrected
from railsim.studies.design.reasons import overloaded, reasons, too_long
from railsim.studies.design.restrictions import restriction
from railsim.studies.design.result import Design

_SOLVING_SHARE = 0.9  # of the time. The rest is for writing the file, and for the simulation
_BEST_SHARE = 0.8  # of that. The rest is for spreading the waiting, and for one more vehicle
_LEAST_FOR_REASONS = 3.0  # seconds, to tell why there is no timetable, even when the time is up
_LONGEST_PERIOD = 12 * 3600  # seconds, after which all intervals of less than a day must come round together
_MOST_UNPINNED = 40  # fixed entries, of which the tracks and the unwritten times are still chosen
_NOT_FOUND = "No timetable was found in the time, and it is not known whether there is one. Try a longer time limit."


def checked_input(scenario: Scenario, grid: int, buffer: int, seed: int, pin: bool = False) -> DesignInput:
    """Raises InputError for what cannot be designed. With `pin`, or many of them, trains without ranges are pinned."""
    file = scenario.spec.file.path or "scenario"
    if not scenario.has_ranges:
        raise InputError(f"{file}: there is nothing to choose. Write a time as a range: depart: 06:00..07:00.")
    if not Scenario.from_spec(scenario.spec, earlier=scenario).has_ranges:  # the explicit form has none
        cause = "the trains of this scenario have been changed since it was read"
        raise InputError(f"{cause}. Make the change in a Draft, and design that.")
    services = services_of(scenario)

    def refusal(name: str, cause: str) -> InputError:
        entry = services[scenario.train[name].entry or name if name in scenario.train else name].entry
        return InputError(f"{file}:{entry.written.line}: train {name}: {cause}")

    ranged = [name for name, service in services.items() if service.trains[0].has_ranges]
    if len(ranged) > limits.DESIGNED:
        raise refusal(ranged[limits.DESIGNED], f"over the limit of {limits.DESIGNED} entries with ranges.")
    apart = irregular(scenario)
    if odd := min(apart.keys() & ranged, default=None):
        if duty := apart[odd]:
            cause = f"its units are in the duty {duty}, which names single trains of a repeat"
            advice = "Link the entries by `next` and `formed_by`, and write the duties of units after the design"
            raise refusal(odd, f"{cause}. Which unit works which train depends on the times. {advice}.")
        rule = (
            "Each name under `next` or `formed_by` must be a whole entry with the same interval, which no other names"
        )
        raise refusal(odd, f"its vehicles go round in no one pattern. {rule}.")
    given = design_input(scenario, grid, buffer)
    if pin or len(given.patterns) - len(ranged) > _MOST_UNPINNED:
        given = _pinned(given, seed)
    common_period = 1
    for pattern in given.patterns:
        if len(pattern.offsets) > limits.DESIGNED_TRAINS:
            raise refusal(pattern.id, f"over the limit of {limits.DESIGNED_TRAINS:,} trains in a design.")
        if not pattern.period or pattern.period >= DAY:
            continue
        common_period = math.lcm(common_period, pattern.period)
        if common_period > max(_LONGEST_PERIOD, pattern.period):
            intervals = listed(map(span, sorted({each.period for each in given.patterns if each.period})))
            cause = f"the intervals {intervals} have no common period of {span(_LONGEST_PERIOD)} or less"
            raise refusal(pattern.id, f"{cause}. Take such as 30m, 1h and 2h.")
    return given


def _pinned(given: DesignInput, seed: int) -> DesignInput:
    """Plan the trains without ranges first, and then fix them."""
    fixed = {train.id: train for train in given.line.trains if not train.has_ranges}
    if not fixed:
        return given
    if len(fixed) > limits.AROUND_DESIGNED:
        raise InputError(f"a design is among more than the limit of {limits.AROUND_DESIGNED:,} fixed trains.")
    trains = tuple(train if train.next in fixed else replace(train, next=None) for train in fixed.values())
    alone = running.repeatable_run(replace(given.line, trains=trains), seed)
    return design_input(given.line, given.grid, given.buffer, pinned=alone.calls)


def designed(given: DesignInput, budget: Budget, most: int | None = None) -> Design:
    """Return the best timetable with at most so many vehicles, or why there is none."""
    found = attempted(given, budget, most)
    if found.feasible or found.problems:
        return found
    if (settled := with_fixed_trains_settled(given, budget)) is not given:
        return designed(settled, budget, most)
    problems = reasons(given, ConflictSet(replace(given, eases_anywhere=True), for_reasons(budget), most), most)
    own = restriction(given, for_reasons(budget), most)
    return Design(given.line, [*problems, own] if own else problems, proven=True, restriction=own)


def attempted(given: DesignInput, budget: Budget, most: int | None, start: Solution | None = None) -> Design:
    """Return the best timetable. If the solver proves that there is none, the result has no `problems`."""
    if problems := [*too_long(given), *overloaded(given)]:
        return Design(given.line, problems, proven=True)
    budget.start()
    attempt, solver, best = first_solution(given, budget.part(_SOLVING_SHARE), most, _BEST_SHARE, start)
    if not best:
        return Design(given.line, [] if solver.proven else [_NOT_FOUND], proven=solver.proven)
    best = solver.evened(best)
    more = solver.with_one_more(best) if best.lost and best.vehicles else best._replace(optimal=not best.lost)
    return corrected(attempt, best, more, budget, most)


def with_fixed_trains_settled(given: DesignInput, budget: Budget) -> DesignInput:
    """Return the input with the trains without ranges pinned, if they conflict among themselves, and else as it is."""
    conflicts = ConflictSet(replace(given, eases_anywhere=True), for_reasons(budget), None)
    if given.pinned or not conflicts.lies_among_fixed_trains():
        return given
    logging.getLogger("railsim").warning(
        "The fixed trains cannot all keep their times. They are planned first, and then fixed."
    )
    return _pinned(given, budget.seed)


def for_reasons(budget: Budget) -> Budget:
    budget = replace(budget, seconds=max(_LEAST_FOR_REASONS, budget.seconds_left), progress=None)
    budget.start()
    return budget
