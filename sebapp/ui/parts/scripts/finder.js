const INPUTS = {
  place: ["Place", {placeholder: "A name, or latitude, longitude", required: true, maxLength: 100}],
  first: ["From", {type: "date", required: true}],
  last: ["To", {type: "date", required: true}],
  size: ["Side (km)", {type: "number", step: "any", required: true}],
}

export function render({model}) {
  const make = (tag, properties, ...children) => {
    const element = Object.assign(document.createElement(tag), properties)
    element.append(...children)
    return element
  }
  const inputs = Object.entries(INPUTS).map(([name, [, look]]) => make("input", {name, ...look}))
  const send = (kind, number = 0) => model.send_msg({
    kind, number, fields: Object.fromEntries(inputs.map(({name, value}) => [name, value])),
  })
  const form = make(
    "form", {onsubmit(event) { event.preventDefault(); send("search") }},
    ...inputs.map((input) => make("label", {className: input.name}, INPUTS[input.name][0], input)),
    make("button", {}, "Search"),
  )
  const fill = () => inputs.forEach((input) => { input.value = model.fields[input.name] })
  const group = (kind, ariaLabel, draw) => {
    const row = make("div", {className: kind, role: "group", ariaLabel})
    const redraw = () => row.replaceChildren(...model[kind].map((entry, number) => (
      Object.assign(draw(entry), {onclick: () => send(kind, number)})
    )))
    model.on(kind, redraw)
    redraw()
    return row
  }
  model.on("fields", fill)
  fill()
  return make(
    "div", {className: "finder"}, form,
    group("examples", "The papers' study areas", ([label, title]) => make("button", {title}, label)),
    group("places", "Places of that name", (name) => make("button", {}, name)),
    group("dates", "Scenes", ([src, label, caption]) => make(
      "button", {}, src ? make("img", {src, alt: ""}) : make("i", {}, "No picture"),
      make("b", {}, label), make("span", {}, caption),
    )),
  )
}
