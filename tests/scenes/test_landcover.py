"""Land cover as a scene's input: recognised or asked for, and carried wherever the scene goes."""

import json
import pickle
import shutil

import numpy as np
import pytest
import rasterio
from affine import Affine

import sebapp
from sebapp.cli import main
from sebapp.errors import OptionNeeded, SebappError
from sebapp.export.settings import as_python, load_settings, save_settings
from sebapp.io.landcover.class_names import cover_of
from sebapp.io.landcover.legends import read_legend
from sebapp.io.landsat import add_landcover, crop_scene, describe_scene, open_scene
from sebapp.scene import Cover
from tests.scenes.products import CORNER, CRS, read_tiff, write_tiff
from tests.scenes.test_terrain import GRIDS, write_surface
from tests.support import real

SAMPLE_COVER = sebapp.sample_folder() / "landcover.tif"


def stripes(path, codes, dtype="uint8", **profile):
    """The test product's 50 columns, shared out among the codes."""
    row = np.array(codes, dtype)[np.arange(50) * len(codes) // 50]
    return write_tiff(path, np.tile(row, (40, 1)), **profile)


def covers(scene):
    return " ".join(Cover(code).name.lower() for code in dict.fromkeys(scene.landcover.values[0]))


def sample_product():
    return sebapp.EnergyBalance().scene.source


@pytest.mark.parametrize(
    ("codes", "expected", "title"),
    [
        (
            [10, 20, 30, 40, 50, 60, 70, 80, 90],
            "forest shrubland grassland cropland built bare snow water wetland",
            "WorldCover",
        ),
        (
            [3, 4, 15, 39, 24, 30, 33, 11],
            "forest shrubland grassland cropland built bare water wetland",
            "MapBiomas",
        ),
        ([7, 75, 77, 3, 84, 91], "wetland built shrubland forest", "MapBiomas"),
    ],
)
def test_published_maps_need_no_legend(product, tmp_path, codes, expected, title):
    scene = open_scene(product, landcover=stripes(tmp_path / "map.tif", codes))
    assert not scene.landcover.variable._in_memory
    assert scene.landcover.dtype == np.uint8 and covers(scene) == expected
    assert title in scene.notes and title in describe_scene(scene)["Land cover"]


@pytest.mark.parametrize("codes", [[20, 30, 40, 50], [1, 2, 3], [4, 5, 7, 11], [11, 21, 24, 82]])
def test_codes_that_could_be_anything_are_a_question(product, tmp_path, codes):
    with pytest.raises(OptionNeeded, match=r"map\.tif") as asked:
        open_scene(product, landcover=stripes(tmp_path / "map.tif", codes))
    assert asked.value.option == "legend"


def test_the_place_tells_nlcd_s_codes_from_mapbiomas_s(product, tmp_path):
    codes = [11, 21, 24, 41]
    scene = open_scene(product, landcover=stripes(tmp_path / "a.tif", codes))
    assert covers(scene) == "wetland cropland built"
    montana = open_scene(real("scenes/l8-c1-flathead"))
    place = {"crs": montana.rio.crs, "transform": montana.rio.transform()}
    with pytest.raises(OptionNeeded):
        add_landcover(montana, stripes(tmp_path / "a.tif", codes, **place))


def test_shared_codes_are_settled_by_evidence(product, tmp_path):
    def read(name, legend=None, change=lambda file: None):
        path = stripes(tmp_path / name, [30, 50])
        with rasterio.open(path, "r+") as file:
            change(file)
        return covers(open_scene(product, landcover=path, legend=legend))

    esa, brazil = "grassland built", "bare grassland"
    assert read("ESA_WorldCover_clip.tif") == esa and read("mapbiomas-2020.tif") == brazil
    assert read("mapbiomas.tif", "WorldCover") == esa
    assert read("a.tif", change=lambda f: f.update_tags(title="ESA WorldCover product")) == esa
    assert (
        read("a.tif", change=lambda f: f.set_band_description(1, "classification_2020")) == brazil
    )
    colours = {30: (255, 255, 76), 50: (250, 0, 0)}
    assert read("a.tif", change=lambda f: f.write_colormap(1, colours)) == esa
    with pytest.raises(OptionNeeded):  # reclassified, under its old name
        open_scene(product, landcover=stripes(tmp_path / "worldcover.tif", [1, 2, 3]))


def test_a_few_unknown_pixels_are_named_and_defeat_nothing(tmp_path):
    with rasterio.open(SAMPLE_COVER) as file:
        codes, place = file.read(1), {"crs": file.crs, "transform": file.transform}
    codes[5, :20] = 201
    path = write_tiff(tmp_path / "map.tif", codes, **place)
    scene = open_scene(sample_product(), landcover=path)
    np.testing.assert_array_equal(scene.landcover == Cover.UNKNOWN, codes == 201)
    np.testing.assert_array_equal(scene.landcover == Cover.CROPLAND, np.isin(codes, [21, 41, 48]))
    assert "under 1% of the area: 201." in scene.notes
    names = sebapp.zonal_statistics(sebapp.EnergyBalance(), path, layers="ndvi").index
    assert {"Pasture", "Class 201"} <= set(names)


@pytest.mark.parametrize("grid", GRIDS)
def test_from_any_grid(product, tmp_path, grid):
    path = write_surface(tmp_path / "a.tif", lambda x, _: np.where(x < 765, 10, 80), *GRIDS[grid])
    scene = pickle.loads(pickle.dumps(open_scene(product, landcover=path)))
    assert (scene.landcover[:, :23] == Cover.FOREST).all()
    assert (scene.landcover[:, 27:] == Cover.WATER).all()


def test_a_finer_map_gives_the_majority_in_any_window(product, tmp_path):
    fine = np.random.default_rng(0).choice(np.array([10, 40], "uint8"), (120, 150))
    path = write_tiff(tmp_path / "a.tif", fine, CRS, Affine(10, 0, CORNER.c, 0, -10, CORNER.f))
    trees = (fine == 10).reshape(40, 3, 50, 3).sum(axis=(1, 3)) > 4
    expected = np.where(trees, Cover.FOREST, Cover.CROPLAND)
    scene = open_scene(product, landcover=path)
    np.testing.assert_array_equal(scene.landcover[3::7, 1::4], expected[3::7, 1::4])
    crop = crop_scene(scene, (300_315, 8_999_115, 300_915, 8_999_715))
    np.testing.assert_array_equal(crop.landcover, expected[10:30, 10:30])
    np.testing.assert_array_equal(scene.landcover, expected)


def test_a_legend_of_names_and_what_it_leaves_out(product, tmp_path):
    path = stripes(tmp_path / "a.tif", [0, 300, 2, 7, -1], "int16", nodata=-1)
    (tmp_path / "key.csv").write_text("id;nome\n0;Água\n300;Milho\n2;Talhão 2\n-1;Mata", "cp1252")
    scene = open_scene(product, landcover=path, legend=tmp_path / "key.csv")
    assert covers(scene) == "water cropland unknown"
    assert "about 40% of the area: 2 (Talhão 2), 7." in scene.notes and "about 80%" in scene.notes
    again = add_landcover(scene, stripes(tmp_path / "worldcover.tif", [10, 80]))
    assert not again.notes and "legend" not in json.loads(again.open_options)


def test_a_stack_of_years_gives_the_scene_s(product, tmp_path):
    stack = np.array([3, 15, 39], "uint8")[:, None, None] * np.ones((40, 50), "uint8")
    names = [f"classification_{year}" for year in (2010, 2019, 2023)]
    scene = open_scene(product, landcover=write_tiff(tmp_path / "a.tif", stack, names=names))
    assert covers(scene) == "grassland" and "2019" in scene.notes
    with pytest.raises(SebappError, match="3 bands"):
        open_scene(product, landcover=write_tiff(tmp_path / "a.tif", stack))


NAMES = {
    "cropland": "Tree crops|Non-irrigated arable land|Cultivos|Cana-de-açúcar|Viñedos|Irrigated",
    "grassland": "Pasture/Hay|Grassland with scattered trees|Pastizal|Herbaceous|Campo nativo",
    "shrubland": "Woody Savannas|Shrub/Scrub|Matorral|Caatinga",
    "forest": "Evergreen Forest|Tree cover, flooded, saline water|Bosque nativo|Trees",
    "wetland": "Woody Wetlands|Flooded vegetation|Área úmida|Humedales|Salt marshes",
    "bare": "Barren Land (Rock/Sand/Clay)|Solo exposto|Sin vegetación|BareSoil",
    "built": "Developed, Open Space|built_up|Zona urbana|Wind farm",
    "water": "Open Water|Corpo d'água|Cuerpos de agua",
    "snow": "Perennial Ice/Snow|Nieve",
    "unknown": "Non-forest|Não floresta|Class 3|Watermelon|Clouds",
}


@pytest.mark.parametrize("cover", NAMES)
def test_class_names(cover):
    names = [cover, *NAMES[cover].split("|")]
    assert {name: cover_of(name).name.lower() for name in names} == dict.fromkeys(names, cover)


@pytest.mark.parametrize("name", ["mapbiomas_6_legend.xlsx", "MapBiomas_Col6_classes_colors.qml"])
def test_mapbiomas_s_own_legends_agree_with_the_built_in_one(product, tmp_path, name):
    legend = real(f"landcover/{name}")
    path = stripes(tmp_path / "a.tif", sorted(read_legend(legend).keys() - {10, 13}))
    by_names, built_in = (
        open_scene(product, landcover=path, legend=each) for each in (legend, "mapbiomas")
    )
    np.testing.assert_array_equal(by_names.landcover, built_in.landcover)


@pytest.mark.parametrize(
    ("codes", "legend", "words"),
    [
        ([0.5, 0.7], None, "not classes"),
        ([1, 2], "worldcover", "no class"),
        ([0], "worldcover", "blank"),
        ([1, 2], "corine", "Give worldcover"),
        ([1, 2], {"crop": 1}, "names by code"),
    ],
)
def test_wrong_maps_and_legends(product, tmp_path, codes, legend, words):
    with pytest.raises(SebappError, match=words):
        open_scene(product, landcover=stripes(tmp_path / "a.tif", codes, "float32"), legend=legend)


def test_a_map_of_elsewhere_and_a_legend_alone(product):
    with pytest.raises(SebappError, match="does not overlap"):
        open_scene(product, landcover=real("landcover/utm_cover_AP_lorenco_2020.tif"))
    with pytest.raises(SebappError, match="no land cover"):
        open_scene(product, legend="mapbiomas")


@pytest.mark.parametrize("legend", [None, "mapbiomas", {4: Cover.FOREST, 33: "Água"}])
def test_settings_and_python_lines_carry_it(tmp_path, legend):
    sample = sebapp.EnergyBalance()
    scene = open_scene(sample.scene.source, landcover=SAMPLE_COVER, legend=legend)
    np.testing.assert_array_equal(scene.landcover == Cover.WATER, read_tiff(SAMPLE_COVER) == 33)
    model, names = sebapp.EnergyBalance(scene, sample.weather), {}
    path = save_settings(model, tmp_path / "saved.toml")
    exec(as_python(model).rpartition("et24 =")[0], names)
    for again in (load_settings(path), names["seb"]):
        np.testing.assert_array_equal(again.scene.landcover, scene.landcover)
    assert "landcover" not in sample.scene
    assert "saved with land cover" in load_settings(path, sample.scene).scene.notes


def test_commands_and_seasons_carry_it(tmp_path, capsys, monkeypatch):
    def command(*words):
        with pytest.raises(SystemExit) as ending:
            main([str(word) for word in words])
        return ending.value.code or 0, "".join(capsys.readouterr())

    monkeypatch.chdir(tmp_path)
    shutil.copy(SAMPLE_COVER, "map.tif")
    (tmp_path / "key.csv").write_text("4,Savanna\n33,River\n")
    product, station = sample_product(), sebapp.sample_folder() / "station.csv"
    assert "key.csv" in command("info", product, "--landcover=map.tif", "--set=legend=key.csv")[1]
    assert command("zones", "--landcover=map.tif", "--legend=key.csv", "--layers=ndvi")[0] == 0
    run = "run", product, "--weather", station, "--layers=ndvi", "--out=out"
    assert command(*run, "--landcover=map.tif")[0] == 0
    (record,) = tmp_path.glob("out/*/run.json")
    assert "skipped" in command("run", "--settings", record, "--layers=ndvi", "--out=out")[1]
    status, said = command(*run)
    assert status == 2 and "differ in landcover" in said
    season = sebapp.open_season([product], station, landcover="map.tif", legend="key.csv")
    assert set(np.unique(season.scenes[0].landcover)) == {0, Cover.SHRUBLAND, Cover.WATER}
