"""Whole layers, computed a block at a time and written to GeoTIFF or NetCDF."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, NamedTuple

from sebapp.balance import EnergyBalance, as_run
from sebapp.errors import SebappError, unknown_name
from sebapp.export.blocks import compute_blocks
from sebapp.export.precision import Precision, precision_of, read_precision
from sebapp.export.saved import tables_of, tags_of
from sebapp.io.files.atomic import atomic_path, check_free, output_path, scratch_beside
from sebapp.io.files.paths import PathLike
from sebapp.io.rasters import RasterGrid
from sebapp.io.rasters.scratch import ScratchArray, remove_spool, spooled
from sebapp.io.write.raster_export import OutputBand, write_geotiff, write_netcdf
from sebapp.io.write.rounding import round_in_place
from sebapp.models.results.arrays import layer_attributes, unit_factor
from sebapp.models.results.summary import summarise
from sebapp.models.run import Run, find_layer
from sebapp.physics.constants import Array
from sebapp.progress import Progress, part
from sebapp.remarks import texts, warning

# Where the progress bar of a one-layer export stands after calibrating, and after computing.
_CALIBRATED, _COMPUTED = 0.3, 0.7
# Programs read a file's bands by number, so a new layer comes after these.
_BAND_ORDER = (
    "ndvi", "savi", "lai", "albedo", "emissivity", "lst", "rn", "g", "surface_resistance",
    "sureal_class", "z0m", "dt", "rah", "h", "le", "ef", "rn24", "etf", "g24", "le24", "h24",
    "reflected24", "longwave_in24", "longwave_out24", "quality",
)  # fmt: skip


class Format(NamedTuple):
    label: str
    suffixes: tuple[str, ...]
    write: Callable[[Path, RasterGrid, Sequence[OutputBand], Mapping[str, Any]], None]


FORMATS = {
    "geotiff": Format("GeoTIFF", (".tif", ".tiff"), write_geotiff),
    "netcdf": Format("NetCDF", (".nc", ".nc4"), write_netcdf),
}


def find_format(name: str) -> str:
    """The key in `FORMATS`, from a name or a suffix: "GeoTIFF" and ".tif" give "geotiff"."""
    for key, each in FORMATS.items():
        if str(name).lower() == key or f".{str(name).lower().lstrip('.')}" in each.suffixes:
            return key
    raise SebappError(unknown_name("format", name, FORMATS))


def default_layers(run: Run) -> list[str]:
    """Daily ET with any range, and the fluxes that the model shares the energy out into."""
    fluxes = [name for name in run.main_layers if find_layer(name).info.unit == "W/m²"]
    return ["et24", *run.model.range_layers, *fluxes, "ef"]


def layer_names(layers: str | Iterable[str]) -> list[str]:
    """Checked names, from a list or from text such as "et24,h". "all" is left as it is."""
    given = layers.replace(",", " ").split() if isinstance(layers, str) else list(layers)
    if not given:
        raise SebappError("No layer was chosen. Name at least one, such as et24.")
    return ["all"] if given == ["all"] else [find_layer(n).name for n in dict.fromkeys(given)]


def choose_layers(run: Run, layers: str | Iterable[str] | None) -> list[str]:
    """The layers asked for; "all" is every map that the scene and its weather can feed."""
    names = default_layers(run) if layers is None else layer_names(layers)
    if names != ["all"]:
        return names
    names = ["et24"]
    mapped = run.mapped_layers
    for name in dict.fromkeys([*(name for name in _BAND_ORDER if name in mapped), *mapped]):
        with suppress(SebappError):
            run.calibrated([name])
            names.append(name)
    return list(dict.fromkeys(names))


def units_of(names: Sequence[str], unit: str | None) -> dict[str, str | None]:
    """Each layer's unit, None being its own. `unit` is for daily fluxes, and refused without any.

    >>> units_of(["et24", "rn24"], "MJ/m²/day")
    {'et24': None, 'rn24': 'MJ/m²/day'}
    """
    daily = [name for name in names if find_layer(name).info.daily_flux] or names
    for name in daily:
        unit_factor(name, unit)
    return {name: unit if name in daily else None for name in names}


def layer_files(names: Sequence[str], format: str) -> dict[str, list[str]]:
    """The files of a folder of results, and the layers in each."""
    if format == "netcdf":
        return {"layers.nc": list(names)}
    return {f"{name}.tif": [name] for name in names}


def with_spool(run: Run, scratch: Path) -> Run:
    """The same run, with bands decoded once into `scratch` for both calibration and blocks."""
    scene = spooled(run.scene, scratch)
    return Run(scene, run.weather, run.settings, grid=run.grid, cache=run.cache.fork())


def describe(run: Run, names: Sequence[str]) -> dict[str, Any]:
    """The tables that repeat a run, with its summary and every remark on these layers."""
    run.calibrated(names)  # raises what is wrong with the layers themselves
    try:
        summary, remarks = summarise(run), run.remarks(names)
    except SebappError as error:  # such as NDVI, asked for without any weather
        own = (remark for name in names for remark in run.record(find_layer(name)).remarks)
        summary = None
        remarks = [
            *run.provenance,
            *dict.fromkeys(own),
            *run.reader_remarks,
            warning("no_daily_et", "There is no daily ET. {reason}", reason=str(error)),
        ]
    stored_remarks = {
        "warnings": texts(remarks),
        "remarks": [remark.to_dict() for remark in remarks],
    }
    return {**tables_of(run), "summary": summary, **stored_remarks}


def _tags(run: Run, description: Mapping[str, Any]) -> dict[str, Any]:
    summary = description["summary"] or {}
    calibration = {key: summary[key] for key in ("anchors", "dt_line", "edges") if key in summary}
    error = {"measured_error": summary["measured_error"]} if summary else {}
    stored_remarks = {key: description[key] for key in ("warnings", "remarks")}
    return tags_of(run, calibration=calibration, **error, **stored_remarks)


def write_layers(
    run: Run,
    files: Mapping[Path, Sequence[str]],
    scratch: Path,
    *,
    format: str,
    unit: str | None,
    overwrite: bool,
    progress: Progress,
    precision: Precision = None,
) -> dict[str, Any]:
    """Write each file's layers, all or none, and return what `describe` says of them."""
    report = progress or (lambda share: None)
    names = [name for layers in files.values() for name in layers]
    units = units_of(names, unit)
    report(0)
    description = describe(run, names)
    run, whole = run.calibrated(names), run.grid.whole
    calibrated, computed = (share / len(names) ** 0.5 for share in (_CALIBRATED, _COMPUTED))
    report(calibrated)

    steps = {name: step for name in names if (step := precision_of(name, precision))}
    bands = {
        name: OutputBand(
            name,
            ScratchArray(scratch / name, whole.shape),
            layer_attributes(run, name, units[name])
            | ({"precision": steps[name]} if name in steps else {}),
        )
        for name in names
    }
    factors = {name: unit_factor(name, units[name]) for name in names}

    def store(name: str, top: int, values: Array) -> None:
        if factors[name] != 1:
            values *= factors[name]
        if name in steps:
            round_in_place(values, steps[name])
        bands[name].values.write(top, values)

    compute_blocks(run, names, store, part(progress, calibrated, computed))
    remove_spool(scratch)

    grid, tags = RasterGrid.of(run.scene), _tags(run, description)
    with ExitStack() as finishing:
        for number, (path, layers) in enumerate(files.items(), 1):
            unfinished = finishing.enter_context(atomic_path(path, overwrite=overwrite))
            FORMATS[format].write(unfinished, grid, [bands[name] for name in layers], tags)
            report(1 - (1 - computed) * (1 - number / len(files)))
    return description


