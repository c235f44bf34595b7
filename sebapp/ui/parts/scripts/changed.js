export function render({model}) {
  const make = (tag, properties, ...children) => {
    const element = Object.assign(document.createElement(tag), properties)
    element.append(...children)
    return element
  }
  const count = make("summary", {title: "What differs from the defaults"}), list = make("ul")
  const root = make("details", {}, count, list)
  const buttons = () => [...list.querySelectorAll("button")]
  const row = ([name, label, value, before]) => make("li", {},
    make("div", {}, `${label}: `, make("b", {}, value), make("small", {}, `in place of ${before}`)),
    make("button", {ariaLabel: `Undo ${label}`, onclick: () => model.send_msg(name)}, "Undo"),
  )
  // The focus stays at its place in the list, so that Enter undoes one change after another.
  const draw = () => {
    const place = buttons().indexOf(list.querySelector(":focus"))
    if (place >= 0) count.focus()
    count.textContent = `${model.rows.length} changed`
    list.replaceChildren(...model.rows.map(row))
    if (place >= 0) (buttons()[place] ?? buttons().at(-1))?.focus()
    root.open &&= model.rows.length > 0
  }
  root.onkeydown = ({key}) => {
    if (key != "Escape") return
    root.open = false
    count.focus()
  }
  // It lies over the controls, so it closes as soon as the user turns to anything else.
  const listening = new AbortController(), {signal} = listening
  const leave = (event) => { root.open &&= event.composedPath().includes(root) }
  for (const type of ["pointerdown", "focusin"]) document.addEventListener(type, leave, {signal})
  model.on("remove", () => listening.abort())
  model.on("rows", draw)
  draw()
  return root
}
