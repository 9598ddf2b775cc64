"""What the editor answers to a request."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from railsim.core.errors import InputError
from railsim.editor.requests import Thing
from railsim.results.run import Run
from railsim.studies.carrying import Earlier


class Reply(NamedTuple):
    """`said` is for the user."""

    said: str = ""
    added: Thing | None = None  # the page picks it, unless the user has picked something else meanwhile
    renamed: Sequence[tuple[Thing, Thing]] = ()  # each as the page knew it, and as it is called now
    took_waiting: bool = False  # the fields that were refused before are in the file now
    start: Earlier | None = None  # a better one to plan on from than the last run
    promise: Callable[[Run], bool] | None = None  # what each plan that is shown must keep, until the next edit


class FieldError(InputError):
    """A request is refused because of one field, or one cell, which the page knows by this name."""

    def __init__(self, field: str, *mistakes: str) -> None:
        super().__init__(*mistakes)
        self.field = field
