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
from sebapp.scene import Flag

_DEFAULTS = json.loads(json.dumps(vars(Settings())))


def checksum(scene: xr.Dataset) -> int:
    """A CRC of the central 64 × 64 pixels, to tell apart two scenes of one name."""
    centre = {a: slice(max(n // 2 - 32, 0), n // 2 + 32) for a, n in scene.sizes.items()}
    bands = {str(name): scene[name].isel(centre).values for name in scene.data_vars}
    # Saturation changes no value, and older records were summed without it.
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
        **_DEFAULTS | tables["settings"],
        **weather,
        "the unit": tables["output"].get("unit"),
        "the precision": tables["output"].get("precision"),
    }


def identity_of(run: Run, output: Mapping[str, Any]) -> dict[str, Any]:
    """The `recorded_identity` that a run would have. `output` holds checksum, unit, precision."""
    return recorded_identity(json.loads(to_json({**tables_of(run), "output": output})))
