"""The codes of the quality layer."""

from sebapp.models.layers import land

# Stored in exports, so a code never changes its meaning. From 10 up a pixel has a value.
MISSING_INPUT = 7
ODD_TEMPERATURE, ODD_ET, NO_ENERGY, DRY, WET, STABLE, NEGATIVE_ET, ALBEDO = range(10, 18)
WATER, ABOVE_DEMAND, UNSEEN, SATURATED, DOUBTFUL_CALIBRATION, DOUBTFUL_WEATHER = range(18, 24)
BUILT, UNCERTAIN_TEMPERATURE = 24, 25
_GREYS = ("#2b2b2b", "#555555", "#f5f5f5", "#7a7a8c", "#cfd8e8", "#b3ecff", "#d9c2d9")
CLASSES = {
    0: ("Clear", "#a6d9c3"),
    **{
        code: (reason.capitalize(), grey)
        for (code, reason), grey in zip(land.MASK_REASONS.items(), _GREYS, strict=True)
    },
    MISSING_INPUT: ("Gap in an input", "#8c6d31"),
    ODD_TEMPERATURE: ("Implausible Ts", "#cc79a7"),
    ODD_ET: ("Implausible ET", "#7b3294"),
    NO_ENERGY: ("No available energy", "#000080"),
    DRY: ("Limited: fully dry", "#d55e00"),
    WET: ("Limited: fully wet", "#0072b2"),
    STABLE: ("Stable air: H is 0", "#56b4e9"),
    NEGATIVE_ET: ("ET raised to 0", "#e69f00"),
    ALBEDO: ("Albedo limited", "#f0e442"),
    WATER: ("Water", "#4477aa"),
    ABOVE_DEMAND: ("ET above what the weather allows", "#aa3377"),
    UNSEEN: ("Unlike the towers", "#999933"),
    SATURATED: ("Saturated band", "#ff99aa"),
    DOUBTFUL_CALIBRATION: ("Doubtful calibration", "#ee7733"),
    DOUBTFUL_WEATHER: ("Doubtful weather", "#bbbbbb"),
    BUILT: ("Built land", "#cc3311"),
    UNCERTAIN_TEMPERATURE: ("Uncertain USGS temperature", "#aa88ee"),
}
