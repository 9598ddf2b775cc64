"""The timetable view: a sheet for each direction, with the written and the planned times of each call."""

from typing import Any

from railsim.editor.calls import written_cells
from railsim.editor.screen import Screen
from railsim.report.directions import Column, directions
from railsim.report.kept import Kept

Json = dict[str, Any]


def timetable_of(screen: Screen, kept: Kept) -> list[Json]:
    """Return the sheets that `page/protocol.js` describes. Trains stand in their written order, which no plan moves."""
    sheets = directions(screen.scenario, lambda train, call: train.alone[call][1])
    return [
        {
            "title": each.title,
            "stations": each.stations,
            "columns": [_kept_column(screen, own, kept) for own in each.columns],
        }
        for each in sheets
    ]


def _kept_column(screen: Screen, column: Column, kept: Kept) -> Json:
    calls = screen.plan.run.calls[column.train.id] if screen.plan.run else []
    inputs = column, calls, [call.stopped for call in calls], screen.scenario.notation
    return kept.part(("column", column.train.id, column.calls), inputs, lambda: _column(screen, column))


def _column(screen: Screen, column: Column) -> Json:
    train = column.train
    calls = [
        (*written_cells(screen.scenario, train, call), train.stands[call], screen.planned(train, call))
        for call in column.calls
    ]
    first = column.calls[0]
    beyond = [f"from {train.route[0]}"] if first else []
    if column.calls[-1] < len(train.run):
        beyond.append(f"to {train.route[-1]}")
    place = {"top": column.top, "first": first, "last": len(train.run)}
    return {"train": train.id, "calls": calls, "beyond": " ".join(beyond)} | place
