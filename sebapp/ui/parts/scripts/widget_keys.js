const OPENS = ["Enter", " ", "ArrowDown", "ArrowUp"]
const FADING = 600  // ms, by when a closed dialog is gone
let opener

function* focusable(parent) {
  for (const element of parent.querySelectorAll("*")) {
    if (element.tabIndex >= 0 && !element.disabled && element.checkVisibility()) yield element
    if (element.shadowRoot) yield* focusable(element.shadowRoot)
  }
}

function showHelp(control) {
  const icon = control.getRootNode().querySelector(".MuiFormLabel-root svg, label svg")
  const send = (type) => icon?.dispatchEvent(new MouseEvent(type, {bubbles: true}))
  send("mouseover")
  for (const type of ["blur", "keydown"])
    control.addEventListener(type, (event) => event.key == "F1" || send("mouseout"))
}

function comeBack() {
  if (document.activeElement == document.body) opener?.focus()
}

function pressed(event) {
  const path = event.composedPath(), [control] = path
  const dialog = path.find((element) => element.role == "dialog")
  const isInMenu = path.some((element) => element.role == "listbox" || element.role == "menu")
  if (!dialog) opener = control
  else if (!isInMenu && ["Escape", "Enter", " "].includes(event.key)) setTimeout(comeBack, FADING)
  if (control.matches(".MuiSelect-select") && OPENS.includes(event.key)) {
    // panel-material-ui's menus open only on a click. A space's release would pick an entry.
    if (event.key == " ") control.addEventListener("keyup", () => control.click(), {once: true})
    else control.click()
  } else if (event.key == "F1" && path.some((element) => element.matches?.(".MuiFormControl-root"))) {
    showHelp(control)
  } else if (event.key == "Tab" && dialog && !isInMenu) {
    // Material's own trap does not see into the widgets' shadow trees.
    const inside = [...focusable(dialog)], [first, last] = [inside[0], inside.at(-1)]
    if (event.shiftKey ? control != first && control != dialog : control != last) return
    (event.shiftKey ? last : first).focus()
  } else return
  event.preventDefault()
}

export function render({view}) {
  view.root.el.addEventListener("keydown", pressed, true)
}
