"""Surface temperature, in K, from thermal radiance, in W/m²/sr/µm."""

from typing import NamedTuple

import numpy as np

from sebapp.physics.constants import Array, Values


class ThermalPath(NamedTuple):
    """What the atmosphere does to the thermal band: τ, Lu and Ld."""

    transmittance: Values
    upwelling: Values
    downwelling: Values


class _Channel(NamedTuple):
    psi: tuple[tuple[float, float, float], ...]  # ψ1 to ψ3, each as a polynomial (w², w, 1)
    b_gamma: float  # K
    wavelength: float  # µm


# Jiménez-Muñoz et al. 2009 (TM, ETM+) and 2014 (band 10).
CHANNELS = {
    "OLI": _Channel(
        ((0.04019, 0.02916, 1.01523), (-0.38333, -1.50294, 0.20324), (0.00918, 1.36072, -0.27514)),
        1324,
        10.895,
    ),
    "TM": _Channel(
        (
            (0.08735, -0.09553, 1.10188),
            (-0.69188, -0.58185, -0.29887),
            (-0.03724, 1.53065, -0.45476),
        ),
        1256,
        11.457,
    ),
    "ETM+": _Channel(
        (
            (0.07593, -0.07132, 1.08565),
            (-0.61438, -0.70916, -0.19379),
            (-0.02892, 1.46051, -0.43199),
        ),
        1277,
        11.27,
    ),
}
# A correction larger than the signal then gives an absurdly cold pixel, which is flagged.
_LEAST_RADIANCE = 0.01


def planck_temperature(radiance: Array, k1: float, k2: float) -> Array:
    """T = K2/ln(K1/L + 1), with the scene's own K1 and K2. Angelini 2021 eq. 6."""
    return k2 / np.log(k1 / np.maximum(radiance, _LEAST_RADIANCE) + 1)


def path_from_water_vapour(sensor: str, water_vapour: Values) -> ThermalPath:
    """τ = 1/ψ1, Lu = −τ (ψ2 + ψ3), Ld = ψ3, from w in g/cm²; unreliable above w = 3."""
    psi1, psi2, psi3 = (
        (a * water_vapour + b) * water_vapour + c for a, b, c in CHANNELS[sensor].psi
    )
    return ThermalPath(1 / psi1, -(psi2 + psi3) / psi1, psi3)


def surface_radiance(radiance: Array, emissivity: Array, path: ThermalPath) -> Array:
    """Lc = (L − Lu − τ (1 − ε) Ld)/(τ ε). Angelini 2021 eq. 7, which omits τ before (1 − ε)."""
    leaving = (radiance - path.upwelling) / path.transmittance
    return (leaving - (1 - emissivity) * path.downwelling) / emissivity


def radiative_transfer_temperature(sensor: str, surface_radiance: Array) -> Array:
    """Ts = c2/(λ ln(c1/(λ⁵ Lc) + 1)), Planck's law at the band's effective wavelength."""
    wavelength = CHANNELS[sensor].wavelength
    return planck_temperature(surface_radiance, 1.19104e8 / wavelength**5, 14387.7 / wavelength)


def single_channel_temperature(
    sensor: str, radiance: Array, brightness: Array, surface_radiance: Array
) -> Array:
    """Ts = γ ((ψ1 L + ψ2)/ε + ψ3) + δ, γ = Tb²/(bγ L), δ = Tb − Tb²/bγ. Angelini 2021 eq. 10–15.

    With ψ = 1/τ, −Ld − Lu/τ, Ld the bracket is Lc. The paper misprints ψ2 and bγ.
    """
    scale = np.square(brightness) / CHANNELS[sensor].b_gamma
    return brightness + scale * (surface_radiance / np.maximum(radiance, _LEAST_RADIANCE) - 1)


def split_window_temperature(
    brightness: Array, brightness2: Array, emissivity: Array, emissivity2: Array, water: Values
) -> Array:
    """Ts from bands 10 and 11, with w in g/cm². Jiménez-Muñoz et al. 2014.

    T10 + 1.378 Δ + 0.183 Δ² − 0.268 + (54.30 − 2.238 w)(1 − ε̄) + (−129.20 + 16.40 w)(ε10 − ε11).
    """
    difference = brightness - brightness2
    return (
        brightness
        + (1.378 + 0.183 * difference) * difference
        - 0.268
        + (54.30 - 2.238 * water) * (1 - (emissivity + emissivity2) / 2)
        + (-129.20 + 16.40 * water) * (emissivity - emissivity2)
    )


def teixeira_temperature(brightness: Array) -> Array:
    """T0 = 1.0694 Tb − 20.173, a regression for the Brazilian semi-arid. Teixeira et al. 2017."""
    return 1.0694 * brightness - 20.173
