"""Why each pixel is masked or limited, and what is odd about the scene as a whole."""

import numpy as np

from sebapp.engine.graph import Pixels, calibration
from sebapp.engine.layers import layer
from sebapp.errors import SebappError
from sebapp.models import bands, fluxes, land, thermal
from sebapp.models.codes import CLASSES, DRY, MISSING_INPUT, ODD_ET, ODD_TEMPERATURE
from sebapp.models.declaration import chosen
from sebapp.physics.constants import Array
from sebapp.scene import Flag

__all__ = ["CLASSES", "DRY", "check_result", "check_scene", "quality"]

PLAUSIBLE_ET = 12.0  # mm/day, at most


@layer(
    "Pixel quality", group="Quality", classes=CLASSES, masked=False, source="The first that holds"
)
def quality(p: Pixels) -> Array:
    et, model = fluxes.et24(p), chosen(p)
    reasons = {
        MISSING_INPUT: np.isnan(et),
        ODD_TEMPERATURE: ~thermal.is_plausible(model.surface.kelvin(p)),
        ODD_ET: et > PLAUSIBLE_ET,
        **model.limits(p),
    }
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
    surface = chosen(p).surface
    water = np.count_nonzero(clear & surface.water(p))
    if water > total / 2:
        p.warn(
            f"{water / total:.0%} of the clear pixels are water. The models are made for land, "
            "and the scene's means mostly describe the water."
        )
    kelvin = surface.kelvin(p)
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
