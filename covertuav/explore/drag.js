// Drags the marker under the pointer. Bokeh runs this at the start, each move and the end of a drag.
const REACH_PX = 11
const REPORT_EVERY_MS = 120
const event = cb_obj
const {x, y} = places.data

if (event.event_name == "panstart") {
  const {x_scale, y_scale} = cb_context.index.get_one(plot).frame
  const away = Array.from(x, (_, row) =>
    Math.hypot(x_scale.compute(x[row]) - event.sx, y_scale.compute(y[row]) - event.sy))
  const row = away.lastIndexOf(Math.min(...away))
  const panning = plot.toolbar.gestures.pan.active != null
  window.drag = null
  if (away[row] <= REACH_PX && !panning) {
    window.drag = {row, dx: x[row] - event.x, dy: y[row] - event.y, reported: -Infinity}
    places.selected.indices = [row]
  }
} else if (window.drag) {
  x[drag.row] = event.x + drag.dx
  y[drag.row] = event.y + drag.dy
  places.change.emit()
  // The server also hears of the marker on its way, so that the plan follows it.
  if (event.event_name == "panend" || performance.now() - drag.reported > REPORT_EVERY_MS) {
    drag.reported = performance.now()
    places.setv({data: places.data}, {check_eq: false})
  }
}
