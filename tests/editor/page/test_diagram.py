"""The diagram, and the file behind it. Down-1 and Up meet at Cedar, where Down-1 waits."""

from playwright.sync_api import expect

import railsim
from tests.browsing import drag, pixel, times_in_view
from tests.editor.page.working import costs, field, row, type_over
from tests.support import NASTY, NASTY_LINE, seconds

ON_DOWN, ON_UP = ("8:05", "Alder", "Birch", 0.5), ("8:08", "Elm", "Dale", 0.5)


def drag_by(page, place, minutes, *keys):
    x, y = pixel(page, *place)
    for key in keys:
        page.keyboard.down(key)
    drag(page, (x, y), (x + minutes * (pixel(page, "8:01", "Elm")[0] - pixel(page, "8:00", "Elm")[0]), y))
    for key in keys:
        page.keyboard.up(key)


def test_dragging_a_train_moves_its_repeats_and_shows_what_changed(page, saved, line, tmp_path):
    view = times_in_view(page)
    costs(page, 180)
    drag_by(page, ON_DOWN, 2)
    costs(page, 60)
    expect(page.locator("#change")).to_have_text("−2m")
    expect(page.locator("#changes")).to_contain_text("Down-1 −2m")
    expect(page.locator(".plot .before")).to_have_count(1)
    assert times_in_view(page) == view and (tmp_path / "line.yaml").read_text() == line
    assert saved(page) == line.replace("08:00, arrive: 08:41", "08:02, arrive: 08:43")


def test_with_alt_a_train_moves_alone_and_with_control_a_copy_does(page, saved):
    costs(page, 180)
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
    costs(page, 180)
    page.mouse.click(*pixel(page, *ON_UP))
    page.mouse.down()
    page.mouse.move(*pixel(page, "8:30", "Elm"), steps=2)
    page.keyboard.press("Escape")
    page.mouse.up()
    drag_by(page, ("8:33", "Birch"), 2)
    assert "depart: 08:03, arrive: 08:45, weight: 2, stops: [{at: Birch, dwell: 2m}]}   # the express" in saved(page)


def test_dragging_a_meet_has_it_at_another_station(page, saved):
    costs(page, 180)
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


def test_a_stop_can_be_taken_hold_of_beside_the_ring_of_a_meet(page, saved):
    costs(page, 180)
    row(page, "Down-1").click()
    ring = pixel(page, "8:23", "Cedar")
    boxes = [handle.bounding_box() for handle in page.locator(".plot .handle").all()]
    x, y = min(
        ((box["x"] + box["width"] / 2, box["y"] + box["height"] / 2) for box in boxes),
        key=lambda at: abs(at[1] - ring[1]),
    )
    assert x - ring[0] > 9
    drag(page, (x, y), (x + 2 * (pixel(page, "8:01", "Elm")[0] - pixel(page, "8:00", "Elm")[0]), y))
    assert "stops: [{at: Cedar, dwell: 6m}]" in saved(page)


def test_forms_give_a_station_a_loop_and_a_section_a_signal(page, saved):
    page.locator("[data-station=Dale]").click()
    page.get_by_role("button", name="Give it a loop").click()
    expect(page.locator("#form [name=tracks]")).to_have_value("2")
    page.mouse.click(*pixel(page, "8:52", "Alder", "Birch", 0.5))
    page.get_by_role("button", name="Add a signal").click()
    expect(page.locator("#form [name=blocks]")).to_have_value("2")
    type_over(field(page, "speed"), "50")  # saving takes what is being typed
    text = saved(page)
    assert "{name: Dale, km: 30, tracks: 2}" in text and "{between: [Alder, Birch], blocks: 2, speed: 50}" in text


def test_the_timetable_as_written_shows_its_conflicts(page):
    page.keyboard.press("w")
    expect(page.locator(".plot .conflict")).to_have_count(1)
    page.get_by_role("tab", name="Notes (1)").click()
    expect(page.locator("#notes")).to_contain_text("Cedar–Dale: Up and Down-1 (opposite directions)")
    page.get_by_role("button", name="Plan", exact=True).click()
    expect(page.locator(".plot .conflict")).to_have_count(0)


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
    type_over(field(page, "id"), name + "\n")
    expect(page.locator("#form h2")).to_have_text(name)
    for key in ("Escape", "ArrowRight", "p"):
        page.keyboard.press(key)
    expect(page.locator("[data-vehicle]").first).to_be_attached()
    assert railsim.Draft(text=saved(page)).scenario.train[name].depart == seconds("8:01")
    assert page.locator("img, b:not(#timetable b)").count() == 0
