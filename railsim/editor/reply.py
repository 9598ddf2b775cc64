"""What the editor answers to a request."""

from typing import NamedTuple

from railsim.editor.requests import Thing
from railsim.studies.carrying import Earlier


class Reply(NamedTuple):
    """`said` is for the user, and `picked` is what the page should pick now."""

    said: str = ""
    picked: Thing | None = None
    start: Earlier | None = None  # a better one to plan on from than the last run
