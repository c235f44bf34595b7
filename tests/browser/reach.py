"""Whether each control that is on the page can be clicked."""

_UNREACHABLE = """() => {
  const CONTROLS = "button, select, textarea, summary, a[href], input, label:has(> [type=file])"
  const above = (element) => element.parentElement ?? element.getRootNode().host
  const line = (element) => element ? [element, ...line(above(element))] : []
  const within = (root) => [...root.querySelectorAll("*")]
    .flatMap((element) => [element, ...(element.shadowRoot ? within(element.shadowRoot) : [])])
  const name = (element) => `${element.localName} "${(
    element.labels?.[0]?.textContent || element.ariaLabel || element.textContent
  ).trim().slice(0, 40)}"`
  const topmost = (x, y, root = document) => {
    const hit = root.elementFromPoint(x, y)
    const inner = hit?.shadowRoot && hit.shadowRoot !== root && topmost(x, y, hit.shadowRoot)
    return inner || hit
  }
  const all = within(document)
  const modal = all.find((element) => element.matches("dialog:modal"))
  const controls = all.filter((element) => element.matches(CONTROLS)
    && !element.matches("[type=file], :disabled")
    && element.checkVisibility({visibilityProperty: true})
    && (!modal || line(element).includes(modal)))
  const faults = controls.flatMap((control) => {
    const before = line(control).map((box) => [box, box.scrollLeft, box.scrollTop])
    const isSkipLink = control.matches("a[href^='#']")  // it comes forward with the focus
    if (isSkipLink) control.focus()
    control.scrollIntoView({block: "center", inline: "center", behavior: "instant"})
    // A script can scroll what is clipped, but a user cannot.
    for (const [box, left, top] of before) {
      const {overflowX, overflowY} = getComputedStyle(box)
      if (overflowX == "hidden") box.scrollLeft = left
      if (overflowY == "hidden") box.scrollTop = top
    }
    const {x, y, width, height} = control.getClientRects()[0]
    const hit = topmost(x + width / 2, y + height / 2)
    for (const [box, left, top] of before) box.scrollTo({left, top, behavior: "instant"})
    if (isSkipLink) control.blur()
    if (line(hit).includes(control)) return []
    return [`${name(control)} is ${hit ? "under " + name(hit) : "off the screen"}`]
  })
  return [controls.length, faults]
}"""

_IS_STILL = """() => {
  const [page] = window.Bokeh?.documents ?? []
  const note = () => { window.lastChange = performance.now() }
  if (page && !window.lastChange) {
    page.on_change(note)
    note()
  }
  return page?.is_idle && performance.now() - lastChange > 700
}"""


def settle(app):
    """Wait until the page has been built, and has stopped changing."""
    working = app.page.locator("progress:visible, .opening:visible")
    while True:
        working.first.wait_for(state="hidden")
        app.until(_IS_STILL)
        if not working.count():
            return


def unreachable(app):
    """The visible controls whose centre, scrolled into view, belongs to something else."""
    settle(app)
    count, faults = app.page.evaluate(_UNREACHABLE)
    assert count > 0
    return faults
