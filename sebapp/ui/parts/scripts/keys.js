function showHelp(event) {
  const [control] = event.composedPath()
  const icon = control.getRootNode().querySelector(".bk-description, .tip")
  if (event.key != "F1" || !icon) return
  event.preventDefault()
  icon.dispatchEvent(new MouseEvent("mouseenter"))
  const hide = (later) => later.key == "F1" || icon.dispatchEvent(new MouseEvent("mouseleave"))
  for (const type of ["blur", "keydown"]) control.addEventListener(type, hide)
}

export function render({model}) {
  // Until it has sent some change, BokehJS takes the models that arrived after the page for its
  // own, and sends them back whole with their first event. So a change goes ahead of that event.
  let last
  function pulse(event) {
    const [target] = event.composedPath()
    if (target != last || event.type == "click") model.pulse += 1
    last = target
  }
  const listening = new AbortController(), {signal} = listening
  for (const type of ["click", "keydown", "input"])
    document.addEventListener(type, pulse, {capture: true, signal})
  document.addEventListener("keydown", showHelp, {signal})
  model.on("remove", () => listening.abort())
}
