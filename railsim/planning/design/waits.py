"""The constraints of `max_wait`: at each place, `wait + the time lost on the way there ≤ max_wait`.

The time on the way counts, since running slower would only hide a longer wait. It counts from the last station at
which the train could have stood. Before a station that it passes at speed, a `pathing` holds in place of this.
"""

from typing import Any

from ortools.sat.python import cp_model

from railsim.planning.design.course import Course
from railsim.planning.design.patterns import DesignInput


def limit_waits(cp: cp_model.CpModel, given: DesignInput, course: Course, max_wait: int) -> None:
    """Add them for one pattern. A train without ranges may stand as long as its written times ask."""
    train = course.train
    last = len(train.run)
    lost: Any = 0
    asked = 0
    for call in range(1, last + 1):
        lost += course.pathing[call - 1]
        if call < last:
            dwell = train.stops[call].dwell
            lost += course.goes[call].time - course.comes[call].time - dwell // given.unit
            if not train.has_ranges:
                asked += train.alone[call][1] - train.alone[call - 1][1] - train.least[call - 1] - dwell
        if not train.stands[call] and given.line.station[train.route[call]].halt:
            continue
        limit = cp.add(lost <= max(max_wait, asked) // given.unit)
        if train.pathing is not None and course.may_pass(call) and any(train.stop_costs(call)):
            limit.only_enforce_if(course.stops[call])
        lost = 0 if train.stands[call] else course.works.carried_past(train.route[call], lost)
        asked = 0
