"""All that the built-in lessons, their tab and the handout may say, from the source."""

import ast

from babel.messages.extract import extract_from_file

from sebapp.lessons import find_lessons
from sebapp.lessons.seasons import layer_info
from sebapp.teaching.wording import unwrapped
from tests.support import ROOT

PACKAGE = ROOT / "sebapp"
SAYING = {"teaching/*.py": "say", "ui/tabs/learn/*.py": "say"}
SAYING |= dict.fromkeys(("lessons/experiment.py", "lessons/seasons.py"), "SebappError")


def _said_in(path, function):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Call) and ast.unparse(node.func).endswith(function):
            yield from (text.value for text in node.args[:1] if isinstance(text, ast.Constant))


def _of_step(step):
    yield from (step.title, step.text, step.question)
    yield from (choice.text for choice in step.choices if step.kind == "choice")
    yield from (step.result, step.why)
    yield from (step.values[name].label for name in step.bars)
    yield from (layer_info(layer).label for layer in (step.look, step.map.layer) if layer)


def messages():
    found = ["mm/day"]
    for pattern, function in SAYING.items():
        found += [
            text for path in sorted(PACKAGE.glob(pattern)) for text in _said_in(path, function)
        ]
    for path in sorted(PACKAGE.glob("teaching/templates/*.html")):
        said = extract_from_file("jinja2.ext:babel_extract", path, options={"silent": "false"})
        found += [text for _, text, *_ in said]
    for lesson in find_lessons().lessons:
        found += [lesson.title, *(unwrapped(t) for step in lesson.steps for t in _of_step(step))]
    return list(dict.fromkeys(found))
