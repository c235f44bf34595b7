export function render({model}) {
  const root = document.createElement("div")
  root.style.display = "flex"
  root.append(model.get_child("body"))
  for (const kind of ["pointerenter", "focusin"]) root.addEventListener(kind, () => model.send_msg(""))
  return root
}
