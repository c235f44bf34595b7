"""The units of a study's columns, for its axes and its CSV."""

from __future__ import annotations

import pandas as pd

from sebapp.engine.layers import LAYERS
from sebapp.models.settings import SETTINGS
from sebapp.weather import WEATHER_FIELDS

_OTHERS = {
    "ts_cold": ("Cold anchor", "K"), "ts_hot": ("Hot anchor", "K"),
    "side_km": ("Side of the calibration area", "km"),
    **dict.fromkeys(("west", "south", "east", "north"), ("Bounds", "m")),
}  # fmt: skip
_OF_THE_LAYER = ("low", "high", "swing", "bias", "rmsd")
_NAMING_ROWS = ("quantity", "field", "setting")


def _label_and_unit(name: str) -> tuple[str, str]:
    if name in LAYERS:
        info = LAYERS[name].info
        return f"{info.label} {info.symbol}".strip(), info.unit
    if declared := SETTINGS.get(name) or WEATHER_FIELDS.get(name):
        return declared.label, getattr(declared, "unit", "")
    return _OTHERS.get(name, (name, ""))


def unit_of(name: str) -> str:
    """Of a layer, a setting, a weather field or a study's own column; empty if it has none."""
    return _label_and_unit(name)[1]


def title_of(name: str, symbol_only: bool = False) -> str:
    label, unit = _label_and_unit(name)
    if symbol_only and name in LAYERS:
        label = LAYERS[name].info.symbol or label
    return f"{label} ({unit})" if unit else label


def described(table: pd.DataFrame, scene_id: str = "") -> pd.DataFrame:
    """A study's table for a file, which has no `attrs`: with units, and with its scene.

    Headings become such as "et24 [mm/day]". Where each row is of another quantity or setting, a
    column `unit` gives that one's.
    """
    attrs, found = table.attrs, table.reset_index(drop=not any(table.index.names))
    layer_unit = unit_of(attrs.get("layer", ""))
    units = {name: unit_of(name) for name in found} | dict.fromkeys(_OF_THE_LAYER, layer_unit)
    naming = next((name for name in _NAMING_ROWS if name in found), None)
    if naming and "first" not in found:  # Sobol's indices are shares, whatever their settings
        found["unit_of_setting" if naming == "setting" else "unit"] = found[naming].map(unit_of)
    elif "quantity" in attrs:
        found["unit"] = unit_of(attrs["quantity"])
    if (scene_id := attrs.get("scene_id", scene_id)) and "scene" not in found:
        found["scene"] = scene_id
    found = found.rename(columns={name: f"{name} [{unit}]" for name, unit in units.items() if unit})
    found.attrs = attrs
    return found
