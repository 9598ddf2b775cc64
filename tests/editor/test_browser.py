"""The editor in chromium, with real mouse and key events. Down-1 and Up meet at Cedar, where Down-1 waits."""

import re

import pytest
from playwright.sync_api import expect

import railsim
from tests.browsing import drag, pixel, times_in_view, watched
from tests.support import NASTY, NASTY_LINE, seconds

expect.set_options(timeout=120_000)
ON_DOWN, ON_UP = ("8:05", "Alder", "Birch", 0.5), ("8:08", "Elm", "Dale", 0.5)


@pytest.fixture
def visit(browser):
    """Opens a tab. The page must log no error, and fetch nothing from elsewhere."""
    context, troubles = browser.new_context(viewport={"width": 1400, "height": 850}), []

    def visit(editor):
        page = context.new_page()
        troubles.append(watched(page, editor.url.partition("?")[0]))
        page.goto(editor.url)
        page.wait_for_selector("#summary[data-cost]")
        return page

    yield visit
    context.close()
    assert not any(troubles)


@pytest.fixture
def page(serve, visit):
    return visit(serve())


@pytest.fixture
def saved(tmp_path):
    """Saves with the keyboard, and gives the file's text."""

    def saved(page):
        expect(page.locator("#save")).to_have_text("Save")
        page.keyboard.press("Control+s")
        expect(page.locator("#toast")).to_have_text("Saved line.yaml.")
        expect(page.locator("#save")).to_have_text("Saved")
        return (tmp_path / "line.yaml").read_text("utf-8")

    return saved


def costs(page, cost):
    expect(page.locator("#summary")).to_have_attribute("data-cost", str(cost))


def row(page, train):
    return page.locator(f"#trains [data-train='{train}']")


def drag_by(page, place, minutes, *keys):
    x, y = pixel(page, *place)
    for key in keys:
        page.keyboard.down(key)
    drag(page, (x, y), (x + minutes * (pixel(page, "8:01", "Elm")[0] - pixel(page, "8:00", "Elm")[0]), y))
    for key in keys:
        page.keyboard.up(key)


def type_into(page, field, text):
    page.locator(f"#form [name='{field}']").click()
    page.keyboard.press("Control+a")
    page.keyboard.type(text)


def test_dragging_a_train_moves_its_repeats_and_shows_what_changed(page, saved, line, tmp_path):
    view = times_in_view(page)
    drag_by(page, ON_DOWN, 2)
    costs(page, 60)
    expect(page.locator("#change")).to_have_text("−2m")
    expect(page.locator("#changes")).to_contain_text("Down-1 −2m")
    expect(page.locator(".plot .before")).to_have_count(1)
    assert times_in_view(page) == view and (tmp_path / "line.yaml").read_text() == line
    assert saved(page) == line.replace("08:00, arrive: 08:41", "08:02, arrive: 08:43")


def test_with_alt_a_train_moves_alone_and_with_control_a_copy_does(page, saved):
    drag_by(page, ON_UP, 90, "Control")
    expect(row(page, "Up (2)")).to_have_class("row picked")
    drag_by(page, ON_DOWN, 2, "Alt")
    expect(row(page, "Down-1")).to_contain_text("08:02")
    departures = {train.id: train.depart for train in railsim.Draft(text=saved(page)).scenario.trains}
    assert departures == {"Down-1": 28920, "Down-2": 32400, "Up": 28980, "Up (2)": seconds("9:33")}


def test_keys_pick_move_undo_and_redo(page, saved, line):
    page.keyboard.press("ArrowDown")
    page.keyboard.press("ArrowDown")
    expect(page.locator(".plot .picked")).to_have_attribute("data-train", "Up")
    for key in ("ArrowLeft", "ArrowLeft", "ArrowLeft", "ArrowRight", "Control+z", "Control+z", "Control+y"):
        page.keyboard.press(key)
    assert saved(page) == line.replace("08:03, arrive: 08:43", "08:00, arrive: 08:40")
    row(page, "Down-2").click()
    page.keyboard.press("Alt+ArrowRight")
    assert "{id: Down-2, from: Alder, to: Elm, depart: 09:01," in saved(page)


def test_dragging_a_stop_lengthens_it_and_escape_drops_a_drag(page, saved):
    page.mouse.click(*pixel(page, *ON_UP))
    page.mouse.down()
    page.mouse.move(*pixel(page, "8:30", "Elm"), steps=2)
    page.keyboard.press("Escape")
    page.mouse.up()
    drag_by(page, ("8:33", "Birch"), 2)
    assert "depart: 08:03, arrive: 08:45, weight: 2, stops: [{at: Birch, dwell: 2m}]}   # the express" in saved(page)


def test_dragging_a_meet_has_it_at_another_station(page, saved):
    drag(page, pixel(page, "8:23", "Cedar"), pixel(page, "8:23", "Birch"))
    expect(page.locator("#changes")).to_contain_text("Cedar → Birch")
    assert railsim.run(railsim.Draft(text=saved(page)).scenario).meets[0].station == "Birch"


def test_a_closure_is_drawn_picked_and_removed(page, saved, line):
    page.get_by_role("button", name="Draw closure").click()
    drag(page, pixel(page, "8:50", "Alder", "Birch", 0.3), pixel(page, "9:10", "Cedar"))
    assert saved(page) == line + "closures:\n  - {between: [Alder, Cedar], from: 08:50, to: 09:10}\n"
    costs(page, 180 + 540)
    page.keyboard.press("Escape")
    page.mouse.click(*pixel(page, "8:55", "Birch", "Cedar", 0.5))
    expect(page.locator("#form h2")).to_have_text("Closure")
    page.keyboard.press("Delete")
    assert saved(page) == line


