import shutil
from itertools import combinations

import pytest
from playwright.sync_api import expect, sync_playwright

import railsim
from railsim.report.html import report_text
from tests.support import FAULTS, NASTY, NASTY_LINE, case, example, seconds

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        pytest.skip("chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def show(browser, write):
    """Opens a report. The page must log no error, and fetch nothing but itself."""
    page, trouble = browser.new_page(viewport={"width": 1300, "height": 1000}), []
    page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("request", lambda request: request.url.endswith("report.html") or trouble.append(request.url))

    def show(result):
        page.goto(write(report_text(result), "report.html").as_uri())
        page.wait_for_selector("#diagram .scatterlayer path", state="attached")
        return page

    yield show
    page.close()
    assert trouble == []


def point_at(page, time, position):
    place = """([time, position]) => {
        const { xaxis, yaxis } = plot._fullLayout, box = plot.getBoundingClientRect();
        return [box.left + xaxis._offset + xaxis.l2p(time), box.top + yaxis._offset + yaxis.l2p(position)];
    }"""
    x, y = page.evaluate(place, [time, position])
    page.mouse.move(x, y)
    return x, y


def test_hovering_a_wait_names_the_train_waited_for(show):
    page = show(railsim.run(case("meet")))
    point_at(page, seconds("8:11:36"), 0.5)
    expect(page.locator(".hovertext")).to_contain_text("waits 3 min for Express")
    point_at(page, seconds("8:04"), 0.2)
    expect(page.locator(".hovertext")).to_contain_text("Alder 08:00 → Birch 08:10")


def test_hovering_tells_slow_running_and_a_vehicles_turn(show):
    page = show(railsim.run(case("stop-costs")))
    point_at(page, seconds("8:06"), 0.2)
    expect(page.locator(".hovertext")).to_contain_text("runs 1 min slower for Railcar")
    page = show(railsim.run(case("turnround")))
    point_at(page, seconds("8:24"), 1.014)
    expect(page.locator(".hovertext")).to_contain_text("its vehicle waits 8 min, and works Back at 08:28")
    expect(page.locator("section", has_text="Vehicles").locator("tbody tr").first).to_contain_text("−3m")


def test_the_diagram_zooms_and_pans(show):
    page = show(railsim.run(case("meet")))
    start, end = page.evaluate("plot.layout.xaxis.range")
    x, y = point_at(page, seconds("8:10"), 0.3)
    for _ in range(3):
        page.mouse.wheel(0, -300)
    page.wait_for_function(f"() => plot.layout.xaxis.range[1] - plot.layout.xaxis.range[0] < {0.95 * (end - start)}")
    page.wait_for_timeout(300)
    zoomed = page.evaluate("plot.layout.xaxis.range[0]")
    page.mouse.down()
    page.mouse.move(x - 200, y, steps=4)
    page.mouse.up()
    page.wait_for_function(f"() => plot.layout.xaxis.range[0] > {zoomed + 60}")
    assert page.evaluate("plot.layout.xaxis.range[1]") < end + 600


def test_picking_a_train_highlights_its_line_and_row(show):
    page = show(railsim.run(case("meet")))
    place = point_at(page, seconds("8:04"), 0.2)
    expect(page.locator(".hovertext")).to_be_visible()
    page.mouse.click(*place)
    expect(page.locator("tr.picked td").first).to_have_text("Local")
    page.locator("#trains td", has_text="Express").click()
    expect(page.locator("#picked")).to_have_text("Picked: Express")
    assert page.evaluate("plot.data.find((trace) => trace.meta === 'picked').x[0]") == seconds("8:05")


def test_the_table_sorts_by_value_and_the_bottleneck_is_named(show):
    page = show(railsim.run(case("meet")))
    page.locator("#trains th", has_text="Tardiness").click()
    expect(page.locator("#trains tbody tr td:first-child")).to_have_text(["Express", "Local"])
    expect(page.get_by_text("the bottleneck is Alder–Birch")).to_be_visible()


def test_no_button_uploads_the_diagram(show):
    buttons = show(railsim.run(case("meet"))).locator("#diagram .modebar-btn").all()
    assert {button.get_attribute("data-title").split()[0] for button in buttons} == {
        "Download",
        "Zoom",
        "Pan",
        "Autoscale",
    }


def test_no_name_covers_another_on_a_crowded_day(show):
    page = show(railsim.run(railsim.read(FAULTS / "gala.yaml"), "sct"))
    page.wait_for_timeout(300)
    boxes = page.evaluate(
        "[...plot.querySelectorAll('.textpoint text')].map((text) => text.getBoundingClientRect().toJSON())"
    )
    assert len(boxes) > 25
    for a, b in combinations(boxes, 2):
        assert a["right"] <= b["left"] or b["right"] <= a["left"] or abs(a["top"] - b["top"]) >= 11


def test_the_page_leads_with_the_answers_and_draws_the_night_short(show):
    page = show(railsim.run(railsim.read(FAULTS / "gala.yaml"), "sct"))
    expect(page.locator("dt").first).to_have_text("On time")
    expect(page.locator("dt").last).to_have_text("Total completion")
    expect(page.locator("#diagram .shape-label-text", has_text="no trains 02:00 – 07:00")).to_have_count(1)
    start, end = page.evaluate("plot.layout.xaxis.range")
    assert end - start < seconds("21:00")
    assert page.evaluate("[9000, 40000].map((time) => Math.round(stretched(squeezed(time))))") == [9000, 40000]


def test_names_stay_text(show, read):
    page = show(railsim.run(read(NASTY_LINE)))
    expect(page.locator("h1")).to_contain_text(NASTY[0])
    assert set(NASTY) <= set(page.locator("#diagram text").all_text_contents())


def test_a_stress_test_a_network_and_a_job_shop_have_their_charts(show):
    page = show(railsim.stress(example("junction"), departure_delay="exp:5m", runs=20, sweep=("Up-1", "0..5m")))
    expect(page.locator("#distribution .scatterlayer .trace, #sweep .scatterlayer .trace")).to_have_count(2)
    page.select_option("#corridor", index=1)
    expect(page.locator("#diagram .ytick").last).to_have_text("Lakeside")
    expect(show(railsim.run(railsim.generate_jobshop(3, 4), "sct")).locator("#diagram .ytick")).to_have_count(4)
