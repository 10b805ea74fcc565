"""One open page: its panels, and what happens when the reader picks a cell or edits a scenario."""

import asyncio
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import xarray as xr
from bokeh.document import Document
from bokeh.layouts import column, row
from bokeh.models import Button, CustomJS, Select

import covertuav
from covertuav.config.studies import Bound
from covertuav.explore.background import Background
from covertuav.explore.key_panel import KeyPanel
from covertuav.explore.map_panel import MapPanel
from covertuav.explore.opening import Opened
from covertuav.explore.places import layout_arguments
from covertuav.explore.request import Request
from covertuav.explore.study_panel import StudyPanel
from covertuav.explore.time_panel import TimePanel
from covertuav.explore.widgets import ALERT, INK, text
from covertuav.explore.wording import Wording, wording
from covertuav.explore.worker import Worker

#: The rate map and the plots over time wait this long, while the browser draws the new path.
_PATH_FIRST_S = 0.08
_DOWNLOAD = """
const link = document.createElement("a")
link.href = URL.createObjectURL(new Blob([cb_obj.origin.tags[0]], {type: "text/yaml"}))
link.download = "scenario.yaml"
link.click()
"""

#: A request and its point.
Answer = tuple[Request, xr.Dataset]


class _First(NamedTuple):
    """What the reader opened, and what changes are compared with.

    Attributes:
        point: None for a configuration, until it has been solved.
        stored: Whether the point was read from a file.
    """

    request: Request
    point: xr.Dataset | None
    stored: bool


