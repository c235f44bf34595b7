"""Stripes, a drifted orbit and Tier 2 count against a product, and are said."""

import copy
import shutil

import pytest

from sebapp.io.online import cache
from sebapp.io.online.choose_scenes import Survey, scene_remarks
from sebapp.io.online.request import DateRange, Request
from sebapp.remarks import texts
from tests.online.valley import CLEAR_DAY, name_of
from tests.online.world import FILL, World, read, write_cog


@pytest.fixture
def choose(serve, valley, tmp_path):
    """The day chosen among the valley's clear scene under other names, and all that is said."""
    world, name = World(tmp_path), name_of(CLEAR_DAY)
    whole = shutil.copy(valley.folder / name / f"{name}_QA_PIXEL.TIF", tmp_path / "whole.TIF")
    quality, crs, transform = read(whole)
    quality[::5] = FILL
    write_cog(tmp_path / "striped.TIF", quality, crs, transform, 1)
    serve(world)

    def run(wanted, *products):
        for day, number, file, tier in products:
            item = copy.deepcopy(valley.items[0]) | {"id": f"{day}_{number}"}
            item["properties"] |= {
                "datetime": f"{day}T12:48:00Z", "platform": f"landsat-{number}",
                "landsat:collection_category": tier,
            }  # fmt: skip
            item["assets"]["lwir"] = item["assets"]["lwir11"]
            item["assets"]["qa_pixel"] = {"href": f"{{store}}/{file}.TIF"}
            world.items.append(item)
        request = Request.checked(valley.place, 6, None, DateRange.checked(wanted, None, None))
        with cache.session() as client:
            survey = Survey(client, request, None)
            (view,) = survey.chosen()
        return view, " ".join(texts(survey.remarks + scene_remarks(view)))

    return run


@pytest.mark.parametrize(
    ("year", "file", "chosen"),
    [(2020, "striped", 17), (2022, "whole", 17), (2020, "whole", 9)],
    ids=["striped", "drifted", "in the scene's middle, which has no stripes"],
)
def test_a_flawed_landsat_7_yields_to_a_farther_landsat_8(choose, year, file, chosen):
    view, said = choose(
        f"{year}-08-10", (f"{year}-08-09", 7, file, "T1"), (f"{year}-08-17", 8, "whole", "T1")
    )
    assert view.product.day.day == chosen
    assert (f"Landsat 7 is nearer, on {year}-08-09" in said) == (chosen == 17)
    assert "stripes leave" not in said


def test_its_own_day_is_given_with_each_flaw_said(choose):
    view, said = choose(
        "2023-08-09", ("2023-08-09", 7, "striped", "T2"), ("2023-08-10", 8, "whole", "T1")
    )
    assert (view.product.day.day, view.covered) == (9, pytest.approx(0.8))
    for words in ("stripes leave 20 % of the area empty", "drifted orbit", "is Tier 2"):
        assert words in said
    assert "covers the whole area" not in said


def test_of_two_as_near_tier_1_is_taken(choose):
    view, said = choose(
        "2020-08-10", ("2020-08-09", 8, "whole", "T2"), ("2020-08-11", 8, "whole", "T1")
    )
    assert (view.product.day.day, "Tier 2" in said) == (11, False)
