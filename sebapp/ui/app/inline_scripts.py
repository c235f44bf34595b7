"""Scripts and fonts for a notebook that has no network.

With inline resources, panel-material-ui sends its whole 1.4 MB of script with every widget, and no
font. Here the first widget of an output carries both, and the others wait for it.
"""

from __future__ import annotations

import base64
import json
from functools import cache
from typing import Any
from weakref import WeakSet

import panel as pn
from panel_material_ui.base import BUNDLE_PATH, MaterialComponent

_FONTS = {
    "Material Icons": "material-icons-????????.woff2",
    "Material Icons Outlined": "material-icons-outlined-*.woff2",
    "Roboto": "roboto-latin-400-*.woff2",
}
_ICONS = """
.material-icons { font-family: "Material Icons"; }
.material-icons-outlined { font-family: "Material Icons Outlined"; }
.material-icons, .material-icons-outlined {
  line-height: 1; letter-spacing: 0; text-transform: none;
}
"""
_MODULE = """
const shared = globalThis.sebappMaterial ??= {}
shared.module ??= new Promise((resolve) => { shared.resolve = resolve })
%s
export default (await shared.module).default
"""
_DELIVER = """
for (const [family, data] of %s)
  document.fonts.add(new FontFace(family, `url(data:font/woff2;base64,${data})`))
shared.resolve(importShim(URL.createObjectURL(new Blob([%s], {type: "text/javascript"}))))
"""


@cache
def _carrier_module() -> str:
    fonts = [
        (family, base64.b64encode(path.read_bytes()).decode())
        for family, pattern in _FONTS.items()
        for path in BUNDLE_PATH.parent.glob(pattern)
    ]
    return _MODULE % (_DELIVER % (json.dumps(fonts), json.dumps(BUNDLE_PATH.read_text("utf-8"))))


@cache
def _share_material_script() -> None:
    make_model = MaterialComponent._get_model
    supplied: WeakSet[Any] = WeakSet()

    def get_model(
        self: Any, doc: Any, root: Any = None, parent: Any = None, comm: Any = None
    ) -> Any:
        model: Any = make_model(self, doc, root, parent, comm)
        if comm and model.bundle not in (None, "url"):
            model.css_bundle = _ICONS
            # The browser runs one module for each value of `bundle`.
            if doc in supplied:
                model.update(bundle="sebapp-material-user", esm=_MODULE % "")
            else:
                model.update(bundle="sebapp-material-carrier", esm=_carrier_module())
                supplied.add(doc)
        return model

    MaterialComponent._get_model = get_model  # type: ignore[method-assign]


def load_inline_scripts() -> None:
    """Call it for every output: the cell that held an earlier one may have been cleared."""
    # Without inline=True a notebook fetches its scripts from CDNs, and is blank offline.
    pn.extension(inline=True)
    _share_material_script()