class Page:
    """The page of one browser tab."""

    def __init__(self, document: Document, opened: Opened, worker: Worker) -> None:
        self._opened, self._worker = opened, worker
        background = partial(Background, document, worker.loop, self._refuse)
        self._plans = background()
        self._first: _First | None = None
        self._panel: StudyPanel | None = None
        self._first_is_cell = False
        self._times = TimePanel()
        self._time_updates = background(_PATH_FIRST_S)
        self._keys = KeyPanel(self._solve)
        self._map = MapPanel(self._solve, background(_PATH_FIRST_S))
        self._rate = text(name="rate", font_size="22px", font_weight="600", white_space="nowrap")
        self._busy = text(name="busy", color=ALERT, align_self="center")
        self._meaning = text(name="meaning", align_self="center", flex="1")
        # Fixed heights keep the map still under the pointer while a drag changes the texts.
        scrolling = {"overflow_y": "auto", "margin_top": "0", "margin_bottom": "2px"}
        self._users = text(name="users", height="2.5em", **scrolling)
        self._details = text(name="details", height="3.7em", **scrolling)
        self._reset = Button(label="Undo changes")
        self._reset.on_click(lambda: self._first and self._open(self._first))
        self._tighten = Button(label="Tighten bound")
        self._tighten.on_click(lambda: self._solve("flight"))
        self._download = Button(label="Download configuration", button_type="primary")
        self._download.js_on_click(CustomJS(code=_DOWNLOAD))
        self._study = column(sizing_mode="stretch_both")

    @classmethod
    def fill(cls, document: Document, opened: Opened, worker: Worker) -> None:
        """Build the page in a new session's document."""
        page = cls(document, opened, worker)
        document.title = f"covertuav: {opened.title}"
        document.template = Path(__file__).with_suffix(".html").read_text(encoding="utf-8")
        document.template_variables.update(file=opened.title, has_studies=bool(opened.studies))
        _reload_when_reconnected(document)
        for name, part in page._parts().items():
            part.name = name
            document.add_root(part)
        if opened.studies:
            page._show_study(next(iter(opened.studies)), choose=opened.request is None)
        if opened.request:
            page._open(_First(opened.request, opened.point, stored=opened.point is not None))
        if opened.error:
            page._refuse(opened.error)

    def _parts(self) -> dict[str, Any]:
        """Return what page.html embeds, by name."""
        self._users.sizing_mode = self._details.sizing_mode = "stretch_width"
        headline = row(self._rate, self._meaning, height=42, sizing_mode="stretch_width")
        parts = {
            "actions": row(self._busy, self._reset, self._tighten, self._download),
            "result": column(headline, self._users, self._details, sizing_mode="stretch_width"),
            "tools": self._map.tools,
            "map": self._map.plot,
            "scale": self._map.rates.scale,
            "controls": self._keys.layout,
            "times": self._times.layout,
        }
        if studies := list(self._opened.studies):
            which = Select(options=studies, value=studies[0], visible=len(studies) > 1)
            which.on_change("value", lambda attr, old, new: self._show_study(new, choose=True))
            parts["studies"] = column(which, self._study, sizing_mode="stretch_both")
        return parts

    def _show_study(self, name: str, choose: bool) -> None:
        self._panel = StudyPanel(self._opened.studies[name], self._read_cell)
        self._study.children = [self._panel.layout]
        if choose:
            self._panel.choose()

    def _read_cell(self, summary: xr.Dataset, cell: dict[str, Any]) -> None:
        def read() -> Answer:
            point = covertuav.load_point(summary, **cell)
            return Request.of(point, summary.attrs["bound"]), point

        def show(answer: Answer) -> None:
            if not self._plans.behind:
                self._load(_First(*answer, stored=True))
                self._first_is_cell = True
                self._show(answer, stored=True)

        self._first_is_cell = False
        self._busy.text = "Reading the plan…"
        self._plans.submit(partial(asyncio.to_thread, read), show)

    def _load(self, first: _First) -> None:
        """Put a scenario into the controls."""
        self._first = first
        self._keys.load(first.request.scenario)
        self._map.editor.load(first.request.scenario)

    def _open(self, first: _First) -> None:
        self._load(first)
        if first.point is None:
            self._solve(is_first=True)
        else:
            self._show_ring(self._first_is_cell)
            self._plans.queue(partial(self._show, (first.request, first.point), first.stored))

    def _show_ring(self, shown: bool) -> None:
        if self._panel:
            self._panel.show_ring(shown)

    def _solve(self, bound: Bound = "hover", is_first: bool = False) -> None:
        if self._first is None:
            return
        self._show_ring(False)
        first, keys = self._first, self._keys.keys()
        self._map.editor.set_disc_radius(keys["warden_uncertainty_m"])
        layout = layout_arguments(self._map.editor.places(), keys["user_power_dbm"])

        async def solve() -> Answer:
            opened = first.request.scenario
            scenario = covertuav.make_scenario(**layout, **keys, aircraft=opened.aircraft)
            request = first.request.what_if(replace(scenario, crs=opened.crs), bound)
            return request, await self._worker.solve(request, self._plans.unwanted)

        def show(answer: Answer) -> None:
            if is_first and self._first is first:
                self._first = first._replace(point=answer[1])
            self._show(answer)

        starting = "Starting the solver; after an installation this takes a minute…"
        self._busy.text = "Solving…" if self._worker.ready else starting
        self._plans.submit(solve, show)

    def _show(self, answer: Answer, stored: bool = False) -> None:
        request, point = answer
        self._time_updates.queue(partial(self._times.show, point))
        self._map.show(request.scenario, point)
        self._download.update(tags=[request.configuration()], disabled=False)
        self._tighten.disabled = request.bound == "flight" or request.scheme != "fast"
        opened = self._first.point if self._first else None
        self._report(wording(request, point, opened, stored), point.attrs["status"] == "ok")

    def _refuse(self, message: str) -> None:
        if not self._plans.behind:
            self._time_updates.queue(partial(self._times.show, None))
            self._map.show(None, None)
            self._show_ring(False)
            self._download.disabled = self._tighten.disabled = True
            self._report(Wording("No result", details=message), good=False)

    def _report(self, said: Wording, good: bool) -> None:
        self._meaning.text, self._users.text = said.meaning, said.users
        self._details.text = said.details
        styles = self._rate.styles | {"color": INK if good else ALERT}
        self._rate.update(text=said.headline, styles=styles)
        if not self._plans.behind:
            self._busy.text = ""


def _reload_when_reconnected(document: Document) -> None:
    """Bokeh's own reconnection would drop what was changed meanwhile, and go on showing it."""
    assert document.session_context
    document.config.update(reconnect_session=False, notify_connection_status=False)
    code = Path(__file__).with_name("reconnect.js").read_text(encoding="utf-8")
    arguments = {"session": document.session_context.id}
    document.js_on_event("connection_lost", CustomJS(args=arguments, code=code))
