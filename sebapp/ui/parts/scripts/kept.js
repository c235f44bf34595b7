export function render({model}) {
  const attempt = (action) => {
    try { return action() } catch { model.send_msg({failed: true}) }
  }
  const tell = () => model.send_msg({
    key: model.key, text: attempt(() => localStorage.getItem(model.key)) ?? "",
    languages: [...navigator.languages],
  })
  const changedElsewhere = ({key}) => { if (key == model.key) tell() }
  model.on("msg:custom", ({key, text}) => attempt(() => localStorage.setItem(key, text)))
  model.on("key", tell)
  model.on("remove", () => removeEventListener("storage", changedElsewhere))
  addEventListener("storage", changedElsewhere)
  tell()
  return document.createElement("span")
}
