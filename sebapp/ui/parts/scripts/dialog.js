export function render({model}) {
  const dialog = Object.assign(document.createElement("dialog"), {ariaLabel: model.label})
  dialog.innerHTML = '<header><span></span><button aria-label="Close">×</button></header>'
  const [title, close] = dialog.firstChild.children
  title.textContent = model.label
  dialog.append(model.get_child("body"))
  close.onclick = () => dialog.close()
  dialog.onpointerdown = (event) => {
    const {left, right, top, bottom} = dialog.getBoundingClientRect(), {x, y} = event
    if (event.target == dialog && (x < left || x > right || y < top || y > bottom)) dialog.close()
  }
  const show = () => dialog.isConnected ? dialog.open || dialog.showModal() : requestAnimationFrame(show)
  model.on("openings", show)
  show()
  return dialog
}
