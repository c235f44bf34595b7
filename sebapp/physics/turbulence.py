"""Sensible heat with converged Monin–Obukhov stability, and no iteration per pixel.

SEBAL's loop over u*, H and L has a fixed point that depends on two numbers only:
B = g dT/(Ts u200²) and m = ln(200/z0m). It satisfies −Φh/L = B Φm², with
Φm = m − ψm(200) and Φh = ln(2/0.1) − ψh(2) + ψh(0.1). The conductance is then
1/r_ah = u200 k²/(Φm Φh). Unstable air reads it from one table; stable air solves a quadratic.
"""

import math
from functools import cache

import numpy as np

from sebapp.compiled import Compiled
from sebapp.physics.constants import AIR_SPECIFIC_HEAT, GRAVITY, VON_KARMAN, Array, Values

BLENDING_HEIGHT = 200.0  # m
WATER_ROUGHNESS = 0.0005  # m
_UPPER, _LOWER = 2.0, 0.1  # m; dT is taken between these heights
_NEUTRAL_HEAT_PROFILE = math.log(_UPPER / _LOWER)

# The table's axes. B^¼ = 1.6 is a dT of 200 K in the weakest wind; m spans z0m of 10 m to 0.5 mm.
_BUOYANCY_STEPS, _BUOYANCY_ROOT_MAX = 512, 1.6
_ROUGHNESS_STEPS, _ROUGHNESS_MIN, _ROUGHNESS_MAX = 128, 3.0, 13.0
_COLUMNS_PER_ROOT = np.float32((_BUOYANCY_STEPS - 1) / _BUOYANCY_ROOT_MAX)
_ROWS_PER_ROUGHNESS = np.float32((_ROUGHNESS_STEPS - 1) / (_ROUGHNESS_MAX - _ROUGHNESS_MIN))
_LAST_COLUMN, _LAST_ROW = np.float32(_BUOYANCY_STEPS - 1.001), np.float32(_ROUGHNESS_STEPS - 1.001)
_CHUNK = 1024  # pixels whose working values stay in the fastest cache


def momentum_roughness(savi: Array, water: Array) -> Array:
    """z0m = exp(−5.809 + 5.62 SAVI), in m. Bastiaanssen 2000."""
    return np.where(water, WATER_ROUGHNESS, np.exp(-5.809 + 5.62 * savi))


def blending_wind(wind_speed: Values, height: float, vegetation_height: float) -> Values:
    """u200 = u ln(200/z0s)/ln(z_u/z0s), over the station's roughness z0s = 0.12 h."""
    roughness = 0.12 * vegetation_height
    return wind_speed * math.log(BLENDING_HEIGHT / roughness) / math.log(height / roughness)


def _momentum_correction(instability: Array) -> Array:
    """ψm at −z/L. Paulson 1970."""
    x = (1 + 16 * instability) ** 0.25
    return 2 * np.log((1 + x) / 2) + np.log((1 + x * x) / 2) - 2 * np.arctan(x) + np.pi / 2


def _heat_correction(instability: Array) -> Array:
    """ψh at −z/L. Paulson 1970."""
    return 2 * np.log((1 + np.sqrt(1 + 16 * instability)) / 2)


@cache
def _unstable_table() -> Array:
    """k²/(Φm Φh) over (m, B^¼). B is explicit in L, so the roots come from inverting that curve."""
    inverse_length = np.concatenate([[0], np.geomspace(1e-13, 1e5, 20_000)])
    momentum_correction = _momentum_correction(BLENDING_HEIGHT * inverse_length)
    heat = (
        _NEUTRAL_HEAT_PROFILE
        - _heat_correction(_UPPER * inverse_length)
        + _heat_correction(_LOWER * inverse_length)
    )
    lift = (inverse_length * heat) ** 0.25
    roots = np.linspace(0, _BUOYANCY_ROOT_MAX, _BUOYANCY_STEPS)
    rows = []
    for roughness in np.linspace(_ROUGHNESS_MIN, _ROUGHNESS_MAX, _ROUGHNESS_STEPS):
        end = np.searchsorted(momentum_correction, roughness)  # the root has Φm > 0
        momentum = roughness - momentum_correction[:end]
        transfer = VON_KARMAN**2 / (momentum * heat[:end])
        rows.append(np.interp(roots, lift[:end] / np.sqrt(momentum), transfer))
    return np.array(rows, dtype=np.float32)


