"""Coefficients fitted at flux towers. `python -m benchmarks.accuracy.refit` prints this file."""

BRUNT = (0.3999, 0.1554, 2.086)
SAFER_LEVEL_2 = (0.2487, -0.0021)
WEIGHTS = (1.104, 1.212, -0.5129, -28.04, 7.269, -3.717, 8.503, 2.541, 1.679)
COVER_WEIGHTS = (
    1.267, 0.7871, 0.1862, -17.74, 3.577, -0.817, 0.4251, -40.47, -1.291, 1.854, 0.9023, 1.43,
)  # fmt: skip
CONTRAST = 3.1
RANGE = (0.124, -0.09097, 0.3961, -0.07593, 1.052, 1.494, -1.348, 0.7438, 0.6782, 0.4594)
COVER_RANGE = (0.4833, -0.2292, -1.61, -0.04183, 1.335, 0.6509, -1.095, 0.8715, 0.7569, -0.08048)
SEEN = {
    "albedo": (0.04, 0.33),
    "savi": (0.02, 0.77),
    "warmth": (-20.0, 30.0),
    "air_temperature": (-12.0, 39.0),
    "vapour_pressure": (0.0, 3.2),
    "u2": (0.1, 7.5),
    "transmissivity24": (0.29, 0.82),
    "extraterrestrial24": (100.0, 490.0),
}
