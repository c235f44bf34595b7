"""The app as a served page."""

from __future__ import annotations

import panel as pn
import panel_material_ui as pmui

from sebapp.balance import EnergyBalance
from sebapp.ui.launch import Launch
from sebapp.ui.shell import Shell
from sebapp.ui.store import Store

THEME = {
    "light": {"palette": {"primary": {"main": "#14506b"}}},
    "dark": {"palette": {"primary": {"main": "#6fc3e8"}}},
}
_PAGE_STYLE = {
    "& .MuiAppBar-root": {"backgroundColor": "#123c52", "backgroundImage": "none", "color": "#fff", "boxShadow": "none"},
    "& .MuiToolbar-root": {"minHeight": "48px"},
    "& .main-content": {"minHeight": 0, "p": "2px 4px 4px"},
    "& .main > .MuiToolbar-root": {"height": "52px", "minHeight": "52px"},
}  # fmt: skip


def create_page(launch: Launch | None = None) -> pmui.Page:
    """A page with a state of its own."""
    launch = launch or Launch()
    pn.extension(disconnect_notification="")
    store = Store(EnergyBalance(), launch.data_root)
    shell = Shell(store, "#fff")
    return pmui.Page(
        title="sebapp",
        header=[
            pn.Row(shell.title, shell.tab_bar, sizing_mode="stretch_width", margin=(0, 8, 0, 16))
        ],
        sidebar=[shell.sidebar],
        main=[shell.main],
        sidebar_width=276,
        sidebar_variant="persistent",
        sidebar_resizable=False,
        busy_indicator=None,
        theme_config=THEME,
        sx=_PAGE_STYLE,
    )
