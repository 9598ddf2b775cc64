"""Figures on sheets of paper, as a PDF."""

from collections.abc import Iterable
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from railsim.core.errors import one_of
from railsim.report.pictures import fonts
from railsim.report.pictures.canvas import plain_text

_PAPERS = {"A4": (297, 210), "A3": (420, 297), "letter": (279.4, 215.9)}  # landscape, in mm
_MARGIN = 0.3  # inches that a printer may leave blank


def paper_named(name: str) -> str:
    """In any letter case. Raises InputError for an unknown one."""
    return one_of(next((each for each in _PAPERS if each.lower() == name.lower()), name), _PAPERS, "paper")


def printable_size(paper: str) -> tuple[float, float]:
    """In inches."""
    width, height = (mm / 25.4 - 2 * _MARGIN for mm in _PAPERS[paper_named(paper)])
    return width, height


def save_pdf(figures: Iterable[Figure], path: Path, paper: str) -> None:
    """A page for each. It is scaled to fit, and begins at the top left."""
    from matplotlib.backends.backend_pdf import Op, PdfFile, RendererPdf

    pages, (across, down) = list(figures), printable_size(paper)
    borrowed = [fonts.add_fallbacks(page) for page in pages]
    settings = {key: value for each in borrowed for key, value in each.pdf_settings.items()}
    with plain_text(), matplotlib.rc_context(settings), path.open("wb") as stream:
        file = PdfFile(stream, {"CreationDate": None})
        for page in pages:
            width, height = page.get_size_inches()
            scale = float(min(across / width, down / height))
            file.newPage(across + 2 * _MARGIN, down + 2 * _MARGIN)
            file.output(
                scale, 0, 0, scale, 72 * _MARGIN, float(72 * (_MARGIN + down - scale * height)), Op.concat_matrix
            )
            file.width, file.height = width, height  # whatever lies beyond these is not drawn
            page.set_dpi(72)
            page.draw(renderer := RendererPdf(file, 150, height, width))
            renderer.finalize()
            file.endStream()
        file.finalize()
        file.close()
    fonts.warn_of({character for each in borrowed for character in each.missing})
