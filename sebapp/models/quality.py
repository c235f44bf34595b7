"""Why each pixel is masked or limited, and what is odd about the scene as a whole."""

import numpy as np

from sebapp.errors import SebappError
from sebapp.models import bands, fluxes, land, optical, radiation, safer, sebal, ssebi, thermal
from sebapp.models.graph import Pixels, calibration, layer
from sebapp.physics.albedo import ALBEDO_RANGE
from sebapp.physics.constants import FREEZING_POINT, Array
from sebapp.scene import Flag

PLAUSIBLE_ET = 12.0  # mm/day, at most

# Stored in exports, so a code never changes its meaning. From 10 up a pixel has a value.
MISSING_INPUT = 7
ODD_TEMPERATURE, ODD_ET, NO_ENERGY, DRY, WET, STABLE, NEGATIVE_ET, ALBEDO = range(10, 18)
_GREYS = ("#2b2b2b", "#555555", "#f5f5f5", "#7a7a8c", "#cfd8e8", "#b3ecff")
CLASSES = {
    0: ("Clear", "#a6d9c3"),
    **{
        code: (reason.capitalize(), grey)
        for (code, reason), grey in zip(land.MASK_REASONS.items(), _GREYS, strict=True)
    },
    MISSING_INPUT: ("Gap in an input", "#8c6d31"),
    ODD_TEMPERATURE: ("Implausible Ts", "#cc79a7"),
    ODD_ET: ("Implausible ET", "#7b3294"),
    NO_ENERGY: ("No available energy", "#000080"),
    DRY: ("Limited: fully dry", "#d55e00"),
    WET: ("Limited: fully wet", "#0072b2"),
    STABLE: ("Stable air: H is 0", "#56b4e9"),
    NEGATIVE_ET: ("ET raised to 0", "#e69f00"),
    ALBEDO: ("Albedo limited", "#f0e442"),
}


def _limits(p: Pixels) -> dict[int, Array]:
    if p.settings.model == "safer":
        return {ODD_TEMPERATURE: ~thermal.is_plausible(safer.t0(p) + FREEZING_POINT)}
    available, albedo = radiation.available_energy(p), optical.albedo(p)
    limits = {
        ODD_TEMPERATURE: ~thermal.is_plausible(thermal.lst(p)),
        NO_ENERGY: available <= 0,
        NEGATIVE_ET: fluxes.unlimited_et(p) < 0,
        ALBEDO: (albedo <= ALBEDO_RANGE[0]) | (albedo >= ALBEDO_RANGE[1]),
    }
    if p.settings.model == "sebal":
        return limits | {
            DRY: sebal.unlimited_heat(p) > available,
            STABLE: sebal.conductance(p) == 0,
        }
    fraction = ssebi.unlimited_fraction(p)
    return limits | {DRY: fraction < 0, WET: fraction > 1}


@layer(
    "Pixel quality", group="Quality", classes=CLASSES, masked=False, source="The first that holds"
)
def quality(p: Pixels) -> Array:
    et = fluxes.et24(p)
    reasons = {MISSING_INPUT: np.isnan(et), ODD_ET: et > PLAUSIBLE_ET, **_limits(p)}
    codes = np.zeros(p.window.shape, dtype=np.uint8)
    for code in sorted(reasons, reverse=True):
        np.copyto(codes, code, where=reasons[code])
    return np.where(bands.clear(p), codes, land.mask_codes(p))


@calibration
def check_scene(p: Pixels) -> None:
    """Refuse a scene with nothing to show, and warn of one that suits no model."""
    clear = np.count_nonzero(bands.clear(p))
    if not clear:
        raise SebappError(
            f"No clear pixel among {land.census(p)}. Take another area or date, or switch off a "
            "mask that is wrong."
        )
    imaged = np.count_nonzero(~bands.no_data(p) & ~bands.flagged(p, Flag.OUTSIDE))
    if clear < imaged / 2:
        p.warn(
            f"Only {clear / imaged:.0%} of the scene is clear. Cloud edges that the mask missed "
            "look cold, and so wet."
        )
    if clear < land.LEAST_LAND_PIXELS:
        p.warn(f"Only {clear} pixels are clear.")


@calibration
def check_result(p: Pixels) -> None:
    """Warn of pixels whose values cannot be trusted."""
    clear = bands.clear(p)
    total = np.count_nonzero(clear)
    et = fluxes.et24(p)
    is_safer = p.settings.model == "safer"
    water = np.count_nonzero(clear & (safer.open_water(p) if is_safer else optical.water(p)))
    if water > total / 2:
        p.warn(
            f"{water / total:.0%} of the clear pixels are water. The models are made for land, "
            "and the scene's means mostly describe the water."
        )
    kelvin = safer.t0(p) + FREEZING_POINT if is_safer else thermal.lst(p)
    low, high = thermal.PLAUSIBLE_LST
    doubts = {
        f"have a surface temperature outside {low:g}–{high:g} K": (kelvin < low) | (kelvin > high),
        f"have an implausible ET, above {PLAUSIBLE_ET:g} mm/day": et > PLAUSIBLE_ET,
        "lack an input that these settings need": np.isnan(et),
    }
    for words, doubtful in doubts.items():
        if count := np.count_nonzero(doubtful & clear):
            say = p.warn if count > total / 1000 else p.note
            say(
                f"{count:,} of {total:,} clear pixels checked {words}; see the pixel quality layer."
            )
