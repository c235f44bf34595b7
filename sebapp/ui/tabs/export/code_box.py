"""Code to copy."""

import param
from panel.custom import JSComponent

from sebapp.ui.parts.assets import style


class CodeBox(JSComponent):
    """Lines of code, and a button that copies them."""

    text = param.String()
    shown = param.Boolean(True, doc="Whether it is on screen.")

    _esm = """
    export function render({model}) {
      const root = Object.assign(document.createElement("div"), {className: "code"})
      root.innerHTML = '<button>Copy as Python</button><textarea readonly wrap="off"></textarea>'
      const [copy, lines] = root.children
      lines.setAttribute("aria-label", "Python lines")
      const draw = () => { lines.value = model.text; copy.textContent = "Copy as Python" }
      copy.onclick = async () => {
        // The clipboard interface exists only on https and localhost.
        try { await navigator.clipboard.writeText(model.text) }
        catch { lines.select(); document.execCommand("copy") }
        copy.textContent = "Copied"
      }
      model.on("text", draw)
      draw()
      new IntersectionObserver((seen) => { model.shown = seen.at(-1).isIntersecting }).observe(root)
      return root
    }
    """
    _stylesheets = [style("control")]  # noqa: RUF012
