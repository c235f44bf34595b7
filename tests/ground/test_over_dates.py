"""The papers' studies, over all of a season's dates."""

import statistics

import pandas as pd
import pytest

import sebapp
from sebapp import SebappError, by_date

STUDENT_975_AT_5 = 2.571  # from a table of Student's t


@pytest.fixture(scope="module")
def season():
    return sebapp.open_season()


def test_a_date_of_the_season_is_the_study_of_that_date_alone(season):
    whole, alone = sebapp.endmember_groups(season), sebapp.endmember_groups(season.balance(2))
    own = whole.loc[pd.Timestamp(season.dates[2])]
    assert own.et24.tolist() == pytest.approx(alone.et24.tolist(), nan_ok=True)
    assert set(own.scene) == {season.scenes[2].attrs["scene_id"]} and whole.attrs["simulated"]


def test_the_printed_table_has_a_column_a_date_and_their_interval(season):
    table = by_date(sebapp.method_grid(season, season.balance(0).scene.rio.bounds()), "albedo")
    daily = [
        season.balance(index).copy(albedo_method="liang").layer("albedo").mean().item()
        for index in range(6)
    ]
    row = table.loc["liang"].iloc[0]
    assert row[[str(day) for day in season.dates]].tolist() == pytest.approx(daily, rel=1e-4)
    assert row["mean"] == pytest.approx(statistics.mean(daily), rel=1e-4)
    assert row.ci95 == pytest.approx(STUDENT_975_AT_5 * statistics.stdev(daily) / 6**0.5, rel=2e-3)


def test_cancelling_is_not_taken_for_a_date_that_cannot_be_run(season):
    def cancel(share):
        if share > 0.2:
            raise SebappError("Cancelled.")

    with pytest.raises(SebappError, match=r"^Cancelled\.$"):
        sebapp.endmember_groups(season, progress=cancel)


def test_a_table_of_one_date_is_refused():
    with pytest.raises(SebappError, match="for a season"):
        by_date(sebapp.endmember_groups(sebapp.EnergyBalance()))
