"""The models against the fluxes that the sample was simulated with. This is not validation."""

import sebapp
from benchmarks.accuracy.tables import show
from sebapp.analysis.scores import score
from sebapp.models.catalogue import MODELS
from sebapp.sample import open_truth


def simulated() -> None:
    sample = sebapp.EnergyBalance()
    truth, rows = open_truth(sample.scene), []
    for model, declared in MODELS.items():
        balance = sample.copy(model=model)
        shared = ("albedo", "lst", "rn", "g") if model == "sebal" else ()
        for name in (*shared, *(("h", "le") if not declared.is_daily else ()), "et24"):
            layer = balance.layer(name)
            found = score(layer[::4, ::4], truth[name][::4, ::4])
            digits = {"albedo": 3, "lst": 2, "et24": 2}.get(name, 0)
            errors = (found[key] for key in ("observed_mean", "bias", "rmse"))
            cells = [f"{value:z.{digits}f}".replace("-", "−") for value in errors]
            unit = layer.units.replace("1", "")
            rows.append([declared.label, f"`{name}`", unit, *cells, found["pearson_r"]])
    headings = ["Model", "Layer", "Unit", "True mean", "Bias", "RMSE", "r"]
    show("Recovery of the simulated truth", headings, rows)
