"""The results of an experiment: one measure of some methods, over problems of growing size."""

from typing import Any, NamedTuple

import numpy as np

from railsim.results.frames import Frames, Tabular
from railsim.results.statistics import mean_ci95

Interval = tuple[float, float, float]  # a mean, and both ends of its 95 % interval


class _Series(NamedTuple):
    experiment: int
    family: str
    measure: str
    sizes: list[tuple[int, int]]  # jobs and machines
    values: dict[str, Any]  # by method: an array with a row for each size and a column for each problem


class Series(Tabular, _Series):
    """One measure of one experiment, for several methods and sizes."""

    __slots__ = ()

    @property
    def title(self) -> str:
        """For its table and its picture."""
        return f"{self.experiment}. {self.family}: {self.measure.replace('_', ' ')}"

    def means(self, method: str) -> list[Interval]:
        """For each size: the mean, and the ends of its 95 % interval."""
        return [mean_ci95(row) for row in self.values[method]]

    def against_first(self, method: str) -> list[Interval]:
        """How far the method is above the first one on the same problems, as a share of the first one's mean."""
        first = next(iter(self.values.values()))
        return [
            mean_ci95(row)
            for row in (self.values[method] - first) / np.maximum(first.mean(axis=1, keepdims=True), 1e-9)
        ]

    def _facts(self) -> dict[str, Any]:
        return {"title": self.title, "methods": list(self.values)}

    def _frames(self) -> Frames:
        rows = [
            (*size, name, *mean)
            for name in self.values
            for size, mean in zip(self.sizes, self.means(name), strict=True)
        ]
        return {"means": lambda: (("jobs", "machines", "method", "mean", "low", "high"), rows)}

    def as_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        methods = {
            name: {"mean_ci95": self.means(name), "against_first": self.against_first(name)} for name in self.values
        }
        return {
            "experiment": self.experiment,
            "family": self.family,
            "measure": self.measure,
            "sizes": self.sizes,
            "methods": methods,
        }
