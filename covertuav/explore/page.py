"""One open page: its panels, and what happens when the reader picks a cell or edits a scenario."""

import asyncio
from contextlib import suppress
from dataclasses import replace
from functools import partial, reduce
from pathlib import Path
from typing import Any

import xarray as xr
from bokeh.document import Document
from bokeh.layouts import column, row
from bokeh.models import Button, CustomJS, Select

import covertuav
from covertuav.explore.background import Background
from covertuav.explore.download import Download
from covertuav.explore.key_panel import KeyPanel
from covertuav.explore.map_panel import MapPanel
from covertuav.explore.opening import Opened
from covertuav.explore.request import Request
from covertuav.explore.state import Edit, First, State
from covertuav.explore.study_panel import StudyPanel
from covertuav.explore.time_panel import TimePanel
from covertuav.explore.widgets import ALERT, INK, fade, text
from covertuav.explore.wording import Wording, wording
from covertuav.explore.worker import Worker
from covertuav.figures.text.naming import Naming

#: The rate map and the plots over time wait this long, while the browser draws the new path.
_PATH_FIRST_S = 0.08
_LINE_PX = 16

#: A request and its point.
Answer = tuple[Request, xr.Dataset]


class Page:
    """The page of one browser tab.

    A rate, bound, path or file belongs to the scenario on the map, or else it is greyed or
    disabled. So every change calls `_await`, and only `_show` and `_refuse` undo that.
    """

    def __init__(self, document: Document, opened: Opened, worker: Worker) -> None:
        self._opened, self._worker = opened, worker
        background = partial(Background, document, worker.loop, self._refuse)
        self._plans = background()
        self._state = State()
        self._panel: StudyPanel | None = None
        self._naming = Naming(list(opened.studies.values()), opened.style)
        self._times = TimePanel()
        self._time_updates = background(_PATH_FIRST_S)
        self._keys = KeyPanel(document, self._edit, self._naming)
        self._map = MapPanel(document, self._edit, background(_PATH_FIRST_S))
        self._rate = text(name="rate", font_size="22px", font_weight="600", white_space="nowrap")
        self._busy = text(name="busy", color=ALERT, align_self="center")
        self._meaning = text(name="meaning", align_self="center", flex="1")
        self._users = text(
            name="users", max_height=f"{2 * _LINE_PX}px", overflow_y="auto", flex="none"
        )
        self._details = text(name="details", flex="none")
        self._result = column(sizing_mode="stretch_width", css_classes=["result"])
        self._reset = Button(label="Undo changes")
        self._reset.on_click(self._undo)
        self._tighten = Button(label="Tighten bound", disabled=True)
        self._tighten.on_click(lambda: self._edit(partial(replace, bound="flight")))
        self._download = Download(self._map.editor.source, self._keys.controls)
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
            page._open(First(opened.request, opened.point), is_cell=False)
        if opened.error:
            page._refuse(opened.error)

    def _parts(self) -> dict[str, Any]:
        """Return what page.html embeds, by name."""
        for block in self._users, self._details:
            block.update(sizing_mode="stretch_width", margin=(0, 5))
        # A fixed height of whole lines keeps the map still while a drag changes the texts.
        lines = {"line-height": f"{_LINE_PX}px", "overflow-y": "auto"}
        texts = column(self._users, self._details, height=6 * _LINE_PX, styles=lines)
        texts.update(sizing_mode="stretch_width", css_classes=["texts"])
        headline = row(self._rate, self._meaning, height=42, sizing_mode="stretch_width")
        self._result.children = [headline, texts]
        parts = {
            "actions": row(self._busy, self._reset, self._tighten, self._download.button),
            "result": self._result,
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
        self._panel = StudyPanel(self._opened.studies[name], self._read_cell, self._opened.style)
        self._study.children = [self._panel.layout]
        if choose:
            self._panel.choose()

    def _read_cell(self, summary: xr.Dataset, cell: dict[str, Any]) -> None:
        def read() -> First:
            point = covertuav.load_point(summary, **cell)
            return First(Request.of(point, summary.attrs["bound"]), point, cell.get("seed"))

        def show(first: First) -> None:
            if not self._plans.behind:
                self._open(first, is_cell=True, edits=self._state.held or ())

        self._state = replace(self._state, is_cell=False, held=())
        self._await("Reading the plan…")
        self._plans.submit(partial(asyncio.to_thread, read), show)

    def _undo(self) -> None:
        if self._state.held is not None:
            self._enter(replace(self._state, held=()), draw=True)
        elif self._state.first:
            self._open(self._state.first, self._state.is_cell)

    def _open(self, first: First, is_cell: bool, edits: tuple[Edit, ...] = ()) -> None:
        self._await("Reading the plan…")
        unedited = State.of(first, is_cell)
        self._enter(reduce(lambda state, edit: edit(state), edits, unedited), draw=True)
        self._map.editor.fit_view()
        point = first.by_fast if first.stored is None else first.stored
        if point is None or self._state != unedited:
            self._solve(is_first=self._state == unedited)
            return
        self._plans.queue(lambda: None)  # No solve that is under way is wanted any more.
        self._show_ring(is_cell)
        self._show((first.request, point), stored=first.stored is not None)

    def _edit(self, edit: Edit) -> None:
        before = self._state
        if before.held is not None:
            self._state = replace(before, held=(*before.held, edit))
        elif before.first:
            self._state = after = edit(before)
            if after != before:
                self._solve()
            # The browser shows its own edit already, unless a drawing has overwritten it there.
            is_shown = self._keys.is_confirmed and len(after.places) == len(before.places)
            self._enter(after, draw=not is_shown)

    def _enter(self, state: State, draw: bool) -> None:
        self._state = state
        if state.first:
            self._map.editor.follow(state)
            if draw:
                self._map.editor.draw()
                # The keys come last, so that their confirmation covers the places too.
                self._keys.draw(state.keys, state.first.request.scenario)

    def _show_ring(self, shown: bool) -> None:
        if self._panel:
            self._panel.show_ring(shown)

    def _solve(self, is_first: bool = False) -> None:
        state, first = self._state, self._state.first
        assert first
        self._show_ring(False)

        async def solve() -> Answer:
            request = state.request()
            if first.by_fast is None and not is_first:
                with suppress(covertuav.InputError):  # There is then nothing to compare with.
                    unchanged = first.request.what_if(first.request.scenario, "hover")
                    first.by_fast = await self._worker.solve(unchanged, self._plans.unwanted)
            point = await self._worker.solve(request, self._plans.unwanted)
            first.by_fast = point if is_first else first.by_fast
            return request, point

        def show(answer: Answer) -> None:
            if not self._plans.behind:
                self._show(answer)
            elif self._busy.text and self._state.first is first:
                self._map.show(answer[1])  # The greyed path follows a drag.

        starting = "Starting the solver; after an installation this takes a minute…"
        self._await("Solving…" if self._worker.has_compiled else starting)
        self._plans.submit(solve, show)

    def _await(self, doing: str) -> None:
        """Grey or disable all that belongs to the scenario that the reader has just left."""
        self._download.button.disabled = self._tighten.disabled = True
        for part in self._result, self._times.layout:
            fade(part, True)
        self._map.fade(True)
        self._busy.text = doing

    def _show(self, answer: Answer, stored: bool = False) -> None:
        request, point = answer
        self._download.offer(request.configuration())
        self._tighten.disabled = request.bound == "flight" or request.scheme != "fast"
        assert self._state.first
        self._report(point, wording(request, point, self._state.first, stored, self._naming))

    def _refuse(self, message: str) -> None:
        if not self._plans.behind:
            if self._state.held is not None:  # The cell could not be read.
                self._enter(replace(self._state, held=None), draw=True)
            self._show_ring(False)
            self._download.button.disabled = self._tighten.disabled = True
            self._report(None, Wording("No result", details=message))

    def _report(self, point: xr.Dataset | None, said: Wording) -> None:
        """Replace the plan and the texts, and only then give them their full strength."""
        is_plan = point is not None and point.attrs["status"] == "ok"

        def show_times() -> None:
            self._times.show(point)
            is_outdated = bool(self._busy.text) or self._time_updates.behind
            fade(self._times.layout, not is_plan or is_outdated)

        fade(self._times.layout, True)
        self._time_updates.queue(show_times)
        self._map.fade(True)
        self._map.show(point)
        self._map.fade(False)
        self._meaning.text, self._details.text = said.meaning, said.details
        self._users.update(text=said.users, visible=bool(said.users))
        styles = self._rate.styles | {"color": INK if is_plan else ALERT}
        self._rate.update(text=said.headline, styles=styles)
        fade(self._result, False)
        self._busy.text = ""


def _reload_when_reconnected(document: Document) -> None:
    """Bokeh's own reconnection would drop what was changed meanwhile, and go on showing it."""
    assert document.session_context
    document.config.update(reconnect_session=False, notify_connection_status=False)
    code = Path(__file__).with_name("reconnect.js").read_text(encoding="utf-8")
    arguments = {"session": document.session_context.id}
    document.js_on_event("connection_lost", CustomJS(args=arguments, code=code))
