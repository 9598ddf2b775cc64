"""Each section of a scenario file as stretches with one limit and one gradient."""

import math
from itertools import pairwise
from pathlib import Path

from railsim.core.errors import InputError
from railsim.formats.common.entries import Read
from railsim.formats.scenario.network import Link, NetworkReader
from railsim.formats.scenario.profiles import read_profile
from railsim.formats.scenario.schema import ScenarioFile
from railsim.railway.line import Hop
from railsim.railway.physics.profile import Piece


class Terrain:
    """A section's own profile goes before the line's."""

    def __init__(self, file: Read[ScenarioFile], network: NetworkReader, folder: Path, named: list[Path]) -> None:
        self._network = network
        self._line = read_profile(file, folder, named)
        self._own = {
            ends: own for ends, entry in network.entries.items() if (own := read_profile(entry, folder, named))
        }
        self.sound = not any("profile" in bad for bad in (file.bad, *(entry.bad for entry in network.entries.values())))
        self._stretches: dict[Hop, tuple[Piece, ...]] = {}
        self._doubt(file)

    def has_profile(self, hop: Hop) -> bool:
        return bool(self._line) or self._network.links[hop].section.ends in self._own

    def stretches(self, hop: Hop) -> tuple[Piece, ...]:
        """In the direction of travel. Raises InputError if the section has no length, or its profile misses it.

        The section's own speed holds beside a profile's, and the default speed only where that has none.
        """
        if hop not in self._stretches:
            link = self._network.links[hop]
            most = link.speed or math.inf
            self._stretches[hop] = tuple(
                row._replace(speed=min(row.speed, most) if link.own_speed or row.speed == math.inf else row.speed)
                for row in self._of_profile(hop, link)
            )
        return self._stretches[hop]

    def _of_profile(self, hop: Hop, link: Link) -> tuple[Piece, ...]:
        section = link.section
        if section.km is None:
            raise InputError(f"{section.name} has no length. Give it `km`, or give its stations theirs.")
        if not (profile := self._own.get(section.ends, self._line)):
            return (Piece(1000 * section.km),)
        along = dict(zip(section.ends, (0, section.km), strict=True)) if section.ends in self._own else None
        start, end = (along[name] if along else self._network.stations[name].km for name in hop)
        if start is None or end is None:
            raise InputError(f"the profile cannot be laid along {section.name}: give both its stations their `km`.")
        if not profile.covers(start, end):
            reach = f"from km {profile.km[0]:g}" + (f" to km {profile.end:g}" if profile.end < math.inf else " on")
            needed = f"from km {min(start, end):g} to km {max(start, end):g}"
            raise InputError(f"the profile does not cover {section.name}, {needed}: it holds {reach}.")
        return profile.between(start, end, 1000 * section.km)

    def _doubt(self, file: Read[ScenarioFile]) -> None:
        for ends, profile in self._own.items():
            if (section := self._network.links[ends].section).km is not None and profile.km[-1] > section.km:
                cause = f"{section.name} has {section.km:g} km, so the rows of its profile beyond that are not used"
                self._network.entries[ends].warn(f"{cause}. Its km count from {ends[0]}.", "profile")
        if self._line and (pair := self._side_by_side()):
            file.warn(f"{pair} have the same km, and so get the same profile. Give a branch its own.", "profile")

    def _side_by_side(self) -> str:
        """Two sections that take the line's profile, and overlap in their km."""
        spans = []
        for section in (section for section in self._network.sections if section.ends not in self._own):
            a, b = (self._network.stations[name].km for name in section.ends)
            spans += [(min(a, b), max(a, b), section.name)] if a is not None and b is not None else []
        return next((f"{a[2]} and {b[2]}" for a, b in pairwise(sorted(spans)) if b[0] < a[1]), "")
