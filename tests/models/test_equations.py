"""The printed equations are true: worked out with the printed numbers, they give the layer."""

import math
import re
from functools import cache

import numpy as np
import pytest

import sebapp
from sebapp.balance import snapshot
from sebapp.engine.layers import LAYERS
from sebapp.models.catalogue import MODELS
from sebapp.models.layers import optical
from sebapp.models.results import worksheet
from sebapp.models.settings import SETTINGS
from sebapp.scene import Cover
from tests.models.clips import PLAIN_DAY, clip, with_cover

SPELLING = {
    "×10⁻⁸": "e-8", "−": "-", "·": "*", "^": "**", "²": "**2", "⁴": "**4", "⁵": "**5", "√": "sqrt",
    "π": "pi", "ln": "log",
}  # fmt: skip
FUNCTIONS = {name: getattr(math, name) for name in ("exp", "log", "sqrt", "sin", "pi")}
MENUS = (
    "albedo_method", "lst_method", "emissivity_method", "sky_emissivity", "soil_heat_method",
    "daily_method",
)  # fmt: skip
# What a model works out must have an equation wherever the ground is ordinary land.
WORKED = {
    "sebal": "albedo lst ndvi longwave_in rn g dt rah h le ef rn24 et24",
    "ssebi": "albedo lst rn g t_dry t_wet h le ef rn24 et24",
    "safer": "albedo24 t0 safer_ndvi dryness_index rn24 g24 le24 h24 et24",
    "empirical": "albedo lst rn24 et_demand moisture_index et_share le24 h24 et24",
}


@cache
def sample():
    return snapshot(sebapp.EnergyBalance())


@cache
def hills():
    """A part of the sample with slopes of every kind and three covers, under a sky not measured."""
    scene = sample().scene.isel(x=slice(None, None, 3), y=slice(None, None, 3))
    random, shape = np.random.default_rng(1), scene["flags"].shape
    spans = {"elevation": (300, 900), "slope": (0, 25), "aspect": (0, 360)}
    relief = {n: (("y", "x"), random.uniform(*s, shape).astype("f4")) for n, s in spans.items()}
    covers = random.choice([Cover.FOREST, Cover.CROPLAND, Cover.UNKNOWN], shape)
    scene = with_cover(scene.assign(relief), covers)
    return snapshot(
        sebapp.EnergyBalance(scene, PLAIN_DAY, roughness_method="landcover", c_rad=True)
    )


def pixels(run, by=("ndvi", "lst")):
    """From water to the greenest field, and from the coldest ground to the hottest."""
    for name in by:
        values = run.values(name).ravel()
        order = np.argsort(values)[: np.isfinite(values).sum()]
        yield from (
            run.overview.pixel(int(order[round(q * (order.size - 1))])) for q in (0, 0.3, 0.8, 1)
        )


def lines(run, pixel, extra=""):
    return {
        line.name: line for part in worksheet.stages(run, pixel, extra).values() for line in part
    }


@cache
def calculate(text):
    for sign, python in SPELLING.items():
        text = text.replace(sign, python)
    return eval(text, FUNCTIONS)


@cache
def rounding(pieces):
    """How far the result can move because each quantity is printed to four figures or more."""
    numbers = [piece.number for piece in pieces]
    exact, moved = calculate("".join(numbers)), 0
    for place, piece in enumerate(pieces):
        if piece.symbol != piece.number and (size := abs(calculate(piece.number))):
            decimals = len(re.sub(r"^[^.]*\.?|\D", "", piece.number))
            half = 0.5 * 10 ** min(-decimals, math.floor(math.log10(size)) - 3)
            nudged = [*numbers[:place], f"({piece.number}+{half})", *numbers[place + 1 :]]
            moved += abs(calculate("".join(nudged)) - exact)
    return moved


def check(run, extra="", by=("ndvi", "lst")):
    for pixel in pixels(run, by):
        found = lines(run, pixel, extra)
        assert "et24" in found
        for line in found.values():
            if line.name in LAYERS:
                assert not line.source.startswith("See "), line.name
            if line.pieces:
                text = "".join(piece.number for piece in line.pieces)
                slack = rounding(tuple(line.pieces)) + 2e-5 * max(abs(line.value), 1)
                assert abs(calculate(text) - line.value) <= slack, (line.name, line.value, text)


@pytest.mark.parametrize("ground", [sample, hills])
@pytest.mark.parametrize("model", MODELS)
def test_each_model_s_equations_give_its_layers(model, ground):
    run = ground().replace(model=model)
    check(run, "surface_resistance")
    pixel = list(pixels(run))[2]
    found = lines(run, pixel)
    for name in WORKED[model].split():
        assert found[name].pieces, name
        (row,), (column,) = pixel.rows, pixel.columns
        assert found[name].value == pytest.approx(run.values(name)[row, column], rel=1e-5)


@pytest.mark.parametrize(
    "changes",
    [
        *({name: o} for name in MENUS for o in SETTINGS[name].options if o not in ("auto", "usgs")),
        {"albedo_bias": -0.05, "lst_bias": 2, "albedo_method": "conventional", "k_t": 0.6},
        {"lst_method": "split_window", "emissivity_method": "ndvi_threshold", "water_vapour": 2},
        {"emissivity_method": "lai", "lai_soil_factor": 0.1, "ndvi_limits": "scene"},
        {"cold_condition": "reference_et", "stable_air": "neutral", "wind_speed": 0.2},
        {"pressure": 95, "longwave": 380, "shortwave": 780, "shortwave_daily": 270},
        {"model": "safer", "safer_albedo": "overpass", "lst_bias": 1, "albedo_bias": 0.02},
        {"model": "safer", "safer_inputs": "chosen", "safer_soil_heat": "zero"},
        {"model": "empirical", "use_landcover": False, "empirical_scale": 1.3},
    ],
    ids=lambda changes: "-".join(map(str, changes.values())),
)
def test_each_method_prints_its_own_equation(changes):
    check(hills().replace(**changes), by=["ndvi"])  # greenness is what the methods branch on


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("name", ["l8-c2l2-liverpool", "l7-pre-talca"])
def test_real_level_2_and_landsat_7(name, model):
    settings = {"model": model, "emissivity_method": "ndvi_threshold"}
    check(snapshot(sebapp.EnergyBalance(clip(name), PLAIN_DAY, **settings)), "surface_radiance")


def test_the_equation_is_the_paper_s():
    run = sample().replace(albedo_method="liang")
    albedo = lines(run, run.grid.whole.middle)["albedo"]
    assert "".join(piece.symbol for piece in albedo.pieces) == (
        "0.356 · ρ blue + 0.13 · ρ red + 0.373 · ρ nir + 0.085 · ρ swir1 + 0.072 · ρ swir2 − 0.0018"
    )
    assert albedo.source == "Liang 2001"


@pytest.mark.parametrize("model", MODELS)
def test_every_layer_on_the_way_is_in_a_stage(model):
    run = hills().replace(model=model)
    pixel = list(pixels(run))[2]
    for mapped in set(run.mapped_layers) - {"quality"}:
        traced = {s for n in (*run.model.shares, "ef", "et24", mapped) for s in run.trace(n, pixel)}
        assert traced <= lines(run, pixel, mapped).keys()


def test_a_map_keeps_no_equations():
    assert sample().record(optical.albedo).formulas == {}
