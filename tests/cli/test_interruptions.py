"""Runs that are killed, here or on a cluster of local processes on loopback."""

import gc
import pickle
import shutil
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import dask
import pytest
from distributed import LocalCluster
from distributed.utils import get_mp_context

import sebapp
from sebapp.analysis.jobs import Job
from sebapp.balance import snapshot
from sebapp.batch import resuming
from sebapp.batch.identity import checksum
from sebapp.io.files.archives import unpack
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


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """Workers come from one process that has done the imports, instead of each repeating them."""
    method = "forkserver" if sys.platform == "linux" else "spawn"
    with dask.config.set({"distributed.worker.multiprocessing-method": method}):
        if method == "forkserver":
            get_mp_context().set_forkserver_preload(["distributed", "numba", "sebapp.batch.scenes"])
        with LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}, silence_logs=50,
            worker_dashboard_address="127.0.0.1:0",
            local_directory=str(tmp_path_factory.mktemp("dask")),
        ) as running:  # fmt: skip
            yield running


@contextmanager
def killing_a_worker(cluster, is_time):
    cluster.wait_for_workers(2)
    killed = []

    def kill():
        wait_until(is_time)
        killed.append(next(iter(cluster.workers.values())).process.process._process)
        killed[0].kill()

    killer = threading.Thread(target=kill)
    killer.start()
    yield
    killer.join()
    assert killed[0].exitcode == -9


def test_a_cluster_gives_identical_files_though_a_worker_is_killed(
    command, batch, expected, cluster, tmp_path
):
    out = tmp_path / "out"
    with killing_a_worker(cluster, lambda: len(list(out.glob(".*.part"))) == 2):  # in mid-scene
        done = command(*batch, out, tmp_path / "nowhere", "--scheduler", cluster.scheduler_address)
    assert done.status == 2
    assert "nowhere does not exist" in done.err
    assert "1 failed" in done.out
    assert contents(out) == expected


@pytest.fixture(params=["season", "validate"])
def study(request, season):
    own = {
        "season": ("--zones", season.folder / "landcover.tif"),
        "validate": ("--tower", season.folder / "tower.csv", "--rank", "models"),
    }
    return request.param, season.folder, "--weather", season.station, *own[request.param], "--out"


@pytest.fixture
def undisturbed(command, study, tmp_path):
    assert command(*study, tmp_path / "plain").status == 0
    found = contents(tmp_path / "plain")
    assert len(found) == {"season": 6, "validate": 4}[study[0]]
    return found


def test_a_study_on_a_cluster_is_identical_though_a_worker_is_killed(
    command, study, undisturbed, cluster, tmp_path
):
    def both_are_busy():
        workers = list(cluster.scheduler.workers.values())
        return sum(bool(worker.processing) for worker in workers) == 2

    with killing_a_worker(cluster, both_are_busy):
        done = command(*study, tmp_path / "out", "--scheduler", cluster.scheduler_address)
    assert done.status == 0, done.err
    assert contents(tmp_path / "out") == undisturbed


def test_a_killed_study_resumes_unless_its_settings_have_changed(
    command, study, undisturbed, cluster, tmp_path
):
    out, other = tmp_path / "out", tmp_path / "other"
    words = sys.executable, "-m", "sebapp", *study, out
    with subprocess.Popen(words, cwd=ROOT, stderr=subprocess.DEVNULL) as process:
        wait_until(lambda: list(out.glob(".*/SIM*.json")))
        process.kill()
    assert [each.name for each in out.iterdir()] == [f".{study[0]}.unfinished"]
    shutil.copytree(out, other)
    done = command(*study, out, "--scheduler", cluster.scheduler_address)
    assert "Resumed: an earlier run had done" in done.out
    assert contents(out) == undisturbed
    changed = command(*study, other, "--set", "c_s=90")
    assert changed.status == 0 and "Resumed" not in changed.out
    assert contents(other).keys() == undisturbed.keys()


def test_a_worker_opens_a_scene_anew_if_need_be_and_never_passes_over_it(season, tmp_path):
    archive = shutil.make_archive(tmp_path / "scene", "gztar", season.scenes[0])
    scene = sebapp.open_scene(archive)
    run = snapshot(sebapp.EnergyBalance(scene, sebapp.open_weather(season.station).at(scene)))
    sent, expected = pickle.dumps(run), (run.mean("et24"), checksum(scene))

    def on_another_machine():
        gc.collect()
        job = Job([pickle.loads(sent)], lambda runs, _: runs[0].mean("et24"), None)
        return resuming._on_worker(job, expected[1])

    shutil.rmtree(unpack(archive))
    del scene, run
    assert on_another_machine() == expected[0]
    shutil.rmtree(unpack(archive))
    Path(archive).unlink()
    with pytest.raises(sebapp.SebappError, match="A worker cannot read"):
        on_another_machine()
