"""A comparison of variants as the sheets of a workbook. Figures are numbers, which a spreadsheet can reckon with."""

from collections.abc import Iterator

from railsim.results.sheet import Row, Sentence, Sheet
from railsim.studies.variants.comparison import Comparison
from railsim.studies.variants.measures import Measure, measures
from railsim.studies.variants.report import timetables
from railsim.studies.variants.variant import Estimate, Variant

_LONGEST_WORDS = 40  # characters that fit on one line of a variant's column


def sheets(comparison: Comparison) -> list[Sheet]:
    """Return the comparison, the findings and assumptions, the changes, the works, the trains and the timetables."""
    title = comparison.title
    variants = comparison.variants
    names = [variant.name for variant in variants]
    head: Row = ["Measure", "Unit", *names, *(f"{name} less {names[0]}" for name in names[1:])]
    groups = [[row for measure in own for row in _rows(measure)] for own in measures(comparison).values()]
    notes: list[Row] = [["Found", Sentence(comparison.finding(variant))] for variant in variants]
    notes += [["Warning", Sentence(alarm)] for alarm in (*comparison.alarms, *comparison.missing_prices)]
    notes += [["Assumed", Sentence(sentence)] for sentence in comparison.assumed]
    changes: list[Row] = [[variant.name, Sentence(change)] for variant in variants for change in variant.changes]
    works = [row for variant in variants for row in _works(variant)]
    trains = [row for variant in variants for row in _trains(variant)]

    def listing(tab: str, heads: Row, rows: list[Row]) -> Sheet:
        return Sheet(tab, f"{title}: {tab.lower()}", "", [heads], [[row] for row in rows], 1)

    found = [
        listing("Comparison", head, [row for group in groups for row in group]),
        listing("Notes", ["Kind", "Note"], notes),
        listing("Changes", ["Variant", "Change"], changes),
        listing("Works", ["Variant", "Work", "Cost"], works),
        listing("Punctuality", ["Variant", "Train", "Punctual (%)", "Mean tardiness (minutes)"], trains),
    ]
    for number, variant in enumerate(variants, 1):
        found += [sheet._replace(tab=f"{number} {sheet.tab}") for sheet in timetables(variant)]
    return [sheet for sheet in found if sheet.body]


def _rows(measure: Measure) -> Iterator[Row]:
    """Yield its row, one for any remarks, and two for the ends of any intervals."""
    places = range(len(measure.values))
    unit = measure.unit

    def cell(value: float | str | Estimate | None) -> float | str:
        number = value.mean if isinstance(value, Estimate) else value
        if isinstance(number, str) and len(number) > _LONGEST_WORDS:
            return Sentence(number)
        return round(number * unit.factor, 2) if isinstance(number, int | float) else number or ""

    yield [measure.label, unit.name, *map(cell, measure.values), *(cell(measure.difference(n)) for n in places[1:])]
    if any(measure.asides):
        yield ["    remarks", "", *measure.asides, *[""] * len(places[1:])]
    if any(isinstance(value, Estimate) for value in measure.values):
        for end, words in enumerate(("from", "to")):
            ends = (cell(value.interval[end]) if isinstance(value, Estimate) else "" for value in measure.values)
            yield [f"    95 % interval, {words}", unit.name, *ends, *[""] * len(places[1:])]


def _works(variant: Variant) -> Iterator[Row]:
    for place, work in enumerate(variant.works):
        cost = variant.costs[place] if variant.costs else None
        yield [variant.name, Sentence(work.name), "no price" if cost is None else cost]


def _trains(variant: Variant) -> Iterator[Row]:
    for train in variant.outcome.trains if variant.outcome and variant.punctual else ():
        yield [variant.name, train["id"], round(100 * train["punctuality"], 1), round(train["mean_tardiness"] / 60, 2)]
