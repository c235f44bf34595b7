from types import SimpleNamespace

import pytest

from sebapp.cli import main
from sebapp.sample import simulate


@pytest.fixture
def command(capsys):
    """Run `sebapp WORDS` in this process."""

    def run(*words):
        with pytest.raises(SystemExit) as ending:
            main([str(word) for word in words])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=ending.value.code or 0, out=out, err=err)

    return run


@pytest.fixture(scope="session")
def season(tmp_path_factory):
    """Four small simulated scenes, and their station."""
    folder = tmp_path_factory.mktemp("season")
    scenes = simulate(folder, 160, dates=4)
    return SimpleNamespace(folder=folder, scenes=scenes, station=folder / "station.csv")
