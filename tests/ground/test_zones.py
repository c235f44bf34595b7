import json

import numpy as np
import pytest
import rasterio
import rioxarray
import shapely
from hypothesis import example, given
from rasterio.features import geometry_mask

from sebapp import SebappError
from sebapp.analysis.zones import zonal_statistics
from sebapp.analysis.zones.fields import read_fields
from sebapp.io.landcover.legends import MAPBIOMAS, looks_like_mapbiomas, read_legend
from sebapp.io.write.csv_export import to_csv
from sebapp.sample import sample_folder
from tests.damage import damaged, examples, unless_refused
from tests.support import real

FIELDS, COVER = sample_folder() / "fields.geojson", sample_folder() / "landcover.tif"


def box(balance, column, row, width, height):
    west, north = float(balance.scene.x[column]) - 15, float(balance.scene.y[row]) + 15
    return shapely.box(west, north - 30 * height, west + 30 * width, north)


def test_fields_match_gdal_s_rasterisation(balance):
    table, et = zonal_statistics(balance, FIELDS), balance.layer("et24")
    h, le = balance.layer("h").values, balance.layer("le").values
    shapes = read_fields(FIELDS, et.rio.crs)
    assert list(table.index) == list(shapes) and len(shapes) > 5
    for name, shape in shapes.items():
        inside = geometry_mask([shape], et.shape, et.rio.transform(), invert=True)
        row, values = table.loc[name], et.values[inside].astype(float)
        assert row.area_ha == pytest.approx(inside.sum() * 0.09)
        assert row.et24_mean == pytest.approx(np.nanmean(values), rel=1e-5)
        assert row.et24_std == pytest.approx(np.nanstd(values), rel=1e-3)
        assert row.water_m3 == pytest.approx(np.nansum(values) / 1000 * 900, rel=1e-5)
        assert row.bowen_ratio == pytest.approx(np.nansum(h[inside]) / np.nansum(le[inside]), 1e-3)


def test_classes_share_out_the_scene_s_area_and_water(balance):
    table, et = zonal_statistics(balance, COVER), balance.layer("et24")
    assert table.area_ha.sum() == pytest.approx(et.size * 0.09)
    assert table.water_m3.sum() == pytest.approx(0.9 * np.nansum(et.values, dtype=float))
    assert table.code["Savanna formation"] == 4
    np.testing.assert_allclose(table.rn_mean, table.g_mean + table.h_mean + table.le_mean, 1e-5)
    assert table.attrs["simulated"] and "MapBiomas" in table.attrs["notes"][-1]


def test_land_cover_in_degrees_gives_the_same(balance, tmp_path):
    cover = rioxarray.open_rasterio(COVER).rio.write_nodata(255)
    cover.rio.reproject("EPSG:4326", resolution=1e-4).rio.to_raster(tmp_path / "degrees.tif")
    there = zonal_statistics(balance, tmp_path / "degrees.tif", layers="et24", legend="none")
    here = zonal_statistics(balance, COVER, layers="et24", legend={4: "Caatinga"})
    assert there.index[1] == "Class 4" and here.index[1] == "Caatinga"
    np.testing.assert_allclose(there.to_numpy(), here.to_numpy(), rtol=1e-3)


def test_cloud_lowers_the_clear_share_and_not_the_area(balance, clouded):
    balance.update(mask_shadow=False, mask_cirrus=False)
    balance.scene = clouded(balance.scene, slice(500, 505), slice(505, 525))
    zones = {
        "Across blocks": box(balance, 505, 500, 20, 20),
        "Hidden": box(balance, 505, 500, 5, 5),
    }
    zones["Away"] = shapely.box(0, 0, 90, 90)
    table = zonal_statistics(balance, zones)
    clear = balance.layer("et24")[500:520, 505:525].notnull().mean().item()
    assert 0 < clear <= 0.75
    assert table.area_ha.tolist() == pytest.approx([36, 2.25, 0])
    assert table.clear_share.tolist()[:2] == [clear, 0]
    assert table.water_whole_m3.iloc[0] == pytest.approx(table.water_m3.iloc[0] / clear)
    assert table.et24_mean.iloc[1:].isna().all() and "Away" in table.attrs["notes"][-1]


def test_a_pixel_on_a_shared_border_is_counted_once(balance):
    x, y = float(balance.scene.x[10]), float(balance.scene.y[20])
    halves = {"w": shapely.box(x - 90, y, x, y + 90), "e": shapely.box(x, y, x + 90, y + 90)}
    assert zonal_statistics(balance, halves).area_ha.tolist() == pytest.approx([0.81, 0.81])


def test_sureal_gives_teixeira_s_components(balance):
    balance.model = "safer"
    table = zonal_statistics(balance, "sureal", unit="MJ/m²/day")
    mean = table.filter(like="_mean").rename(columns=lambda name: name.removesuffix("_mean"))
    assert list(table.index) == ["Irrigated crops", "Natural vegetation", "Other"]
    radiation = mean.shortwave24 - mean.reflected24 + mean.longwave_in24 - mean.longwave_out24
    np.testing.assert_allclose(radiation, mean.rn24, 1e-5)
    np.testing.assert_allclose(mean.le24 + mean.h24 + mean.g24, mean.rn24, 1e-5)
    np.testing.assert_allclose(mean.le24, 2.45 * mean.et24, 1e-5)
    irrigated = balance.layer("rn24").where(balance.layer("sureal_class") == 1)
    assert mean.rn24.iloc[0] == pytest.approx(0.0864 * irrigated.mean().item(), 1e-4)
    assert table.attrs["units"]["le24"] == "MJ/m²/day" and table.attrs["units"]["et24"] == "mm/day"


