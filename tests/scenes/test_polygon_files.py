"""KML, KMZ and a plain shapefile, wherever polygons go."""

import shutil
import zipfile

import pytest
from hypothesis import example, given

import sebapp
from sebapp.analysis.zones.fields import read_fields
from sebapp.errors import SebappError
from sebapp.io.files.paths import inside
from sebapp.io.vectors.polygons import read_polygons
from sebapp.scene import DEGREES, Flag
from tests.damage import damaged, examples, unless_refused
from tests.support import real


def square(side, west=0):
    corners = [(west, 0), (west + side, 0), (west + side, side), (west, side), (west, 0)]
    text = "\n\t".join(f"{x}, {y},0" for x, y in corners)
    return f"<LinearRing><coordinates>{text}</coordinates></LinearRing>"


# ArcGIS uses the prefix xsi without declaring it.
KML = f"""<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://earth.google.com/kml/2.1"><Document xsi:schemaLocation="x"><Folder>
<name>North</name>
<Placemark><name>Well</name><Point><coordinates>1,1</coordinates></Point></Placemark>
<Placemark><name><![CDATA[Pivô <1>]]></name>
<ExtendedData><Data name="crop"><value>maize</value></Data></ExtendedData>
<Polygon><outerBoundaryIs>{square(4)}</outerBoundaryIs>
<innerBoundaryIs>{square(1, 1).replace(", 0,", ", 0.5,")}</innerBoundaryIs></Polygon></Placemark>
</Folder><Placemark><name>Pair</name>
<ExtendedData><SchemaData><SimpleData name="crop">maize</SimpleData></SchemaData></ExtendedData>
<MultiGeometry><Polygon><outerBoundaryIs>{square(1, 5)}</outerBoundaryIs></Polygon>
<Polygon><outerBoundaryIs>{square(2, 7)}</outerBoundaryIs></Polygon></MultiGeometry></Placemark>
</Document></kml>"""


def areas(path, group_by=None):
    return {name: shape.area for name, shape in read_fields(path, DEGREES, group_by).items()}


@pytest.mark.parametrize("suffix", ["kml", "kmz", "shp", "dbf"])
def test_a_real_field_as_a_zone_and_as_a_crop(suffix):
    path, sudan = real(f"user-files/field/field.{suffix}"), real("scenes/l8-c1-sudan")
    weather = sebapp.Weather(air_temperature=33, relative_humidity=15, wind_speed=3, elevation=385)
    balance = sebapp.EnergyBalance(sebapp.open_scene(sudan), weather)
    table = sebapp.zonal_statistics(balance, path, layers="ndvi")
    assert table.area_ha.tolist() == [pytest.approx(36.0)]
    assert (sebapp.open_scene(sudan, path).flags & Flag.OUTSIDE == 0).sum() == 400


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_names_holes_and_parts(tmp_path, encoding):
    (path := tmp_path / "a.kml").write_text(KML, encoding)
    assert areas(path) == {"Pivô <1>": 15.5, "Pair": 5}
    assert areas(path, "crop") == {"maize": 20.5}
    assert areas(path, "folder") == {"North": 15.5, "No folder": 5}


LINK = "<kml><NetworkLink><Link><href>files/a.kml</href></Link></NetworkLink></kml>"


def test_a_kmz_whose_main_document_links_to_another_in_it(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.kmz", "w") as archive:
        archive.writestr("doc.kml", LINK)
        archive.writestr("files/a.kml", KML)
    assert areas(tmp_path / "a.kmz") == {"Pivô <1>": 15.5, "Pair": 5}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (KML[:-40], "cut short"),
        (KML.replace("4, 4,0", "4,5,4,5,0"), "damaged"),
        ('<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>', "damaged"),
        (KML.replace("Polygon", "LineString"), "no polygons"),
        (LINK, "only links"),
    ],
)
def test_wrong_kml(tmp_path, text, cause):
    (tmp_path / "a.kml").write_text(text)
    with pytest.raises(SebappError, match=rf"a\.kml.*{cause}"):
        read_polygons(tmp_path / "a.kml", DEGREES)


@examples(60)
@given(damaged(KML.encode()))
@example(KML.encode())
def test_damaged_kml_gives_polygons_or_a_sebapp_error(tmp_path_factory, content):
    (path := tmp_path_factory.getbasetemp() / "a.kml").write_bytes(content)
    if (polygons := unless_refused(read_polygons, path, DEGREES)) is None:
        assert content != KML.encode()
    else:
        assert all(shape.is_valid for _, shape in polygons)


def test_a_shapefile_s_side_files_are_needed_and_stay_in_the_data_folder(tmp_path):
    for suffix in ("shp", "shx", "dbf"):
        shutil.copy(real(f"user-files/field/field.{suffix}"), tmp_path)
    with pytest.raises(SebappError, match=r"keep the \.prj"):
        read_polygons(inside(tmp_path, "field.shp"), DEGREES)
    (tmp_path / "field.prj").symlink_to(real("user-files/field/field.prj"))
    with pytest.raises(SebappError, match=r"field\.prj is a link"):
        inside(tmp_path, "field.shp")
