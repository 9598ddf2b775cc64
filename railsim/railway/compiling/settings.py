"""What holds for a train: its own keys go before its class's, and those before the defaults."""

from typing import Any

from railsim.railway.spec.model import ClassSpec, DefaultsSpec, Handling, TrainSpec


class Settings:
    """`sources` are the train's entry, its class's if it has one, and the defaults."""

    def __init__(self, entry: TrainSpec, category: ClassSpec | None, defaults: DefaultsSpec) -> None:
        self.entry = entry
        self.sources: list[Handling] = [entry, category, defaults] if category else [entry, defaults]
        self._own = self.sources[:-1]

    def get(self, attribute: str, default: Any = None) -> Any:
        """Return what the first of them says that says anything."""
        for source in self.sources:
            value = getattr(source, attribute, None)
            if value is not None:
                return value
        return default

    def source_of(self, attribute: str) -> Handling:
        """Return the first of them that has a value for this."""
        return next(source for source in self.sources if getattr(source, attribute, None) is not None)

    @property
    def speed(self) -> float | None:
        """The train's highest speed. The default speed is the line's, and not a train's."""
        speeds = (getattr(source, "speed", None) for source in self._own)
        return next(filter(None, speeds), None)

    @property
    def color(self) -> str | None:
        """Its colour, under either spelling."""
        colors = (getattr(source, key, None) for source in self._own for key in ("color", "colour"))
        return next(filter(None, colors), None)
