"""The papers' configurations and those that measure best, as changes from the defaults."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from sebapp.engine.fields import declared
from sebapp.errors import SebappError, unknown_name
from sebapp.models.sebal.candidates import GROUPS, QUANTILES
from sebapp.models.settings import SETTINGS, Settings
from sebapp.models.spec import fitted, released
from sebapp.models.spec.shared_settings import PixelSettings


class Preset(NamedTuple):
    label: str
    changes: Mapping[str, Any]


RECOMMENDED = "recommended"
_ANGELINI = {
    "albedo_method": "angelini",
    "lst_method": "barsi",
    "ndvi_limits": "scene",
    "cold_condition": "reference_et",
    "reference_crop": "short",
}
_ALLEN = {"albedo_method": "tasumi", "lst_method": "allen", "emissivity_method": "lai"}
PRESETS = {
    "angelini2021": Preset("Angelini 2021", _ANGELINI),
    "angelini2018": Preset("Angelini 2018", {**_ANGELINI, "k_t": 0.65, "daily_method": "angelini"}),
    "laipelt2020": Preset(
        "Laipelt 2020", {**_ALLEN, "sky_emissivity": "allen", "anchor_statistic": "pixel"}
    ),
    "kafer2022": Preset(
        "Käfer 2022",
        {
            "model": "ssebi",
            "albedo_method": "liang",
            "lst_method": "split_window",
            "emissivity_method": "ndvi_threshold",
            "daily_method": "cdi",
        },
    ),
    "teixeira2017": Preset(
        "Teixeira 2017",
        {
            "model": "safer",
            "albedo_method": "teixeira",
            "lst_method": "teixeira",
            "sky_emissivity": "teixeira",
            "daily_method": "teixeira",
            "safer_albedo": "overpass",
        },
    ),
    "metric": Preset(
        "METRIC",
        {
            **_ALLEN,
            "sky_emissivity": "allen",
            "cold_condition": "reference_et",
            "daily_method": "reference_fraction",
            "hot_kc": 0.1,
            "lai_soil_factor": 0.1,
            "soil_heat_method": "metric",
            "c_rad": True,
        },
    ),
    "safer_level2": Preset(
        "SAFER Level-2",
        {
            "model": "safer",
            "safer_inputs": "chosen",
            "safer_soil_heat": "zero",
            **dict(zip(("safer_a", "safer_b"), fitted.SAFER_LEVEL_2, strict=True)),
        },
    ),
    RECOMMENDED: Preset(
        "Recommended",
        {
            "model": "empirical",
            "fill_lst": True,
            # These act once another model is chosen.
            "sky_emissivity": "prata",
            "daily_method": "brunt",
            "roughness_method": "landcover",
        },
    ),
}
# A preset leaves masks and terrain alone: they depend on the scene, and not on a paper's method.
_OF_THE_SCENE = declared(PixelSettings)
METHOD_DEFAULTS = {name: s.default for name, s in SETTINGS.items() if name not in _OF_THE_SCENE}


def _find(kind: str, name: Any, known: Mapping[str, Any]) -> str:
    """Forgives case, spaces and the umlaut, so that "Käfer 2022" is "kafer2022"."""
    plain = re.sub(r"[\s_-]", "", str(name).lower().replace("ä", "a"))
    for key in known:
        if key.lower().replace("_", "") == plain:
            return key
    raise SebappError(unknown_name(kind, name, known))


def find_preset(name: Any) -> Preset:
    return PRESETS[_find("preset", name, PRESETS)]


def expand(changes: Mapping[str, Any]) -> dict[str, Any]:
    """`changes` with `preset` and `endmember_group` spelt out; a setting given by name wins."""
    rest = dict(changes)
    expanded: dict[str, Any] = {}
    if (preset := rest.pop("preset", None)) is not None:
        expanded |= METHOD_DEFAULTS | dict(find_preset(preset).changes)
    if (group := rest.pop("endmember_group", None)) is not None:
        expanded |= zip(QUANTILES, GROUPS[_find("endmember group", group, GROUPS)], strict=True)
    return expanded | rest


def _matches(settings: Settings, wanted: Mapping[str, Any]) -> bool:
    return all(getattr(settings, name) == value for name, value in wanted.items())


def matching_preset(settings: Settings) -> str | None:
    """A paper's preset, as an earlier release saved it, is still that preset."""
    if settings.model != "empirical":
        earlier = (released.FIRST_FIT | released.UNCORRECTED).items() & vars(settings).items()
        settings = replace(settings, **{name: SETTINGS[name].default for name, _ in earlier})
    return next((n for n in PRESETS if _matches(settings, expand({"preset": n}))), None)


def matching_group(settings: Settings) -> str | None:
    return next((n for n in GROUPS if _matches(settings, expand({"endmember_group": n}))), None)
