const ROLES = {
  tabs: ["tablist", "tab", "ariaSelected"],
  segments: ["group", null, "ariaPressed"],
  list: ["radiogroup", "radio", "ariaChecked"],
}
const STEPS = {ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1}

export function render({model}) {
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties)
  const [role, each, state] = ROLES[model.look]
  const root = make("div", {className: `picks ${model.look}`, role})
  const tip = make("span", {className: "tip", textContent: model.description})
  let buttons = [], sent = model.heard
  const mark = (value) => {
    const chosen = Object.values(model.options).indexOf(value)
    buttons.forEach((button, place) => Object.assign(button, {
      [state]: place == chosen,
      className: place == chosen ? "chosen" : "",
      tabIndex: place == Math.max(chosen, 0) ? 0 : -1,
    }))
    root.dispatchEvent(new CustomEvent("chosen", {detail: value, bubbles: true, composed: true}))
  }
  const draw = () => {
    buttons = Object.entries(model.options).map(([textContent, value]) => make("button", {
      textContent, role: each,
      onclick() { sent = Math.max(sent, model.heard) + 1; model.send_msg(value); mark(value) },
    }))
    root.ariaLabel = model.label
    root.replaceChildren(...buttons, tip)
    mark(model.value)
  }
  root.onkeydown = (event) => {
    root.classList.toggle("asked", event.key == "F1" && model.description != "")
    if (!(event.key in STEPS)) return
    event.preventDefault()
    const next = buttons.at((buttons.indexOf(event.target) + STEPS[event.key]) % buttons.length)
    next.focus()
    if (model.look == "list") next.click()
  }
  model.on(["options", "label"], draw)
  model.on(["value", "heard"], () => model.heard < sent || mark(model.value))
  draw()
  return root
}
