"""A coefficient fitted to local measurements, with its held-out error and a button to apply it."""

from __future__ import annotations

from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd

from sebapp.analysis.fitting import Fit, fit_c_di, fit_c_s, fit_empirical, fit_safer
from sebapp.analysis.fitting.albedo import fit_albedo_of
from sebapp.engine.kinds import Choice
from sebapp.errors import SebappError
from sebapp.models.run import Run
from sebapp.models.settings import SETTINGS
from sebapp.progress import Progress
from sebapp.sample import open_truth
from sebapp.ui.parts.ground.dates import is_sample
from sebapp.ui.parts.studies.cards import ChartCard
from sebapp.ui.parts.table import TableWidget
from sebapp.ui.parts.widgets import (
    Html,
    button,
    card,
    column,
    heading,
    number,
    row,
    select,
    text_box,
    with_unit,
)
from sebapp.ui.parts.wording import as_markup
from sebapp.ui.tabs.validate import common
from sebapp.ui.tabs.validate.common import TowerView

_KINDS = {
    "c_s": ("Longwave loss C_s", "Daily net radiation", 1),
    "c_di": ("Daily ratio C_di", "Daily net radiation", 1),
    "safer": ("SAFER's a and b", "Daily ET", 2),
    "empirical": ("Tower-fitted model's scale", "Daily ET", 2),
    "albedo": ("Albedo weights", "Albedo", 4),
}
"""What is fitted, what it is judged on, and to how many digits."""
_ON_DAILY_ET = {"safer": fit_safer, "empirical": fit_empirical}
_MOST_DRAWN = 1500
_COARSER = 8  # pixels a side of the sample's reference albedo


def _sample_reference(run: Run, folder: Path) -> Path:
    """The simulation's true albedo, as a coarser sensor would give it."""
    albedo = open_truth(run.scene).albedo.coarsen(x=_COARSER, y=_COARSER, boundary="trim")
    path = folder / f"simulated_albedo_{id(run)}.tif"
    albedo.mean().rio.to_raster(path)
    return path


def _typed_albedo(text: str) -> float | None:
    try:
        return float(text.replace(",", ".")) if text.strip() else None
    except ValueError:
        raise SebappError(
            f"The albedo cannot be {text!r:.40}. Type a fraction, such as 0.2."
        ) from None


class CalibrationView(TowerView):
    title, filename, progress_label = "Local calibration", "calibration_pairs.csv", "Fitting"

    @property
    def uses(self) -> tuple[str, ...]:  # type: ignore[override]
        if self._kind.value in _ON_DAILY_ET:
            return "radius", "closure"
        return () if self._kind.value == "albedo" else ("radius",)

    def build(self) -> None:
        self._kind = select("Fit", {label: k for k, (label, *_) in _KINDS.items()}, width=230)
        self._albedo = text_box("Albedo at the tower", placeholder="From the scenes", width=150)
        for control in (self._kind, self._albedo):
            control.param.watch(lambda _: self.lab.refresh(), "value")
        self._apply = button(
            "Apply", lambda: self.accept(**self.result.settings), variant="contained"
        )
        self.controls.extend([self._kind, self._albedo, self._apply])
        self._chart, self._words = ChartCard(self.store, "calibration"), Html(margin=(0, 8))
        self._table = TableWidget("Error before and after the fit")
        about = card(heading("The fit"), self._words, grow=1, styles={"overflow": "hidden auto"})
        scores = card(self._table, height=112)
        self.body.append(column(row(self._chart.card, about), scores))

    def missing_input(self) -> str:
        if self._kind.value != "albedo":
            return super().missing_input()
        has_reference = self.lab.measurements.albedo or is_sample(self.store.run.scene)
        return "" if has_reference else "Open a reference albedo, or MOD09A1, under Files."

    def options(self) -> Any:
        own = self._kind.value, self._albedo.value, self.value("closure")
        return super().options(), own, self.lab.measurements.albedo

    def refresh(self) -> None:
        self._albedo.visible = self._kind.value == "c_s"
        super().refresh()

    def fade(self, stale: bool) -> None:
        super().fade(stale)
        fit = None if stale or self.missing_input() else self.result
        applied = fit is not None and fit.settings.items() <= vars(self.store.run.settings).items()
        self._apply.param.update(
            label="Applied" if applied else "Apply", disabled=applied or not fit
        )

    def study(self, run: Run) -> Callable[[Progress], Fit]:
        inputs, ((_, radius), (kind, albedo, closure), reference) = self.inputs(run), self.options()
        if kind == "albedo":
            scratch = self.store.uploads
            return lambda done: fit_albedo_of(
                run, reference or _sample_reference(run, scratch), done
            )

        def compute(progress: Progress) -> Fit:
            scenes, towers = inputs()
            options = {"radius": radius, "progress": progress}
            if kind in _ON_DAILY_ET:
                return _ON_DAILY_ET[kind](towers, scenes, closure=closure, **options)
            if len(towers) > 1:
                raise SebappError("This is fitted on one tower. Keep only one under Files.")
            if kind == "c_di":
                return fit_c_di(towers[0], scenes, **options)
            return fit_c_s(towers[0], scenes, albedo=_typed_albedo(albedo), **options)

        return compute

    def table(self) -> pd.DataFrame | None:
        return None if self.result is None else self.result.pairs

    def draw(self) -> None:
        fit: Fit = self.result
        _, judged, digits = _KINDS[self._kind.value]
        self.simulated = fit.simulated
        before, after = (number(each["rmse"], digits) for each in (fit.before, fit.held_out))
        remarks = [remark for remark in fit.remarks if remark.serious]
        if self._kind.value != "albedo":
            remarks += self.remarks()
        subject = f"{judged}, simulated" if fit.simulated else judged
        self.report(
            f"{subject}: the fit takes the RMSE from <b>{before}</b> "
            f"to <b>{after} {fit.unit}</b> on {fit.held_out['n']:,} held-out values.",
            "Each value is predicted by a fit that saw neither it nor its neighbours.",
            remarks,
        )
        values = {SETTINGS[n].label: self._spell(n, value) for n, value in fit.settings.items()}
        rows = "".join(
            f"<tr><th>{escape(n)}</th><td>{escape(v)}</td></tr>" for n, v in values.items()
        )
        notes = "".join(
            f"<p>{as_markup(note.text)}</p>" for note in fit.remarks if not note.serious
        )
        self._words.text = f"<table>{rows}</table>{notes}"
        pairs = fit.pairs.iloc[:: 1 + len(fit.pairs) // _MOST_DRAWN]
        sides = {"Fitted, held out": "held_out", "Before the fit": "before"}
        groups = {
            label: (pairs.observed, pairs[side], [number(v, digits) for v in pairs[side]])
            for label, side in sides.items()
        }
        self._chart.entitle(with_unit(judged, fit.unit), "the dashes are 1:1")
        common.one_to_one(self._chart, groups, ("Reference", "Estimate"), digits)
        scores = ([n, *common.score_cells(getattr(fit, side), digits)] for n, side in sides.items())
        self._table.fill(["Settings", *common.SCORE_HEADINGS], scores)

    @staticmethod
    def _spell(name: str, value: Any) -> str:
        setting = SETTINGS[name]
        if parts := getattr(setting, "parts", None):
            return ", ".join(f"{part} {number(v, 4)}" for part, v in zip(parts, value, strict=True))
        words = setting.describe(value)
        return words if isinstance(setting, Choice) else words.replace("-", "−")
