"""The stylesheet's sections, and the scripts beside this file."""

import re
from functools import cache
from pathlib import Path

_HERE = Path(__file__).parent


@cache
def style(*sections: str) -> str:
    """Some sections of styles.css, and the one that all components share."""
    _, *parts = re.split(r"/\* @(\w+) \*/", (_HERE.parent / "styles.css").read_text("utf-8"))
    found = dict(zip(parts[::2], parts[1::2], strict=True))
    return "".join(found[name] for name in ("all", *sections))


def script(name: str) -> str:
    return (_HERE / "scripts" / f"{name}.js").read_text("utf-8")
