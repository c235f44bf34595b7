"""What tests need from outside the repository."""

import os
import shutil
from pathlib import Path

import pytest

from sebapp.models.checks.codes import WATER

ROOT = Path(__file__).resolve().parents[1]
REAL_DATA = Path(os.environ.get("SEBAPP_TEST_DATA", ROOT.parent / "shared" / "data"))


def unavailable(reason):
    """Skip on a user's machine; in CI a missing prerequisite must not pass for a green run."""
    if os.environ.get("CI") == "true":
        pytest.fail(reason)
    pytest.skip(reason)


def program(*names):
    """The path of the first of these that is installed. Call it inside a test or fixture."""
    found = next(filter(None, map(shutil.which, names)), None)
    if found is None:
        unavailable(f"{names[0]} is not on PATH")
    return found


def real(relative):
    """The path of a real test file. Call it inside a test or fixture."""
    path = REAL_DATA / relative
    if not path.exists():
        unavailable(f"real test data not found: set SEBAPP_TEST_DATA to the folder with {relative}")
    return path


def on_land(seb, layer="et24"):
    """A layer without the pixels whose quality is Water."""
    return seb.layer(layer).astype(float).where(seb.layer("quality") != WATER)
