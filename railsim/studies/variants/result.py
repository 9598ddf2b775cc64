"""A comparison of variants as a Result."""

from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

from railsim.core.arguments import checked
from railsim.formats.common.text import File, refuse_overwrite, replacing, write_text
from railsim.report.summary import Format, Table
from railsim.studies.folder import named_files
from railsim.studies.options import report_format
from railsim.studies.result import Figures, Files, Json, Result
from railsim.studies.variants.comparison import Comparison
from railsim.studies.variants.measures import measures
from railsim.studies.variants.sources import path_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_PAPER = "A4"


class Variants(Comparison, Result):
    """The answer of `variants`."""

    kind = "variants"
    most_rows = None
    terms: ClassVar = {
        "Units": "The trainsets that the trains need, as the file links them.",
        "Total tardiness": "How late all trains together arrive in the plan, when nothing goes wrong.",
        "Bottleneck": "The stretch between two passing places that is occupied for the largest share of the day.",
        "Its utilisation": "That share, if its trains followed each other as closely as they may.",
    }

    def __repr__(self) -> str:
        return f"Variants({[variant.name for variant in self.variants]})"

    @property
    def headline(self) -> str:
        return self.title

    @property
    def notes(self) -> list[str]:
        return [*map(self.finding, self.variants)]

    @property
    def warnings(self) -> list[str]:
        return [*self.alarms, *self.missing_prices, *self.advice]

    @property
    def succeeded(self) -> bool:
        return not any(each.problems or (each.outcome and each.outcome.deadlocks) for each in self.variants)

    def tables(self) -> list[Table]:
        places = range(len(self.variants))
        columns: dict[str, Format] = dict.fromkeys(["", *(variant.name for variant in self.variants)])
        rows = []
        for heading, own in measures(self).items():
            rows += [[f"{heading}:", *[""] * len(places)]] if own else []
            rows += [[measure.label, *(str(measure.cell(place)) for place in places)] for measure in own]
        changes = (
            Table("", {f"What changes in {variant.name}": None}, [[change] for change in variant.changes])
            for variant in self.variants
        )
        assumed = Table("", {"What was assumed": None}, [[sentence] for sentence in self.assumed])
        return [Table("Side by side", columns, rows), *changes, assumed]

    def show(self) -> None:
        """Sentences are printed as they are, since a table would cut them into columns."""
        from railsim.report import terminal

        comparison, *lists = self.tables()
        terminal.show_lines([self.headline, *self.notes])
        terminal.show_table(comparison)
        for table in lists:
            if table.rows:
                print()
                terminal.show_lines([*table.columns, *(f"- {sentence}" for (sentence,) in table.rows)])

    def figures(self) -> Figures:
        return {"variants": self._overview}

    def _overview(self, ax: "Axes | None" = None) -> "Figure":
        from railsim.studies.variants.pictures import overview

        return overview(self, ax)

    def reports(self) -> Files:
        return {".pdf": self._write_pdf, ".html": self._write_page, ".xlsx": self._write_workbook}

    def files(self, folder: Path) -> Files:
        return {f"report{suffix}": write for suffix, write in self.reports().items()}

    @checked
    def save_report(self, file: File) -> None:
        """Write the report to a .pdf, .html or .xlsx file."""
        path = Path(file)
        suffix = report_format(path)
        scenarios = [variant.scenario for variant in self.variants]
        named = (each for scenario in scenarios for each in named_files(scenario))
        refuse_overwrite([path], [*map(path_of, scenarios), *named, self.assumptions.options])
        self.reports()[suffix](path)

    def _write_pdf(self, path: Path) -> None:
        from railsim.report.pictures.document_pages import document_pages
        from railsim.report.pictures.paper import save_pdf
        from railsim.studies.variants.report import report

        with replacing(path) as temporary:
            save_pdf(document_pages(report(self), _PAPER), temporary, _PAPER)

    def _write_page(self, path: Path) -> None:
        from railsim.report.document_html import document_text
        from railsim.studies.variants.report import report

        write_text(path, document_text(self.title, report(self)))

    def _write_workbook(self, path: Path) -> None:
        from railsim.formats.workbook import write_workbook
        from railsim.studies.variants.workbook import sheets

        write_workbook(path, sheets(self), _PAPER)

    def own_json(self) -> Json:
        given = self.assumptions
        return {
            "variants": [variant.as_json(self.first) for variant in self.variants],
            "assumed": self.assumed,
            "warnings": self.warnings,
            "dispatch": given.dispatch,
            "runs": given.runs,
            "seed": given.seed,
            "on_time": given.on_time,
        }
