import json
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from playwright.sync_api import expect

import railsim
from railsim.report.chart import line_chart
from railsim.report.corridors import corridors
from railsim.studies.outputs import result_of
from railsim.studies.run_result import report_of
from tests.browsing import drag, pixel, times_in_view, watched
from tests.support import CASES, FAULTS, NASTY, NASTY_LINE, case, example, from_text, seconds


@pytest.fixture
def show(browser, write, tmp_path):
    """Opens a report. The page must log no error, and fetch nothing but itself."""
    opened = []

    def show(result, width=1300, **options):
        page = browser.new_page(viewport={"width": width, "height": 1000}, **options)
        opened.append((page, watched(page, (tmp_path / "report.html").as_uri())))
        page.goto(write(report_of(result_of(result)), "report.html").as_uri())
        page.wait_for_selector("#diagram [data-train]", state="attached")
        return page

    yield show
    for page, trouble in opened:
        page.close()
        assert trouble == []


def tooltip(page, *place):
    page.mouse.move(*pixel(page, *place))
    return expect(page.locator(".tooltip"))


def test_hovering_a_wait_names_the_train_waited_for(show):
    page = show(railsim.run(case("meet")))
    tooltip(page, "8:11:00", "Birch").to_contain_text("waits 3m for Express")
    tooltip(page, "8:04", "Alder", "Birch", 0.4).to_contain_text("Alder 08:00 → Birch 08:10")


def test_hovering_tells_slow_running_and_a_vehicles_turn(show):
    page = show(railsim.run(case("stop-costs")))
    box = page.locator(".plot .slower").bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    expect(page.locator(".tooltip")).to_contain_text("runs 1m slower for Railcar")
    page = show(railsim.run(case("turnround")))
    box = page.locator(".plot .turns").bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] - 1)
    expect(page.locator(".tooltip")).to_contain_text("its vehicle waits 8m, and works Back at 08:28")
    expect(page.locator("section", has_text="Vehicles").locator("tbody tr").first).to_contain_text("−3m")
    page.get_by_label("Time", exact=True).fill(str(seconds("8:24")))
    expect(page.locator("[data-vehicle=Back]")).to_have_count(1)  # the player names it after its next train
    expect(page.locator("[data-vehicle=Out]")).to_have_count(0)
    page.locator("#trains td", has_text="Back").click()
    expect(page.locator("#itinerary .loss")).to_have_text(["Waits 3m at Cedar for its vehicle, from Out."])


def test_the_diagram_zooms_round_the_pointer_and_pans_with_it(show):
    page = show(railsim.run(case("meet")))
    whole, (x, y), later = times_in_view(page), pixel(page, "8:10", "Alder"), pixel(page, "8:11", "Alder")[0]
    page.mouse.move(x, y)
    page.mouse.wheel(0, -400)
    expect(page.locator(".times text").first).not_to_have_text(whole[0][0])
    assert pixel(page, "8:10", "Alder")[0] == pytest.approx(x, abs=2)
    assert pixel(page, "8:11", "Alder")[0] - x > 2 * (later - x)
    drag(page, (x, y), (x - 200, y))
    assert pixel(page, "8:10", "Alder")[0] == pytest.approx(x - 200, abs=2)
    tooltip(page, "8:11", "Birch").to_contain_text("waits 3m")
    page.keyboard.press("0")
    assert times_in_view(page) == whole


def test_picking_a_train_highlights_its_line_and_row(show):
    page = show(railsim.run(case("meet")))
    page.mouse.click(*pixel(page, "8:04", "Alder", "Birch", 0.4))
    expect(page.locator("tr.picked td").first).to_have_text("Local")
    page.locator("#trains td", has_text="Express").click()
    expect(page.locator("#picked")).to_have_text("Picked: Express")
    expect(page.locator(".plot .picked")).to_have_attribute("data-train", "Express")


def test_the_table_sorts_by_value_and_the_bottleneck_is_named(show):
    page = show(railsim.run(case("meet")))
    page.locator("#trains th", has_text="Tardiness").click()
    expect(page.locator("#trains tbody tr td:first-child")).to_have_text(["Express", "Local"])
    expect(page.get_by_text("the bottleneck is Alder–Birch")).to_be_visible()


def test_a_stations_tracks_open_under_it(show):
    page = show(railsim.run(case("meet")))
    page.get_by_label("Tracks of Birch").press("Enter")
    expect(page.locator(".stay")).to_have_count(2)
    local, express = (bar.bounding_box() for bar in page.locator(".stay").all())
    assert local["x"] == pytest.approx(pixel(page, "8:10", "Birch")[0], abs=2)
    assert pixel(page, "8:10", "Birch")[1] < min(local["y"], express["y"]) < max(local["y"], express["y"]) - 10


