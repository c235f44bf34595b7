import numpy as np
import pytest
import rasterio
from pyproj import Transformer

import sebapp
from sebapp import sample
from sebapp.analysis.seasons.like_run import like_run
from sebapp.balance import snapshot
from sebapp.lessons import Experiment, find_lessons, read_lesson
from sebapp.lessons.places import find_place
from sebapp.teaching.handout import solution
from tests.lessons.example import TASK
from tests.support import on_land, real

STEPS = {step.title: step for lesson in find_lessons().lessons for step in lesson.steps}
MENDOZA_WEATHER = sebapp.Weather(
    air_temperature=25.3, relative_humidity=58, wind_speed=1.3, shortwave=587, shortwave_daily=236,
    elevation=927,
)  # fmt: skip


@pytest.fixture(scope="module")
def seb():
    seb = sebapp.EnergyBalance()
    seb.summary()
    return seb


@pytest.fixture(scope="module")
def mendoza():
    return sebapp.EnergyBalance(sebapp.open_scene(real("scenes/l8-pre-mendoza")), MENDOZA_WEATHER)


def sample_dates(run):
    return like_run(sebapp.open_season(), run)


def outcome(title, seb, clicked=None):
    """A task is solved first, if it can be."""
    step, run = STEPS[title], snapshot(seb)
    season = sample_dates if seb.scene.attrs["simulated"] else None
    moved = solution(step, run, season)
    return Experiment(step, run, clicked, moved=moved, season=season).outcome()


@pytest.mark.parametrize("title", STEPS)
def test_every_claim_holds_on_the_sample(seb, title):
    found = outcome(title, seb)
    assert found.holds, found


def test_the_example_in_the_manual_holds(seb, lesson_file):
    (step,) = read_lesson(lesson_file()).steps
    assert Experiment(step, snapshot(seb)).outcome().holds


def test_numbers_are_those_of_real_reruns(seb):
    hotter = seb.copy(hot_ts=1)
    moved = abs(on_land(hotter) - on_land(seb)).mean()
    hot = [model.summary()["anchors"]["hot"]["ts"] for model in (seb, hotter)]
    numbers = outcome("A hotter hot anchor", seb).numbers
    assert numbers["by_hot"] == pytest.approx(float(moved), rel=1e-4)
    assert numbers["hot"] == pytest.approx(hot[1] - hot[0], abs=0.01)


def test_numbers_meet_a_separate_calculation_on_a_real_scene(mendoza):
    numbers = outcome("Two real shortcuts", mendoza).numbers
    assert numbers["albedo"] == pytest.approx(0.213 - 0.157, abs=0.002)
    assert numbers["ts"] == pytest.approx(300.23 - 303.92, abs=0.02)
    assert numbers["mean"] == pytest.approx(3.71 - 3.97, abs=0.02)


def test_a_pixel_conserves_energy(seb):
    flux = outcome("A green field", seb).numbers
    assert flux["rn"] == pytest.approx(flux["g"] + flux["h"] + flux["le"], abs=0.01)


def test_errors_are_against_the_truth_of_the_same_pixels(seb):
    crop = sebapp.EnergyBalance(seb.scene.isel(x=slice(90, 500), y=slice(30, 420)), seb.weather)
    error = on_land(crop) - sample.open_truth(crop.scene).et24
    numbers = outcome("SAFER", crop).numbers
    assert numbers["sebal"] == pytest.approx(float(error.mean()), rel=1e-4)
    assert numbers["sebal_rms"] == pytest.approx(float((error**2).mean()) ** 0.5, rel=1e-4)


@pytest.mark.parametrize(
    ("place", "codes", "share"),
    [("green", [3, 21, 41, 48], 0.9), ("middle", [4], 0.9), ("bare", [15, 23, 24, 25], 0.6)],
)
def test_places_are_the_land_that_the_last_lesson_says(seb, place, codes, share):
    with rasterio.open(sample.sample_folder() / "landcover.tif") as cover:
        found = cover.read(1)[find_place(snapshot(seb), place, None).inside]
    assert np.isin(found, codes).mean() > share


def test_a_claim_can_fail_on_a_real_scene(mendoza):
    found = outcome("A hotter hot anchor", mendoza)
    assert not found.holds
    assert found.happened.text == "The cold anchor's"


def test_green_land_is_not_said_to_stay_put_where_it_moves(mendoza):
    found, step = outcome("A careless hot anchor", mendoza), STEPS["A careless hot anchor"]
    assert found.holds and 0.5 < found.numbers["green"] < found.numbers["bare"]
    assert "hardly" not in step.why and "still moves" in step.why


def test_a_lesson_s_mean_is_the_headline_s(seb):
    numbers = outcome("Ask a second model", seb).numbers
    assert numbers["sebal"] == pytest.approx(float(on_land(seb).mean()))
    assert all(value.where != "scene" for step in STEPS.values() for value in step.values.values())


def test_no_choice_may_come_true(seb, lesson_file):
    path = lesson_file(("et < 0.1", "et < -0.05"), ('more" }', 'more", when = "et > 9" }'))
    found = Experiment(read_lesson(path).steps[0], snapshot(seb)).outcome()
    assert (found.happened, found.holds) == (None, False)


