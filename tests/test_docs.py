"""The examples in the README and the manual run as they stand."""

import re
import shlex

import pytest

import railsim
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(sh|python|yaml|csv)\n(.*?)^```", re.M | re.S)


@pytest.mark.usefixtures("short_rounds", "blank_pngs")
@pytest.mark.parametrize("page", [p for p in PAGES if BLOCK.search(p.read_text("utf-8"))], ids=lambda page: page.stem)
def test_the_examples_run(page, cli, read, write, monkeypatch):
    """A block that begins with a file's name as a comment is saved under it."""
    for language, text in BLOCK.findall(page.read_text("utf-8")):
        if language == "sh":
            for line in re.findall(r"^railsim (.*)", text.replace("\\\n", " "), re.M):
                result = cli(*shlex.split(line.partition(" > ")[0], comments=True))
                assert result.status == ("exits with 1" in line), (line, result.err)
        elif named := re.match(r"# (\w+\.(yaml|py))\n", text):
            monkeypatch.syspath_prepend(write(text, named[1]).parent)
        elif language == "python":
            exec(text, {})
        else:
            scenario = read(text if language == "yaml" else railsim.import_csv(write(text, "table.csv")))
            assert railsim.run(scenario, "sct").feasible


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M) if anchor else []
        assert not anchor or anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
