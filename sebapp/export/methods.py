"""A paper's paragraph of methods, from the record of what a result really used."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from sebapp.analysis.seasons import Season
from sebapp.analysis.seasons.integration import MAX_GAP
from sebapp.balance import EnergyBalance, snapshot
from sebapp.engine.formula import Formula
from sebapp.engine.layers import LAYERS
from sebapp.engine.window import Window
from sebapp.errors import SebappError
from sebapp.export.references import bibtex, keys_in
from sebapp.io.landsat.options import options_of
from sebapp.models.layers.land import clear_land
from sebapp.models.results.measured_error import measured_error
from sebapp.models.run import Run, find_layer
from sebapp.models.settings import SETTINGS
from sebapp.remarks import credit_in
from sebapp.scene import OPTICAL_BANDS, overpass_time
from sebapp.version import __version__
from sebapp.weather import WEATHER_FIELDS, describe_past

_NAME = re.compile(r"\{(.+?)\}")
_NDVI_RANKS = 0.5, 0.3, 0.7, 0.9, 0.1  # of the pixels that are traced
_TOWERS = "Pastorello et al. 2020"
Trace = dict[str, Formula]


class MethodsText(NamedTuple):
    text: str
    bibtex: str

    def __str__(self) -> str:
        return f"{self.text}\n\n{self.bibtex}"


def _formulas(run: Run, layer: str, pixel: Window) -> Trace:
    """With those of the layers that an equation names but is computed without, such as r_ah."""
    found: Trace = {}
    wanted, asked = {layer}, set[str]()
    while wanted:
        asked.add(name := min(wanted))
        found = run.replace().record(LAYERS[name], pixel).formulas | found
        named = {used for formula in found.values() for used in _NAME.findall(formula.text)}
        wanted = (named & LAYERS.keys()) - found.keys() - asked
    return found


def _traces(run: Run, layer: str) -> list[Trace]:
    """The layer's equations at several pixels of clear land, the most usual first."""
    window, ndvi = run.overview, run.values("ndvi")
    is_known = np.isfinite(run.values(layer))
    on_land = is_known & run.get(clear_land, window)
    if not (places := np.flatnonzero(on_land if on_land.any() else is_known)).size:
        raise SebappError(f"No pixel has {LAYERS[layer].info.label}. Open a clearer scene.")
    places = places[np.argsort(ndvi.ravel()[places])]
    pixels = (window.pixel(int(places[int(rank * places.size)])) for rank in _NDVI_RANKS)
    return [_formulas(run, layer, pixel) for pixel in pixels]


def _symbol(name: str) -> str:
    symbol = (LAYERS[name].info.symbol or LAYERS[name].info.label) if name in LAYERS else name
    return f"({symbol})" if " − " in symbol or "/" in symbol else symbol


def _source(name: str, formula: Formula) -> str:
    return formula.source or (LAYERS[name].info.source if name in LAYERS else "")


def _constants(alike: Sequence[Formula]) -> dict[str, float]:
    """The numbers of an equation that are the same wherever it was traced."""
    values = {n: {float(np.ravel(f.numbers[n])[0]) for f in alike} for n in alike[0].numbers}
    return {name: own.pop() for name, own in values.items() if len(own) == 1}


def _equation(name: str, alike: Sequence[Formula]) -> str:
    formula, info = alike[0], LAYERS[name].info if name in LAYERS else None
    label, unit = (info.label, info.unit) if info else (formula.label, formula.unit)
    symbol = _symbol(name).strip("()")
    words = " ".join(dict.fromkeys(filter(None, [label, symbol, unit and f"[{unit}]"])))
    if formula.text:
        right = _NAME.sub(lambda part: _symbol(part[1]), formula.text)
        if right.strip("()") == symbol:
            return ""
        words += f" = {right}"
    constants = {n: v for n, v in _constants(alike).items() if f"{{{n}}}" in formula.text}
    if constants:
        words += ", with " + ", ".join(f"{n} = {value:.5g}" for n, value in constants.items())
    if formula.note:
        words += f"{',' if formula.text else ':'} {formula.note}"
    words = re.sub(r"(?<=[ (])-(?=\d)", "−", words).replace("+ −", "− ")
    return words + (f" ({source})" if keys_in(source := _source(name, formula)) else "") + "."


def _in_order(formulas: Mapping[str, Formula], last: str) -> list[str]:
    """The names, each after those that its equation uses."""
    ordered: dict[str, None] = {}

    def add(name: str, above: tuple[str, ...]) -> None:
        if name in formulas and name not in ordered and name not in above:
            for used in _NAME.findall(formulas[name].text):
                add(used, (*above, name))
            ordered[name] = None

    for name in (*(other for other in formulas if other != last), last):
        add(name, ())
    return list(ordered)


def _usual(name: str, traces: Sequence[Trace]) -> list[Formula]:
    """Where pixels take different branches, that of most; but an equation goes before a remark."""
    every = [trace[name] for trace in traces if name in trace]
    branches = ([f for f in every if f.text == own.text] for own in every)
    return max(branches, key=lambda alike: (bool(alike[0].text), len(alike)))


