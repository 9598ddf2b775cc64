"""What is wrong with a file's entries, and what is doubtful."""

from railsim.core.mistakes import Mistakes
from railsim.railway.spec.entry import Entry


class Findings(Mistakes):
    """Mistakes that are told by an entry, and by the `path` of the key or the item within it."""

    def complain(self, entry: Entry, cause: str, *path: str | int) -> None:
        """Note a mistake."""
        self.add(entry.written.line_of(*path), entry.label + cause)

    def doubt(self, entry: Entry, cause: str, *path: str | int, kind: str = "") -> None:
        """Note what is guessed or ignored. Warnings of one `kind` are said as one."""
        self.warn(entry.written.line_of(*path), entry.label + cause, kind)
