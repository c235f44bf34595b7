"""Code to copy."""

import param
from panel.custom import JSComponent


class CodeBox(JSComponent):
    """Lines of code, and a button that copies them."""

    text = param.String()
    shown = param.Boolean(True, doc="Whether it is on screen.")

    _esm = """
    export function render({model}) {
      const root = document.createElement("div")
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
    _stylesheets = [  # noqa: RUF012
        """
        div { position: relative; height: 100%; }
        textarea { box-sizing: border-box; width: 100%; height: 100%; resize: none; border: 0;
          border-radius: 6px; padding: 8px; font: 12px/1.4 monospace; color: inherit;
          background: rgba(128, 128, 128, 0.12); }
        button { position: absolute; top: 6px; right: 20px; padding: 4px 10px; cursor: pointer;
          font: 500 12px Roboto, sans-serif; border-radius: 4px; border: 1px solid currentColor;
          color: var(--mui-palette-primary-main, inherit);
          background: var(--mui-palette-background-paper, Canvas); }
        """
    ]
