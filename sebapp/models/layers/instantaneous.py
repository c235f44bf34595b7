"""What the models that solve the balance at the overpass have in common."""

from sebapp.engine.graph import Pixels, step
from sebapp.models.layers import daily_radiation, fluxes, optical, radiation, reference, thermal
from sebapp.models.layers import meteorology as met
from sebapp.models.spec.model import Equation, Partition, Stage, Stream, Surface
from sebapp.models.spec.shared_settings import settings
from sebapp.physics import atmosphere
from sebapp.physics.constants import FREEZING_POINT, SECONDS_PER_DAY, Array
from sebapp.physics.radiation import evaporated_depth

SURFACE = Surface(optical.albedo, thermal.lst, thermal.lst, optical.water)
LAYERS = ("rn", "g", "h", "le")
MAIN_LAYERS = ("albedo", "ndvi", "lst", *LAYERS, "ef", "rn24", "et24")
CHAIN = ("albedo", "lst", "rn", "h", "et24")
STAGES = (
    Stage("Sunlight", ("shortwave_in", "longwave_in")),
    Stage("Surface", ("albedo", "lst"), ("ndvi",)),
    Stage("Net radiation", ("rn",)),
    Stage("Soil", ("g",)),
    Stage("Air", ("h", "le"), ("ef",)),
    Stage("Day", ("et24", "rn24")),
)
STREAMS = (
    Stream("Sun", radiation.shortwave_in, is_gain=True, is_shortwave=True),
    Stream("Sky", radiation.longwave_in, is_gain=True),
    Stream("Reflected", radiation.reflected, is_shortwave=True),
    Stream("Emitted", radiation.emitted),
)


@step
def _latent_heat(p: Pixels) -> Array | float:
    p.explain("λ", "2501000 − 2360 · ({lst} − 273.15)", source="FAO-56 eq. 3-1")
    heat = atmosphere.latent_heat(thermal.lst(p) - FREEZING_POINT)
    return p.term("λ", "Latent heat of vaporisation", "J/kg", heat)


def _daily_et(p: Pixels) -> Array:
    if settings(p).daily_method == "reference_fraction":
        hourly = evaporated_depth(fluxes.le(p), _latent_heat(p)) / 24
        et = hourly / reference.refuse_zero(reference.etr(p), "hourly") * reference.etr24(p)
        p.explain("et24", "3600 · {le}/{λ}/{etr} · {etr24}", source="Allen et al. 2007")
        if met.has_terrain(p) and settings(p).c_rad:
            p.explain("et24", "… · {slope_correction}")
            return et * radiation.slope_correction(p)
        return et
    note = "EF is taken to hold all day"
    p.explain("et24", "86400 · {ef} · {rn24}/{λ}", note=note, source="Bastiaanssen 1998")
    return evaporated_depth(fluxes.ef(p) * fluxes.rn24(p), _latent_heat(p))


def _daily_latent_flux(p: Pixels) -> Array:
    p.explain("le24", "{λ} · {et24}/86400")
    return fluxes.et24(p) * _latent_heat(p) / SECONDS_PER_DAY


def partition(*, h: Equation, le: Equation, ef: Equation) -> Partition:
    """A balance at the overpass, which the daily method carries to the day."""
    return Partition(
        daily_radiation.net_radiation, fluxes.no_soil_heat, _daily_latent_flux, _daily_et, ef, h, le
    )
