"""What would make an idle control act. The layer graph decides whether it is idle."""

from sebapp.engine.fields import declared
from sebapp.models.catalogue import MODELS
from sebapp.models.run import Run
from sebapp.models.sebal.settings import AnchorSettings
from sebapp.models.settings import PLACED_BY_HAND, SETTINGS

_ATMOSPHERE = "with the Barsi, Allen, radiative transfer or single-channel LST"
_FIXED_LIMITS = "with fixed NDVI limits, and emissivity from cover or thresholds"
_SUREAL = "on the surface resistance and SUREAL class layers"
_REFERENCE = "with the cold anchor at Kc × reference ET, or the reference fraction daily method"
_QUALITY_BAND = "on a scene with a quality band"
_UNCERTAINTY_BAND = "on a Level-2 scene with its ST_QA band"
_ACTS = {
    "k_t": "on Level-1 reflectance, the conventional albedo, clear-sky shortwave, or a sky "
    "emissivity other than Duarte's",
    "path_albedo": "with the conventional albedo",
    "albedo_weights": "with the albedo method set to custom weights",
    "ndvi_limits": "with emissivity from cover or thresholds",
    "ndvi_soil": _FIXED_LIMITS,
    "ndvi_vegetation": _FIXED_LIMITS,
    "water_vapour": f"with the split window, or on Level-1 {_ATMOSPHERE}",
    "thermal_transmittance": _ATMOSPHERE,
    "upwelling_radiance": _ATMOSPHERE,
    "downwelling_radiance": _ATMOSPHERE,
    "cold_kc": "in SEBAL with the cold anchor at Kc × reference ET",
    "reference_crop": _REFERENCE,
    "edge_quantile": "in S-SEBI while an edge is automatic",
    "sureal_a": _SUREAL,
    "sureal_b": _SUREAL,
    "daily_method": "in SEBAL and S-SEBI",
    "c_s": "in SEBAL and S-SEBI with de Bruin's daily method",
    "c_di": "in SEBAL and S-SEBI with the daily method set to the ratio C_di",
    "sky_emissivity": "where Rn at the overpass is used and longwave was not measured",
    "terrain": "once a DEM is opened in the Data tab",
    "use_landcover": "once land cover is opened in the Data tab, in the tower-fitted model or "
    "with SEBAL's roughness or anchors by land cover",
    "cloud_buffer": f"{_QUALITY_BAND}, with cloud or shadow masked",
    "fill_lst": "on a Level-2 scene whose temperature has holes",
    "lai_soil_factor": "with emissivity from leaf area, or METRIC's soil heat",
    "soil_heat_method": "in SEBAL and S-SEBI",
    "brunt_weights": "on daily net radiation from humidity and temperature",
    "c_rad": "with a DEM and the reference fraction daily method",
    "empirical_weights": "in the tower-fitted model, where land cover is not known",
    "empirical_cover_weights": "in the tower-fitted model, where land cover is known",
    "empirical_range": "on the ends of the tower-fitted range, where land cover is not known",
    "empirical_cover_range": "on the ends of the tower-fitted range, where land cover is known",
    "empirical_contrast": "in the tower-fitted model, unless its weights are of the first fit",
    "rainless_days": "in the tower-fitted model",
    "mask_uncertain_lst": _UNCERTAINTY_BAND,
    "lst_uncertainty_limit": f"{_UNCERTAINTY_BAND}: on the pixel quality, and on the mask",
    "find_water": "on Level-1, without a quality band, or with land cover",
    "wind_speed": "in SEBAL and the tower-fitted model",
    "wind_height": "in SEBAL and the tower-fitted model",
    "air_temperature_daily": "in SAFER, or with Teixeira's daily method",
    "reference_et_daily": "in SAFER, or with the short crop's reference fraction",
    "reference_et_hourly": f"for the short crop, {_REFERENCE}",
    "tall_reference_et_daily": "with the tall crop's reference fraction",
    "tall_reference_et_hourly": f"for the tall crop, {_REFERENCE}",
    **dict.fromkeys(("mask_cloud", "mask_shadow", "mask_cirrus", "mask_snow"), _QUALITY_BAND),
}
_OF_THE_CHOSEN_SURFACE = ("albedo_method", "lst_method", "emissivity_method", "k_t")
_OWNERS = {
    name: f"in {model.label}" for model in MODELS.values() for name in declared(model.settings)
}
_OWNERS |= {
    name: f"{_OWNERS[name]} while that anchor is automatic"
    for name in declared(AnchorSettings)
    if name not in PLACED_BY_HAND
}


def idle_hint(run: Run, name: str, active: set[str]) -> str:
    """The sentence under a control that has no effect. `active` holds the inputs that do."""
    for key, value in run.model.shared_inputs.items():
        if name in _OF_THE_CHOSEN_SURFACE and key in active and getattr(run.settings, key) != value:
            return f"No effect now; acts with {SETTINGS[key].label} set to the chosen ones."
    when = _ACTS.get(name) or _OWNERS.get(name) or "on other layers or models"
    return f"No effect now; acts {when}."
