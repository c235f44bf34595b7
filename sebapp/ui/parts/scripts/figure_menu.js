export function render({model}) {
  const menu = Object.assign(document.createElement("select"), {
    className: "figure-menu", ariaLabel: `Download the figure: ${model.label}`, title: "Download this figure",
  })
  menu.append(new Option("⤓", ""), ...Object.entries(model.kinds).map(([words, kind]) => new Option(words, kind)))
  menu.onchange = () => {
    if (menu.value) model.send_msg(menu.value)
    menu.value = ""
  }
  // An arrow key would choose the next entry of a closed menu, and so download it.
  menu.onkeydown = (event) => {
    if (!event.key.startsWith("Arrow") || !menu.showPicker) return
    event.preventDefault()
    menu.showPicker()
  }
  model.on("msg:custom", ({name, data}) => {
    const link = Object.assign(document.createElement("a"), {download: name})
    link.href = URL.createObjectURL(new Blob([Uint8Array.from(atob(data), (c) => c.charCodeAt(0))]))
    link.click()
    setTimeout(() => URL.revokeObjectURL(link.href), 60000)
  })
  return menu
}
