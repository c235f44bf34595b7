"""Broadband albedo from narrow bands. Weights run from blue to swir2, then the intercept."""

from collections.abc import Sequence

from sebapp.physics.constants import Array, Values

ALBEDO_RANGE = (0.01, 0.95)

ANGELINI_WEIGHTS = (0.4739, -0.4372, 0.1652, 0.2831, 0.1072, 0.1029, 0.0366)  # 2021, eq. 31
LIANG_WEIGHTS = (0.356, 0.0, 0.130, 0.373, 0.085, 0.072, -0.0018)  # Liang 2001
TASUMI_WEIGHTS = (0.254, 0.149, 0.147, 0.311, 0.103, 0.036, 0.0)  # Tasumi et al. 2008
PLANETARY_WEIGHTS = {  # OLI: Angelini 2021 eq. 5; TM and ETM+: the SEBAL manual, Allen et al. 2002
    "OLI": (0.300, 0.277, 0.233, 0.143, 0.036, 0.012, 0.0),
    "TM": (0.293, 0.274, 0.233, 0.157, 0.033, 0.011, 0.0),
    "ETM+": (0.293, 0.274, 0.231, 0.156, 0.034, 0.012, 0.0),
}
TEIXEIRA_WEIGHTS = (0.10, 0.31, 0.30, 0.13, 0.08, 0.05, 0.04, 0.0)  # 2017; from the coastal band


def weighted_albedo(bands: Sequence[Array], weights: Sequence[float]) -> Array:
    """α = Σ w ρ + intercept."""
    total = weights[0] * bands[0] + weights[-1]
    for weight, band in zip(weights[1:-1], bands[1:], strict=True):
        total += weight * band
    return total


def conventional_albedo(planetary: Array, path_albedo: float, transmissivity: Values) -> Array:
    """α = (α_toa − α_path)/τ². Angelini 2021 eq. 2."""
    return (planetary - path_albedo) / transmissivity**2


def teixeira_albedo(planetary: Array) -> Array:
    """α0 = 0.6054 α_p + 0.0797, a regression for the Brazilian semi-arid. Teixeira 2010."""
    return 0.6054 * planetary + 0.0797


def daily_albedo(overpass: Array) -> Array:
    """α24 = 1.0223 α0 + 0.0149. Teixeira 2010."""
    return 1.0223 * overpass + 0.0149
