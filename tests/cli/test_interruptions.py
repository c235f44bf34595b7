"""Runs that are killed, here or on a cluster of local processes on loopback."""

import subprocess
import sys
import threading
import time

import dask
import pytest
from distributed import LocalCluster
from distributed.utils import get_mp_context

from tests.support import ROOT


def wait_until(condition):
    for _ in range(24_000):
        if found := condition():
            return found
        time.sleep(0.005)
    pytest.fail("waited in vain")


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


@pytest.fixture
def batch(season):
    return "run", season.folder, "--weather", season.station, "--out"


@pytest.fixture
def expected(command, batch, tmp_path):
    assert command(*batch, tmp_path / "plain").status == 0
    found = contents(tmp_path / "plain")
    assert len(found) == 4 * 8
    return found


def test_a_kill_leaves_nothing_partial_and_the_next_run_finishes(
    command, batch, expected, tmp_path
):
    out = tmp_path / "out"
    words = sys.executable, "-m", "sebapp", *batch, out
    with subprocess.Popen(words, cwd=ROOT, stderr=subprocess.DEVNULL) as process:
        wait_until(lambda: list(out.glob("SIM*")) and list(out.glob(".*/results/.*")))
        process.kill()
    visible = {name: data for name, data in contents(out).items() if name.parts[0][0] != "."}
    assert 0 < len(visible) < len(expected)
    assert visible.items() <= expected.items()
    assert "skipped" in command(*batch, out).out
    assert contents(out) == expected


@pytest.fixture
def forked_workers():
    """Workers come from one process that has done the imports, instead of each repeating them."""
    method = "forkserver" if sys.platform == "linux" else "spawn"
    with dask.config.set({"distributed.worker.multiprocessing-method": method}):
        if method == "forkserver":
            get_mp_context().set_forkserver_preload(["distributed", "numba", "sebapp.batch.scenes"])
        yield


@pytest.mark.usefixtures("forked_workers")
def test_a_cluster_gives_identical_files_though_a_worker_is_killed(
    command, batch, expected, tmp_path
):
    out = tmp_path / "out"
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}, silence_logs=50,
        worker_dashboard_address="127.0.0.1:0", local_directory=str(tmp_path / "dask"),
    ) as cluster:  # fmt: skip
        busy = []

        def kill_one():
            wait_until(lambda: len(list(out.glob(".*.part"))) == 2)  # both are in mid-scene
            busy.append(next(iter(cluster.workers.values())).process.process._process)
            busy[0].kill()

        killer = threading.Thread(target=kill_one)
        killer.start()
        done = command(*batch, out, tmp_path / "nowhere", "--scheduler", cluster.scheduler_address)
        killer.join()
        assert busy[0].exitcode == -9
    assert done.status == 2
    assert "nowhere does not exist" in done.err
    assert "1 failed" in done.out
    assert contents(out) == expected
