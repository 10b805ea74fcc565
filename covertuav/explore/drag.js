// Drags the marker under the pointer. Bokeh's own gestures would not do: after a short hold they
// report no drag, and they report a cancelled touch as a drop at (0, 0).
const REACH_PX = 11
const CLICK_PX = 5
const REPORT_EVERY_MS = 120
const view = cb_context.index.get_one(plot)
let drag = null

function pixel(event) {
  const {left, top} = view.el.getBoundingClientRect()
  return [event.clientX - left, event.clientY - top]
}

// The server may replace the table during a drag, so the marker is found by its id.
function place() {
  const {id, x, y} = places.data
  const row = id.indexOf(drag?.id)
  if (row < 0 || !drag.to) return
  [x[row], y[row]] = drag.to
  places.selected.indices = [row]
  places.change.emit()
}

function report() {
  drag.reported = performance.now() // It also makes each report differ from the last.
  places.setv({data: places.data, tags: [drag.id, ...drag.to, drag.reported]}, {check_eq: false})
}

view.el.addEventListener("pointerdown", (event) => {
  if (!event.isPrimary || event.button != 0 || plot.toolbar.gestures.pan.active) return
  const {id, x, y} = places.data
  const [sx, sy] = pixel(event)
  const offsets = Array.from(x, (_, row) =>
    [view.frame.x_scale.compute(x[row]) - sx, view.frame.y_scale.compute(y[row]) - sy])
  const away = offsets.map((offset) => Math.hypot(...offset))
  const row = away.lastIndexOf(Math.min(...away))
  const marker = {id: id[row], offset: offsets[row], reported: -Infinity}
  drag = away[row] <= REACH_PX ? {...marker, from: [sx, sy]} : null
})
view.el.addEventListener("pointermove", (event) => {
  if (!drag || !event.isPrimary) return
  const [sx, sy] = pixel(event)
  if (!drag.to && Math.hypot(sx - drag.from[0], sy - drag.from[1]) <= CLICK_PX) return
  const {x_scale, y_scale} = view.frame
  drag.to = [x_scale.invert(sx + drag.offset[0]), y_scale.invert(sy + drag.offset[1])]
  place()
  // The server also hears of the marker on its way, so that the plan follows it.
  if (performance.now() - drag.reported > REPORT_EVERY_MS) report()
})
for (const ending of ["pointerup", "pointercancel"]) {
  addEventListener(ending, (event) => {
    if (!event.isPrimary) return
    if (drag?.to) report()
    drag = null
  })
}
// A finger on a marker must not scroll the page.
view.el.addEventListener("touchstart", (event) => drag && event.preventDefault(), {passive: false})
places.properties.data.change.connect(place)
