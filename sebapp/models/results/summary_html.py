"""A run at a glance, as HTML for a notebook's cell."""

from html import escape

from sebapp.errors import SebappError
from sebapp.models.changes import non_default
from sebapp.models.results.summary import summarise
from sebapp.models.run import Run
from sebapp.models.settings import SETTINGS
from sebapp.scene import overpass_time

_CELL = "text-align:left;vertical-align:top;padding:3px 10px"


def _scene(run: Run) -> str:
    rows, columns = run.grid.whole.shape
    attrs = run.scene.attrs
    words = f"{attrs['scene_id']}, {overpass_time(run.scene):%d %b %Y}, {columns} × {rows} pixels"
    return escape(words) + (" <b>(simulated)</b>" if attrs["simulated"] else "")


def _changed_settings(run: Run) -> str:
    lines = [
        f"{escape(SETTINGS[name].label)}: <code>{escape(f'{name}={value!r}')}</code>"
        for name, value in non_default(run.settings).items()
    ]
    return "<br>".join(lines) or "None"


def _results(run: Run) -> dict[str, str]:
    try:
        summary, remarks = summarise(run), run.remarks()
    except SebappError as error:
        return {"Mean daily ET": f"None. {escape(str(error))}"}
    mean, over = summary["land_et24"], "land"
    if mean is None:
        mean, over = run.mean("et24"), "water"
    warnings = [escape(remark.text) for remark in remarks if remark.serious]
    notes = [escape(remark.text) for remark in remarks if not remark.serious]
    rows = {
        f"Mean daily ET, {over}": f"<b>{mean:.2f}</b> mm/day",
        "Warnings": "<br>".join(warnings) or "None",
    }
    if notes:
        rows["Notes"] = f"<details><summary>{len(notes)}</summary>{'<br>'.join(notes)}</details>"
    return rows


def summary_html(run: Run) -> str:
    """The scene, the changed settings, the mean ET and the warnings, or why there is no ET."""
    rows = {
        "Scene": _scene(run),
        "Model": escape(run.model.label),
        "Changed settings": _changed_settings(run),
        **_results(run),
    }
    body = "".join(
        f'<tr><th style="{_CELL};white-space:nowrap">{label}</th>'
        f'<td style="{_CELL}">{markup}</td></tr>'
        for label, markup in rows.items()
    )
    # The classes keep MathJax from reading a file name's "$" as the start of a formula.
    classes = "tex2jax_ignore mathjax_ignore"
    return f'<table class="{classes}" style="margin-left:0;table-layout:auto">{body}</table>'
