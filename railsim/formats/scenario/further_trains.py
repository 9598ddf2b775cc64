"""Trains that a file lacks, made by the code that makes its own."""

from dataclasses import replace

from railsim.core.errors import InputError
from railsim.core.mistakes import Mistakes
from railsim.formats.common.entries import Read
from railsim.formats.common.yaml_tree import located
from railsim.formats.scenario.network import NetworkReader
from railsim.formats.scenario.running import Running, setting
from railsim.formats.scenario.schema import TrainEntry
from railsim.formats.scenario.trains import Class, read_train, with_running_times
from railsim.formats.scenario.vehicles import Group
from railsim.railway.trains import Train


class FurtherTrains:
    """A scenario's `make_train`. It stays behind when the scenario is sent to another process."""

    def __init__(
        self, network: NetworkReader, classes: dict[str, Class], running: Running, groups: dict[str, Group]
    ) -> None:
        self._network, self._classes, self._running = network, classes, running
        self._entries = {train.id: group.entry for group in groups.values() for train in group.trains}

    def __call__(self, category: str, origin: str, to: str) -> Train:
        keys = {"id": "new", "from": origin, "to": to, "depart": "0"} | ({"class": category} if category else {})
        raw, mistakes = located(keys), Mistakes("")
        train = read_train(Read(TrainEntry, raw, 0, mistakes), self._network, self._classes, self._running)
        try:
            mistakes.raise_any()
        except InputError as error:
            raise InputError(*(f"the new train{cause.partition('new')[2]}" for cause in error.mistakes)) from None
        assert train
        return replace(train, id="")

    def timed_anew(self, sketch: Train, mirrored: bool) -> Train:
        """A train with the id of one in the file, on another route. What that one's entry leaves open is computed.

        Running times that it writes stay. If they are `mirrored`, none is below a section's own for that way.
        """
        if sketch.id not in self._entries or not all(hop in self._network.links for hop in sketch.hops):
            return sketch
        entry, group = self._entries[sketch.id], self._classes.get(sketch.category)
        sources = [source for source in (entry, group and group.entry, self._network.defaults_entry) if source]
        keys = [key for key in ("accelerate", "brake") if setting(sources, key) is not None]
        written = {key: getattr(sketch, key) for key in keys}
        if entry.value.run:
            least = [self._network.links[hop].run or 0 if mirrored else 0 for hop in sketch.hops]
            written["run"] = tuple(map(max, sketch.run, least))
        try:
            return with_running_times(replace(sketch, accelerate=(), brake=()), written, sources, self._running)
        except InputError as error:
            raise InputError(f"a train like {sketch.id}, from {sketch.route[0]}: {error}") from None

    def __reduce__(self) -> tuple[type[None], tuple[()]]:
        return type(None), ()
