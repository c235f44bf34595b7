import json
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import sebapp
from sebapp import SebappError
from sebapp.balance import snapshot
from sebapp.export import as_python, load_settings, save_settings
from sebapp.export.saved import Saved
from sebapp.io.files.settings_file import parse_tables
from sebapp.models.changes import NAMES
from sebapp.models.layers.meteorology import air_temperature
from sebapp.models.settings import SETTINGS
from sebapp.sample import sample_folder
from tests.damage import damaged, examples, unless_refused

VERSION_1 = Path(__file__).with_name("version1")


def assert_same_result(one, other):
    assert snapshot(one).settings == snapshot(other).settings
    assert one.weather.to_dict() == other.weather.to_dict()
    assert one.layer("et24").equals(other.layer("et24"))


def executed(lines):
    names = {}
    exec(lines, names)
    return names["seb"]


def written(folder, text, encoding="utf-8"):
    (folder / "mine.toml").write_bytes(text.encode(encoding))
    return folder / "mine.toml"


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"model": "ssebi", "dry_edge": (0.1, 321.5, 0.3, 317)},
        {"model": "empirical", "past_rain": [0, 7.25] * 150, "rainless_days": 12},
        {"model": "empirical", "past_rain": [3], "past_reference_et": [5.5]},
    ],
)
def test_a_file_and_the_lines_of_python_repeat_a_result_exactly(elaborate, changes, tmp_path):
    elaborate.update(**changes)
    path = save_settings(elaborate, tmp_path / "a.toml")
    assert tomllib.loads(path.read_text("utf-8"))["settings"].keys() == SETTINGS.keys()
    loaded = load_settings(path)
    assert_same_result(loaded, elaborate)
    assert loaded.summary() == elaborate.summary()
    assert loaded.weather.origins == elaborate.weather.origins
    assert_same_result(executed(as_python(elaborate)), elaborate)
    with pytest.raises(SebappError, match="exists already"):
        save_settings(elaborate, path)


@pytest.mark.parametrize("changes", [{}, {"k_t": 0.8}, {"wind_speed": 4.1}])
def test_the_sample_is_named_without_a_path_and_as_simulated(sample, changes, tmp_path):
    sample.update(**changes)
    path = save_settings(sample, tmp_path / "a.toml")
    for text in (path.read_text("utf-8"), as_python(sample)):
        assert "This scene is simulated" in text
        assert str(sample_folder()) not in text
    assert_same_result(load_settings(path), sample)
    assert_same_result(executed(as_python(sample)), sample)


def test_awkward_paths_survive_and_a_moved_scene_is_asked_for(product, sample, tmp_path):
    home = shutil.copytree(product, tmp_path / "João's 🛰 data")
    model = sebapp.EnergyBalance(sebapp.open_scene(home, "-40.4,-9.25,-40.3,-9.15"), sample.weather)
    path = save_settings(model, tmp_path / "a.toml")
    assert_same_result(executed(as_python(model)), model)
    assert_same_result(load_settings(path), model)
    moved = home.rename(tmp_path / "elsewhere")
    with pytest.raises(SebappError, match=r"a\.toml names the scene .* not there"):
        load_settings(path)
    assert load_settings(path, moved).scene.sizes == model.scene.sizes


def test_another_overpass_gets_the_settings_but_not_the_weather(elaborate, sample, tmp_path):
    path = save_settings(elaborate, tmp_path / "a.toml")
    later = sample.scene.assign_attrs(scene_id="LATER", time="2021-09-01T12:48:00+00:00")
    loaded = load_settings(path, later)
    assert (loaded.c_s, loaded.weather.air_temperature) == (103.7, None)
    assert "its weather is not used" in loaded.scene.notes
    assert "sets hot_anchor by hand" in loaded.scene.notes


def test_a_scene_opened_otherwise_is_pointed_out(elaborate, sample, tmp_path):
    loaded = load_settings(save_settings(elaborate, tmp_path / "a.toml"), sample.scene)
    assert any("another crop and a DEM" in text for text in loaded.summary()["warnings"])


@pytest.mark.parametrize(
    ("encoding", "newline"),
    [
        *((encoding, "\r\n") for encoding in ("utf-8", "utf-8-sig", "utf-16", "cp1252")),
        ("utf-16-le", "\n"),
        ("utf-8", "\r"),
    ],
)
def test_a_short_file_written_by_hand(product, tmp_path, encoding, newline):
    shutil.copy(sample_folder() / "dem.tif", tmp_path)
    text = '# São José\npreset = "metric"\nc_s = 99\n[weather]\nwind_speed = 3\n'
    path = written(tmp_path, (text + '[scene]\ndem = "dem.tif"').replace("\n", newline), encoding)
    loaded = load_settings(path, product)
    assert (loaded.c_s, loaded.lst_method, loaded.weather.wind_speed) == (99, "allen", 3)
    assert "slope" in loaded.scene