def _equations(traces: Sequence[Trace], layer: str) -> Iterator[str]:
    alike = {name: _usual(name, traces) for trace in traces for name in trace}
    has_bands = False
    for name in _in_order({name: found[0] for name, found in alike.items()}, layer):
        usual = alike[name][0]
        if name.rpartition(" ")[2] in OPTICAL_BANDS:  # the same three equations for each band
            if not has_bands and keys_in(source := _source(name, usual)) and usual.text:
                has_bands = True
                yield f"Surface reflectances were corrected for the air after {source}."
        elif usual.text or usual.note:
            yield _equation(name, alike[name])


def _settings(run: Run, used: set[str]) -> str:
    def described(name: str) -> str:
        value, setting = getattr(run.settings, name), SETTINGS[name]
        is_resolved = value == "auto" and name in ("albedo_method", "lst_method")
        return setting.describe(run.method(name, value) if is_resolved else value)

    names = (n for n in SETTINGS if n in used and n != "model")
    said = (
        f"{SETTINGS[n].label}: {described(n)}"
        for n in names
        if getattr(run.settings, n) is not None
    )
    return f"The settings that entered the result were: {'; '.join(said)}."


def _weather(run: Run, used: set[str]) -> str:
    weather, said = run.weather, []
    for name, field in WEATHER_FIELDS.items():
        if name in used and (value := getattr(weather, name)) is not None:
            origin = weather.origins.get(name, "given") + ", varying" * (name in weather.grids)
            if run.scene.attrs["simulated"]:
                origin = origin.replace("measured", "read from the station's file")
            said.append(f"{field.label} {value:.4g} {field.unit} ({origin})")
    if "past_rain" in used and weather.past_rain:
        said.append(f"rain before it {describe_past(weather.past_rain)}")
    return f"The weather was: {'; '.join(said)}." if said else ""


def _ground(run: Run, used: set[str]) -> Iterator[str]:
    options = options_of(run.scene)
    for setting, variable, option, words in (
        ("terrain", "elevation", "dem", "Elevation"),
        ("use_landcover", "landcover", "landcover", "Land cover"),
    ):
        if setting in used and getattr(run.settings, setting) and variable in run.scene:
            file = re.split(r"[/\\]", str(options.get(option, "")))[-1]
            yield f"{words} was used" + (f", from {file}." if file else ".")


def _put_together(runs: Sequence[Run], layer: str, data: str, more: Sequence[str]) -> MethodsText:
    run, info = runs[0], find_layer(layer).info
    traces = [trace for each in runs for trace in _traces(each, layer)]
    used, error = run.inputs_of(layer), measured_error(run)
    sentences = [
        f"{info.label} was computed with sebapp {__version__}, by the model {run.model.label}, "
        f"from {data}.",
        "The data are simulated." if run.scene.attrs["simulated"] else "",
        _weather(run, used) if len(runs) == 1 else "",
        *_ground(run, used),
        *_equations(traces, layer),
        _settings(run, used),
        *more,
    ]
    if layer == "et24" and error.mae is not None:
        sentences.append(
            f"With {'similar' if error.differs else 'these'} settings, daily ET had a mean "
            f"absolute error of {error.mae:.2f} mm/day at {error.sites} flux towers of AmeriFlux, "
            f"NEON, USDA-ARS and FLUXNET2015 ({_TOWERS}); it was not measured on this scene."
        )
    text = " ".join(filter(None, [*sentences, *credit_in(run.reader_remarks).values()]))
    return MethodsText(text, bibtex([text]))


def _product(run: Run) -> str:
    attrs = run.scene.attrs
    return " ".join(str(attrs.get(key, "")) for key in ("spacecraft", "sensor", "level")).strip()


def methods_of(run: Run, layer: str = "et24") -> MethodsText:
    when = f"{overpass_time(run.scene):%d %B %Y at %H:%M} UTC"
    data = f"the {_product(run)} scene {run.scene.attrs['scene_id']} of {when}"
    return _put_together([run], layer, data, [])


def _of_season(season: Season, layer: str, max_gap: int, follow_rain: bool) -> MethodsText:
    runs = []
    for index in range(len(season.scenes)):
        with suppress(SebappError):
            runs.append(season.run(index).calibrated([layer]))
    if not runs:
        raise SebappError("No date of the season can be run. See why with season.balance(0).")
    days = ", ".join(f"{overpass_time(run.scene):%Y-%m-%d}" for run in runs)
    products = " and ".join(dict.fromkeys(map(_product, runs)))
    data = f"{len(runs)} scenes of {products} ({days}), each calibrated alone with its own weather"
    more = [
        "Each pixel's ratio of ET to grass reference ET (ASCE-EWRI 2005) was interpolated "
        f"linearly between its clear dates up to {max_gap} days apart, held for {max_gap // 2} "
        "days beside longer gaps, and multiplied by each day's reference ET.",
        "Evaporation after rain was added with FAO-56's K_r." if follow_rain else "",
    ]
    return _put_together([runs[-1], runs[0]], layer, data, more if layer == "et24" else [])


def methods_text(
    result: EnergyBalance | Season,
    layer: str = "et24",
    *,
    max_gap: int = MAX_GAP,
    follow_rain: bool = False,
) -> MethodsText:
    """A paragraph on the data, equations and coefficients behind a layer: `text`, and `bibtex`.

    For a season, give the `max_gap` and `follow_rain` that its sums were made with.
    """
    if isinstance(result, Season):
        return _of_season(result, layer, max_gap, follow_rain)
    if not isinstance(result, EnergyBalance):
        raise SebappError(f"result cannot be {result!r:.40}. Give an EnergyBalance or a season.")
    return methods_of(snapshot(result), layer)
