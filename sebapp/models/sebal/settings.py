"""SEBAL's own settings: how its anchors are found, and how the air carries sensible heat."""

from dataclasses import dataclass
from typing import Any

from sebapp.engine.fields import choice, declare, number, numbers
from sebapp.engine.graph import settings_reader
from sebapp.engine.kinds import Names
from sebapp.models.spec.calibrations import AnchorKind
from sebapp.scene import Cover

Position = tuple[float, float]


def _quantile(label: str, words: str, default: float, plausible: tuple[float, float]) -> Any:
    help = f"{words} (Laipelt et al. 2020)."
    limits = {"bounds": (0.01, 100), "step": 1, "unit": "%", "plausible": plausible}
    return number(label, "Anchors", help, default, **limits)


def _covers(kind: AnchorKind, example: str) -> Any:
    help = f"The land cover that {kind} candidates may have, such as “{example}”; when empty, any."
    names = tuple(cover.name.lower() for cover in Cover if Cover.UNKNOWN < cover < Cover.WATER)
    return declare(Names(f"{kind.capitalize()} anchor's land cover", "Anchors", help, None, names))


@dataclass(frozen=True, kw_only=True)
class AnchorSettings:
    cold_ndvi: float = _quantile(
        "Cold: greenest", "Cold candidates come from this share of the land", 5.0, (1, 10)
    )
    cold_ts: float = _quantile(
        "Cold: coldest", "Of the greenest, this share are the cold candidates", 20.0, (0.1, 30)
    )
    hot_ndvi: float = _quantile(
        "Hot: barest", "Hot candidates come from this share of the land", 10.0, (2, 20)
    )
    hot_ts: float = _quantile(
        "Hot: hottest", "Of the barest, this share are the hot candidates", 20.0, (0.1, 30)
    )
    anchor_statistic: str = choice(
        "Anchor statistic",
        "Anchors",
        "The candidates' medians respond smoothly; the one pixel nearest the median Ts is what "
        "geeSEBAL takes (Laipelt et al. 2020), and can jump.",
        median="Median of candidates",
        pixel="One pixel",
    )
    cold_cover: tuple[str, ...] | None = _covers("cold", "cropland")
    hot_cover: tuple[str, ...] | None = _covers("hot", "bare, cropland")
    anchor_uniformity: float | None = number(
        "Anchor uniformity",
        "Anchors",
        "The most that NDVI may vary among a candidate and its eight neighbours, such as 0.1; it "
        "keeps anchors off field edges (after Allen et al. 2013). When empty, any amount.",
        None,
        bounds=(0.01, 1),
        step=0.01,
    )
    cold_anchor: Position | None = numbers(
        "Cold anchor position", "Anchors", "Map coordinates; when empty, automatic.", "x, y"
    )
    hot_anchor: Position | None = numbers(
        "Hot anchor position", "Anchors", "Map coordinates; when empty, automatic.", "x, y"
    )


@dataclass(frozen=True, kw_only=True)
class SebalSettings(AnchorSettings):
    cold_condition: str = choice(
        "Cold anchor condition",
        "Sensible heat",
        "The cold anchor gives off no sensible heat (Laipelt et al. 2020), or evaporates Kc times "
        "the reference ET (Allen et al. 2007).",
        zero_h="No sensible heat",
        reference_et="Kc × reference ET",
    )
    cold_kc: float = number(
        "Cold anchor Kc",
        "Sensible heat",
        "The cold anchor's ET over the reference ET (Allen et al. 2007).",
        1.05,
        bounds=(0.5, 1.5),
        step=0.05,
        plausible=(0.95, 1.2),
    )
    hot_kc: float = number(
        "Hot anchor Kc",
        "Sensible heat",
        "The hot anchor's ET over the reference ET: 0 in SEBAL, about 0.1 in METRIC, and more "
        "after rain (Allen et al. 2007).",
        0.0,
        bounds=(0, 0.5),
        step=0.05,
    )
    station_vegetation_height: float = number(
        "Vegetation height at the station",
        "Sensible heat",
        "Sets the roughness that carries the measured wind up to 200 m (Allen et al. 2007).",
        0.12,
        bounds=(0.01, 3),
        step=0.01,
        unit="m",
        plausible=(0.05, 0.5),
    )
    roughness_method: str = choice(
        "Roughness method",
        "Sensible heat",
        "From greenness (Bastiaanssen 2000); or for forest, shrubs, towns and bare ground from the "
        "land cover (Wieringa 1992), since dry trees are rough without being green.",
        savi="From SAVI",
        landcover="From land cover",
    )
    stable_air: str = choice(
        "Air warmer than the ground",
        "Sensible heat",
        "It damps turbulence (Webb 1970), or counts as neutral, which keeps the calibration steady "
        "where irrigated fields draw much heat from the air.",
        damped="Damps turbulence",
        neutral="Counts as neutral",
    )


settings = settings_reader(SebalSettings)
