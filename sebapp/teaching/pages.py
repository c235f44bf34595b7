"""What a hand-in, a worksheet and a key share: one HTML file that needs no network."""

from __future__ import annotations

from functools import cache
from typing import Any

import jinja2

from sebapp.export.report.language import Language
from sebapp.models.run import Run
from sebapp.remarks import credit_in
from sebapp.scene import overpass_time
from sebapp.teaching.wording import machine_made
from sebapp.version import __version__


@cache
def _templates() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "templates"), autoescape=True, trim_blocks=True,
        lstrip_blocks=True, undefined=jinja2.StrictUndefined,
    )  # fmt: skip


def page(template: str, run: Run, language: Language, **content: Any) -> bytes:
    text = _templates().get_template(template).render(
        _=language.say, language=language, scene=run.scene.attrs, version=__version__,
        day=language.date(overpass_time(run.scene).date()), machine_made=machine_made(language),
        credit=credit_in(run.reader_remarks).get("credit", ""), **content,
    )  # fmt: skip
    return text.encode("utf-8", "replace")
