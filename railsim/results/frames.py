"""What every result offers a notebook: its tables as pandas frames, a short `repr`, and a display."""

import html
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from railsim.core.errors import one_of

if TYPE_CHECKING:
    from pandas import DataFrame

Rows = tuple[Sequence[str], Iterable[Sequence[Any]]]  # the columns' names, and the rows
Frames = dict[str, Callable[[], Rows]]  # by name. The first is the default
_SHOWN = 20  # rows in a notebook


def rows_of(kind: Any, rows: Iterable[Sequence[Any]]) -> Rows:
    """Of a NamedTuple's instances."""
    return kind._fields, rows


def rows_from(records: Iterable[Mapping[str, Any]], columns: str = "") -> Rows:
    """Of dicts, with these columns; or else with all that any has."""
    found = list(records)
    names = columns.split() or list(dict.fromkeys(key for record in found for key in record))
    return names, [[record.get(name) for name in names] for record in found]


class Tabular:
    """A result. It names its tables in `_frames`, and what its `repr` shows in `_facts`."""

    __slots__ = ()

    def _frames(self) -> Frames:
        raise NotImplementedError

    def _facts(self) -> dict[str, Any]:
        raise NotImplementedError

    def to_frame(self, table: str | None = None) -> "DataFrame":
        """One of its tables, by default the first. Times are seconds. InputError lists the tables."""
        import pandas

        tables = self._frames()
        columns, rows = tables[next(iter(tables)) if table is None else one_of(table, tables, "table")]()
        return pandas.DataFrame(list(map(tuple, rows)), columns=list(columns))

    def __repr__(self) -> str:
        kind = next(kind for kind in reversed(type(self).__mro__) if Tabular in kind.__bases__)
        facts = (
            f"{name}={round(fact, 3) if isinstance(fact, float) else fact!r}" for name, fact in self._facts().items()
        )
        return f"{kind.__name__}({', '.join(facts)})"

    def _shown_frame(self) -> str | None:
        return None

    def _repr_html_(self) -> str:
        table = self.to_frame(self._shown_frame()).to_html(max_rows=_SHOWN, index=False, na_rep="", escape=True)
        others = f"to_frame has the tables {', '.join(self._frames())}"
        return f"<p><code>{html.escape(repr(self))}</code></p>{table}<p><small>{others}</small></p>"
