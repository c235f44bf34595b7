"""The fields with their figures, as a GeoPackage."""

from __future__ import annotations

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio.raw
import shapely

from sebapp.analysis.zones.kinds import Polygons
from sebapp.errors import SebappError
from sebapp.export.report import findings as words
from sebapp.export.report.findings import Findings, Presentation
from sebapp.export.report.tables import by_field, for_people

_COMPARED = ["other_period", "other_et_mm", "difference_mm", "weather_part_mm", "land_part_mm"]


def _columns(table: pd.DataFrame) -> dict[str, np.ndarray]:
    """Numbers as floats, in which NaN becomes NULL."""
    plain = for_people(table).reset_index().rename(columns={"zone": "name"})
    kinds = {"i": float, "f": float, "b": bool}
    return {
        name: values.astype(kinds.get(values.dtype.kind, object)).to_numpy()
        for name, values in plain.items()
    }


def _as_multipolygon(shape: shapely.Geometry) -> shapely.MultiPolygon:
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.multipolygons(parts[shapely.get_dimensions(parts) == 2])


def as_geopackage(findings: Findings, layout: Presentation) -> bytes:
    """The layer `fields`, and the table `months`, which joins it by `name`."""
    account, language = findings.account, layout.language
    if not isinstance(account.zones, Polygons):
        raise SebappError("A GeoPackage is for polygons. For land cover, ask for .xlsx or .html.")
    fields, is_simulated = by_field(account), account.integration.simulated
    if layout.months:
        months = account.by_month.et_mm.unstack(sort=False)
        names = {p.label: f"et_{p.first:%Y_%m}_mm" for p in account.integration.periods}
        fields = fields.join(months.rename(columns=names))
    if findings.comparison:
        fields = fields.join(findings.comparison.by("season").droplevel("period")[_COMPARED])
    remarks = (each.text for each in words.said(findings.remarks, language))
    about = words.headline(account, language), *remarks, *words.method(findings, language)
    text = "\n".join([*about, *words.error(account, language), *words.credits(account, language)])
    shapes = [_as_multipolygon(account.zones.shapes[name]) for name in fields.index]
    place = {
        "crs": account.integration.frame.scene.rio.crs.to_wkt(),
        "geometry_type": "MultiPolygon",
    }
    layers = [("fields", fields, shapely.to_wkb(shapes), place)]
    if layout.months:
        layers.append(("months", account.by_month, None, {}))
    with tempfile.TemporaryDirectory(prefix="sebapp-") as folder:
        path = Path(folder, "fields.gpkg")
        for name, table, geometry, options in layers:
            columns = _columns(table.assign(simulated=True) if is_simulated else table)
            pyogrio.raw.write(
                str(path), geometry, list(columns.values()), list(columns), layer=name,
                driver="GPKG", layer_metadata={"DESCRIPTION": text},
                dataset_options={"VERSION": "1.2"}, **options,  # older QGIS warns of later ones
            )  # fmt: skip
        return path.read_bytes()
