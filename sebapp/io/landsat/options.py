"""The record of how a scene was opened, from which it can be opened again."""

import json
from typing import Any

import xarray as xr


def options_of(scene: xr.Dataset) -> dict[str, Any]:
    """The keywords of `open_scene` that are in force."""
    return json.loads(scene.attrs.get("open_options", "{}"))


def with_options(scene: xr.Dataset, **options: Any) -> xr.Dataset:
    """The scene with these keywords recorded too; one that is None is struck out."""
    merged = {k: v for k, v in (options_of(scene) | options).items() if v is not None}
    return scene.assign_attrs(open_options=json.dumps(merged))
