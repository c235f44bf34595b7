export function render({model}) {
  const root = Object.assign(document.createElement("div"), {className: "setting"})
  root.innerHTML = `<input id="i" aria-describedby="tip"><label for="i"></label><b></b>
    <span class="help" aria-hidden="true">i</span><span class="tip" id="tip"></span><p class="hint"></p>`
  const [input, label, shown, help, tip, hint] = root.children, slides = model.stops.length > 0
  Object.assign(input, slides ? {type: "range"} : {type: "checkbox", role: "switch"})
  let sent = model.heard
  const tell = (value) => {
    if (!slides) return
    input.ariaValueText = shown.textContent = `${value} ${model.unit}`.trim().replace("-", "−")
    root.style.setProperty("--share", `${100 * input.value / input.max}%`)
  }
  const draw = () => {
    label.textContent = model.label
    tip.textContent = model.description
    help.hidden = !model.description
    hint.textContent = model.hint
    if (model.heard < sent) return  // the user is ahead of the server
    Object.assign(input, {max: model.stops.length - 1, checked: model.value})
    input.value = model.stops.indexOf(model.value)
    tell(model.value)
  }
  input.oninput = () => {
    const value = slides ? model.stops[input.value] : input.checked
    sent = Math.max(sent, model.heard) + 1
    model.send_msg(value)
    tell(value)
  }
  for (const type of ["keydown", "blur"])
    input.addEventListener(type, (event) => root.classList.toggle("asked", event.key == "F1"))
  model.on(["value", "heard", "stops", "hint"], draw)
  draw()
  return root
}
