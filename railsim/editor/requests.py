"""All that the page can ask for. Nothing here can name a file."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter

from railsim.core import limits

Seconds = Annotated[int, Field(ge=-limits.SECONDS, le=limits.SECONDS)]
Time = Annotated[int, Field(ge=0, le=limits.SECONDS)]
Text = Annotated[str, Field(max_length=4000)]
Kind = Literal["trains", "stations", "sections", "closures", "connections", "file"]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True)


class Thing(_Strict):
    """A train by its id, a station by its name, a section by its ends, or else by the key that the page has."""

    kind: Kind
    name: Text | tuple[Text, Text] = ""
    alone: bool = False  # the train without its repeats


class Shift(_Strict):
    """Move a train in time."""

    do: Literal["shift"]
    train: Text
    by: Seconds
    alone: bool = False


class Stay(_Strict):
    """Make a train stand longer at a call, or less long."""

    do: Literal["stay"]
    train: Text
    call: int
    by: Seconds
    length: Text | None = None  # the whole stay, as it was typed, in place of `by`
    alone: bool = False


class MoveMeet(_Strict):
    """Have two trains that meet `at` one station do so at another."""

    do: Literal["meet"]
    trains: tuple[Text, Text]
    at: Text
    to: Text
    alone: bool = False


class Copy(_Strict):
    """Add one train like another, so much later."""

    do: Literal["copy"]
    train: Text
    by: Seconds


class Close(_Strict):
    """Close the line between two stations, or if they are the same a track there."""

    do: Literal["close"]
    between: tuple[Text, Text]
    start: Time
    end: Time


class Fill(_Strict):
    """Set some keys of a form. Without a name, the thing is new. An empty text removes a key."""

    do: Literal["fill"]
    thing: Thing
    keys: dict[Text, Text]


class Remove(_Strict):
    """Take something out of the file."""

    do: Literal["remove"]
    thing: Thing


class Build(_Strict):
    """Make one of `invest`'s changes."""

    do: Literal["build"]
    kind: Literal["loop", "track", "lengthen", "double", "signal", "new-loop"]
    place: tuple[Text] | tuple[Text, Text]


class Take(_Strict):
    """Put one of the last answer's offers into the file."""

    do: Literal["take"]
    offer: Annotated[int, Field(ge=0)]


class Delay(_Strict):
    """See what happens if a train starts late. The file stays as it is."""

    do: Literal["delay"]
    train: Text
    by: Text


class Ask(_Strict):
    """Start a study."""

    do: Literal["ask"]
    question: Text
    options: dict[Text, Text] = {}


class Plain(_Strict):
    """What needs no arguments."""

    do: Literal["undo", "redo", "save", "keep mine", "take theirs", "on time", "stop", "forget", "pause", "resume"]


EditRequest = Shift | Stay | MoveMeet | Copy | Close | Fill | Remove | Build
Request = EditRequest | Take | Delay | Ask | Plain
REQUEST: TypeAdapter[Request] = TypeAdapter(Annotated[Request, Field(discriminator="do")])


class Wanted(_Strict):
    """What a page shows. The answer comes once there is anything newer than the version `after`."""

    after: int = -1
    picture: Text = ""  # the key of the picture that the page has
    corridor: Text = ""
    written: bool = False  # the timetable as written, in place of the plan
    blocks: bool = False
