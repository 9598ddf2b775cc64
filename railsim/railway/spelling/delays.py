"""A random delay as people type it: `5m`, `exp:5m`, `uniform:0..10m`, `lognormal:5m,3m` or `from:FILE.csv`."""

from railsim.core.errors import InputError, suggestion
from railsim.core.words import shown
from railsim.railway.clock import span
from railsim.railway.delays import SHAPES, Distribution
from railsim.railway.spelling.values import duration, duration_range

_FORMS = "5m, exp:5m, uniform:0..10m, lognormal:5m,3m or from:FILE.csv"


def distribution(text: str) -> Distribution:
    """Return the delay as it is written. With `from:`, the file's observations are still to be read."""
    shape, colon, rest = (part.strip() for part in text.partition(":"))
    shape = shape.lower()
    if not colon or shape.isdigit():
        try:
            return Distribution("fixed", (duration(text),))
        except InputError as error:
            raise InputError(f"{error} A delay is written {_FORMS}.") from None
    if shape == "exp":
        return Distribution(shape, (duration(rest),))
    if shape == "uniform":
        return Distribution(shape, duration_range(rest))
    if shape == "lognormal":
        if rest.count(",") != 1 or not duration(rest.split(",")[0]):
            raise InputError(f"{shown(text)} needs a mean above 0 and a deviation, such as lognormal:5m,3m.")
        return Distribution(shape, tuple(map(duration, rest.split(","))))
    if shape == "from" and rest:
        return Distribution(shape, (), rest)
    raise InputError(f"{shown(text)} is not a delay: write {_FORMS}.{suggestion(shape, SHAPES[1:4])}")


def distribution_text(delay: Distribution) -> str:
    """Return the text that `distribution` reads as this delay."""
    if delay.shape == "from":
        return f"from:{delay.file}"
    separator = ".." if delay.shape == "uniform" else ","
    values = separator.join(map(span, delay.values))
    return values if delay.shape == "fixed" else f"{delay.shape}:{values}"