def test_the_students_methods_do_not_count_but_their_masks_do(seb):
    plain = outcome("Hazy air", seb).numbers
    assert outcome("Hazy air", seb.copy(model="safer", c_s=60, hot_anchor=(0, 0))).numbers == plain
    assert outcome("Hazy air", seb.copy(mask_cloud=False)).numbers["clean"] > plain["clean"]


def test_the_clicked_pixel_is_used_unless_it_is_masked(seb):
    et = seb.layer("et24").to_series()
    (y, x), (masked_y, masked_x) = et.idxmax(), et.isna().idxmax()
    assert outcome("From a moment to a day", seb, (x, y)).numbers["et"] == pytest.approx(et.max())
    with pytest.raises(sebapp.SebappError, match=r"masked\. Click"):
        outcome("From a moment to a day", seb, (masked_x, masked_y))


def test_a_real_scene_has_no_truth(mendoza):
    with pytest.raises(sebapp.SebappError, match="only for a simulated scene"):
        outcome("Where the error lies", mendoza)


def test_a_level_2_scene_says_what_it_lacks():
    scene = sebapp.open_scene(real("scenes/l8-c2l2-liverpool"))
    with pytest.raises(sebapp.SebappError, match="Level-1"):
        outcome("Hazy air", sebapp.EnergyBalance(scene, MENDOZA_WEATHER))


@pytest.fixture(scope="module")
def talca():
    scene = sebapp.open_scene(folder := real("scenes/l7-pre-talca"))
    record = sebapp.open_weather(
        folder / "apples.csv", utc_offset=-3, elevation=201, wind_height=2.2
    )
    return sebapp.EnergyBalance(scene, record.at(scene))


@pytest.fixture(scope="module")
def sudan():
    weather = sebapp.Weather(air_temperature=33, relative_humidity=15, wind_speed=3, elevation=385)
    return sebapp.EnergyBalance(sebapp.open_scene(real("scenes/l8-c1-sudan")), weather)


@pytest.mark.parametrize(
    ("place", "unexplained"),
    [
        ("mendoza", {"Where dry ground's energy goes", "A hotter hot anchor"}),
        ("talca", {"A hotter hot anchor", "Twice the wind", "Where would you go first?"}),
        ("sudan", {"The range at one field"}),
    ],
)
def test_every_lesson_on_real_land(request, place, unexplained):
    seb, found = request.getfixturevalue(place), set()
    for lesson in find_lessons().lessons:
        for step in lesson.steps:
            if lesson.name in ("6-simulated-truth", "10-season"):
                with pytest.raises(sebapp.SebappError, match=r"[Oo]pen the sample"):
                    outcome(step.title, seb)
            elif not outcome(step.title, seb).holds:
                found.add(step.title)
    assert found == unexplained


def test_a_claim_that_holds_for_another_reason_is_not_explained(talca):
    found = outcome("Twice the wind", talca)
    assert found.happened is STEPS["Twice the wind"].claim and not found.holds
    assert found.numbers["rah"] > 0  # the explanation speaks of less resistance


def test_changed_weather_is_that_of_a_real_rerun(seb):
    windy = seb.copy(wind_speed=2 * seb.weather.wind_speed)
    change = float((on_land(windy) - on_land(seb)).mean())
    assert outcome("Twice the wind", seb).numbers["et"] == pytest.approx(change, rel=1e-4)
    with pytest.raises(sebapp.SebappError, match="Type it under Weather"):
        outcome("Twice the wind", seb.copy(wind_speed=None))


def test_a_season_s_numbers_are_the_season_s(seb):
    season = sebapp.open_season().replace(preset="recommended")
    whole = season.et().et
    first = season.balance(0)
    fraction = first.layer("et24") / season.reference_et()[str(season.dates[0])]
    held = fraction * season.reference_et()[str(season.dates[0]) : str(season.dates[-1])].sum()
    land = on_land(first).notnull()
    numbers = outcome("If only one day were clear", seb).numbers
    assert numbers["whole"] == pytest.approx(float(whole.where(land).mean()), rel=0.01)
    assert numbers["pixel"] == pytest.approx(float(abs(held - whole).where(land).mean()), rel=0.01)


def test_the_manual_s_task_is_at_its_tower_and_only_its_controls_count(seb, mendoza, tmp_path):
    (path := tmp_path / "task.toml").write_text(f'format_version = 2\ntitle = "T"\n{TASK}', "utf-8")
    (step,), run = read_lesson(path).steps, snapshot(seb)
    assert not Experiment(step, run).outcome().holds
    moved = solution(step, run, None)
    found = Experiment(step, run, moved=moved | {"albedo_bias": 0.05}).outcome()
    latitude, longitude = step.values["et"].where
    x, y = Transformer.from_crs(4326, seb.scene.rio.crs).transform(latitude, longitude)
    et = seb.copy(**moved).layer("et24").sel(x=x, y=y, method="nearest")
    assert found.holds and found.numbers["et"] == pytest.approx(float(et))
    with pytest.raises(sebapp.SebappError, match="outside the scene"):
        Experiment(step, snapshot(mendoza)).outcome()