def test_the_player_shows_two_trains_side_by_side_at_their_meet(show):
    page = show(railsim.run(case("meet")))
    page.get_by_label("Time", exact=True).fill(str(seconds("8:13")))
    local, express = (page.locator(f"[data-vehicle={name}]").bounding_box() for name in ("Local", "Express"))
    assert local["x"] == pytest.approx(express["x"], abs=1) and abs(local["y"] - express["y"]) > 5
    assert page.locator(".cursor").bounding_box()["x"] == pytest.approx(pixel(page, "8:13", "Birch")[0], abs=2)
    page.get_by_label("Speed").select_option("1200")
    page.get_by_role("button", name="Play").click()
    expect(page.locator(".clock")).to_have_text("08:24:00")
    expect(page.get_by_role("button", name="Play")).to_be_visible()


def test_a_deadlock_is_marked(show):
    scenario = case("no-loop")
    page = show(railsim.simulate(scenario, railsim.read_plan(CASES / "no-loop.plan.yaml", scenario)))
    expect(page.locator("#diagram .legend")).to_contain_text("deadlock")
    page.locator("#trains tbody tr").first.click()
    expect(page.locator("#itinerary p")).to_have_text("It never arrives, because of the deadlock at 08:10.")


def test_no_name_covers_another_on_a_crowded_day(show):
    page = show(railsim.run(railsim.read(FAULTS / "gala.yaml"), "sct"))
    middles = page.evaluate("[...document.querySelectorAll('.name')].map((t) => [t.getCTM().e, t.getCTM().f])")
    assert len(middles) > 25
    assert min(abs(complex(*a) - complex(*b)) for a, b in combinations(middles, 2)) >= 10


def test_the_page_leads_with_the_answers_and_draws_the_night_short(show):
    page = show(railsim.run(railsim.read(FAULTS / "gala.yaml"), "sct"))
    expect(page.locator("dt").first).to_have_text("On time")
    expect(page.locator("dt").last).to_have_text("Total completion")
    expect(page.locator("#diagram text", has_text="no trains 02:00 – 07:00")).to_have_count(1)
    assert page.locator(".lull").first.bounding_box()["width"] < 40


def test_names_stay_text(show, read):
    page = show(railsim.run(read(NASTY_LINE)))
    expect(page.locator("h1")).to_contain_text(NASTY[0])
    assert set(NASTY) <= set(page.locator("#diagram text, #diagram .legend span").all_text_contents())


def test_a_stress_test_a_network_and_a_job_shop_have_their_charts(show):
    page = show(railsim.stress(example("junction"), departure_delay="exp:5m", runs=20, sweep=("Up-1", "0..5m")))
    expect(page.locator("#plots [role=img] .train")).to_have_count(2)
    page.select_option("#corridor", index=1)
    expect(page.locator("[data-station]").last).to_have_text("Lakeside")
    expect(show(railsim.run(railsim.generate_jobshop(3, 4), "sct")).locator("[data-station]")).to_have_count(4)


def test_the_demos_page_is_small_and_works_on_a_phone(show):
    run = railsim.run(example("coast"), "sct")
    assert len(report_of(result_of(run)).encode()) < 300_000
    page = show(run, width=375, has_touch=True, is_mobile=True)
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    page.touchscreen.tap(*pixel(page, "6:05", "Harbour"))
    expect(page.locator(".tooltip")).to_contain_text("Down-1")
    expect(page.locator("#itinerary h2")).to_have_text("Down-1, Harbour to Lighthouse")
    expect(page.locator("#itinerary")).to_be_in_viewport(ratio=1)
    page.get_by_role("button", name="Close").tap()
    expect(page.locator("#itinerary")).to_be_hidden()
    row = page.locator("#trains tbody tr").first
    row.tap()
    expect(page.locator("#itinerary")).to_be_in_viewport(ratio=1)
    last = row.locator("td").last.bounding_box()
    assert last["x"] + last["width"] <= 375


def test_days_are_named_from_the_files_first_day(show, read):
    text = """
    first_day: Fri
    stations: [{name: A}, {name: B}]
    trains: [{id: T, route: [A, B], run: [10], depart: Sat 08:00}]
    """
    page = show(railsim.simulate(read(text)))
    expect(page.locator("#diagram")).to_contain_text("Sat")


CLASSES = [f"a class with a long name, number {n}" for n in range(12)]
# For each element and property, the colour that it is painted in, as red, green and blue.
PAINTED = """(wanted) => wanted.map(([selector, property]) => {
    const pen = new OffscreenCanvas(1, 1).getContext("2d");
    const probe = document.querySelector("h1");
    probe.style.color = getComputedStyle(document.querySelector(selector)).getPropertyValue(property) || "var(--paper)";
    pen.fillStyle = getComputedStyle(probe).color;
    pen.fillRect(0, 0, 1, 1);
    return [...pen.getImageData(0, 0, 1, 1).data.slice(0, 3)];
})"""


