"""How far the calibration sample moves the full scene's anchors from those of every pixel."""

from collections.abc import Iterator

import sebapp
from benchmarks.support import Row, full_scene
from sebapp.balance import snapshot
from sebapp.models.layers.bands import essential_variables
from sebapp.models.sebal.model import line as dt_line

_GROUPS = {"gA": "default quantiles", "gTs4": "the narrowest group, gTs4"}


def run() -> Iterator[Row]:
    product = full_scene()
    scene = sebapp.open_scene(product)
    for name in essential_variables(scene):
        scene.variables[name].load()
    weather = sebapp.open_weather(product.parent / "station.csv").at(scene)
    models = [sebapp.EnergyBalance(scene, weather, calibration_pixels=p) for p in ("sample", "all")]
    for group, words in _GROUPS.items():
        for model in models:
            model.update(endmember_group=group)
        sampled, whole = (snapshot(model).get(dt_line) for model in models)
        cold, hot = sampled.cold.ts - whole.cold.ts, sampled.hot.ts - whole.hot.ts
        target = ("within 0.1 K", max(abs(cold), abs(hot)) <= 0.1) if group == "gA" else ()
        measured = f"cold {cold:+.3f} K, hot {hot:+.3f} K"
        yield Row(f"Anchors of the sample less those of every pixel, {words}", measured, *target)
