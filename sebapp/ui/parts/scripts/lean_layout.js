function install() {
  const base = Bokeh.require("models/layouts/layout_dom").LayoutDOMView
  const {FlexBoxView} = Bokeh.require("models/layouts/flex_box")
  const {PlotView} = Bokeh.require("models/plots/plot_canvas")
  const parentOf = (view) => view.parent instanceof base ? view.parent : null
  const rootOf = (view) => parentOf(view) ? rootOf(view.parent) : view
  const isOurs = (view) => view != null
    && (view.isOurs ??= view.model.tags.includes("sebapp") || isOurs(view.parent))
  const isAsleep = (view) => view.wasHidden && !view.model.visible
  const unstyled = new Set(), unmeasured = new Set()

  // A notebook's other outputs keep Bokeh's own ways.
  function override(kind, name, own) {
    const usual = kind.prototype[name]
    kind.prototype[name] = function () {
      return isOurs(this) ? own(this, () => usual.call(this)) : usual.call(this)
    }
  }
  function restyle() {
    const views = new Set([...unstyled].filter((view) => !view.is_destroyed))
    unstyled.clear()
    const isCovered = (view) => view != null
      && (views.has(view) || !isAsleep(view) && isCovered(parentOf(view)))
    const topmost = [...views].filter((view) => isAsleep(view) || !isCovered(parentOf(view)))
    for (const view of topmost) view.update_layout()
    for (const parent of new Set(topmost.map(parentOf).filter(Boolean))) {
      parent.update_style()
      for (const child of parent.child_views) child.parent_style.clear()
      parent._update_layout()
    }
  }
  function measureSoon(view) {
    if (!unmeasured.size) requestAnimationFrame(() => {
      const roots = [...unmeasured]
      unmeasured.clear()
      for (const root of roots) if (!root.is_destroyed) root.compute_layout()
    })
    unmeasured.add(rootOf(view))
  }

  // Changes are gathered into one pass a frame, and only what changed is styled again.
  override(base, "_after_resize", measureSoon)
  override(base, "invalidate_layout", (view) => { unstyled.add(view); measureSoon(view) })
  override(base, "measure_layout", (view, usual) => { if (unstyled.size) restyle(); usual() })

  // A plot is not aligned with the others, so new ticks concern it alone.
  override(FlexBoxView, "_update_layout", (view, usual) => { usual(); delete view.layout })
  override(PlotView, "compute_layout", (view, usual) => {
    if (!parentOf(view)) return usual()
    view.measure_layout()
    view.update_bbox()
    view._compute_layout()
    view.after_layout()
  })

  // What is hidden gets one more pass, in which it learns so, and is then left alone.
  override(base, "after_layout", (view, usual) => { usual(); view.wasHidden = !view.model.visible })
  const children = Object.getOwnPropertyDescriptor(base.prototype, "layoutable_views").get
  Object.defineProperty(base.prototype, "layoutable_views", {
    get() { return children.call(this).filter((view) => !isAsleep(view)) },
  })
}

if (!Bokeh.sebappLayout) install()
Bokeh.sebappLayout = true

export function render() {}
