"""Working the editor's page as a user does."""

from playwright.sync_api import expect


def answered(page):
    """Wait until no request is left, and the form of what is picked is there."""
    page.wait_for_selector("body:not([data-pending]):not(:has(#form:not([hidden]) .body[inert]))")


def costs(page, cost):
    expect(page.locator("#summary")).to_have_attribute("data-cost", str(cost))


def row(page, train):
    return page.locator(f"#trains [data-train='{train}']")


def pick(page, train):
    row(page, train).click()
    expect(page.locator("#form:not([hidden]) h2")).to_have_text(train)
    answered(page)


def field(page, path, within="#form .fields"):
    return page.locator(f"{within} [data-path='{path}']").locator("input, select").first


def call_field(page, call, key):
    return field(page, key, f"#form [data-call='{call}']")


def type_over(control, text):
    """Click it, select its text, and type key by key."""
    control.click()
    control.page.keyboard.press("Control+a")
    type_on(control.page, text)


def type_on(page, text):
    """Type key by key. A tab in the text is the Tab key."""
    for number, part in enumerate(text.split("\t")):
        if number:
            page.keyboard.press("Tab")
        page.keyboard.type(part)


def show(page, view):
    page.locator(f"[data-shows={view}]").click()
    page.wait_for_selector("#line [data-place]" if view == "line" else "#timetable .column")


def cell(page, train, row):
    """By its row in the sheet: each station has one of arrivals and one of departures, but for the ends."""
    return page.locator(f"#timetable .column[data-train='{train}'] [role=gridcell]").nth(row)


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)
