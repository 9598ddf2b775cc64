"""A document as one web page, which needs no other file and no script."""

import base64
import io
from collections.abc import Iterable, Iterator
from typing import Any

from matplotlib.figure import Figure

from railsim.report.document import Beside, Block, Diagram, Picture
from railsim.report.html import PAGE, page_text
from railsim.report.pictures import canvas
from railsim.report.pictures.choose import pages
from railsim.results.sheet import Remark, text_of

_WIDTH = 11.0  # inches, at which pictures are drawn


def document_text(title: str, blocks: Iterable[Block]) -> str:
    """Return the page. Its pictures are SVG."""
    parts = [part for block in blocks for part in _parts(block)]
    return page_text([PAGE], "document", title=title, parts=parts, text_of=text_of, is_remark=_is_remark)


def _is_remark(cell: object) -> bool:
    return isinstance(cell, Remark)


def _parts(block: Block) -> Iterator[tuple[str, Any]]:
    """Yield the name of each kind of part in the template, and what that shows."""
    if isinstance(block, Picture):
        height = block.height(_WIDTH)
        figure = canvas.picture(_WIDTH, height + 0.1)
        block.draw(canvas.panel(figure, 0, 0.05, _WIDTH, height))
        yield "Image", {"address": _address(figure), "description": block.description}
    elif isinstance(block, Beside):
        yield from (part for each in (*block.left, *block.right) for part in _parts(each))
    elif isinstance(block, Diagram):
        for page in pages(block.drawing, paper="A4"):
            yield "Image", {"address": _address(page), "description": f"The diagram of {block.drawing.title}"}
    else:
        yield type(block).__name__, block


def _address(figure: Figure) -> str:
    file = io.BytesIO()
    figure.savefig(file, format="svg", metadata={"Date": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(file.getvalue()).decode()}"
