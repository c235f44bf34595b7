"""What the browser does beyond Panel's and Bokeh's own; each script is a file beside this one."""

from pathlib import Path

from bokeh.models import CustomJS, Plot
from panel.custom import JSComponent

TAG = "sebapp"


def _script(name: str) -> str:
    return Path(__file__).with_name(f"{name}.js").read_text(encoding="utf-8")


class Unseen(JSComponent):
    """Draws nothing, and acts on the layout that holds it."""

    def __init__(self) -> None:
        super().__init__(width=0, height=0, margin=(0, 0))


class LeanLayout(Unseen):
    """Inside a layout with `TAG` among its tags, lays out only what is on screen.

    Bokeh styles, measures and aligns every plot of a page, hidden ones too, for each widget that
    appears or changes size. Each tab visited would make the next one slower to open.
    """

    _esm = _script("lean_layout")


class WidgetKeys(Unseen):
    """Opens menus and help from the keyboard, and keeps the focus inside a dialog."""

    _esm = _script("widget_keys")


class LateChanges(Unseen):
    """Tells each new widget once more whether it is disabled.

    Panel loses a change that comes between a widget's first drawing and its starting to listen,
    as a quick study's result can.
    """

    _esm = _script("late_changes")


class OwnTheme(Unseen):
    """Starts a `Page` light or dark as the visitor last chose, or else as their system is."""

    _esm = _script("own_theme")


_PLOT_KEYS = _script("plot_keys")


def add_keys(plot: Plot, clicks: bool = False, zooms: bool = False) -> None:
    """Name a plot for screen readers. With `clicks` it gets a cursor, and else Tab passes it by."""
    arguments = {"plot": plot, "clicks": clicks, "zooms": zooms}
    plot.js_on_change("inner_width", CustomJS(args=arguments, code=_PLOT_KEYS))
