"""The report, the workbook and the GeoPackage as downloads."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from sebapp.export.report.findings import Findings, Presentation
from sebapp.export.report.language import LANGUAGES, Language
from sebapp.ui.parts.download import Download
from sebapp.ui.parts.job import ProgressPanel
from sebapp.ui.parts.studies.tab import View
from sebapp.ui.parts.widgets import button, select

_FILES = {"Report": ".html", "Workbook": ".xlsx", "GeoPackage": ".gpkg"}


class ReportButtons:
    """Adds itself to a view's controls. `job` shows the progress, and goes into the view's page."""

    def __init__(self, view: View, findings: Callable[[], Findings]) -> None:
        self._store, self._findings = view.store, findings
        self.job, self._download = ProgressPanel(view.store), Download(lambda words: None)
        names = {
            name + " (machine-made)" * (code != "en"): code for code, name in LANGUAGES.items()
        }
        self._language = select("Language", names, value="en", width=96)
        view.controls.append(self._language)
        for label, suffix in _FILES.items():
            view.add_download(button(label, partial(self._write, suffix), icon="download"))
        view.controls.append(self._download)

    def _write(self, suffix: str) -> None:
        findings, layout = self._findings(), Presentation(Language(self._language.value))
        path = Path(tempfile.mkdtemp(dir=self._store.uploads), f"water_account{suffix}")

        def compute(_: Any) -> Path:
            from sebapp.export.report.writing import write

            return write(findings, path, layout, overwrite=False)

        self.job.start(f"Writing {path.name}", compute, self._download.send)
