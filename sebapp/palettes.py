"""Colour maps for the app and for figures: colour-blind-safe, with even steps of lightness."""

from functools import cache

import numpy as np
from bokeh import palettes

HOT, COLD = "#e0301e", "#1e90ff"
FLUX_COLOURS = {"g": "#a6761d", "h": "#d55e00", "le": "#0072b2"}

_READY = {
    "viridis": palettes.Viridis256,
    "cividis": palettes.Cividis256,
    "plasma": palettes.Plasma256,
}
# Water runs from sand through green, so that the blue of cold candidates stands out on it.
_WATER = ("#123a5e", "#0f6672", "#25896b", "#62a56e", "#a6bb7a", "#dfcd9c", "#faf1dc")
_RAMPS = {"water": _WATER, "heat": palettes.YlOrRd9, "green": palettes.YlGn9}


def _evenly_light(colours: tuple[str, ...]) -> tuple[str, ...]:
    """A dark-to-light ramp, turned round and resampled at equal steps of CIE L*."""
    fine = palettes.interp_palette(colours, 2048)
    rgb = palettes.to_rgba_array(fine)[:, :3] / 255
    lightness = np.maximum.accumulate(np.cbrt(rgb**2.2 @ [0.2126, 0.7152, 0.0722]))
    steps = np.searchsorted(lightness, np.linspace(lightness[-1], lightness[0], 256))
    return tuple(fine[step] for step in steps)


def off_scale_colours(name: str) -> tuple[str, str]:
    """For values below and above a scale: two colours that its palette does not have."""
    return "#19d3e6", "#3ddc54" if name == "plasma" else "#f04fd0"


def starts_at_zero(name: str) -> bool:
    """Whether a palette's first colour means none, as sand means no water."""
    return name == "water"


@cache
def palette(name: str) -> tuple[str, ...]:
    """256 hex colours, low to high, for a layer's `colours`; "difference" runs blue to red."""
    if name == "difference":
        return palettes.interp_palette(palettes.RdBu11, 256)
    if name == "thirst":  # dark where little is left
        return palette("heat")[::-1]
    return _READY[name] if name in _READY else _evenly_light(_RAMPS[name])
