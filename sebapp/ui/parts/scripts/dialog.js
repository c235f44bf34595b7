export function render({model}) {
  const dialog = Object.assign(document.createElement("dialog"), {ariaLabel: model.label})
  dialog.innerHTML = '<header><span></span><button aria-label="Close">×</button></header>'
  const [title, close] = dialog.firstChild.children
  title.textContent = model.label
  const end = Object.assign(document.createElement("span"), {tabIndex: 0, onfocus: () => close.focus()})
  dialog.append(model.get_child("body"), end)  // Tab goes round, and not to the browser's bar
  close.onclick = () => dialog.close()
  dialog.onpointerdown = (event) => {
    const {left, right, top, bottom} = dialog.getBoundingClientRect(), {x, y} = event
    if (event.target == dialog && (x < left || x > right || y < top || y > bottom)) dialog.close()
  }
  const show = () => dialog.isConnected ? dialog.open || dialog.showModal() : requestAnimationFrame(show)
  model.on("label", () => { dialog.ariaLabel = title.textContent = model.label })
  model.on("openings", show)
  show()
  return dialog
}
