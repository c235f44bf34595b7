"""SEBAL's stability loop as textbooks print it, in float64, sharing nothing with sebapp."""

import numpy as np

K, G, CP = 0.41, 9.81, 1004.0


def profiles(inverse_length, z0m):
    """Φm and Φh for 1/L."""
    unstable = np.minimum(inverse_length, 0)
    stable = np.maximum(inverse_length, 0)
    x200, x2, x01 = ((1 - 16 * z * unstable) ** 0.25 for z in (200, 2, 0.1))
    psi_m = 2 * np.log((1 + x200) / 2) + np.log((1 + x200**2) / 2) - 2 * np.arctan(x200) + np.pi / 2
    psi_h2, psi_h01 = 2 * np.log((1 + x2**2) / 2), 2 * np.log((1 + x01**2) / 2)
    momentum = np.log(200 / z0m) - psi_m + 10 * stable
    return momentum, np.log(20) - psi_h2 + psi_h01 + 10 * stable - 0.5 * stable


def iterate(dt, ts, z0m, u200, density, passes=3000):
    """H, and how much the last pass still moved 1/L. Damping keeps calm air from oscillating."""
    inverse_length = np.zeros(np.broadcast(dt, ts, z0m, u200).shape)
    for _ in range(passes):
        momentum, heat = profiles(inverse_length, z0m)
        friction = K * u200 / momentum
        h = density * CP * dt * K * friction / heat
        wanted = -K * G * h / (density * CP * friction**3 * ts)
        move = 0.03 * (wanted - inverse_length)
        room = 0.05 * np.abs(inverse_length) + 1e-3
        inverse_length = inverse_length + np.clip(move, -room, room)
    return h, np.abs(move) / (np.abs(inverse_length) + 1e-12)
