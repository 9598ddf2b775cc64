"""The pages of the manual, and their parts."""

import os
import re

from tests.support import ROOT

DOCS = ROOT / "docs"
GUIDE = sorted((DOCS / "guide").glob("*.md"))
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(DOCS.rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.M | re.S)
KEEPS_PICTURES = bool(os.environ.get("RAILSIM_KEEP_PICTURES"))  # as under `make pictures`


def name_of(page):
    return str(page.relative_to(ROOT))


def pictures_of(text):
    return re.findall(r"^!\[.*\]\(.*pictures/(.+)\)", text, re.M)


def figures_in(text):
    """Each number with its unit, such as `6m24s`, `06:30` or `47.3 %`."""
    return set(re.findall(r"(?<!\w)(?<![a-z]-)\d(?:[\w½]|[.,:]\d)*(?: %)?", text))


def prose_of(text):
    """What a page says in its own words: without code, headings, the numbers of steps and the targets of links."""
    return re.sub(r"`[^`]*`|\]\(.*?\)|^#.*|^\d\. ", " ", BLOCK.sub("", text), flags=re.M)
