"""Every sentence that a report may say, from the source."""

import ast

from babel.messages.extract import extract_from_file

from sebapp.analysis.seasons import integration
from sebapp.models.empirical.settings import LABEL
from tests.support import ROOT

PACKAGE = ROOT / "sebapp"
REPORT = PACKAGE / "export" / "report"
USUAL_WARNINGS = (
    "mostly_cloud", "few_clear_pixels", "station_clouded", "frozen_land", "low_sun",
    "land_cloud_cold", "sea_level_assumed", "elevation_from_dem", "humid_air", "open_water",
)  # fmt: skip


def _remarks_in(path):
    """The wording of each remark that a file makes, whether given in the call or just before."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "wording":
            yield ast.literal_eval(node.value)
        if isinstance(node, ast.Call) and ast.unparse(node.func) in ("note", "warning", "p.warn"):
            yield from (arg.value for arg in node.args[1:2] if isinstance(arg, ast.Constant))


def messages():
    found = [integration.SIMULATED, integration.TOO_CLOUDY, integration.NO_REFERENCE_ET, LABEL]
    for kind, pattern in (("python", "*.py"), ("jinja2.ext:babel_extract", "templates/*.html")):
        for path in sorted(REPORT.glob(pattern)):
            keywords = {"say": None, "_": None}
            said = extract_from_file(kind, path, keywords=keywords, options={"silent": "false"})
            found += [text for _, text, *_ in said]
    seasons = (PACKAGE / "analysis/seasons").glob("*.py")
    remarking = [path for path in sorted(seasons) if path.stem != "outputs"]
    for path in (*remarking, PACKAGE / "analysis/zones/kinds.py"):
        found += _remarks_in(path)
    for path in sorted((PACKAGE / "models").rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            is_warning = isinstance(node, ast.Call) and "p.warn" in ast.unparse(node.func)
            if is_warning and getattr(node.args[0], "value", "") in USUAL_WARNINGS:
                found.append(ast.literal_eval(node.args[1]))
    return [text for text in dict.fromkeys(found) if "SUREAL" not in text]
