"""The guide's first line, step by step. Under `make pictures`, this also takes the manual's pictures of the editor."""

import re

import pytest
from playwright.sync_api import expect

import railsim
from tests.editor.page.working import answered, button, call_field, field, pick, show, type_over
from tests.manual.pages import DOCS, KEEPS_PICTURES


def photograph(page, name):
    if KEEPS_PICTURES:
        page.wait_for_selector("#summary[aria-busy=false]")
        page.mouse.move(0, 0)
        page.screenshot(path=DOCS / "pictures" / f"{name}.png", style="#toast { display: none }")


def test_the_steps_of_the_guide_give_its_headlines(serve, visit, tmp_path):
    headlines = iter(re.findall(r"^> (.*)", (DOCS / "guide" / "first-line.md").read_text("utf-8"), re.M))
    page = visit(serve(tmp_path), ready="#examples .entry")
    type_over(field(page, "name", "#new"), "Dale")
    button(page, "Create").click()
    expect(page.locator("#headline")).to_have_text(next(headlines))
    photograph(page, "first-line")

    show(page, "line")
    button(page, "Add station").click()
    expect(page.locator("#form h2")).to_have_text("New station")
    type_over(field(page, "name"), "Beech\t20")
    field(page, "halt").check()
    button(page, "Add").click()
    expect(page.locator("#line .of-stations")).to_have_count(4)
    photograph(page, "first-line-stations")

    button(page, "Diagram").click()
    pick(page, "Up-1")
    type_over(call_field(page, 2, "stay"), "4m\n")
    expect(page.locator("#headline")).to_have_text(next(headlines))

    button(page, "Add train").click()
    expect(page.locator("#form h2")).to_have_text("New train")
    type_over(field(page, "id"), "Goods")
    field(page, "from").select_option("Alder")
    field(page, "to").select_option("Cedar")
    type_over(field(page, "speed"), "60")
    type_over(field(page, "depart"), "07:15")
    button(page, "Add").click()
    expect(page.locator("#headline")).to_have_text(next(headlines))
    answered(page)
    photograph(page, "first-line-goods")

    type_over(field(page, "depart"), "07:25\n")
    expect(page.locator("#headline")).to_have_text(next(headlines))

    page.get_by_role("tab", name="Ask").click()
    asked = page.locator("[data-study=stress]")
    asked.get_by_text("How does it stand up to delays?").click()
    asked.get_by_role("button", name="Ask").click()
    expect(page.locator(".upshot")).to_have_text(next(headlines))
    photograph(page, "first-line-ask")

    button(page, "Save").click()
    expect(page.locator("#save")).to_have_text("Saved")
    assert len(railsim.read(tmp_path / "Dale.yaml").trains) == 7
    assert next(headlines, None) is None


@pytest.mark.skipif(not KEEPS_PICTURES, reason="it only takes a picture")
def test_the_picture_of_the_front_page_has_a_picked_train(serve, visit, tmp_path):
    page = visit(serve(railsim.example("coast", tmp_path)))
    page.set_viewport_size({"width": 1400, "height": 760})
    pick(page, "Boat")
    expect(page.locator("#train-rows .picked")).to_contain_text("Boat")
    photograph(page, "editor")
