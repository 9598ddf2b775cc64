"""The running times that a scenario file does not spell out: from speeds, or from the train and the line."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from railsim.core.errors import InputError
from railsim.formats.common.entries import Read
from railsim.formats.railtoolkit import read_stock
from railsim.formats.scenario.network import NetworkReader
from railsim.formats.scenario.terrain import Terrain
from railsim.railway.line import Hop
from railsim.railway.physics.drive import Drive, Stall, Task, Times
from railsim.railway.physics.stock import Dynamics, constant
from railsim.railway.trains import Train

Sources = Sequence[Read[Any]]  # a train's entry, its class's and the defaults, as far as it has them


def setting(sources: Sources, key: str, default: Any = None) -> Any:
    """What the first of them says that says anything. The default speed is the line's, not a train's."""
    said = (getattr(source.value, key, None) for source in sources if key != "speed" or hasattr(source.value, "length"))
    return next((value for value in said if value is not None), default)


class Running:
    """Each file is read once, and trains of one kind, route and stopping pattern are driven once."""

    def __init__(self, network: NetworkReader, terrain: Terrain, folder: Path, named: list[Path]) -> None:
        self._network, self._terrain, self._folder, self._named = network, terrain, folder, named
        self._stock: dict[str, Dynamics | InputError] = {}
        self._kinds: dict[tuple[Any, ...], Dynamics] = {}
        self.at_speed = cache(self._at_speed)
        self._driven: dict[tuple[Any, ...], tuple[Task, Times | Stall]] = {}

    @property
    def sound(self) -> bool:
        """If not, a missing running time is only the echo of a mistake in the line."""
        defaults = self._network.defaults_entry
        return self._network.timed and self._terrain.sound and not (defaults and defaults.bad)

    def check(self, entry: Read[Any]) -> None:
        """Report what is wrong with the way an entry says that its trains move, and mark it as bad."""
        if name := entry.value.stock:
            if name not in self._stock:
                self._named.append(self._folder / name)
                try:
                    self._stock[name] = read_stock(self._folder / name)
                except InputError as error:
                    self._stock[name] = error
            causes = list(found.mistakes) if isinstance(found := self._stock[name], InputError) else []
            if entry.value.acceleration:
                causes.append("give either this or `acceleration`.")
            for cause in causes:
                entry.complain(f"stock: {cause}", "stock")
                entry.bad.add("stock")

    def dynamics(self, sources: Sources) -> Dynamics | None:
        """By the first that gives `stock` or `acceleration`. Raises InputError if that does not say how it brakes."""
        at = next((n for n, source in enumerate(sources) if source.value.stock or source.value.acceleration), None)
        if at is None:
            for source in (source for source in sources if source.value.deceleration):
                source.warn("`deceleration` has no effect without `acceleration` or `stock`.", "deceleration")
            return None
        stock, acceleration = sources[at].value.stock, sources[at].value.acceleration
        braking = setting(sources[: at + 1] if stock else sources, "deceleration")
        if (kind := (stock, acceleration, braking)) not in self._kinds:
            if isinstance(found := self._stock.get(stock), Dynamics):
                self._kinds[kind] = replace(found, braking=braking or found.braking)
            elif braking:
                self._kinds[kind] = constant(acceleration, braking)
            else:
                raise InputError("`acceleration` needs a `deceleration` too.")
        return self._kinds[kind]

    def _at_speed(self, hop: Hop, speed: float | None, margin: float) -> int:
        """For a train that changes its speed at once. Raises InputError if nothing tells the time."""
        link = self._network.links[hop]
        if self._terrain.has_profile(hop) and (link.run is None or link.section.km is not None):
            rows = [(row.metres / 1000, min(row.speed, speed or math.inf)) for row in self._terrain.stretches(hop)]
        else:
            limit = min(speed or math.inf, link.speed or math.inf)
            rows = [] if link.section.km is None else [(link.section.km, limit)]
        if rows and all(limit < math.inf for _, limit in rows):
            hours = sum(km / limit for km, limit in rows)
            return max(link.run or 0, round(hours * 3600 * (1 + margin)))
        if link.run is None:
            raise InputError(f"no running time for {link.section.name}. Give `run` times, or kilometres and a `speed`.")
        return link.run

    def driven(self, train: Train, dynamics: Dynamics, speed: float | None, margin: float) -> Train:
        """The train with computed times for its own. Raises InputError if it cannot make its run."""
        key = dynamics, train.length, speed, margin, train.route, train.stands
        if key not in self._driven:
            self._driven[key] = self._drive(train, dynamics, speed or dynamics.top_speed, margin)
        task, times = self._driven[key]
        if isinstance(times, Stall):
            raise InputError(self._stalling(train, times))
        run = tuple(
            max(time, self._network.links[hop].run or 0) for hop, time in zip(train.hops, times.run, strict=True)
        )
        stops = list(train.stops)
        for call in times.must_pass:
            stops[call] = stops[call]._replace(must_pass=True)
        return replace(train, stops=tuple(stops), run=run, accelerate=times.accelerate, brake=times.brake, task=task)

    def _drive(self, train: Train, dynamics: Dynamics, speed: float, margin: float) -> tuple[Task, Times | Stall]:
        sections = tuple(map(self._terrain.stretches, train.hops))
        for hop, rows in zip(train.hops, sections, strict=True) if speed == math.inf else ():
            if any(row.speed == math.inf for row in rows):
                raise InputError(
                    f"nothing limits its speed on {self._network.links[hop].section.name}. Give a `speed`."
                )
        route = train.route
        reverses = tuple(n for n in range(1, len(route) - 1) if route[n - 1] == route[n + 1])
        task = Task(dynamics, train.length, speed, margin, sections, train.stands, reverses)
        drive = Drive(task)
        return task, drive.stall or drive.times()

    def _stalling(self, train: Train, stall: Stall) -> str:
        hop = train.hops[stall.section]
        section, (start, end) = self._network.links[hop].section, (self._network.stations[name].km for name in hop)
        place = f"{stall.metres / 1000:.2f} km after {hop[0]}"
        if start is not None and end is not None and section.km:
            place = f"at km {round(start + (end - start) * stall.metres / 1000 / section.km, 2):g}"
        what = f"cannot start from {hop[0]}," if stall.at_rest else f"stalls between {hop[0]} and {hop[1]},"
        return f"it {what} {place}, on a gradient of {stall.gradient:g} per mille."
