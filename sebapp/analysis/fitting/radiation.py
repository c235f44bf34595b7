"""C_s and C_di, the two ways from an overpass to a day's net radiation, from a tower."""

from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from numbers import Real
from typing import cast

import numpy as np
import pandas as pd

from sebapp.analysis.fitting.fit import Fit, at_tower, held_out, make_fit, require
from sebapp.analysis.seasons.overpasses import Overpasses, as_overpasses
from sebapp.analysis.validation.footprints import RADIUS, open_towers, place_of
from sebapp.balance import EnergyBalance
from sebapp.errors import SebappError
from sebapp.io.files.paths import PathLike
from sebapp.io.towers import Tower
from sebapp.models.catalogue import MODELS
from sebapp.models.results.region import Region
from sebapp.models.run import Run
from sebapp.models.settings import SETTINGS, Number, Settings
from sebapp.physics import radiation, solar
from sebapp.physics.constants import Array
from sebapp.progress import Progress
from sebapp.remarks import Remark, note
from sebapp.scene import overpass_time

CLEAR = 0.85  # of a clear sky's shortwave, at least
NEAR = pd.Timedelta(days=16)  # from an overpass, for a day to resemble it
LEAST_DAYS = 4
_SOUND_ALBEDO = (0.04, 0.95)  # beyond it a radiometer, or its unit, is wrong
_USUAL_HOUR = 10.25  # by the sun, of a Landsat overpass
Scenes = Overpasses | EnergyBalance | None


def _clear_days(tower: Tower, remarks: list[Remark]) -> pd.DataFrame:
    """`rn24`, `shortwave24`, `transmissivity24` and its own `albedo` on the tower's clear days."""
    days = tower.daily().dropna(subset=["rn24", "shortwave_daily"])
    latitude = place_of(tower)[1]
    extraterrestrial = np.array(
        [solar.extraterrestrial_daily(latitude, n) for n in days.index.day_of_year]
    )
    table = pd.DataFrame({"rn24": days.rn24, "shortwave24": days.shortwave_daily})
    table["albedo"] = days.albedo.where(days.albedo.between(*_SOUND_ALBEDO))
    table["transmissivity24"] = table.shortwave24 / np.where(
        extraterrestrial > 0, extraterrestrial, np.nan
    )
    least = CLEAR * radiation.clear_sky_daily_transmissivity(tower.elevation or 0)
    clear = table[table.transmissivity24.between(least, 0.9)]
    wording = (
        "{clear} of the tower's {days} days with Rn and shortwave are clear, with a "
        "transmissivity of {least:.2f} or more."
    )
    remarks.append(note("clear_days", wording, clear=len(clear), days=len(days), least=least))
    return clear


def _overpass_days(
    tower: Tower, series: Overpasses, radius: float, layers: list[str], remarks: list[Remark],
    progress: Progress,
) -> pd.DataFrame:  # fmt: skip
    """Layers in the footprint, with the tower's `rn24`, on the dates with a clear footprint."""

    def read(run: Run, region: Region) -> list[float]:
        return [region.mean(run, name) for name in layers]

    found = dict(at_tower(series, tower, radius, read, remarks, progress))
    index = pd.DatetimeIndex(list(found), name="date")
    return pd.DataFrame(list(found.values()), index, layers).assign(rn24=tower.daily().rn24)


def _days_near(days: pd.DataFrame, dates: pd.DatetimeIndex) -> pd.DataFrame:
    apart = np.abs(days.index.to_numpy()[:, None] - dates.to_numpy())
    return days[(apart <= NEAR).any(axis=1)]


def _linear_fit(
    setting: str, observed: pd.Series, term: Array, known: Array
) -> tuple[float, pd.DataFrame]:
    """Least squares of Rn24 = known + setting × term."""
    target = observed.to_numpy() - known

    def solve(rows: Array) -> float:
        return float(term[rows] @ target[rows] / (term[rows] @ term[rows]))

    value = solve(np.arange(term.size))
    low, high = cast(Number, SETTINGS[setting]).bounds
    if not low <= value <= high:
        raise SebappError(
            f"The fit gives {setting} = {value:.3g}, outside {low:g} to {high:g}. Check the "
            "tower's radiation, its units and its clock, and for c_s the albedo."
        )
    unseen = known + held_out(term.size, solve, lambda found, rows: found * term[rows])
    return value, pd.DataFrame({"observed": observed, "held_out": unseen})


def _has(tower: Tower, column: str) -> bool:
    return column in tower.record and bool(tower.record[column].notna().any())


def _open_inputs(tower: Tower | PathLike, scenes: Scenes) -> tuple[Tower, Overpasses | None, bool]:
    """The tower, the scenes, and whether either is simulated."""
    (opened,) = open_towers([tower])
    if not _has(opened, "rn"):
        raise SebappError(f"Tower {opened.name} has no net radiation to fit on. Take another.")
    # A daily model has neither of the two coefficients, and the others share their radiation.
    series = None if scenes is None else as_overpasses(scenes)
    if series and MODELS[series.settings.model].is_daily:
        series = series.replace(model=SETTINGS["model"].default)
    return opened, series, opened.simulated or bool(series and series.simulated)


