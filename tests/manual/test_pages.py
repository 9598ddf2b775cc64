"""The manual is whole, short where it must be, and made from the code as it is."""

import re
import tomllib

import pytest
from cogapp import Cog
from mkdocs.commands.build import build
from mkdocs.config import load_config

from railsim.railway.spec.entry import Nested, keys_of
from railsim.railway.spec.model import Spec
from tests.manual.pages import DOCS, GUIDE, PAGES, name_of, pictures_of
from tests.support import ROOT

GENERATED = [page for page in PAGES if "<!-- [[[cog" in page.read_text("utf-8")]


@pytest.mark.parametrize("page", GENERATED, ids=name_of)
def test_generated_tables_are_those_of_today(page):
    assert Cog().main(["cog", "--check", "-P", str(page)]) == 0, "Run `make docs`."


def test_the_site_builds_with_every_page_in_its_menu_and_no_broken_link(tmp_path):
    build(load_config(str(ROOT / "mkdocs.yml"), site_dir=str(tmp_path)))  # which is strict
    assert "<table>" in (tmp_path / "reference" / "keys.html").read_text("utf-8")


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere_in_the_repository(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M) if anchor else []
        assert not anchor or anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_every_picture_is_shown():
    shown = {name for page in PAGES for name in pictures_of(page.read_text("utf-8"))}
    assert shown == {path.name for path in (DOCS / "pictures").iterdir()}


def test_the_guide_has_under_8000_words():
    assert 0 < sum(len(page.read_text("utf-8").split()) for page in GUIDE) < 8000


def all_keys(kind):
    for key in keys_of(kind).values():
        yield key
        if isinstance(key.value, Nested):
            yield from all_keys(key.value.kind)


def test_the_reference_has_every_key():
    page = (DOCS / "reference" / "keys.md").read_text("utf-8")
    rows = set(re.findall(r"^\| `(\w+)`.*? \| (.+) \|$", page, re.M))
    assert rows == {(key.name, key.description) for key in all_keys(Spec)}


def test_the_changelog_begins_with_this_version():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    assert re.findall(r"^## (.*)", (ROOT / "CHANGELOG.md").read_text("utf-8"), re.M)[0] == version
