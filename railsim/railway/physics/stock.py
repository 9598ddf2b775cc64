"""How a train accelerates and brakes: at constant rates, or by its vehicles' effort and resistance.

The formulas for vehicles are those of TrainRuns.jl (Martin Scheidt and Max Kannenberg), for railtoolkit's data.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from statistics import fmean
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
GRAVITY = 9.80665
TABLE_STEP = 0.25 / 3.6  # m/s between two entries of `Dynamics.pull`
_TABLE = np.arange(0, 600.25, 0.25)  # km/h
_BRAKING_FREIGHT, _BRAKING_PASSENGERS = 0.225, 0.375  # m/s²
POWERED = ("traction unit", "multiple unit")
KINDS = (*POWERED, "passenger", "freight")


@dataclass(frozen=True, eq=False)
class Dynamics:
    """How a train gains and loses speed, in metres and seconds."""

    pull: Floats  # the acceleration on level track, for each TABLE_STEP of speed. The last entry holds beyond
    per_mille: float  # what a climb of 1 ‰ takes from it
    braking: float
    length: float = 0
    top_speed: float = math.inf  # km/h


@lru_cache(maxsize=256)  # the same Dynamics each time, so that a run with them can be remembered
def constant(acceleration: float, deceleration: float) -> Dynamics:
    """The same on any gradient."""
    return Dynamics(np.full(2, acceleration), 0.0, deceleration)


@lru_cache(maxsize=256)
def braking_at(dynamics: Dynamics, deceleration: float | None) -> Dynamics:
    """Return the dynamics with another rate of braking, if one is given."""
    return replace(dynamics, braking=deceleration) if deceleration else dynamics


class Vehicle(NamedTuple):
    """Masses are in tonnes, speeds in km/h, and resistance coefficients per mille."""

    kind: str  # one of KINDS
    length: float
    mass: float  # empty
    load: float
    driven_mass: float  # on the driving axles
    top_speed: float
    rotation: float  # the factor on its mass for rotating parts
    base: float
    rolling: float
    air: float
    braking: float | None  # m/s²
    effort: tuple[tuple[float, float], ...]  # speeds, with newtons


def formation(vehicles: Sequence[Vehicle]) -> Dynamics:
    """Of vehicles that include at least one with an effort."""
    engines = [vehicle for vehicle in vehicles if vehicle.kind in POWERED]
    force = np.zeros(len(_TABLE))
    for engine in engines:
        speeds, efforts = np.array(engine.effort).T
        force += np.interp(_TABLE, speeds, efforts) - _of_engine(engine)
    for kind in ("passenger", "freight"):
        force -= _of_wagons([vehicle for vehicle in vehicles if vehicle.kind == kind])
    rotation = sum(v.rotation * v.mass for v in vehicles) / sum(v.mass for v in vehicles)
    kilograms = 1000 * sum(v.mass + v.load for v in vehicles)
    passengers = any(vehicle.kind in ("passenger", "multiple unit") for vehicle in vehicles)
    usual = _BRAKING_PASSENGERS if passengers else _BRAKING_FREIGHT
    return Dynamics(
        force / (kilograms * rotation),
        GRAVITY / 1000 / rotation,
        min((v.braking for v in engines if v.braking), default=usual),
        round(sum(v.length for v in vehicles), 2),
        min(v.top_speed for v in vehicles),
    )


def _of_engine(v: Vehicle) -> Floats:
    """Its resistance in newtons, on its empty mass, with a headwind of 15 km/h."""
    still = v.base * v.driven_mass + v.rolling * (v.mass - v.driven_mass)
    return GRAVITY * (still + v.air * v.mass * (_TABLE / 100 + 0.15) ** 2)


def _of_wagons(wagons: list[Vehicle]) -> Floats | float:
    """The resistance of wagons of one kind, on their loaded mass, with the mean of their coefficients."""
    if not wagons:
        return 0
    base, rolling, air = (fmean(column) for column in zip(*((w.base, w.rolling, w.air) for w in wagons), strict=True))
    u, tonnes = _TABLE / 100, sum(wagon.mass + wagon.load for wagon in wagons)
    return (
        GRAVITY * tonnes * (base + (air * u**2 if wagons[0].kind == "freight" else rolling * u + air * (u + 0.15) ** 2))
    )