def test_names_stay_distinct_and_stay_text(balance, tmp_path):
    document = json.loads(FIELDS.read_text())
    del document["features"][3:]
    for feature, name in zip(document["features"], ["=1+1", "=1+1", None], strict=True):
        feature["properties"] = {"Nome": name, "crop": "Mango"}
    path = tmp_path / "fields.geojson"
    path.write_text(json.dumps(document))
    table = zonal_statistics(balance, path)
    assert list(table.index) == ["=1+1", "=1+1 (2)", "Polygon 3"]
    assert to_csv(table, simulated=True).decode().splitlines()[1].startswith("'=1+1,")
    merged = zonal_statistics(balance, path, group_by="crop")
    assert merged.water_m3["Mango"] == pytest.approx(table.water_m3.sum())


@pytest.mark.parametrize(
    ("zones", "options", "words"),
    [
        (FIELDS, {"group_by": "nam"}, "Did you mean 'name'"),
        (FIELDS, {"layers": ["quality"]}, "classes"),
        (FIELDS, {"unit": "mm"}, "cannot be given in"),
        (FIELDS, {"legend": "mapbiomas"}, "land-cover raster"),
        ({"far": shapely.box(0, 0, 1, 1)}, {}, "None of the polygons"),
        ({"dot": shapely.Point(0, 0)}, {}, "not a polygon"),
        ({}, {}, "no zones"),
        (7, {}, "zones cannot be"),
    ],
)
def test_bad_zones_are_refused(balance, zones, options, words):
    with pytest.raises(SebappError, match=words):
        zonal_statistics(balance, zones, **options)


def test_measurements_are_not_classes(balance, tmp_path):
    balance.layer("ndvi").rio.to_raster(tmp_path / "ndvi.tif")
    with pytest.raises(SebappError, match="not classes"):
        zonal_statistics(balance, tmp_path / "ndvi.tif")


def test_progress_can_cancel(balance):
    seen = []
    zonal_statistics(balance, COVER, layers="et24", progress=seen.append)
    assert seen == [0, 0.25, 0.5, 0.75, 1]
    with pytest.raises(ZeroDivisionError):
        zonal_statistics(balance, COVER, progress=lambda share: 1 / (share - 0.5))


def test_mapbiomas_s_own_files(balance):
    workbook = read_legend(real("landcover/mapbiomas_6_legend.xlsx"))
    assert workbook.keys() <= MAPBIOMAS.keys() and workbook[39] == MAPBIOMAS[39] == "Soybean"
    assert read_legend(real("landcover/MapBiomas_Col6_classes_colors.qml"))[15] == "Pastagem"
    with rasterio.open(clip := real("landcover/utm_cover_AP_lorenco_2020.tif")) as raster:
        assert looks_like_mapbiomas(np.unique(raster.read(masked=True).compressed()).tolist())
    assert not looks_like_mapbiomas([3, 4, 5]) and not looks_like_mapbiomas([10, 20, 30, 40])
    with pytest.raises(SebappError, match="does not overlap"):
        zonal_statistics(balance, clip)


@pytest.mark.parametrize(
    "content",
    [
        'code,name\n1,Café\n20,"Mata, seca"\n'.encode(),
        '#abcdef,1,Café\n# 7,Not a class\n#0f0,20,"Mata, seca"\n'.encode(),
        "# Vegetação\n1;Café\n20;Mata, seca\n".encode() + "# José\n".encode("cp1252"),
        "1;Café\r\n20;Mata, seca\r\n".encode("cp1252"),
        "Legend\n\nn\tcolour\tlabel\tvalue\n1\tff0000\tCafé\t1\n2\t00ff00\tMata, seca\t20".encode(
            "utf-16"
        ),
    ],
)
def test_legends_as_people_save_them(tmp_path, content):
    (tmp_path / "legend.csv").write_bytes(content)
    assert read_legend(tmp_path / "legend.csv") == {1: "Café", 20: "Mata, seca"}


@pytest.mark.parametrize("text", ["1,Crop\n1,Forest\n", "only words\n", "<qgis><pipe>"])
def test_bad_legends_are_refused(tmp_path, text):
    (tmp_path / "legend.csv").write_text(text)
    with pytest.raises(SebappError, match=r"legend\.csv"):
        read_legend(tmp_path / "legend.csv")


STYLE = b'<qgis>\n<paletteEntry value="1" label="Crop"/>\n<item value="20" label="Wood"/>\n</qgis>'


@examples(40)
@given(damaged(b'code,name,colour\n1,Crop,#ff0000\n20,"Wood, dry",#00ff00\n') | damaged(STYLE))
@example(STYLE)
def test_a_damaged_legend_gives_names_or_a_sebapp_error(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "legend.csv"
    path.write_bytes(content)
    if (legend := unless_refused(read_legend, path)) is None:
        assert content != STYLE
    else:
        assert all(type(code) is int for code in legend)
