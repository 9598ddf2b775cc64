"""The timetable view. Down's rows are: 0 Alder, 1 and 2 Birch, 3 and 4 Cedar, 5 and 6 Dale, and 7 Elm."""

import pytest
from playwright.sync_api import expect

import railsim
from tests.editor.page.working import answered, cell, costs, pick, show


@pytest.fixture
def page(page):
    costs(page, 180)
    show(page, "both")
    return page


def texts(page, train, row):
    return cell(page, train, row).locator("span")


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def clipboard_event(page, kind, text=""):
    """Tests share the system's clipboard, so each event carries its own. Returns what it has afterwards."""
    return page.evaluate(
        """([kind, text]) => {
            const event = new Event(kind, { bubbles: true, cancelable: true });
            event.clipboardData = { getData: () => text, setData: (_, value) => (text = value) };
            document.activeElement.dispatchEvent(event);
            return text;
        }""",
        [kind, text],
    )


def test_a_cell_has_the_written_and_the_planned_time_and_says_whether_the_train_stops(page):
    expect(texts(page, "Down-1", 7)).to_have_text(["08:41", "08:44"])
    expect(texts(page, "Down-1", 2)).to_have_text(["pass", "(08:10)"])
    expect(texts(page, "Down-1", 4)).to_have_text(["pass", "08:24"])


@pytest.mark.parametrize("held_back", [False, True])
def test_a_column_is_typed_from_top_to_bottom(page, gate, saved, held_back):
    cell(page, "Down-2", 0).click()
    if held_back:
        gate.clear()
    page.keyboard.type("905\n916\n917\n\n(928)\n\n\n950\n")
    if held_back:
        expect(texts(page, "Down-2", 1).first).to_have_text("916")
    gate.set()
    stops = "stops: [{at: Birch, arrive: 08:16, depart: 08:17}, {at: Cedar, depart: 08:28, pass: true}]"
    assert f"depart: 08:05, arrive: 08:50, repeat: {{every: 1h, count: 2}}, {stops}}}" in saved(page)
    expect(texts(page, "Down-1", 1).first).to_have_text("08:16")


def test_typing_goes_on_in_the_same_train_when_the_columns_change_their_order(page, gate, saved):
    page.get_by_label("Change trains alone").check()
    cell(page, "Down-1", 0).click()
    gate.clear()
    page.keyboard.type("1000\n10")
    gate.set()
    expect(page.locator("#timetable .column").first).to_have_attribute("data-train", "Down-2")
    page.keyboard.type("12\n")
    assert railsim.Draft(text=saved(page)).scenario.train["Down-1"].written[1][0] == 10 * 3600 + 12 * 60


def test_space_makes_stops_and_passes_and_delete_takes_a_time_away(page, saved, line):
    cell(page, "Down-1", 2).click()
    press(page, "Shift+ArrowDown", "Shift+ArrowDown", "Space")
    expect(texts(page, "Down-2", 4).first).to_have_text("stop")
    press(page, "Space", "Control+ArrowDown", "Delete")
    assert saved(page) == line.replace(" arrive: 08:41,", "")


def test_cells_are_copied_and_pasted_as_in_a_spreadsheet(page, saved, line):
    cell(page, "Down-1", 0).click()
    press(page, "Shift+ArrowRight", "Shift+ArrowDown", "Shift+ArrowDown")
    assert clipboard_event(page, "copy") == "08:00\t09:00\n\t\npass\tpass"
    clipboard_event(page, "paste", "8:01\t9:01\r\n8:11:00\t9:11:00\r\n8:12\t9:12\r\n")
    assert "depart: 08:01, arrive: 08:42, repeat: {every: 1h, count: 2}, stops: [{at: Birch, arr" in saved(page)
    clipboard_event(page, "paste", "1\t2\t3")
    expect(page.locator(".cell-message")).to_contain_text("Nothing is pasted")
    press(page, "Control+z")
    assert saved(page) == line


def test_a_refusal_stands_at_its_cell_and_escape_drops_what_is_typed(page, saved, line):
    cell(page, "Down-1", 1).click()
    page.keyboard.type("7:00\n")
    expect(page.locator(".cell-message")).to_have_text("Down-1 leaves Alder only at 08:00.")
    page.keyboard.type("8:30")
    press(page, "Escape", "Enter")
    assert saved(page) == line


def test_a_pick_in_one_view_is_a_pick_in_the_other(page):
    cell(page, "Down-1", 3).click()
    press(page, "Tab")
    expect(page.locator(".plot .train.picked")).to_have_attribute("data-train", "Down-2")
    answered(page)
    expect(page.locator("#form h2")).to_have_text("Down-2")
    pick(page, "Up")
    expect(page.locator("#timetable .column.picked")).to_have_attribute("data-train", "Up")
