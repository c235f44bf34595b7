export function render({model}) {
  const root = Object.assign(document.createElement("div"), {className: "root"})
  const draw = () => {
    const open = root.querySelector("details")?.open
    root.innerHTML = model.text
    if (open) root.querySelector("details")?.setAttribute("open", "")
  }
  const fold = () => root.querySelector("details")?.removeAttribute("open")
  root.addEventListener("keydown", (event) => event.key == "Escape" && fold())
  root.addEventListener("focusout", () => root.matches(":hover") || fold())
  root.onclick = (event) => { if (event.target.closest("button")) model.send_msg("") }
  model.on("text", draw)
  draw()
  return root
}
