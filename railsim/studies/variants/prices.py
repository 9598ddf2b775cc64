"""The costs of a variant's works, from a file of options."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from railsim.core.errors import InputError
from railsim.formats.options_file import read_options
from railsim.railway.edits.building import built
from railsim.railway.scenario import Scenario
from railsim.railway.spec.model import TrainSpec
from railsim.railway.spelling.days import Time
from railsim.results.new_works import Work, new_works


class Prices:
    """The options for the first variant's line. A `new-loop` prices a new loop anywhere in its section."""

    def __init__(self, path: Path, first: Scenario, others: Sequence[Scenario]) -> None:
        """Raises InputError if an option cannot be built."""
        line = _with_longer_trains(first, others)
        self._costs: dict[tuple[str, frozenset[str]], float] = {}
        for change in read_options(path, line):
            place = change.place
            if change.kind == "double":  # which goes on through halts
                place = new_works(line, built(line, [change]))[0].place
            self._costs.setdefault((change.kind, frozenset(place)), change.cost)

    def cost_of(self, work: Work) -> float | None:
        """Return None if no option is for it. Two tracks or signals at one place cost twice as much as one."""
        cost = self._costs.get((work.kind, frozenset(work.place)))
        return None if cost is None else cost * work.pieces


def _with_longer_trains(first: Scenario, others: Iterable[Scenario]) -> Scenario:
    """Add the variants' longer trains, since a longer track is only an option where some train needs it."""
    longest = max(train.length for train in first.trains)
    trains = (train for other in others for train in other.trains if train.length > longest)
    kinds = {(tuple(name for name in train.route if name in first.station), train.length) for train in trains}
    line = first
    for number, (route, length) in enumerate(sorted(kinds)):
        run = (60,) * (len(route) - 1)
        entry = TrainSpec(id=f"long train {number}", route=route, run=run, length=length, depart=Time(0))
        if run:
            with suppress(InputError):
                line = Scenario.from_spec(replace(line.spec, trains=(*line.spec.trains, entry)), line)
    return line
