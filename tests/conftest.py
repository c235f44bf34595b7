import os
from pathlib import Path

import pytest

from sebapp.io.online.services import SERVICES
from tests.guard import sitecustomize as guard


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    """Simulated data made on demand stays out of the user's cache, and is shared by workers."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if base.name.startswith("popen-") else base) / "sebapp-cache"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SEBAPP_CACHE", str(folder))
        yield


@pytest.fixture(scope="session", autouse=True)
def _loopback_only(tmp_path_factory):
    """In this process and in every Python that it starts, a connection elsewhere is refused."""
    record = tmp_path_factory.mktemp("guard") / "refused.txt"
    record.touch()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(guard.RECORD, str(record))
        patch.setenv("PYTHONPATH", str(Path(guard.__file__).parent), prepend=os.pathsep)
        for service in SERVICES:  # nothing listens there
            patch.setenv(service.variable, "http://127.0.0.1:1")
        patch.setenv("NO_PROXY", "*")
        patch.delenv("SEBAPP_OFFLINE", raising=False)
        yield record


@pytest.fixture(autouse=True)
def refused_connections(_loopback_only):
    """Fails the test even if the code under it swallowed the refusal."""
    yield _loopback_only
    refused = _loopback_only.read_text()
    _loopback_only.write_text("")
    assert not refused, f"connections beyond loopback were tried: {refused}"
