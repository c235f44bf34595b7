"""Why each pixel is masked, limited or suspect, and remarks on how many are."""

import numpy as np

from sebapp.engine.graph import Pixels, calibration
from sebapp.engine.layers import layer
from sebapp.errors import SebappError
from sebapp.models.checks import codes, plausibility
from sebapp.models.checks.codes import CLASSES, DRY, ODD_TEMPERATURE
from sebapp.models.layers import bands, fluxes, land, reference, thermal
from sebapp.models.spec.model import chosen
from sebapp.models.spec.shared_settings import settings
from sebapp.physics.constants import Array
from sebapp.scene import Flag

__all__ = ["CLASSES", "DRY", "ODD_TEMPERATURE", "check_result", "check_scene", "quality"]

PLAUSIBLE_ET = 12.0  # mm/day, at most
_FIRST = (codes.MISSING_INPUT, ODD_TEMPERATURE, codes.WATER)
_LOW, _HIGH = thermal.PLAUSIBLE_LST
# By quality code: the share of clear pixels above which its remark is a warning, and its words.
_REPORTS = {
    ODD_TEMPERATURE: (0.001, f"have a surface temperature outside {_LOW:g}–{_HIGH:g} K"),
    codes.ODD_ET: (0.001, f"have an implausible ET, above {PLAUSIBLE_ET:g} mm/day"),
    codes.MISSING_INPUT: (0.001, "lack an input that these settings need"),
    codes.ABOVE_DEMAND: (
        0.01,
        f"come to over {reference.MOST_OF_REFERENCE:g} times the grass reference ET, more than "
        "the weather allows. Check the weather, or take the preset Recommended",
    ),
    codes.UNSEEN: (0.1, "are unlike any that the model was fitted on, so its range may not hold"),
    codes.SATURATED: (0.01, "are saturated in a band, so their albedo or Ts is too low"),
    codes.BUILT: (
        0.1,
        "are built land, whose ET is too high: roofs and paving store the heat that the models "
        "take for evaporation",
    ),
    codes.UNCERTAIN_TEMPERATURE: (
        0.1,
        "have a USGS temperature that is uncertain by more than lst_uncertainty_limit, mostly near "
        "cloud. Set mask_uncertain_lst on to leave them out",
    ),
}


def _reasons(p: Pixels) -> dict[int, Array]:
    et, model = fluxes.et24(p), chosen(p)
    kelvin, water = model.surface.kelvin(p), model.surface.water(p)
    reasons = {
        codes.MISSING_INPUT: np.isnan(et),
        codes.WATER: water,
        ODD_TEMPERATURE: (kelvin < _LOW) | (kelvin > _HIGH),
        codes.ODD_ET: et > PLAUSIBLE_ET,
        codes.SATURATED: bands.flagged(p, Flag.SATURATED),
        codes.ABOVE_DEMAND: ~water & (et > reference.most_et(p)),
        codes.BUILT: bands.is_built(p),
        codes.UNCERTAIN_TEMPERATURE: bands.uncertain_temperature(p),
    }
    no_day = {codes.NO_ENERGY if model.is_daily else codes.NEGATIVE_ET: _loses_energy(p)}
    for found in (model.limits(p), plausibility.affected_pixels(p), no_day):
        for code, pixels in found.items():
            reasons[code] = reasons[code] | pixels if code in reasons else pixels
    return reasons


def _loses_energy(p: Pixels) -> Array:
    # The reference fraction gives ET without the day's net radiation.
    if not chosen(p).is_daily and settings(p).daily_method == "reference_fraction":
        return np.zeros(p.window.shape, dtype=bool)
    return fluxes.rn24(p) <= 0


@layer(
    "Pixel quality", group="Quality", classes=CLASSES, masked=False, source="The first that holds"
)
def quality(p: Pixels) -> Array:
    reasons, found = _reasons(p), np.zeros(p.window.shape, dtype=np.uint8)
    for code in reversed([*_FIRST, *sorted(reasons.keys() - _FIRST)]):
        np.copyto(found, code, where=reasons[code])
    return np.where(bands.clear(p), found, land.mask_codes(p))


@calibration
def check_scene(p: Pixels) -> None:
    """Refuse a scene with nothing to show, and warn of one that suits no model."""
    clear = np.count_nonzero(bands.clear(p))
    if not clear:
        raise SebappError(
            f"No clear pixel among {land.describe_pixels(p)}. Take another area or date, or "
            "switch off a mask that is wrong."
        )
    imaged = np.count_nonzero(~bands.no_data(p) & ~bands.flagged(p, Flag.OUTSIDE))
    if clear < imaged / 2:
        p.warn(
            "mostly_cloud",
            "Only {share:.0%} of the scene is clear. Cloud edges that the mask missed "
            "look cold, and so wet.",
            share=clear / imaged,
        )
    if clear < land.LEAST_LAND_PIXELS:
        p.warn("few_clear_pixels", "Only {clear} pixels are clear.", clear=clear)


def _report_water(p: Pixels, share: float) -> None:
    if share > 0.005:
        (p.warn if share > 0.05 else p.note)(
            "open_water",
            "{share:.0%} of the clear pixels are water. The models are made for land, and ignore "
            "the heat that deep water stores or gives back, so its ET can be far off. Use the "
            "land's mean, and leave out the pixels whose quality is Water.",
            share=share,
        )


@calibration
def check_result(p: Pixels) -> None:
    """Warn of pixels whose values cannot be trusted."""
    clear, reasons = bands.clear(p), _reasons(p)
    total = np.count_nonzero(clear)
    _report_water(p, np.count_nonzero(clear & reasons[codes.WATER]) / total)
    if (share := np.count_nonzero(clear & _loses_energy(p)) / total) > 0.05:
        if chosen(p).is_daily:
            effect = "so their EF is 0 and their ET uncertain. Check the day's shortwave"
        else:
            effect = (
                "so their ET is set to 0. Check the day's shortwave and C_s, or set daily_method "
                "to reference_fraction"
            )
        wording = "The day's net radiation is negative on {share:.0%} of the clear pixels, "
        p.warn("negative_net_radiation", f"{wording}{effect}.", share=share)
    for code, (warning_share, words) in _REPORTS.items():
        if code in reasons and (count := np.count_nonzero(reasons[code] & clear)):
            (p.warn if count > warning_share * total else p.note)(
                "flagged_pixels",
                "{count:,} of {total:,} clear pixels checked " + words + "; see the pixel quality "
                "layer.",
                count=count,
                total=total,
                quality=code,
            )
