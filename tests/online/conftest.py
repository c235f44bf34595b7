import json

import pytest

from sebapp.io.online import client, signing
from tests.cli.conftest import command  # noqa: F401
from tests.online.servers import Services
from tests.online.valley import make_valley
from tests.support import real


@pytest.fixture(scope="session")
def valley(tmp_path_factory):
    return make_valley(tmp_path_factory.mktemp("valley"))


@pytest.fixture
def serve(monkeypatch, tmp_path):
    """Put a world on line, with an empty cache and with pauses of a fiftieth."""
    started = []
    monkeypatch.setenv("SEBAPP_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(client, "PAUSES", tuple(pause / 50 for pause in client.PAUSES))
    monkeypatch.setattr(signing, "_tokens", {})

    def start(world):
        started.append(Services(world).__enter__())
        for name, url in started[-1].environment.items():
            monkeypatch.setenv(name, url)
        return started[-1]

    yield start
    for services in started:
        services.__exit__()


@pytest.fixture
def online(serve, valley):
    return serve(valley)


@pytest.fixture
def fetch(command, valley, tmp_path):  # noqa: F811
    """`sebapp fetch` of the valley's middle 6 km into `fetch.out`, with any more words."""

    def run(*words, date="2021-08-16"):
        place = "--place={},{}".format(*valley.place)
        when = ["--date", date] if date else []
        return command("fetch", place, "--size", 6, *when, "--out", run.out, *words)

    run.out = tmp_path / "fetched"
    return run


@pytest.fixture
def recorded():
    """A reply that a real service once gave."""
    return lambda name: json.loads(real(f"../online/replies/{name}.json").read_text("utf-8"))
