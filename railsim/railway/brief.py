"""What a file with ranges asks of `design`, beyond what its trains say."""

from pathlib import Path
from typing import NamedTuple


class Service(NamedTuple):
    """An entry under `trains:`. Its trains' own links hold only for the earliest times."""

    id: str
    trains: tuple[str, ...]
    next: str | None  # as it is written
    turnround: int
    siding: bool
    until: int | None  # how long after its first departure its repeat ends, if a time says so
    one_of: str | None


class Wish(NamedTuple):
    """An entry under `connections:`. It names trains, or services."""

    feeder: str
    train: str
    at: str
    change: int
    longest: int | None


class Written(NamedTuple):
    """A scenario as it is written, which a design fills in. The path tells where the files are that it names."""

    text: str = ""
    path: Path | None = None


class Brief(NamedTuple):
    """A file's entries, as far as a design needs them."""

    services: tuple[Service, ...]
    wishes: tuple[Wish, ...]
    source: Written = Written()
