"""The stations that the sheets name, with their distances and tracks."""

import re
from unicodedata import normalize

from railsim.core import limits
from railsim.core.errors import InputError
from railsim.formats.common.cells import is_blank
from railsim.importing.sheets.page import Cell, Page
from railsim.importing.trips import Published, Trip, clean_name
from railsim.railway.clock import Notation
from railsim.railway.spelling.units import measure, miles_as_km

_ON_REQUEST = re.compile(r"(?<=\S)\s*[(\[](x|(on |by )?request( stop| halt)?|flag stop)[)\]]$", re.I)
_SAME_PLACE = 0.01  # km
_ROUNDING = 0.25  # km by which the distances of the two directions may differ


class Stations:
    """Collects what the sheets say of the line."""

    def __init__(self) -> None:
        self._spelling: dict[str, str] = {}
        self._position: dict[str, float] = {}
        self._last_km: dict[str, float] = {}
        self._tracks: dict[str, int] = {}
        self._row: dict[str, int] = {}  # in a grid
        self._on_request: set[str] = set()
        self._restarts = False  # some station has two kilometres
        self._in_miles = False

    def named(self, text: str) -> str:
        """Return a station's name as it was first spelled."""
        name, is_on_request = _ON_REQUEST.subn("", clean_name(text))
        name = self._spelling.setdefault(normalize("NFKC", name).casefold().rstrip("."), name)
        if is_on_request:
            self._on_request.add(name)
        return name

    def with_requests(self, trip: Trip) -> Trip:
        """Return the trip with a request stop at each station whose name says that it is one."""
        calls = [call._replace(request=True) if call.station in self._on_request else call for call in trip.calls]
        return trip._replace(calls=calls)

    def distance(self, page: Page, cell: Cell, unit: str, chains: Cell | None = None) -> float | None:
        """Return a cell's distance in km. `unit` is km, miles or miles_and_chains."""
        if is_blank(cell.text):
            return None
        text = f"{cell.text}m {chains.text or 0}ch" if chains else cell.text
        between = r"[ :.,-]+" if unit == "miles_and_chains" else r"[ :-]+"
        if unit != "km" and (both := re.fullmatch(rf"(\d+)({between})(\d\d?)", text)):
            text = f"{both[1]}m {both[3].ljust(2, '0') if both[2] in '.,' else both[3]}ch"
        text = re.sub(r"(?<=\d)\s*c$", "ch", text)
        in_miles = unit != "km" or bool(re.search(r"(?i)(mi|miles?|ch|chains?)$", text))
        try:
            km = miles_as_km(text, -100_000) if in_miles else measure(text, "km", -100_000)
        except InputError as error:
            page.leave_out("distance/distances", cell.take(), cell.line, f"{error} That distance is left out.")
            return None
        self._in_miles |= in_miles
        for each in filter(None, (cell, chains)):
            each.take()
        return km

    def placed(self, page: Page, cell: Cell, name: str, km: float | None) -> float | None:
        """Note a station's kilometre, and return it. Without one, return the last that it had."""
        if km is None:
            return self._last_km.get(name)
        if abs(self._position.setdefault(name, km) - km) > _SAME_PLACE:
            cause = f"{name} is at km {self._position[name]:g} and at km {km:g}, so kilometres are counted afresh"
            page.warn(cell, f"{cause}, along each train's way.", "km")
            self._restarts = True
        self._last_km[name] = km
        return km

    def of_a_grid(self, page: Page, rows: list[tuple[Cell, str, float | None]]) -> list[float | None]:
        """Place a grid's stations. The other direction's grid may count the same line from its other end."""
        measured = [(name, km) for _, name, km in rows if km is not None]
        sums = [self._position[name] + km for name, km in measured if name in self._position]
        is_mirrored = len(sums) == len(measured) > 1 and max(sums) - min(sums) <= _ROUNDING
        for _, name, _ in rows:
            self._row.setdefault(name, len(self._row))
        return [self.placed(page, cell, name, None if is_mirrored else km) for cell, name, km in rows]

    def take_track(self, name: str, cell: Cell) -> None:
        """A station has at least as many tracks as the highest number that a train uses."""
        if re.fullmatch("[0-9]{1,3}", cell.text) and int(cell.text) <= limits.TRACKS:
            self._tracks[name] = max(self._tracks.get(name, 1), int(cell.take()))

    def describe(self, published: Published) -> None:
        published.tracks = self._tracks
        published.apart = self._apart
        published.notation = Notation(miles=self._in_miles)
        published.position = {} if self._restarts else self._position

    def _apart(self, a: str, b: str) -> float | None:
        for scale in ({} if self._restarts else self._position, self._row):
            if a in scale and b in scale:
                return abs(scale[a] - scale[b])
        return None
