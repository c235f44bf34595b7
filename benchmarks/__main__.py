"""Run the benchmarks and print a Markdown table.

A section is a module of this package with `run()`, which returns `support.Row`s.
"""

import argparse
import multiprocessing
import os
import platform
import tempfile
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from pathlib import Path

from benchmarks.support import SCENE_VARIABLE, Row

SECTIONS = sorted(
    path.stem
    for path in Path(__file__).parent.glob("[!_]*.py")
    if "\ndef run(" in path.read_text("utf-8")
)


def _rows(section: str) -> list[Row]:
    return [Row(*row) for row in import_module(f"benchmarks.{section}").run()]


def _in_new_process(section: str) -> list[Row]:
    """So that no section inherits another's caches or memory."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(import_module("benchmarks.__main__")._rows, section).result()


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__.splitlines()[0])
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(SECTIONS)}; all by default")
    parser.add_argument(
        "--full-scene",
        metavar="DIR",
        help="reuse, or keep here, what `sebapp simulate --size 7800x7700` writes",
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(SECTIONS):
        parser.error(f"no section {', '.join(unknown)}; choose from {', '.join(SECTIONS)}")
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, ", end="")
    print(
        f"Python {platform.python_version()}\n\n| What | Measured | Target | |\n|---|---|---|---|"
    )
    with tempfile.TemporaryDirectory(prefix="sebapp-benchmark-") as scratch:
        os.environ[SCENE_VARIABLE] = str(Path(arguments.full_scene or scratch).absolute())
        for section in arguments.sections or SECTIONS:
            for row in _in_new_process(section):
                verdict = "" if row.met is None else "met" if row.met else "MISSED"
                print(f"| {row.what} | {row.measured} | {row.target} | {verdict} |", flush=True)


if __name__ == "__main__":
    main()