def export_layers(
    seb: EnergyBalance | Run,
    path: PathLike,
    layers: str | Iterable[str] | None = None,
    *,
    format: str | None = None,
    unit: str | None = None,
    overwrite: bool = False,
    progress: Progress = None,
    precision: Precision = None,
) -> list[Path]:
    """Write layers at full resolution, with their CRS, units and settings; return the files.

    Args:
        path: A .tif (cloud-optimised, a band for each layer), a .nc, or a folder.
        layers: Names, or "all". By default, daily ET and the model's fluxes.
        format: "geotiff" or "netcdf", for a folder. GeoTIFF gives it a file for each layer.
        unit: "MJ/m²/day" for the daily fluxes.
        progress: Called with the share done, from 0 to 1.
        precision: Round to this step or finer, in each layer's unit, for a smaller file: as 0.001,
            or {"et24": 0.001, "h": 0.1}. By default values are exact.
    """
    run, target, precision = as_run(seb), output_path(path), read_precision(precision)
    is_folder = not target.suffix or os.path.isdir(target)  # noqa: PTH112 (never raises)
    kind = find_format(format or "geotiff") if is_folder else _format_of(target, format)
    with scratch_beside(target / "layers" if is_folder else target) as scratch:
        run = with_spool(run, scratch)
        names = choose_layers(run, layers)
        in_folder = {target / file: each for file, each in layer_files(names, kind).items()}
        files = in_folder if is_folder else {target: names}
        for file in files:
            check_free(file, overwrite=overwrite)
        write_layers(
            run, files, scratch, format=kind, unit=unit, overwrite=overwrite, progress=progress,
            precision=precision,
        )  # fmt: skip
    return list(files)


def _format_of(file: Path, asked: str | None) -> str:
    for name, each in FORMATS.items():
        if file.suffix.lower() in each.suffixes and find_format(asked or name) == name:
            return name
    raise SebappError(
        f"{file.name} does not end as a {asked or 'layer'} file does. End it in .tif for GeoTIFF "
        "or .nc for NetCDF, or give a folder."
    )