def test_a_train_is_added_and_another_removed_by_keyboard_alone(page, saved):
    page.keyboard.press("t")
    expect(page.locator("#form [name=id]")).to_be_focused()
    for text in ("Goods", "", "Birch", "Dale", "10:00"):
        page.keyboard.type(text)
        page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.locator("#form h2")).to_have_text("Goods")
    for key in ("Escape", "ArrowUp", "Delete"):
        page.keyboard.press(key)
    expect(row(page, "Down-2")).to_have_count(0)
    text = saved(page)
    assert "  - {id: Goods, from: Birch, to: Dale, depart: 10:00}\n" in text and "except: [2]" in text


def test_forms_give_a_station_a_loop_and_a_section_a_signal(page, saved):
    page.locator("[data-station=Dale]").click()
    page.get_by_role("button", name="Give it a loop").click()
    expect(page.locator("#form [name=tracks]")).to_have_value("2")
    page.mouse.click(*pixel(page, "8:52", "Alder", "Birch", 0.5))
    page.get_by_role("button", name="Add a signal").click()
    expect(page.locator("#form [name=blocks]")).to_have_value("2")
    type_into(page, "speed", "fast\n")
    expect(page.locator("#toast")).to_contain_text("speed")
    type_into(page, "speed", "50")  # saving takes what is being typed
    text = saved(page)
    assert "{name: Dale, km: 30, tracks: 2}" in text and "{between: [Alder, Birch], blocks: 2, speed: 50}" in text


def test_the_timetable_as_written_shows_its_conflicts(page):
    page.keyboard.press("w")
    expect(page.locator(".plot .conflict")).to_have_count(1)
    page.get_by_role("tab", name="Notes (1)").click()
    expect(page.locator("#notes")).to_contain_text("Cedar–Dale: Up and Down-1 (opposite directions)")
    page.get_by_role("button", name="Plan", exact=True).click()
    expect(page.locator(".plot .conflict")).to_have_count(0)


def test_a_delay_is_tried_a_path_is_taken_and_the_timetable_downloaded(page, saved):
    row(page, "Up").click()
    page.get_by_role("button", name="Try a delay of").click()
    expect(page.locator("#banners")).to_contain_text("Up starts 10m late")
    page.get_by_role("tab", name="Ask").click()
    page.get_by_role("button", name="fit").click()
    page.get_by_role("button", name="Take").first.click()
    assert re.search(r"\{id: New-1, from: Elm, to: Alder, depart: \S+, arrive: \S+, weight: 2\}", saved(page))
    page.get_by_role("button", name="Download").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="as a workbook").click()
    assert download.value.suggested_filename == "line-timetable.xlsx"


def test_a_button_designs_the_minutes_of_the_picked_service(page, saved):
    row(page, "Up").click()
    page.get_by_role("button", name="Design its minutes").click()
    page.get_by_role("button", name="Take").click()
    costs(page, 0)
    assert "08:03" not in saved(page)


def test_a_right_click_asks_what_to_do_if_a_train_is_stuck(page):
    page.mouse.click(*pixel(page, *ON_DOWN), button="right")
    expect(page.locator("#toast")).to_contain_text("Down-1 stands from 08:05")
    page.keyboard.type("20m")
    page.keyboard.press("Enter")
    expect(page.locator("#ask")).to_contain_text("Down-1 and Up meet at Birch, not at Cedar.")
    expect(page.locator("#save")).to_have_text("Saved")


def test_an_outside_change_shows_and_a_mistake_lies_over_the_last_plan(page, write, line):
    write(line.replace("08:03, arrive: 08:43", "08:01, arrive: 08:41"))
    costs(page, 60)
    write(line.replace("to: Alder", "to: Aldr"))
    expect(page.locator("#banners")).to_contain_text('line.yaml:12: train Up: no station "Aldr"')
    costs(page, 60)
    write(line)
    costs(page, 180)
    expect(page.locator("#banners")).to_be_empty()


def test_a_clash_is_asked_about_and_loses_neither(page, saved, write, line, tmp_path):
    drag_by(page, ON_DOWN, 2)
    costs(page, 60)
    write(theirs := line.replace("Dale\n", "Vale\n"))
    page.keyboard.press("Control+s")
    expect(page.locator("#toast")).to_contain_text("Choose which to keep")
    page.get_by_role("button", name="Keep mine").click()
    assert "08:02" in saved(page) and (tmp_path / "line.theirs.yaml").read_text() == theirs


def test_two_tabs_show_one_draft_and_a_reload_loses_nothing(serve, visit, saved):
    editor = serve()
    first, second = visit(editor), visit(editor)
    drag_by(first, ON_DOWN, 2)
    costs(second, 60)
    second.keyboard.press("+")
    view = times_in_view(second)
    second.reload()
    costs(second, 60)
    assert times_in_view(second) == view
    assert "08:02" in saved(second)
    expect(first.locator("#save")).to_have_text("Saved")
    editor.stop()
    expect(first.locator("#banners")).to_contain_text("The server has stopped")


def test_hostile_names_stay_text(serve, visit, saved):
    page = visit(serve(NASTY_LINE))
    name = "<img src=x onerror=alert(1)>\"', #: {"
    expect(page.locator("#summary")).to_contain_text(NASTY[0])
    page.locator("#trains .row").first.click()
    expect(page.locator("#form h2")).to_have_text(NASTY[0])
    type_into(page, "id", name + "\n")
    expect(page.locator("#form h2")).to_have_text(name)
    for key in ("Escape", "ArrowRight", "p"):
        page.keyboard.press(key)
    expect(page.locator("[data-vehicle]").first).to_be_attached()
    assert railsim.Draft(text=saved(page)).scenario.train[name].depart == seconds("8:01")
    assert page.locator("img, b").count() == 0
