"""Coefficients fitted at flux towers. `python -m benchmarks.accuracy.refit` prints this file."""

BRUNT = (0.3999, 0.1554, 2.086)
SAFER_LEVEL_2 = (0.2487, -0.0021)
WEIGHTS = (1.153, 0.9533, -0.4558, -44.78, 7.796, -3.158)
COVER_WEIGHTS = (1.291, 0.5595, -0.4542, -46.14, 5.048, -0.7698, 0.3918)
RANGE = (0.3025, -0.777, 1.744, 0.03855, 1.734, 1.03, -3.32, 1.01)
COVER_RANGE = (0.7482, -0.7103, -0.6153, -0.0265, 1.699, 0.5141, -3.324, 1.201)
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
