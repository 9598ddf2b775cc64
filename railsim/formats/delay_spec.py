"""SPEC, the description of a random delay: `5m`, `exp:5m`, `uniform:0..10m`, `lognormal:5m,3m` or `from:FILE.csv`."""

from pathlib import Path

from railsim.core.errors import InputError, suggestion
from railsim.core.words import shown
from railsim.formats.observed_delays import read_delays
from railsim.railway.delays import SHAPES, Spec
from railsim.railway.spelling.values import duration

_FORMS = "5m, exp:5m, uniform:0..10m, lognormal:5m,3m or from:FILE.csv"


def read_range(text: str) -> tuple[int, int]:
    """Both ends of `0..10m`, in seconds."""
    low, dots, high = text.partition("..")
    if not dots or duration(low) > duration(high):
        raise InputError(f"{shown(text)} is not a range from low to high, such as 0..10m.")
    return duration(low), duration(high)


def read_spec(text: str) -> Spec:
    """The SPEC as written. For `from:`, call `with_observations` next."""
    shape, colon, rest = (part.strip() for part in text.partition(":"))
    shape = shape.lower()
    if not colon or shape.isdigit():
        try:
            return Spec("fixed", (duration(text),))
        except InputError as error:
            raise InputError(f"{error} A delay is written {_FORMS}.") from None
    if shape == "exp":
        return Spec(shape, (duration(rest),))
    if shape == "uniform":
        return Spec(shape, read_range(rest))
    if shape == "lognormal":
        if rest.count(",") != 1 or not duration(rest.split(",")[0]):
            raise InputError(f"{shown(text)} needs a mean above 0 and a deviation, such as lognormal:5m,3m.")
        return Spec(shape, tuple(map(duration, rest.split(","))))
    if shape == "from" and rest:
        return Spec(shape, (), rest)
    raise InputError(f"{shown(text)} is not a delay: write {_FORMS}.{suggestion(shape, SHAPES[1:4])}")


def with_observations(spec: Spec, folder: Path, kind: str) -> Spec:
    """The SPEC with its file read, for a delay of one of KINDS."""
    if spec.shape != "from":
        return spec
    return Spec("from", read_delays(folder / spec.file, kind), str(folder / spec.file))
