"""How quickly `covertuav explore` follows a drag, and opens a summary. Needs chromium.

python -m benchmarks.explore [SUMMARY.nc]
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from tests.explore.driving import Reader, chromium, serving

DRAGS = 20

#: Times in the browser from the mouse's last move until the frame after the new path has arrived.
_STOPWATCH = """() => {
    const path = Bokeh.documents[0].get_model_by_name("path")
    const afterPainting = (then) => requestAnimationFrame(() => setTimeout(then))
    addEventListener("pointermove", (event) => { window.moved = event.timeStamp }, true)
    path.properties.data.change.connect(() => afterPainting(() => {
        window.elapsed = performance.now() - window.moved
    }))
}"""


def drag_times_ms(browser: Any) -> list[float]:
    """Drag a user of the paper's case to and fro, in one jump each time."""
    with tempfile.TemporaryDirectory() as folder:
        (config := Path(folder, "paper.yaml")).write_text("scenario: {layout: paper}")
        with serving(config) as (_, address):
            reader, times_ms = Reader(browser, address), []
            reader.page.evaluate(_STOPWATCH)
            for drag in range(DRAGS):
                start = reader.column("places", "x")[0], reader.column("places", "y")[0]
                reader.drag(start, (170, 40) if drag % 2 == 0 else (200, 0), steps=1)
                reader.page.wait_for_timeout(1500)
                times_ms.append(reader.page.evaluate("window.elapsed"))
            return times_ms


def opening_times_s(browser: Any, summary: str) -> tuple[float, float]:
    """Time the command until its page shows a plan, and then a click on another cell."""
    started = time.perf_counter()
    with serving(summary) as (_, address):
        reader = Reader(browser, address)
        opened = time.perf_counter() - started
        reader.page.wait_for_timeout(3000)
        started = time.perf_counter()
        with reader.changing_the_plan():
            reader.click("study", 1, 1)
        return opened, time.perf_counter() - started


def main() -> None:
    """Print the times."""
    with chromium() as browser:
        times_ms = drag_times_ms(browser)
        median, longest = statistics.median(times_ms), max(times_ms)
        print(f"Drag to new plan: median {median:.0f} ms, longest {longest:.0f} ms of {DRAGS}")
        for summary in sys.argv[1:]:
            opened, clicked = opening_times_s(browser, summary)
            print(f"{summary}: first plan after {opened:.1f} s, another cell in {clicked:.2f} s")


if __name__ == "__main__":
    main()
