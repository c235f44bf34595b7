export function render({model}) {
  const box = Object.assign(document.createElement("div"), {className: "inspector"})
  let opened = null
  const heading = () => box.querySelector(`[data-stage="${opened}"]`)
  const sheet = () => heading()?.parentNode.querySelector("section")
  const unfold = () => {
    for (const button of box.querySelectorAll("[data-stage]")) {
      const isOpen = button == heading() && !button.disabled
      button.ariaExpanded = isOpen
      button.parentNode.querySelector("section").hidden = !isOpen
    }
  }
  const close = () => { heading()?.focus(); opened = null; unfold() }
  // New numbers replace the markup, so the focus and the scroll are carried over.
  const draw = () => {
    const key = box.querySelector(":focus")?.dataset.key, top = sheet()?.lastChild.scrollTop
    box.innerHTML = model.markup
    unfold()
    sheet()?.lastChild.scrollTo(0, top)
    const twins = [...box.querySelectorAll("[data-key]")].filter((e) => e.dataset.key == key)
    twins.find((twin) => twin.offsetParent)?.focus({preventScroll: true})
  }
  box.onclick = ({target}) => {
    const data = target.closest("button")?.dataset ?? {}
    const stage = target.closest(".stage")?.firstChild.dataset.stage
    if (data.layer) model.send_msg(data.layer)
    else if ("close" in data) close()
    else if (stage && !target.closest("section")) {
      opened = stage == opened ? null : stage
      unfold()
      sheet()?.scrollIntoView({block: "nearest"})
    }
  }
  box.onkeydown = ({key}) => { if (key == "Escape") close() }
  model.on("markup", draw)
  draw()
  return box
}
