"""Exports name an upload as its owner does, since its path on the server is temporary."""

import json
from pathlib import Path
from typing import Any

from sebapp.io.landsat.options import options_of, with_options
from sebapp.models.run import Run


def with_bare_uploads(run: Run, uploads: Path) -> Run:
    """The same run, naming uploaded files as they are named on the user's machine."""

    def bare(value: Any) -> Any:
        if isinstance(value, list):
            return [bare(item) for item in value]
        if isinstance(value, str) and Path(value).is_relative_to(uploads):
            return Path(*Path(value).relative_to(uploads).parts[1:]).as_posix()  # less its folder
        return value

    scene = with_options(run.scene, **{k: bare(v) for k, v in options_of(run.scene).items()})
    if source := scene.attrs.get("source"):
        is_list = source.startswith("[")
        scene.attrs["source"] = json.dumps(bare(json.loads(source))) if is_list else bare(source)
    return Run(scene, run.weather, run.settings, grid=run.grid, cache=run.cache)
