"""Random delays, as a scenario or a command describes them."""

from typing import NamedTuple

KINDS = ("departure", "run", "dwell")
SHAPES = ("fixed", "exp", "uniform", "lognormal", "from")


class Distribution(NamedTuple):
    """A distribution of seconds.

    `values` are: for `fixed` the delay; `exp` the mean; `uniform` both ends; `lognormal` the mean and the deviation;
    `from` the observed delays, which are read from `file`.
    """

    shape: str
    values: tuple[int, ...]
    file: str = ""


class Disturbance(NamedTuple):
    """The delays of one train. None stands for nothing said."""

    departure: Distribution | None = None
    run: Distribution | None = None
    dwell: Distribution | None = None
    share: float | None = None

    @property
    def distributions(self) -> list[Distribution]:
        """Those that it has."""
        return [delay for delay in (self.departure, self.run, self.dwell) if delay]

    def over(self, other: "Disturbance") -> "Disturbance":
        """These delays, and the other's where these say nothing."""
        return Disturbance._make(theirs if mine is None else mine for mine, theirs in zip(self, other, strict=True))
