"""Plots for people without a mouse."""

from pathlib import Path

from bokeh.models import CustomJS, Plot

_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")


def add_keys(plot: Plot, clicks: bool = False, zooms: bool = False) -> None:
    """Name a plot for screen readers. With `clicks` it gets a cursor, and else Tab passes it by."""
    arguments = {"plot": plot, "clicks": clicks, "zooms": zooms}
    plot.js_on_change("inner_width", CustomJS(args=arguments, code=_SCRIPT))
