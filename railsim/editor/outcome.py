"""What an edit tells its session."""

from typing import NamedTuple

from railsim.editor.requests import Thing
from railsim.results.run import Run
from railsim.studies.restart import Earlier


class Outcome(NamedTuple):
    """`said` is for the user, and `picked` is what the page should pick now."""

    said: str = ""
    picked: Thing | None = None
    start: Run | Earlier | None = None  # a better one to plan on from than the last run
