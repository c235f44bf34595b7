"""SEBAL's sensible heat against the textbook loop, on the sample's clear pixels."""

import timeit
from collections.abc import Iterator

import numpy as np

from benchmarks.support import Row
from sebapp.balance import EnergyBalance, snapshot
from sebapp.physics import turbulence

_K, _G, _CP = 0.41, 9.81, 1004
_WINDS = 0.5, 1, 2.6, 8  # m/s at the station


def _profiles(inverse_length, z0m):
    """Φm and Φh at 1/L."""
    unstable = np.minimum(inverse_length, 0)
    x200, x2, x01 = ((1 - 16 * z * unstable) ** 0.25 for z in (200, 2, 0.1))
    psi_m = 2 * np.log((1 + x200) / 2) + np.log((1 + x200**2) / 2) - 2 * np.arctan(x200) + np.pi / 2
    psi_h = 2 * np.log((1 + x2**2) / 2) - 2 * np.log((1 + x01**2) / 2)
    is_stable = inverse_length > 0
    psi_m = np.where(is_stable, -10 * inverse_length, psi_m)
    psi_h = np.where(is_stable, -9.5 * inverse_length, psi_h)
    return np.log(200 / z0m) - psi_m, float(np.log(2 / 0.1)) - psi_h


def fifteen_passes(dt, ts, z0m, wind, density):
    inverse_length = np.zeros_like(dt)
    for _ in range(15):
        momentum, heat = _profiles(inverse_length, z0m)
        friction = _K * wind / momentum
        h = density * _CP * dt * _K * friction / heat
        inverse_length = -_K * _G * h / (density * _CP * friction**3 * ts)
    return h


def converged(dt, ts, z0m, wind, density):
    """The loop's fixed point, by bisection on log |1/L|. With no root in stable air, H → 0."""
    buoyancy = _G * dt / (ts * wind**2)
    low, high = np.full_like(dt, -30), np.full_like(dt, 15)
    for _ in range(45):
        size = np.exp(middle := (low + high) / 2)
        momentum, heat = _profiles(-np.sign(dt) * size, z0m)
        is_past = (momentum <= 0) | (size * heat > np.abs(buoyancy) * momentum**2)
        low, high = np.where(is_past, low, middle), np.where(is_past, middle, high)
    return density * _CP * dt * _K**2 * wind / (momentum * heat)


def from_table(dt, ts, z0m, wind, density):
    return turbulence.sensible_heat(dt, density, turbulence.heat_conductance(dt, ts, z0m, wind))


def _inputs(model, dtype):
    layers = [model.values(name) for name in ("dt", "lst", "z0m", "u200", "air_density")]
    dt, ts, z0m, wind, density = (v[np.isfinite(layers[0])].astype(dtype) for v in layers)
    return dt, ts, z0m, wind[0], density


def _nanoseconds(function, inputs, repeats):
    with np.errstate(all="ignore"):
        best = min(timeit.repeat(lambda: function(*inputs), number=1, repeat=repeats))
    return best / inputs[0].size * 1e9


def run() -> Iterator[Row]:
    model = snapshot(EnergyBalance())
    ours = _nanoseconds(from_table, _inputs(model, np.float32), 100)
    yield Row("SEBAL's H from dT, Ts, z0m and wind", f"{ours:.1f} ns a pixel")
    for dtype in (np.float64, np.float32):
        loop = _nanoseconds(fifteen_passes, _inputs(model, dtype), 3)
        target = ("100 ×", loop >= 100 * ours) if dtype is np.float64 else ()
        measured = f"{loop:.0f} ns a pixel: {loop / ours:.0f} × as long"
        yield Row(f"15 NumPy passes in {dtype.__name__}", measured, *target)
    errors = []
    for wind in _WINDS:
        windy = model.replace(wind_speed=wind)
        exact = converged(*_inputs(windy, np.float64))
        errors.append(np.abs(from_table(*_inputs(windy, np.float32)) - exact).max())
    what = f"H off the converged root, at most, in winds of {_WINDS[0]} to {_WINDS[-1]} m/s"
    yield Row(what, f"{np.max(errors):.3f} W/m²", "0.5 W/m²", bool(np.max(errors) <= 0.5))
