"""The examples in the README and the manual run as they stand, and give what their pages say.

An `sh` block is run. An `output` block has lines of what the last one printed, in order; `…` stands for what is left
out. A block that begins with a file's name as a comment is saved under it. `console` and `text` blocks are not run.
"""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import railsim
from railsim.cli import output
from tests.manual.pages import BLOCK, DOCS, GUIDE, KEEPS_PICTURES, PAGES, figures_in, name_of, pictures_of, prose_of

RUN = {"sh", "python", "yaml", "csv"}
WITH_EXAMPLES = [page for page in PAGES if RUN & {kind for kind, _ in BLOCK.findall(page.read_text("utf-8"))}]
JSON_PAGE = (DOCS / "reference" / "json.md").read_text("utf-8")
NO_RESULTS = {"406"}  # of UIC's leaflet


@pytest.fixture(autouse=True)
def one_core(monkeypatch):
    """Which of equally good plans several workers find is a matter of luck."""
    monkeypatch.setattr("os.sched_getaffinity", lambda _: {0}, raising=False)


@pytest.fixture
def json_keys(monkeypatch):
    """Gets the keys that each result would have under `--json`."""
    keys = set()
    deliver = output.deliver

    def recording(result, *arguments):
        keys.update(result.as_json())
        deliver(result, *arguments)

    monkeypatch.setattr(output, "deliver", recording)
    return keys


def printed_by(cli, block, is_shown):
    """A command may exit with 1 only if the page shows what it says."""
    printed = ""
    for line in re.findall(r"^railsim (.*)", block, re.M):
        result = cli(*shlex.split(line.partition(" > ")[0]))
        assert result.status in ((0, 1) if is_shown else (0,)), (line, result.err)
        printed += result.out
    return printed


def assert_shows(shown, printed):
    lines = (" ".join(line.split()) for line in printed.splitlines())
    for line in shown.splitlines():
        start, dots, _ = " ".join(line.split()).partition("…")
        if start:
            assert any(each.startswith(start) if dots else each == start for each in lines), f"{line}\n\n{printed}"


@pytest.mark.usefixtures("blank_pngs")
@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=name_of)
def test_the_examples_give_what_the_page_says(page, cli, read, write, monkeypatch, request, json_keys):
    if page not in GUIDE:  # which quotes the results of whole searches
        request.getfixturevalue("short_rounds")
    text = page.read_text("utf-8")
    blocks = BLOCK.findall(text)
    printed = ""
    for (kind, block), (following, _) in zip(blocks, [*blocks[1:], ("", "")], strict=True):
        if kind == "sh":
            printed = printed_by(cli, block, is_shown=following == "output")
        elif kind == "output":
            assert_shows(block, printed)
        elif named := re.match(r"# (\w+\.(yaml|py))\n", block):
            monkeypatch.syspath_prepend(write(block, named[1]).parent)
        elif kind == "python":
            exec(block, {})
        elif kind in RUN:
            scenario = read(block if kind == "yaml" else railsim.import_csv(write(block, "table.csv")))
            assert railsim.run(scenario, "sct").feasible
    assert {key for key in json_keys if not re.search(rf"`{key}[`:]", JSON_PAGE)} == set()
    for picture in (name for name in pictures_of(text) if name.endswith(".svg")):
        assert Path(picture).exists()
        if KEEPS_PICTURES:
            shutil.copyfile(picture, DOCS / "pictures" / picture)


@pytest.mark.parametrize("page", [page for page in GUIDE if page in WITH_EXAMPLES], ids=name_of)
def test_each_figure_in_the_prose_of_the_guide_is_from_a_command_or_its_output(page):
    text = page.read_text("utf-8")
    checked = " ".join(block for kind, block in BLOCK.findall(text) if kind in ("sh", "output"))
    assert figures_in(prose_of(text)) - figures_in(checked) - NO_RESULTS == set()


def test_the_scenario_that_the_guide_prints_is_the_bundled_one(read, tmp_path):
    printed = dict(BLOCK.findall((DOCS / "guide" / "timetable.md").read_text("utf-8")))["yaml"]
    assert read(printed).spec == railsim.read(railsim.example("first-meet", tmp_path)).spec


def test_the_glossary_tells_rightly_how_closely_trains_can_follow(read):
    def interval(blocks):
        run = railsim.run(
            read(f"""
        stations: [{{name: A}}, {{name: B}}]
        sections: [{{between: [A, B], run: 10m, headway: 1m, blocks: {blocks}}}]
        trains: [{{id: One, from: A, to: B, depart: 08:00}}, {{id: Two, from: A, to: B, depart: 08:00}}]
        """),
            "sct",
        )
        return run.total_tardiness // 60

    said = f"every {interval(1)} minutes, and with `blocks: 2` every {interval(2)}."
    assert said in (DOCS / "reference" / "glossary.md").read_text("utf-8")
