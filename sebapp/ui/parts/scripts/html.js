export function render({model}) {
  const root = Object.assign(document.createElement("div"), {className: "root"})
  const draw = () => { root.innerHTML = model.text }
  root.onclick = (event) => { if (event.target.closest("button")) model.send_msg("") }
  model.on("text", draw)
  draw()
  return root
}
