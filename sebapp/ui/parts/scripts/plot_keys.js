// Runs whenever a plot is laid out; `plot`, `clicks` and `zooms` are given by `add_keys`.
const view = Bokeh.index.find_one(plot), area = view.canvas_view.events_el
if (area.role) return
const axes = [...plot.left, ...plot.below].map((axis) => axis.axis_label).filter(Boolean)
const name = zooms ? "Map" : axes.length ? `Chart of ${axes.join(" against ")}` : "Chart"
const keys = "Arrows move, Enter clicks" + (zooms ? ", + and − zoom, 0 shows all" : "")
Object.assign(area, clicks
  ? {role: "application", ariaLabel: `${name}. ${keys}`}
  : {role: "img", ariaLabel: name, tabIndex: -1})
if (!clicks) return

const layer = area.appendChild(document.createElement("div"))
const add = (style, textContent = "") => layer.appendChild(Object.assign(
  document.createElement("div"), {style: `position: absolute; ${style}`, textContent}))
const cursor = add(`width: 14px; height: 14px; margin: -9px; border-radius: 50%;
  border: 2px solid white; box-shadow: 0 0 0 2px black, inset 0 0 0 1px black`)
add(`top: 4px; right: 4px; padding: 2px 8px; border-radius: 4px; font-size: 12px;
  color: white; background: #000c`, keys)
layer.style = "display: none; position: absolute; inset: 0; pointer-events: none"

let across = 0.5, down = 0.5  // shares of the frame, so that they outlast a resize
function show() {
  const {left, top, width, height} = view.frame.bbox
  const sx = left + across * width, sy = top + down * height
  layer.style.display = "block"
  Object.assign(cursor.style, {left: `${sx}px`, top: `${sy}px`})
  return [sx, sy, view.frame.x_scale.invert(sx), view.frame.y_scale.invert(sy)]
}
function remap(toX, toY) {
  for (const [range, to] of [[plot.x_range, toX], [plot.y_range, toY]])
    range.setv({start: to(range.start), end: to(range.end)})
  view.trigger_ranges_update_event()
}
function move(right, lower) {
  const {width, height} = view.frame.bbox, inside = (share) => Math.min(Math.max(share, 0.02), 0.98)
  const [toAcross, toDown] = [across + right / width, down + lower / height];
  [across, down] = [inside(toAcross), inside(toDown)]
  const east = (toAcross - across) * plot.x_range.span, south = (toDown - down) * plot.y_range.span
  if (zooms && (east || south)) remap((x) => x + east, (y) => y - south)
}
function zoom(factor) {
  const [, , x0, y0] = show()
  remap((x) => x0 + (x - x0) / factor, (y) => y0 + (y - y0) / factor)
}
function click() {
  plot.toolbar.tags = [...show().slice(2), Date.now()]
}

area.addEventListener("focus", () => area.matches(":focus-visible") && show())
for (const event of ["blur", "pointerdown"])
  area.addEventListener(event, () => { layer.style.display = "none" })
area.addEventListener("keydown", (event) => {
  const step = event.shiftKey ? 50 : 10
  const action = {
    ArrowLeft: () => move(-step, 0), ArrowRight: () => move(step, 0),
    ArrowUp: () => move(0, -step), ArrowDown: () => move(0, step),
    Enter: click,
    ...zooms && {"+": () => zoom(2), "=": () => zoom(2), "-": () => zoom(0.5), 0: () => view.reset()},
  }[event.key]
  if (!action || event.ctrlKey || event.metaKey || event.altKey) return
  event.preventDefault()
  event.stopPropagation()  // a notebook has its own uses for these keys
  action()
  show()
})
