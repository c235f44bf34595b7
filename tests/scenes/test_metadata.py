import json
import math
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sebapp.errors import SebappError
from sebapp.io.landsat.metadata import parse_metadata
from sebapp.sample import sample_folder
from tests.damage import damaged, examples, unless_refused
from tests.scenes.products import mtl_text
from tests.support import real


def summary(content):
    metadata = parse_metadata(content, "x_MTL.txt")
    return (
        metadata.identifier,
        metadata.acquisition,
        metadata.time,
        metadata.collection,
        metadata.grid((2, 2)),
        (metadata.sun_elevation, metadata.sun_azimuth),
        metadata.reflectance("4"),
        metadata.radiance(thermal := next(iter(metadata.mission.thermal))),
        metadata.planck(thermal),
    )


def test_every_real_mtl_parses_or_is_refused_by_name():
    files = [path for path in real("mtl").iterdir() if path.suffix != ".csv"]
    assert len(files) == 29
    for path in files:
        if path.name.startswith("LM") or "L2SR" in path.name:
            with pytest.raises(SebappError, match=f"{path.name}.*no thermal band"):
                parse_metadata(path.read_bytes(), path.name)
            continue
        *_, (gain, _), (heat_gain, heat_offset), (k1, k2) = summary(path.read_bytes())
        top = 65535 if path.name.startswith("LC") else 255
        assert 0.3 < gain * top < 4, path.name
        assert 320 < k2 / math.log(k1 / (heat_gain * top + heat_offset) + 1) < 385, path.name


@pytest.mark.parametrize(
    "stem", ["LC08_L2SP_001062_20201031_20201106_02_T2", "LE07_L1TP_107068_20220310_20220405_02_T1"]
)
def test_text_xml_and_json_agree(stem):
    text, xml, as_json = (real(f"mtl/{stem}_MTL.{e}").read_bytes() for e in ("txt", "xml", "json"))
    reordered = json.dumps(json.loads(as_json), sort_keys=True).encode()
    assert summary(text) == summary(xml) == summary(as_json) == summary(reordered)
    assert summary(text)[0] == stem


@pytest.mark.parametrize(
    "content",
    [
        mtl_text().replace("\n", "\r\n").encode("utf-8-sig"),
        mtl_text().encode("utf-16"),
        mtl_text().replace("\n", "\r").encode() + b"\0" * 500,
        mtl_text().replace(" = ", "=").replace('"', "").encode(),
    ],
)
def test_a_resaved_mtl_reads_the_same(content):
    assert summary(content) == summary(mtl_text().encode())


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("30.0", "-12.0", "night"),
        ("30.0", "nan", "impossible SUN_ELEVATION"),
        ("2020-09-05", "05/09/2020", "impossible DATE_ACQUIRED"),
        ("LANDSAT_8", "SENTINEL_2A", "Landsat 4, 5, 7, 8 or 9"),
        ("OLI_TIRS", "OLI", "no thermal band"),
        ("END_GROUP", "", "cut short"),
        ("REFLECTANCE_ADD_BAND_4", "X", "no REFLECTANCE_ADD_BAND_4"),
        (mtl_text(), '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "damaged"),
        (mtl_text(), "", "empty"),
    ],
)
def test_a_fault_is_named(old, new, cause):
    with pytest.raises(SebappError, match=f"x_MTL.txt.*{cause}"):
        summary(mtl_text().replace(old, new).encode())


def gives_numbers_or_is_refused(content):
    found = unless_refused(summary, content)
    assert found is None or all(math.isfinite(number) for pair in found[-4:] for number in pair)
    return found is not None


def test_the_file_that_is_damaged_gives_numbers_when_whole():
    assert gives_numbers_or_is_refused(mtl_text().encode())


FIELDS = dict(re.findall(r'(\w+) = "?([^"\n]*)', mtl_text()))
del FIELDS["GROUP"], FIELDS["END_GROUP"]
KEYS = [*FIELDS, "K1_CONSTANT_BAND_10", "EARTH_SUN_DISTANCE", "UTM_ZONE", "PROCESSING_LEVEL"]
VALUES = st.one_of(
    st.text(max_size=12),
    st.floats(),
    st.integers(),
    st.dates().map(str),
    st.times().map(str),
    st.sampled_from([None, [], {}, "LANDSAT_5", "LANDSAT_7", "1e-320", "٣"]),
)


@examples(200)
@given(st.sampled_from([b"", b"<", b"{", b"\xff\xfe", b"<?xml encoding="]), st.binary(max_size=80))
def test_any_bytes_give_a_result_or_a_sebapp_error(start, rest):
    gives_numbers_or_is_refused(start + rest)


@examples(300)
@given(st.dictionaries(st.sampled_from(KEYS), VALUES, max_size=2), st.integers(0, 3000))
def test_any_field_values_give_a_result_or_a_sebapp_error(changes, length):
    fields = FIELDS | changes
    for text in (
        "\n".join(f"{key} = {value}" for key, value in fields.items()),
        "<a>" + "".join(f"<{key}>{value}</{key}>" for key, value in fields.items()) + "</a>",
        json.dumps({"a": fields}),
    ):
        gives_numbers_or_is_refused(text.encode())
        gives_numbers_or_is_refused(text.encode()[:length])


def as_xml(text):
    """An MTL in the layout of USGS's XML."""
    text = re.sub(r"END_GROUP = (\w+)", r"</\1>", text.removesuffix("END\n"))
    text = re.sub(r"GROUP = (\w+)", r"<\1>", text)
    text = re.sub(r'(\w+) = "?([^"\n]*)"?', r"<\1>\2</\1>", text)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}'


SAMPLE = next(sample_folder().glob("*/*_MTL.txt")).read_text()
ESPA = """<espa_metadata xmlns="http://espa.cr.usgs.gov/v2">
<global_metadata>
<satellite>LANDSAT_5</satellite><instrument>TM</instrument>
<acquisition_date>2005-06-07</acquisition_date><scene_center_time>12:30:00Z</scene_center_time>
<solar_angles zenith="40" azimuth="50"/><wrs path="217" row="66"/>
<earth_sun_distance>1.01</earth_sun_distance>
</global_metadata>
<band name="b4"><radiance gain="0.9" bias="-2.4"/></band>
<band name="b6"><radiance gain="0.055" bias="1.2"/></band>
</espa_metadata>
"""


@pytest.mark.parametrize(
    "text",
    [SAMPLE, as_xml(SAMPLE), as_xml(mtl_text()), json.dumps({"a": FIELDS}, indent=1), ESPA],
    ids=["text", "xml", "short xml", "json", "espa"],
)
@examples(30)
@given(data=st.data())
def test_a_damaged_file_gives_a_result_or_a_sebapp_error(text, data):
    summary(text.encode())  # whole, it is read to the end
    gives_numbers_or_is_refused(data.draw(damaged(text.encode())))
