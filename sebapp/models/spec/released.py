"""The settings that give the numbers of releases before the tower-fitted model's second fit."""

FIRST_FIT = {
    "empirical_weights": (1.15, 0.9502, -0.4119, -45.44, 7.986, -3.492),
    "empirical_cover_weights": (1.283, 0.5242, -0.3593, -48.61, 5.138, -0.9093, 0.3821),
    "empirical_range": (0.2943, -0.7607, 1.717, 0.03811, 1.73, 1.043, -3.295, 1.001),
    "empirical_cover_range": (0.7875, -0.688, -0.8438, -0.05577, 1.667, 0.5799, -3.123, 1.161),
}
UNCORRECTED = {"find_water": False, "safer_limit": False}
"""What a saved file means by lacking these settings."""
ADDED = (*UNCORRECTED, "empirical_contrast", "mask_uncertain_lst", "lst_uncertainty_limit")
"""The settings that those releases did not have."""
