import pytest


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    """Simulated data made on demand stays out of the user's cache, and is shared by workers."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if base.name.startswith("popen-") else base) / "sebapp-cache"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SEBAPP_CACHE", str(folder))
        yield
