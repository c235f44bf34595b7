"""Coefficients fitted at flux towers. `python -m benchmarks.accuracy.refit` prints this file."""

BRUNT = (0.3999, 0.1554, 2.086)
SAFER_LEVEL_2 = (0.2487, -0.0021)
WEIGHTS = (1.15, 0.9502, -0.4119, -45.44, 7.986, -3.492)
COVER_WEIGHTS = (1.283, 0.5242, -0.3593, -48.61, 5.138, -0.9093, 0.3821)
RANGE = (0.2943, -0.7607, 1.717, 0.03811, 1.73, 1.043, -3.295, 1.001)
COVER_RANGE = (0.7875, -0.688, -0.8438, -0.05577, 1.667, 0.5799, -3.123, 1.161)
SEEN = {
    "albedo": (0.05, 0.27),
    "savi": (0.03, 0.77),
    "warmth": (-12.0, 31.0),
    "air_temperature": (-6.0, 39.0),
    "vapour_pressure": (0.1, 3.2),
    "u2": (0.1, 6.8),
    "transmissivity24": (0.36, 0.81),
    "extraterrestrial24": (110.0, 490.0),
}
