import numpy as np
import pytest
import rasterio
import xarray as xr

from sebapp import SebappError, export_layers


def test_rounding_keeps_within_half_the_step_and_shrinks_the_file(sample, tmp_path):
    (exact,) = export_layers(sample, tmp_path / "exact.tif", "et24")
    (rounded,) = export_layers(sample, tmp_path / "rounded.tif", "et24", precision=0.001)
    with rasterio.open(exact) as one, rasterio.open(rounded) as other:
        np.testing.assert_allclose(other.read(1), one.read(1), rtol=0, atol=0.0005)
        assert "precision" not in one.tags(1)
        assert other.tags(1)["precision"] == "0.001"
    assert rounded.stat().st_size < 0.65 * exact.stat().st_size


def test_each_layer_has_its_own_step_in_its_exported_unit(sample, tmp_path):
    layers, unit = ["rn24", "h", "et24"], "MJ/m²/day"
    export_layers(sample, tmp_path / "a.nc", layers, unit=unit, precision={"rn24": 0.25, "h": 10})
    with xr.open_dataset(tmp_path / "a.nc") as file:
        np.testing.assert_array_equal(file.rn24, np.round(sample.layer("rn24", unit) * 4) / 4)
        np.testing.assert_array_equal(file.h, np.round(sample.layer("h") / 8) * 8)
        np.testing.assert_array_equal(file.et24, sample.layer("et24"))
        assert [file[name].attrs.get("precision") for name in layers] == [0.25, 10, None]


def test_classes_are_never_rounded(sample, tmp_path):
    (path,) = export_layers(sample, tmp_path / "a.tif", "quality", precision=4)
    with rasterio.open(path) as file:
        np.testing.assert_array_equal(file.read(1), sample.layer("quality"))


@pytest.mark.parametrize(
    ("precision", "words"),
    [
        *((bad, "precision cannot be") for bad in (0, -1, np.nan, True, "fine", [1], "et24=")),
        ({"et42": 1}, "Did you mean 'et24'"),
        ({"quality": 1}, "holds classes"),
    ],
)
def test_a_bad_precision_is_refused(sample, tmp_path, precision, words):
    with pytest.raises(SebappError, match=words):
        export_layers(sample, tmp_path / "a.tif", precision=precision)
