import csv
import io
import json

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from sebapp import SebappError
from sebapp.balance import snapshot
from sebapp.export import export_figure, export_summary
from sebapp.export.figure import draw
from sebapp.io.write.csv_export import to_csv


def test_the_figure_is_a_png_that_carries_its_settings(elaborate, tmp_path):
    with Image.open(export_figure(elaborate, tmp_path / "a.png")) as image:
        assert image.width > 2000
        assert json.loads(image.text["settings"])["c_s"] == 103.7
        assert len(image.convert("RGB").getcolors(2**24)) > 500
    with pytest.raises(SebappError, match=r"End it in \.png"):
        export_figure(elaborate, tmp_path / "a.jpg")


@pytest.mark.parametrize(
    ("model", "layer", "panel"),
    [
        ("sebal", "quality", "Hot anchor"),
        ("ssebi", "et24", "Between the edges"),
        ("safer", "surface_resistance", "SUREAL"),
    ],
)
def test_the_figure_shows_the_layer_and_what_explains_it(sample, model, layer, panel):
    sample.model = model
    figure = draw(snapshot(sample), layer)
    assert "simulated" in figure.get_suptitle()
    (image,) = figure.axes[0].images
    np.testing.assert_array_equal(image.get_array().filled(np.nan), sample.layer(layer))
    assert any(panel in axes.get_title("center") for axes in figure.axes)


def test_the_summary_is_one_long_table(elaborate, tmp_path):
    table = pd.read_csv(export_summary(elaborate, tmp_path / "a.csv"), keep_default_na=False)
    assert table.simulated.all()
    values = table.set_index(["section", "name", "measure"]).value.to_dict()
    mean = np.nanmean(elaborate.layer("et24"), dtype=float)
    assert float(values["layer", "et24", "mean"]) == pytest.approx(mean)
    assert float(values["anchor", "hot", "y"]) == elaborate.hot_anchor[1]
    assert values["setting", "c_s", ""] == "103.7"
    assert values["weather", "air_temperature", "estimated"] == "26.8"
    assert not table.value.str.startswith("'").any()


def test_text_stays_text_in_a_spreadsheet_and_numbers_stay_numbers():
    names = ["=1+1", "+a", "-a", "@a", " =1", "a;=1", "São José, 2"]
    table = pd.DataFrame({"=zone": pd.Categorical(names), "h": -1.5}, pd.Index(names, name="id"))
    content = to_csv(table, simulated=False)
    assert content.startswith(b"\xef\xbb\xbf")
    heading, *rows = csv.reader(io.StringIO(content.decode("utf-8-sig")))
    assert heading == ["id", "'=zone", "h"]
    safe = ["'=1+1", "'+a", "'-a", "'@a", "' =1", "a;'=1", "São José, 2"]
    assert rows == [[name, name, "-1.5"] for name in safe]
    assert list(table["=zone"]) == names
