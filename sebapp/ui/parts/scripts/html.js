export function render({model}) {
  const root = Object.assign(document.createElement("div"), {className: "root"})
  const draw = () => { root.innerHTML = model.text }
  model.on("text", draw)
  draw()
  return root
}
