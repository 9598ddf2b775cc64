"""Parts of one picture that the next can use again."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar, cast

Part = TypeVar("Part")


class Kept:
    """The parts of one picture, each with what it was made from. Nobody may change a part."""

    def __init__(self, earlier: "Kept | None" = None) -> None:
        self._earlier = earlier._parts if earlier else {}
        self._parts: dict[Hashable, tuple[object, Any]] = {}

    def part(self, name: Hashable, inputs: object, make: Callable[[], Part]) -> Part:
        """Return the earlier picture's part of this name if its inputs were equal, and else a new one."""
        known = self._earlier.get(name)
        part = cast(Part, known[1]) if known and known[0] == inputs else make()
        self._parts[name] = inputs, part
        return part
