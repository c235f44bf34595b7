"""The map as a picture in a page's first reply, until the live one is drawn."""

import base64
import io
from functools import lru_cache
from html import escape

import numpy as np
from bokeh.palettes import to_rgba_array
from PIL import Image

from sebapp.engine.graph import Pixels, Quantity
from sebapp.engine.layers import LAYERS
from sebapp.errors import SebappError
from sebapp.models.layers import bands
from sebapp.models.run import Run
from sebapp.palettes import palette
from sebapp.ui.parts.pictures import fit_limits
from sebapp.ui.parts.widgets import number

_MASKED = (150, 158, 166)


@lru_cache(maxsize=8)
def _colours(name: str) -> np.ndarray:
    return np.vstack([to_rgba_array(palette(name))[:, :3], _MASKED]).astype(np.uint8)


def _markup(run: Run, layer: str) -> str:
    info, values = LAYERS[layer].info, run.values(layer)
    low, high = fit_limits(values[::3, ::3], info)
    shades = np.nan_to_num(np.clip((values - low) * (255 / (high - low)), 0, 255), nan=256)
    picture = io.BytesIO()
    Image.fromarray(_colours(info.colours)[shades.astype(np.uint16)]).save(
        picture, "JPEG", quality=80
    )
    source = f"data:image/jpeg;base64,{base64.b64encode(picture.getvalue()).decode()}"
    ramp = f"background:linear-gradient(to right,{','.join(palette(info.colours)[::51])})"
    title = escape(info.title)
    if run.scene.attrs["simulated"]:
        title += ", simulated scene"
    return (
        f'<figure id="poster"><b>{title}</b>'
        f'<img elementtiming="poster" src="{source}" alt="Map of {title}"><span>'
        f'{number(low, info.digits)}<i style="{ramp}"></i>{number(high, info.digits)}</span>'
        '<span role="status">Opening the controls…</span></figure>'
    )


def poster(run: Run, layer: str) -> str:
    """A layer's map as markup; "" if it is refused, or has no linear colour scale."""
    info = LAYERS[layer].info if layer in LAYERS else None
    if not info or info.classes or info.logarithmic:
        return ""

    def draw(p: Pixels) -> str:
        for shown in (LAYERS[layer], bands.clear):  # read here, so the cache knows its inputs
            shown(p)
        return _markup(run, layer)

    try:
        return run.get(Quantity(draw, f"poster of {layer}"), run.overview)
    except SebappError:
        return ""
