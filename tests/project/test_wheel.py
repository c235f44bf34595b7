"""What the wheel holds. `check_install.py` tries it once it is installed."""

import subprocess
import sys
import zipfile

from tests.support import ROOT


def test_the_wheel_holds_the_sample_the_lessons_and_the_scripts(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as archive:
        names = set(archive.namelist())
        sample = sum(i.file_size for i in archive.infolist() if "/sample/data/" in i.filename)
    assert 1e6 < sample < 10e6
    sources = (
        p for p in (ROOT / "sebapp").rglob("*") if p.is_file() and "__pycache__" not in p.parts
    )
    assert {path.relative_to(ROOT).as_posix() for path in sources} <= names
