const PIECE = 4_000_000  // bytes

export function render({model}) {
  const root = Object.assign(document.createElement("label"), {className: "uploader"})
  root.innerHTML = '<span>Upload</span><input type="file" aria-label="Upload">'
  const [words, input] = root.children
  Object.assign(input, {accept: model.accept, multiple: model.multiple})
  let answer, busy = false
  model.on("msg:custom", (more) => answer?.(more))
  const send = (piece) => new Promise((resolve) => { answer = resolve; model.send_msg({piece}) })
  async function sendAll(files) {
    const total = files.reduce((sum, file) => sum + file.size, 0)
    let done = 0
    for (const file of files) {
      for (let start = 0; start < file.size; start += PIECE) {
        words.textContent = `${Math.floor(100 * (done + start) / total)} %`
        const data = await file.slice(start, start + PIECE).arrayBuffer()
        if (!await send({name: file.name, start, total, data})) return
      }
      done += file.size
    }
  }
  input.onclick = () => !busy
  input.onchange = async () => {
    if (!input.files.length) return
    busy = true
    try { await sendAll([...input.files]) } catch { await send({unreadable: true}) }
    await send(null);
    [words.textContent, input.value, busy] = ["Upload", "", false]
  }
  return root
}