@Compiled
def _fill_transfer(buoyancy: Array, roughness: Array, table: Array, out: Array) -> None:
    """In three short loops, of which the first has no branch and so runs on vector units."""
    zero, one, below = np.float32(0), np.uint32(1), np.uint32(_BUOYANCY_STEPS)
    cells = np.empty(_CHUNK, np.uint32)
    across, down = np.empty(_CHUNK, np.float32), np.empty(_CHUNK, np.float32)
    for start in range(0, out.size, _CHUNK):
        bs, ms = buoyancy[start : start + _CHUNK], roughness[start : start + _CHUNK]
        transfer = out[start : start + _CHUNK]
        for i in range(transfer.size):
            column = np.sqrt(np.sqrt(bs[i])) * _COLUMNS_PER_ROOT
            row = (ms[i] - np.float32(_ROUGHNESS_MIN)) * _ROWS_PER_ROUGHNESS
            # Written so that NaN, too, lands inside the table.
            column = column if column < _LAST_COLUMN else _LAST_COLUMN
            row = row if row < _LAST_ROW else _LAST_ROW
            row = row if row > zero else zero
            c, r = np.int32(column), np.int32(row)
            cells[i] = r * _BUOYANCY_STEPS + c
            across[i], down[i] = column - np.float32(c), row - np.float32(r)
        for i in range(transfer.size):
            cell = cells[i]
            near = table[cell] + across[i] * (table[cell + one] - table[cell])
            far = table[cell + below] + across[i] * (
                table[cell + below + one] - table[cell + below]
            )
            transfer[i] = near + down[i] * (far - near)
        for i in range(transfer.size):
            b, m = bs[i], ms[i]
            if b >= zero and not math.isnan(m):
                continue
            # With ψm(200) = ψh(2) = −10/L and ψh(0.1) = −0.5/L, the fixed point is a quadratic in
            # 1/L. Once its leading term turns negative there is no root: turbulence has died.
            square, linear = 9.5 + 100 * b, _NEUTRAL_HEAT_PROFILE + 20 * b * m
            if math.isnan(b + m):
                transfer[i] = math.nan
            elif square <= 0:
                transfer[i] = 0
            else:
                root = (math.sqrt(linear**2 - 4 * square * b * m * m) - linear) / (2 * square)
                transfer[i] = VON_KARMAN**2 / (
                    (m + 10 * root) * (_NEUTRAL_HEAT_PROFILE + 9.5 * root)
                )


def heat_conductance(dt: Array, kelvin: Values, roughness: Values, wind: Values) -> Array:
    """1/r_ah, in m/s, at the converged stability; 0 where stable air has no solution.

    `roughness` is z0m and `wind` is u200.
    """
    buoyancy = np.asarray(dt * (GRAVITY / wind**2) / kelvin, dtype=np.float32)
    profile = np.asarray(np.log(BLENDING_HEIGHT / roughness), dtype=np.float32)
    if profile.shape != buoyancy.shape:
        profile = np.full_like(buoyancy, profile)
    transfer = np.empty(buoyancy.size, dtype=np.float32)
    _fill_transfer(buoyancy.ravel(), profile.ravel(), _unstable_table().ravel(), transfer)
    return transfer.reshape(buoyancy.shape) * wind


def neutral_conductance(roughness: Values, wind: Values) -> Values:
    """1/r_ah = u200 k²/(ln(200/z0m) ln(2/0.1)), in m/s."""
    return wind * (VON_KARMAN**2 / _NEUTRAL_HEAT_PROFILE) / np.log(BLENDING_HEIGHT / roughness)


def sensible_heat(dt: Array, density: Values, conductance: Array) -> Array:
    """H = ρ cp dT/r_ah, in W/m²."""
    return AIR_SPECIFIC_HEAT * density * dt * conductance


def temperature_difference(
    heat: float, kelvin: float, density: float, roughness: float, wind: float
) -> tuple[float, float]:
    """The dT that carries the sensible heat `heat`, and the heat that it does carry.

    Stable air can bring down only so much; asked for more, it gives that most.
    """
    dt = math.copysign(1, heat) * np.concatenate([[0], np.geomspace(1e-4, 200, 4000)])
    carried = np.abs(sensible_heat(dt, density, heat_conductance(dt, kelvin, roughness, wind)))
    end = int(np.argmax(carried)) + 1
    reached = min(abs(heat), float(carried[end - 1]))
    return float(np.interp(reached, carried[:end], dt[:end])), math.copysign(reached, heat)