def fit_c_s(
    tower: Tower | PathLike,
    scenes: Scenes = None,
    *,
    albedo: float | None = None,
    radius: float = RADIUS,
    progress: Progress = None,
) -> Fit:
    """C_s in Rn24 = (1 − α) Rs24 − C_s τ24, by least squares on a tower's clear days.

    α is `albedo`, or else the footprint's in `scenes`, and then only days within 16 of a scene
    count. With neither it is the tower's own, if that measures reflected shortwave. A tower without
    shortwave is fitted on the dates of `scenes` alone.
    """
    tower, series, simulated = _open_inputs(tower, scenes)
    if albedo is None and series is None and not _has(tower, "reflected_shortwave"):
        # Fitted together, the two trade off: on real grassland the albedo comes out doubled.
        raise SebappError(
            f"C_s cannot be fitted without the albedo at tower {tower.name}. Give albedo, "
            "scenes to take it from, or a file with reflected shortwave."
        )
    if albedo is not None and not (isinstance(albedo, Real) and 0 < float(albedo) < 1):
        raise SebappError(f"albedo cannot be {albedo!r:.40}. Give a fraction, such as 0.2.")
    remarks: list[Remark] = []
    layers = ["albedo", "shortwave24", "transmissivity24"]
    if series and not _has(tower, "shortwave"):
        days = _overpass_days(tower, series, radius, layers, remarks, progress).dropna()
        wording = "The tower has no shortwave, so only the overpass days were used."
        remarks.append(note("tower_without_shortwave", wording))
    else:
        days = _clear_days(tower, remarks)
        if series and albedo is None:
            at_overpasses = _overpass_days(
                tower, series, radius, layers[:1], remarks, progress
            ).albedo
            require(len(at_overpasses), 1, "clear overpasses", remarks[1:])
            days = _days_near(days, at_overpasses.index)
            between = (
                at_overpasses.reindex(at_overpasses.index.union(days.index))
                .interpolate("time")
                .bfill()
            )
            days = days.assign(albedo=between)
            wording = "{count} of them are near an overpass, whose albedo they take."
            remarks.append(note("albedo_from_scenes", wording, count=len(days)))
        else:
            simulated = tower.simulated  # the scenes play no part
    if albedo is not None:
        days = days.assign(albedo=albedo)
    elif series is None:
        days = days.dropna(subset="albedo")
        wording = "{count} of them have an albedo from the tower's reflected shortwave."
        remarks.append(note("albedo_from_tower", wording, count=len(days)))
    require(len(days), LEAST_DAYS, "clear days", remarks)
    tau, shortwave = days.transmissivity24.to_numpy(), days.shortwave24.to_numpy()
    absorbed = (1 - days.albedo.to_numpy()) * shortwave
    c_s, pairs = _linear_fit("c_s", days.rn24, -tau, absorbed)
    pairs["before"] = absorbed - (series.settings if series else Settings()).c_s * tau
    settings = {"daily_method": "de_bruin", "c_s": round(c_s, 1)}
    return make_fit(settings, "W/m²", pairs, simulated, remarks)


def _rn_at_solar_hour(tower: Tower, hour: float) -> Callable[[pd.Timestamp], float]:
    def net_radiation(day: pd.Timestamp) -> float:
        lag = hour - place_of(tower)[0] / 15 - solar.equation_of_time(day.day_of_year)
        time = datetime(day.year, day.month, day.day, tzinfo=UTC) + timedelta(hours=lag)
        return float(tower.at(time)["rn"])

    return net_radiation


def fit_c_di(
    tower: Tower | PathLike,
    scenes: Scenes = None,
    *,
    radius: float = RADIUS,
    progress: Progress = None,
) -> Fit:
    """C_di in Rn24 = C_di Rn, by least squares on a tower's clear days.

    With `scenes`, Rn is read at their hour and on days within 16 of one; else at 10:15 by the
    sun. A tower with only daily values is fitted against the scenes' own Rn.
    """
    tower, series, simulated = _open_inputs(tower, scenes)
    longitude, latitude = place_of(tower)
    hours = [solar.solar_hour(overpass_time(s), longitude) for s in series.scenes] if series else []
    hour = float(np.mean(hours or _USUAL_HOUR))
    remarks: list[Remark] = []
    if not tower.is_daily and _has(tower, "shortwave"):
        days = _clear_days(tower, remarks)
        days = _days_near(days, pd.DatetimeIndex(series.dates)) if series else days
        days = days.assign(rn=list(map(_rn_at_solar_hour(tower, hour), days.index)))
    elif series:
        days = _overpass_days(tower, series, radius, ["rn"], remarks, progress)
        wording = "Rn at the overpass is the scenes', so only their dates were used."
        remarks.append(note("rn_from_scenes", wording))
    else:
        lack = "only daily values" if tower.is_daily else "no shortwave to tell clear days by"
        raise SebappError(
            f"Tower {tower.name} has {lack}, and C_di needs Rn at the hour of a clear overpass. "
            "Give scenes too, or a half-hourly file with shortwave."
        )
    days = days[days.rn > 0].dropna(subset="rn24")
    require(len(days), LEAST_DAYS, "clear days", remarks)
    c_di, pairs = _linear_fit("c_di", days.rn24, days.rn.to_numpy(), np.zeros(len(days)))
    lengths = (float(solar.day_length(latitude, number)) for number in days.index.day_of_year)
    half_sine = [radiation.half_sine_ratio(length, hour) for length in lengths]
    pairs["before"] = days.rn * ((series and series.settings.c_di) or half_sine)
    wording = "C_di follows the length of the day, so it holds for this time of year only."
    remarks.append(note("c_di_is_seasonal", wording))
    settings = {"daily_method": "cdi", "c_di": round(c_di, 3)}
    return make_fit(settings, "W/m²", pairs, simulated, remarks)
