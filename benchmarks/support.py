"""What the sections share."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

FULL_SHAPE = 7800, 7700
SCENE_VARIABLE = "SEBAPP_FULL_SCENE"
SEBAPP = sys.executable, "-m", "sebapp"


class Row(NamedTuple):
    """One line of the report. `met` is None when there is no target."""

    what: str
    measured: str
    target: str = ""
    met: bool | None = None


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    gigabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s ({self.cpu_seconds:.1f} s of CPU)"


def cost_of(*command: object) -> Cost:
    """Wall time, CPU time and peak resident memory of a process, from its start to its exit."""
    with tempfile.TemporaryFile("w+") as log:
        start = time.perf_counter()
        process = subprocess.Popen([str(word) for word in command], stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            log.seek(0)
            raise RuntimeError(f"{command[0]} failed: {log.read()[-2000:]}")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(seconds, usage.ru_utime + usage.ru_stime, peak / 1e9)


def simulated(folder: Path, shape: tuple[int, int]) -> Path:
    """The product in `folder`, simulated unless it is there. `station.csv` lies beside it."""
    if not (folder / "station.csv").exists():
        cost_of(*SEBAPP, "simulate", "--out", folder, "--size", f"{shape[0]}x{shape[1]}")
    return next(folder.glob("SIMULATED_*"))


def full_scene() -> Path:
    """The simulated product of a full Landsat scene's size."""
    return simulated(Path(os.environ[SCENE_VARIABLE]), FULL_SHAPE)
