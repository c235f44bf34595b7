"""What decides a scene's results, and so whether those of an earlier run still hold."""

from __future__ import annotations

import json
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from sebapp.export.saved import OPEN_OPTIONS, tables_of
from sebapp.io.files.settings_file import to_json
from sebapp.models.run import Run
from sebapp.models.settings import Settings
from sebapp.models.spec import released
from sebapp.scene import Flag
from sebapp.weather import PAST_FIELDS

_DEFAULTS, _FIRST_FIT = json.loads(json.dumps([vars(Settings()), released.FIRST_FIT]))
_RELEASED_DEFAULTS = {k: v for k, v in (_DEFAULTS | _FIRST_FIT).items() if k not in released.ADDED}


def checksum(scene: xr.Dataset) -> int:
    """A CRC of the central 64 × 64 pixels, to tell apart two scenes of one name."""
    centre = {a: slice(max(n // 2 - 32, 0), n // 2 + 32) for a, n in scene.sizes.items()}
    bands = {str(name): scene[name].isel(centre).values for name in scene.data_vars}
    # Older records were summed without these two, which only flag pixels.
    bands.pop("temperature_uncertainty", None)
    bands["flags"] = bands["flags"] & ~np.uint8(Flag.SATURATED)
    return zlib.crc32(b"".join(bands[name].tobytes() for name in sorted(bands)))


def recorded_identity(tables: Mapping[str, Any]) -> dict[str, Any]:
    """All that decides a layer's values, from the tables of a run.json.

    The keys are hashed into the file names of unfinished studies, so rewording one stops those
    from resuming. Errors also list them, to say what differs.
    """
    weather = {k: v for k, v in tables["weather"].items() if k not in ("origins", "notes")}
    weather["the weather over the scene"] = weather.pop("grids", None)
    return {
        **{key: tables["scene"].get(key) for key in (*OPEN_OPTIONS, "extent")},
        "the scene's pixels": tables["output"]["checksum"],
        # A record that lacks a setting was made before it existed, and so at its default.
        **_RELEASED_DEFAULTS | tables["settings"],
        **weather,
        "the unit": tables["output"].get("unit"),
        "the precision": tables["output"].get("precision"),
    }


def identity_of(run: Run, output: Mapping[str, Any]) -> dict[str, Any]:
    """The `recorded_identity` that a run would have. `output` holds checksum, unit, precision."""
    return recorded_identity(json.loads(to_json({**tables_of(run), "output": output})))


def as_released(identity: Mapping[str, Any]) -> dict[str, Any]:
    """An identity as the releases before the second tower fit would have recorded it.

    Their work is resumed by the same command, unless that now takes the new fit or sets something
    that they lacked.
    """
    is_fitted = identity["model"] == "empirical"
    unset = (_DEFAULTS, released.UNCORRECTED)
    return {
        name: _FIRST_FIT.get(name, value)
        if not is_fitted and value == _DEFAULTS.get(name)
        else value
        for name, value in identity.items()
        if name not in PAST_FIELDS
        if name not in released.ADDED or all(value != each.get(name) for each in unset)
    }


def differences(identity: Mapping[str, Any], recorded: Mapping[str, Any]) -> list[str]:
    """The keys in which a run differs from one that was recorded, by any release."""
    if recorded.keys().isdisjoint(released.ADDED):
        identity = as_released(identity)
    return [key for key in {**identity, **recorded} if identity.get(key) != recorded.get(key)]
