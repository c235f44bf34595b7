const LISTENING = 500  // ms after a widget is mounted, by when React has run its effects

export function render({view}) {
  const kind = Object.getPrototypeOf(view.root), usual = kind.after_rendered
  if (!usual || kind.catchesUp) return
  kind.catchesUp = true
  kind.after_rendered = function () {
    usual.call(this)
    setTimeout(() => this.model.data.properties.disabled?.change.emit(), LISTENING)
  }
}
