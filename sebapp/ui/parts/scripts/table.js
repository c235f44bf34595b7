export function render({model}) {
  const make = (tag, parent, more) => parent.appendChild(Object.assign(document.createElement(tag), more))
  const box = Object.assign(document.createElement("div"), {className: "box"})
  const words = new Intl.Collator(undefined, {numeric: true})
  let by = null, sign = 1, shown = null
  const compare = ([, a], [, b]) => {
    const x = a[by], y = b[by]
    if (!Array.isArray(x)) return sign * words.compare(x, y)
    return x[0] == null || y[0] == null ? (x[0] == null) - (y[0] == null) : sign * (x[0] - y[0])
  }
  const draw = () => {
    const {headings, rows, selected} = model.content
    const table = Object.assign(document.createElement("table"), {ariaLabel: model.label})
    const head = make("tr", make("thead", table)), body = make("tbody", table)
    const kind = (cell) => Array.isArray(cell) ? "number" : ""
    headings.forEach((heading, column) => {
      const cell = make("th", head, {scope: "col", className: kind(rows[0]?.[column])})
      if (column === by) cell.ariaSort = sign > 0 ? "ascending" : "descending"
      make("button", cell, {textContent: heading}).onclick = () => {
        sign = column === by ? -sign : 1
        by = column
        draw()
        box.querySelectorAll("th button")[column].focus({preventScroll: true})
      }
    })
    const listed = [...rows.entries()]
    for (const [place, cells] of by != null && by < headings.length ? listed.sort(compare) : listed) {
      const line = make("tr", body)
      if (model.clickable) {
        Object.assign(line, {tabIndex: 0, ariaSelected: place === selected})
        line.onclick = () => model.send_msg(place)
        line.onkeydown = (event) => { if (event.key == "Enter") line.click() }
      }
      for (const cell of cells) make("td", line, {className: kind(cell), textContent: kind(cell) ? cell[1] : cell})
    }
    box.replaceChildren(table)
    const line = box.querySelector('[aria-selected="true"]')
    const hidden = line && (line.offsetTop < box.scrollTop + head.offsetHeight
      || line.offsetTop + line.offsetHeight > box.scrollTop + box.clientHeight)
    if (hidden && selected !== shown) box.scrollTop = line.offsetTop - box.clientHeight / 2
    shown = selected
  }
  model.on("content", draw)
  draw()
  return box
}