@pytest.mark.parametrize(
    ("time", "wind_speed"),
    [
        ("2021-08-16T12:48:00Z", 3),
        ("2021-08-16 09:48-03:00", 3),
        ("2021-08-16T09:48:00Z", None),
        ("Monday", None),
    ],
)
def test_the_overpass_is_known_by_its_instant_however_spelt(sample, tmp_path, time, wind_speed):
    scene = sample.scene.assign_attrs(time="2021-08-16T12:48:00+00:00")
    text = f"format_version = 1.0\nwind_speed = 3\n[scene]\ntime = '{time}'"
    assert load_settings(written(tmp_path, text), scene).weather.wind_speed == wind_speed


@pytest.mark.parametrize("name", ["settings.toml", "run.json"])
def test_version_1_files_always_open(name):
    loaded = load_settings(VERSION_1 / name)
    assert (loaded.c_s, loaded.albedo_method, loaded.water_vapour) == (104, "liang", None)
    assert loaded.hot_anchor == (345_300, -1_011_630)
    assert loaded.scene.sizes == {"y": 400, "x": 300}
    air = loaded.layer("air_temperature")
    assert (air.min(), air.max()) == pytest.approx((26, 28), abs=0.02)
    assert np.isfinite(loaded.layer("et24")).any()


GRID = "[weather]\nwind_speed = {}\n[weather.grids.wind_speed]\nx = {}\ny = [0, 1]\nvalues = {}"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "holds no settings"),
        ("time,wind\n1,2", "not a settings file"),
        ("a = " + "[" * 5000, "not a settings file"),
        ("#" * 6_000_000, "too large"),
        ("format_version = 2\nc_s = 100", "Upgrade sebapp"),
        ("format_version = '1'\nc_s = 100", "Write 1, without quotes"),
        ("[settings]\ncs = 100", "Did you mean 'c_s'"),
        ("[settings]\nc_s = 1e6", "c_s .* cannot be"),
        ("[setings]\nc_s = 100", "named 'setings'"),
        ("weather = 'station.csv'", "not a table"),
        ("[weather]\nair_temperature = 300", "°C"),
        ("[scene]\ndem = 3", r"dem in \[scene\]"),
        ("c_s = 100", "names no scene"),
        (GRID.format(2, "[1, 0]", "[[1, 2], [2, 3]]"), "grid of wind_speed is damaged"),
        (GRID.format(2, "[0, 1]", "[[1, 2], [2]]"), "grid of wind_speed is damaged"),
        (GRID.format(9, "[0, 1]", "[[1, 2], [2, 3]]"), "its grid contradicts"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_file_is_refused_by_name(tmp_path, text, words):
    with pytest.raises(SebappError, match=rf"mine\.toml.*{words}"):
        load_settings(written(tmp_path, text))


KEYS = st.sampled_from(
    [*NAMES, "id", "time", "extent", "source", "notes", "origins", "grids", "x", "y", "values"]
)
VALUES = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.just(10**400)
    | st.floats()
    | st.text(max_size=8),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(KEYS, inner, max_size=3),
    max_leaves=6,
)


@st.composite
def damaged_json(draw):
    record = json.loads((VERSION_1 / "run.json").read_text())
    grids = record["weather"]["grids"]
    tables = [record[key] for key in ("scene", "settings", "weather")]
    table = draw(st.sampled_from([record, *tables, grids, *grids.values()]))
    table[draw(st.sampled_from(list(table)) | KEYS)] = draw(VALUES)
    return json.dumps(record).encode()


@examples(250)
@given(st.binary() | damaged((VERSION_1 / "settings.toml").read_bytes()) | damaged_json())
@example((VERSION_1 / "settings.toml").read_bytes())
def test_any_text_gives_a_model_or_a_clear_error(content):
    def read_air_temperature():
        saved = Saved.from_tables(parse_tables(content, "any"), "any")
        model = sebapp.EnergyBalance()
        saved.cautions(model.scene)
        model.update(
            weather=saved.weather_for(model.scene) or model.weather, **vars(saved.settings)
        )
        run = snapshot(model)
        return run.get(air_temperature, run.grid.whole.pixel(0)).item()

    if (found := unless_refused(read_air_temperature)) is None:
        assert content != (VERSION_1 / "settings.toml").read_bytes()
    else:
        assert -60 <= found <= 60


INSIDE = [346515, -1016985, 348615, -1014885]


@examples(25)
@given(
    st.sampled_from(["source", "bounds", "dem", "date", "sensor", "time", "extent"]),
    st.text(max_size=8) | st.lists(VALUES, max_size=4) | st.lists(VALUES, min_size=4, max_size=4),
)
@example("bounds", [10**400] * 4)
@example("bounds", INSIDE)
def test_any_account_of_the_scene_gives_a_model_or_a_clear_error(tmp_path_factory, key, value):
    scene = {"source": str(next(sample_folder().glob("SIMULATED_*"))), key: value}
    path = written(tmp_path_factory.getbasetemp(), json.dumps({"scene": scene}))
    if (model := unless_refused(load_settings, path)) is None:
        assert (key, value) != ("bounds", INSIDE)
    else:
        assert model.scene.attrs["simulated"]
