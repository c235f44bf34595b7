"""One layout pass a frame."""

from panel.custom import JSComponent


class LayoutOnce(JSComponent):
    """Put one on a page. It draws nothing.

    Bokeh lays out every plot again for each widget or container whose size changed: dozens of
    times a frame while a page or a tab appears. This gathers those into one pass.
    """

    _esm = """
    const {LayoutDOMView} = Bokeh.require("models/layouts/layout_dom")
    const waiting = new Set()
    function layOut() {
      const roots = [...waiting]
      waiting.clear()
      for (const root of roots) if (root.el.isConnected) root.compute_layout()
    }
    LayoutDOMView.prototype._after_resize = function () {
      let root = this
      while (root.parent instanceof LayoutDOMView) root = root.parent
      if (!waiting.size) requestAnimationFrame(layOut)
      waiting.add(root)
    }
    export function render() {}
    """