@pytest.fixture(scope="module")
def narrow_page(browser):
    """A report on a narrow screen, with a black train of each of the CLASSES. Several tests share it, to save time."""
    trains = [
        {"id": f"T{n}", "class": name, "route": ["A", "B"], "run": [10], "depart": f"{n + 6}:00", "color": "#000000"}
        for n, name in enumerate(CLASSES)
    ]
    line = {"stations": [{"name": "A"}, {"name": "B"}], "classes": {name: {} for name in CLASSES}, "trains": trains}
    page = browser.new_page(viewport={"width": 390, "height": 844})
    trouble = watched(page, "about:")
    page.set_content(report_of(result_of(railsim.simulate(from_text(json.dumps(line))))))
    page.wait_for_selector(".vehicle")
    yield page
    page.close()
    assert trouble == []


@pytest.mark.parametrize(("scheme", "paper"), [("light", [255, 255, 255]), ("dark", [22, 25, 29])])
def test_a_black_train_and_the_texts_can_be_read_on_light_and_on_dark_paper(narrow_page, scheme, paper):
    narrow_page.emulate_media(color_scheme=scheme)
    wanted = [("body", "background-color"), (".plot .train", "stroke")]
    wanted += [(selector, "fill") for selector in (".name", ".vehicle", ".loop-name", ".times text")]
    wanted += [("body", f"--{name}") for name in ("ink", "faint", "blue", "red", "green", "amber")]
    colors = narrow_page.evaluate(PAINTED, wanted)
    assert colors[0] == paper
    background, *others = (np.array(colors) / 255) ** 2.2 @ (0.2126, 0.7152, 0.0722) + 0.05
    assert min(max(each / background, background / each) for each in others) > 4.5  # WCAG's least contrast for text


def test_a_legend_tells_how_many_entries_do_not_fit_and_opens_them_over_the_plot(narrow_page):
    chart = narrow_page.locator("#diagram")
    height = chart.locator(".plot").bounding_box()["height"]
    expect(chart.locator(".legend span:visible")).to_have_text(CLASSES[:2])
    chart.get_by_role("button", name="10 more").click()
    expect(chart.locator(".legend span:visible")).to_have_text(CLASSES)
    assert chart.locator(".keys").evaluate("(keys) => keys.scrollHeight === keys.clientHeight")
    assert chart.locator(".plot").bounding_box()["height"] == height


def test_a_line_without_trains_shows_a_morning(narrow_page):
    empty = replace(case("meet"), trains=())
    (corridor,) = corridors(empty, unused_too=True)
    draw = """async (diagram) => {
        const [{ Chart }, { Notation }, { Player }] =
            await Promise.all(["chart.js", "notation.js", "player.js"].map((name) => import(name)));
        const root = document.body.appendChild(document.createElement("div"));
        root.innerHTML = "<div style='width: 1000px; height: 400px'></div><div></div>";
        const chart = new Chart(root.children[0], new Notation({ clock: true, firstDay: null }), diagram);
        new Player(root.children[1], chart).refresh();
        const texts = (selector) => [...root.querySelectorAll(selector)].map((element) => element.textContent);
        const found = [".times text", "[data-station]", ".clock"].map(texts);
        root.remove();
        return found;
    }"""
    times, stations, clock = narrow_page.evaluate(draw, json.loads(json.dumps(line_chart(empty, None, corridor))))
    assert (times[0], times[-1], stations, clock) == ("06:00", "10:00", ["Alder", "Birch", "Cedar"], ["06:00:00"])


def test_a_picked_train_lists_its_calls_and_waits_through_all_corridors(show, read):
    text = """
    stations: [{name: A}, {name: J, tracks: 2}, {name: B}, {name: C, tracks: 2}, {name: D}]
    sections: [{between: [A, J]}, {between: [J, B]}, {between: [J, C]}, {between: [C, D]}]
    trains:
    - {id: Main, route: [A, J, B], run: [10, 10], depart: 06:00, repeat: {every: 30m, count: 2}}
    - {id: Out, route: [A, J, C, D], run: [10, 10, 10], depart: 08:00, arrive: 08:30}
    - {id: Back, route: [D, C], run: [20], depart: 08:03}
    """
    page = show(railsim.simulate(read(text)))
    plot = page.locator(".plot").bounding_box()["width"]
    page.locator("#trains td", has_text="Out").click()
    assert [" ".join(row.split()) for row in page.locator("#itinerary tr").all_inner_texts()] == [
        "Station Written Planned",
        "A stops dep 08:00 08:00",
        "J passes, track 1 pass – 08:10",
        "C stops, track 1 arr – 08:20",
        "dep – 08:23",
        "Waits 3m at C for Back, to enter C–D.",
        "D stops arr 08:30 08:33",
    ]
    assert page.locator(".plot").bounding_box()["width"] == plot
