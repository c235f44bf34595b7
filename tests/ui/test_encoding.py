"""What a browser reads from a map's codes is the model's value, to the digits shown."""

import numpy as np
import pytest

import sebapp
from sebapp.balance import snapshot
from sebapp.engine.layers import LAYERS
from sebapp.ui.parts.encoding import encode
from sebapp.ui.parts.pictures import fit_limits


def decoded(encoded):
    image = encoded.image
    if image.dtype.kind == "f":
        return image.astype(float)
    return np.where(image, encoded.offset + encoded.step * image, np.nan)


@pytest.mark.parametrize("model", ["sebal", "safer", "empirical"])
def test_every_layer_reads_back_as_its_value_rounded(model):
    run, sizes = snapshot(sebapp.EnergyBalance(model=model)), {}
    for name in run.mapped_layers:
        info = LAYERS[name].info
        if info.classes:
            continue
        values = run.values(name)
        encoded = encode(values, info, fit_limits(values, info))
        shown, half = decoded(encoded).round(info.digits), 0.5 * 10.0**-info.digits
        np.testing.assert_allclose(shown, values, rtol=1e-6, atol=half, err_msg=name)
        sizes[name] = encoded.image.itemsize
    assert sizes["et24"] <= 2


def test_a_value_far_outside_the_colours_is_neither_clipped_nor_masked():
    for extreme in (-400, 9000):
        values = np.array([[extreme, 1.234, np.nan]], dtype=np.float32)
        encoded = encode(values, LAYERS["et24"].info, (0, 6))
        np.testing.assert_allclose(decoded(encoded), values, atol=0.005)
