"""What an unfinished proof tells the search."""

from typing import NamedTuple

from railsim.core.plan import Plan
from railsim.core.problem import Ints


class Hint(NamedTuple):
    """From a timetable that costs no more than any plan, but in which some trains are still in each other's way."""

    costs: Ints  # by trip
    part: Plan | None  # that timetable without those trains, if they are few
