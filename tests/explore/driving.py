"""Starting `covertuav explore`, and using its page in a browser as a reader would."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import numpy as np
import psutil

from covertuav.figures.text.naming import Naming

#: Chromium's own traffic would only meet a closed network, and slow the start.
_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
#: A document's own look-up also finds the models of plots that have been replaced.
_NAMED = """const named = (name) => Bokeh.documents[0].roots()
    .flatMap((root) => [...root.references()]).find((model) => model.name == name)"""
#: Whether the file on offer was made for the markers as they now stand.
_HAS_CAUGHT_UP = """named('actions').children.some((one) => !one.disabled && one.tags[1]?.join()
    .startsWith([...named('places').data.x, ...named('places').data.y].join()))"""
_PIXEL = """([name, x, y]) => {
    const plot = Bokeh.index.query_one((view) => view.model.name == name)
    const {left, top} = plot.el.getBoundingClientRect()
    return [left + plot.frame.x_scale.compute(x), top + plot.frame.y_scale.compute(y)]
}"""


@contextmanager
def serving(*arguments, browser="--no-browser", **variables):
    """Yield the command's process and the page's address. It must end quietly at Ctrl-C."""
    command = [sys.executable, "-m", "covertuav", "explore", browser, *map(str, arguments)]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        env=os.environ | variables,
        text=True,
        # A shell makes its background jobs deaf to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        try:
            yield process, re.search(r"http://\S+", process.stdout.readline())[0]
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 0
        finally:
            process.kill()


@contextmanager
def solver_held(process):
    """Suspend a server's solver, so that a solve lasts as long as a test needs."""
    solvers = psutil.Process(process.pid).children()
    try:
        for solver in solvers:
            solver.suspend()
        yield
    finally:
        for solver in solvers:
            solver.resume()


@contextmanager
def chromium():
    """Yield the browser that CHROMIUM names, or else the one on the PATH."""
    from playwright.sync_api import sync_playwright

    path = os.environ.get("CHROMIUM") or shutil.which("chromium")
    assert path, "install chromium, or name a browser in CHROMIUM"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=_FLAGS)


class Reader:
    """Someone in front of the page."""

    def __init__(self, browser, address, width=1366, height=768, waits_for="rate", **options):
        self.page = browser.new_page(viewport={"width": width, "height": height}, **options)
        self.page.set_default_timeout(180_000)  # The first solve may compile.
        self.requests, self.errors = [], []
        self._clicked_at = 0
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        assert self.page.goto(address).ok
        self.page.locator(f".{waits_for} .bk-clearfix", has_text=re.compile(r"\S")).wait_for()
        if waits_for == "rate":
            self.wait_for("rate", r"\S")
        self.wait_until("Bokeh.documents[0].is_idle")
        self.page.set_default_timeout(60_000)

    def text(self, name):
        return self.page.locator(f".{name} .bk-clearfix").inner_text()

    def wait_for(self, name, pattern):
        """Wait until a block of text matches, and the page has nothing left to do."""
        self.page.locator(f".{name} .bk-clearfix", has_text=re.compile(pattern)).wait_for()
        idle = self.page.locator(".busy .bk-clearfix", has_text=re.compile("^$"))
        idle.wait_for(state="attached")

    @contextmanager
    def changing_the_plan(self):
        before = re.escape(self.text("rate"))
        yield
        self.wait_for("rate", f"^(?!{before}$)")

    def rate(self):
        return float(self.text("rate").split()[0])

    def column(self, source, name):
        return self.model(source, f"data.{name}", "Array.from")

    def places(self):
        return np.column_stack([self.column("places", axis) for axis in "xy"])

    def model(self, name, member, convert=""):
        return self.page.evaluate(
            f"() => {{ {_NAMED}; return {convert}(named('{name}').{member}) }}"
        )

    def slider(self, key):
        return self.page.locator(f".{key} .bk-slider-value").last.inner_text()

    def select(self, name, option):
        """Choose a variable by its name, or a key by the title that the list gives it."""
        is_key = name != "show" and option != "curves"
        self.page.locator(f".{name} select").select_option(
            Naming([]).axis_title(option) if is_key else option
        )

    def wait_until(self, test):
        """Wait for a test in JavaScript, in which `named` finds a model."""
        self.page.wait_for_function(f"() => {{ {_NAMED}; return {test} }}")

    def wait_for_rows(self, source, count):
        self.wait_until(f"named('{source}').get_length() == {count}")

    def pixel(self, plot, x, y):
        return self.page.evaluate(_PIXEL, [plot, x, y])

    def click(self, plot, x, y):
        # Bokeh takes two clicks within 300 ms for a double click, however far apart they are.
        time.sleep(max(0, self._clicked_at + 0.35 - time.monotonic()))
        self.page.mouse.click(*self.pixel(plot, x, y))
        self._clicked_at = time.monotonic()

    def press(self, label):
        self.page.get_by_role("button", name=label, exact=True).click()

    def drag(self, start, end, steps=4):
        self.page.mouse.move(*self.pixel("map", *start))
        self.page.mouse.down()
        self.page.mouse.move(*self.pixel("map", *end), steps=steps)
        self.page.mouse.up()

    def slide(self, key, steps):
        """Move the last slider of a key, which is the one under "What if" if there are two."""
        self.page.locator(f".{key} .noUi-handle").last.focus()
        for _ in range(abs(steps)):
            self.page.keyboard.press("ArrowRight" if steps > 0 else "ArrowLeft")

    def download(self):
        self.wait_until(_HAS_CAUGHT_UP)
        with self.page.expect_download() as download:
            self.press("Download configuration")
        download.value.save_as(download.value.suggested_filename)
        return download.value.suggested_filename
