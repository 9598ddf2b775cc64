"""The editor: from a drag or a typed cell to the plan on screen, panning, and memory. About five minutes."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from common import DATA, header, row, run_parts
from playwright.sync_api import Page, sync_playwright

import railsim

SCENARIOS = Path(__file__).parents[1] / "scenarios"
FILES = [SCENARIOS / "coast.yaml", DATA / "days" / "sagano.yaml"]
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-headless-shell")

# Sets `took` to the milliseconds from the next event of a kind to the frame that shows the new plan.
WATCH = """(kind) => {
  const row = document.querySelector(".row.picked");
  const old = row.textContent;
  window.took = 0;
  addEventListener(kind, ({ timeStamp }) => {
    const look = () => row.textContent === old ? requestAnimationFrame(look)
      : setTimeout(() => (window.took = performance.now() - timeStamp));
    look();
  }, { once: true, capture: true });
}"""
ON_THE_PICKED_TRAIN = """() => {
  const path = document.querySelector(".plot .train.picked");
  const { x, y } = path.getPointAtLength(0.03 * path.getTotalLength()).matrixTransform(path.getScreenCTM());
  return [x, y];
}"""
# Turns the wheel sideways in each frame for three seconds, and gives the frames a second. A step of 0 redraws.
PAN = """(step) => new Promise((done) => {
  const began = performance.now(), plot = document.querySelector(".plot");
  let frames = 0;
  const next = () => {
    const deltaX = Math.floor(frames++ / 60) % 2 ? -step : step, passed = performance.now() - began;
    plot.dispatchEvent(new WheelEvent("wheel", { deltaX, bubbles: true }));
    passed < 3000 ? requestAnimationFrame(next) : done(1000 * frames / passed);
  };
  next();
})"""


@contextmanager
def editing(source: Path) -> Iterator[tuple[Page, int]]:
    """The page of a copy of a file, and the server's process id."""
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        shutil.copytree(SCENARIOS / "stock", Path(folder, "stock"))
        file = shutil.copyfile(source, Path(folder, source.name))
        command = [sys.executable, "-m", "railsim", "edit", file, "--no-browser"]
        quiet = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
        with subprocess.Popen(command, env=os.environ | {"XDG_STATE_HOME": folder}, **quiet) as server:
            try:
                browser = playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-gpu"])
                page = browser.new_page(viewport={"width": 1400, "height": 850})
                page.goto(server.stdout.readline())
                page.wait_for_selector("#summary[data-cost]")
                yield page, server.pid
            finally:
                server.send_signal(signal.SIGINT)


def pick_the_middle_train(page: Page) -> None:
    rows = page.locator("#trains .row")
    rows.nth(rows.count() // 2).click()


def dragged(page: Page, pixels: int) -> float:
    x, y = page.evaluate(ON_THE_PICKED_TRAIN)
    page.evaluate(WATCH, "pointerup")
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + pixels, y, steps=3)
    page.wait_for_timeout(100)
    page.mouse.up()
    page.wait_for_function("() => window.took")
    return page.evaluate("took")


def typed(page: Page, minutes: int) -> float:
    """Type another departure into the picked train's first cell. That is the same edit as a drag."""
    first = page.locator("#timetable .column.picked [role=gridcell]:not(.none)").first
    hours, old = map(int, first.locator("span").first.inner_text().split(":")[:2])
    first.click()
    page.keyboard.type("{}:{:02}".format(*divmod(60 * hours + old + minutes, 60)))
    page.wait_for_timeout(100)
    page.evaluate(WATCH, "keydown")
    page.keyboard.press("Enter")
    page.wait_for_function("() => window.took")
    return page.evaluate("took")


def from_the_command_line(path: Path) -> float:
    began = time.perf_counter()
    subprocess.run([sys.executable, "-m", "railsim", "run", path, "--time-limit", "0"], capture_output=True)
    return 1000 * (time.perf_counter() - began)


def edits() -> None:
    """Twenty of each, there and back, 0.7 s apart, so that most interrupt a search. The two kinds take turns."""
    header("file", "edit", "median, ms", "worst, ms", "peer: `railsim run --time-limit 0`, ms")
    ways = {"drag": dragged, "cell": typed}
    for path in FILES:
        peer = round(median(from_the_command_line(path) for _ in range(3)))
        times: dict[str, list[float]] = {name: [] for name in ways}
        with editing(path) as (page, _):
            page.click("[data-shows=both]")
            pick_the_middle_train(page)
            page.wait_for_selector("#summary[aria-busy=false]", timeout=120_000)
            for n in range(20):
                for name, edit in ways.items():
                    page.wait_for_timeout(700)
                    times[name].append(edit(page, -7 if n % 2 else 6 + n // 4))  # pixels, or minutes
        for name, own in times.items():
            row(path.stem, name, round(median(own)), round(max(own)), peer)


def panning() -> None:
    header("trains", "in view", "frames a second", "peer: drawn anew in each frame")
    with tempfile.TemporaryDirectory() as folder:
        railsim.write(path := Path(folder, "many.yaml"), railsim.generate_line(trains=1000, sections=30))
        with editing(path) as (page, _):
            for view, zooms in (("all", 0), ("a tenth", 6)):
                for _ in range(zooms):
                    page.keyboard.press("+")
                row(1000, view, round(page.evaluate(PAN, 12)), round(page.evaluate(PAN, 0)))


def memory() -> None:
    """Each edit moves the middle train of the demo to a time that it has not had. The search is left to end."""
    header("edits", "server, MB", "page's heap, MB", "page's elements")
    with editing(FILES[0]) as (page, pid):
        pick_the_middle_train(page)
        tools = page.context.new_cdp_session(page)
        for n in range(1001):
            if n % 200 == 0:
                page.wait_for_timeout(500)
                page.wait_for_selector("#summary[aria-busy=false]")
                tools.send("HeapProfiler.collectGarbage")
                pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
                heap, nodes = (
                    tools.send("Runtime.getHeapUsage")["usedSize"],
                    tools.send("Memory.getDOMCounters")["nodes"],
                )
                row(n, round(pages * os.sysconf("SC_PAGE_SIZE") / 1e6), round(heap / 1e6, 1), nodes)
            with page.expect_response(lambda response: "/do" in response.url):
                page.keyboard.press("ArrowRight")


if __name__ == "__main__":
    run_parts(__doc__, edits, panning, memory)
