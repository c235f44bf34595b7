"""One field's days: its ET with the range, its overpasses, reference ET and rain."""

from __future__ import annotations

import holoviews as hv
import numpy as np
import pandas as pd

from sebapp.analysis.seasons.account import Account
from sebapp.analysis.seasons.season_error import stress_noise
from sebapp.palettes import HOT
from sebapp.ui.parts.charts import INK
from sebapp.ui.parts.ground.views import date_axis
from sebapp.ui.parts.studies import cards
from sebapp.ui.parts.studies.cards import ChartCard, look
from sebapp.ui.state.store import Store

_RAIN, _CLOUD = "#8f76d8", "#8a949d"
_RAIN_SHARE = 0.3  # of the height, from the top


def _overpasses(account: Account, days: pd.DataFrame, top: float) -> hv.Scatter:
    """Dates on which the field was not seen are crosses along the bottom."""
    rows = []
    for day in pd.to_datetime(list(account.clear_shares)):
        own, when = days.loc[day], f"{day:%d %b %Y}"
        if np.isnan(own.overpass_et):
            rows.append((day, 0.04 * top, f"{when}: cloudy, or not used", _CLOUD, "x"))
            continue
        tip = f"{when}: {own.overpass_et:.1f} mm, {own.clear_share:.0%} clear"
        if own.shortfall > stress_noise():
            tip += f", {own.shortfall:.1f} mm short"
            rows.append((day, own.overpass_et, tip, HOT, "inverted_triangle"))
        else:
            rows.append((day, own.overpass_et, tip, cards.PRESENT, "circle"))
    return hv.Scatter(rows, "date", ["y", "tip", "colour", "marker"])


class CurveCard(ChartCard):
    def __init__(self, store: Store) -> None:
        super().__init__(store, "field's curve", 4)

    def show(self, account: Account, name: str) -> None:
        days = account.curve(name)
        top = 1.15 * max(days[["et", "et_high", "reference_et"]].max(axis=None), 1)
        rain = days.precipitation[days.precipitation > 0]
        depths = _RAIN_SHARE * top * rain / rain.max()
        tips = [f"{day:%d %b %Y}: {depth:.1f} mm of rain" for day, depth in rain.items()]
        showers = hv.Segments(
            (rain.index, 0 * depths + top, rain.index, top - depths, tips),
            ["date", "y", "x1", "y1"],
            "tip",
        )
        band = hv.Area(
            (days.index, days.et_low.fillna(0), days.et_high.fillna(0)), "date", ["y", "y2"]
        )
        marks = {"color": "colour", "marker": "marker", "size": 9, "line_width": 2}
        self.entitle(name, "daily ET (mm)")
        self.display(
            [
                look(band, color=cards.MAIN, alpha=0.2, line_alpha=0),
                look(showers, color=_RAIN, line_width=3, tools=cards.hover()),
                look(hv.Curve((days.index, days.reference_et), "date"), color=INK, line_width=1),
                look(hv.Curve((days.index, days.et), "date"), color=cards.MAIN, line_width=2),
                look(_overpasses(account, days, top), **marks, tools=cards.hover()),
            ],
            ylim=(0, top), **date_axis(days.index),
        )  # fmt: skip
        entries = {
            "ET, with its 90 % range" if account.error.months else "ET": cards.MAIN,
            "Reference ET": INK,
            "Overpass": cards.PRESENT,
        }
        if (days.shortfall > stress_noise()).any():
            entries["▼ Short of water"] = HOT
        if days.overpass_et.count() < len(account.clear_shares):
            entries["× Cloudy"] = _CLOUD
        if rain.size:
            entries[f"Rain, up to {rain.max():.0f} mm"] = _RAIN
        self.show_key(entries.items())
