"""Every line of each release's interface still holds. A line may grow, but never break."""

import ast
from importlib import import_module
from pathlib import Path

import pytest

from sebapp.models.spec.released import FIRST_FIT
from tests.project.test_interface import interface

RELEASES = "c1b80ce", "2da24f6"
# Corrected results. test_stored_files.py shows that their released values still give the same ET.
REFITTED = {f"setting {name} = {values}" for name, values in FIRST_FIT.items()}


def name_of(line):
    words = line.split()
    if words[0] in ("setting", "command"):
        return " ".join(words[:2])
    return line.partition("(")[0]


def parameters(line):
    """Those by position and those by keyword, with defaults; and the starred names."""
    found = ast.parse(f"def f{line[line.index('(') :]}: ...").body[0].args
    defaults = [None] * (len(found.args) - len(found.defaults)) + found.defaults
    positional, keywords = (
        [(name.arg, default and ast.unparse(default)) for name, default in zip(*pair, strict=True)]
        for pair in ((found.args, defaults), (found.kwonlyargs, found.kw_defaults))
    )
    return positional, keywords, {each.arg for each in (found.vararg, found.kwarg) if each}


def holds(old, new):
    if old.startswith(("setting ", "command ")):
        default, words = old.split()[:4] if old.startswith("setting") else [], new.split()
        if ")" in old:  # a default of several numbers, which has no options
            return old == new
        return words[: len(default)] == default and set(old.split()) <= set(words)
    if "(" not in old:
        return old == new
    (positional, keywords, starred), (now, now_keywords, now_starred) = map(parameters, (old, new))
    added = {*now, *now_keywords} - {*positional, *keywords}
    return (
        now[: len(positional)] == positional
        and set(keywords) <= {*now, *now_keywords}
        and starred <= now_starred
        and all(default is not None for _, default in added)
    )


@pytest.mark.parametrize("release", RELEASES)
def test_every_released_line_holds(release):
    present = {name_of(line): line for line in interface()}
    released = (Path(__file__).with_name(release) / "interface.txt").read_text("utf-8").splitlines()
    assert len(released) > 200
    broken = [
        old
        for old in released
        if name_of(old) not in present or not holds(old, present[name_of(old)])
    ]
    assert set(broken) == REFITTED & set(released)


@pytest.mark.parametrize(
    ("old", "grown", "broken"),
    [
        ("f(a, b=1)", "f(a, b=1, c=2, *, d=3)", "f(a, c=2, b=1)"),
        ("f(a, *, b=1)", "f(a, *, c=2, b=1)", "f(a, *, b=2)"),
        ("f(a, **k)", "f(a, *, b=None, **k)", "f(a, *, b, **k)"),
        ("f(*paths)", "f(*paths, **options)", "f()"),
        ("setting m = 'a' a b", "setting m = 'a' a c b", "setting m = 'b' a b"),
        ("setting m = 'a' a b", "setting m = 'a' a b c", "setting m = 'a' a c"),
        ("command run --out --mj", "command run --out --new --mj", "command run --out"),
    ],
)
def test_growth_is_told_from_breakage(old, grown, broken):
    assert holds(old, grown)
    assert not holds(old, broken)


@pytest.mark.parametrize(
    "path",
    [
        "analysis.steps.Progress",
        "export.batch.run_batch",
        "export.recipe.Recipe",
        "export.results.Order",
        "models.window.Window",
    ],
)
def test_what_has_moved_is_still_found_at_its_released_path(path):
    module, _, name = path.rpartition(".")
    assert hasattr(import_module(f"sebapp.{module}"), name)
