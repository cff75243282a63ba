"""TopoJSON and KML, written out from their specifications, and formats that are not read."""

import json
import zipfile

import pytest
import shapely
from geopandas import GeoSeries

from smallarea_common.errors import SmallAreaError
from smallarea_geography.adjacency import neighbour_pairs
from smallarea_geography.features import features_at
from support.boundaries import BRITISH_GRID, squares

WEST, EAST = shapely.box(10, 50, 11, 52), shapely.box(11, 50, 12, 52)
HOLE = shapely.box(10.25, 50.5, 10.75, 51)


def topology(quantised):
    """Two boxes that share arc 0. The west one has a hole, which is arc 3."""
    arcs = [
        [[11, 50], [11, 52]],
        [[11, 52], [10, 52], [10, 50], [11, 50]],
        [[11, 50], [12, 50], [12, 52], [11, 52]],
        [[10.25, 50.5], [10.25, 51], [10.75, 51], [10.75, 50.5], [10.25, 50.5]],
    ]
    steps = [
        [[4, 0], [0, 4]],
        [[4, 4], [-4, 0], [0, -4], [4, 0]],
        [[4, 0], [4, 0], [0, 4], [-4, 0]],
        [[1, 1], [0, 1], [2, 0], [0, -1], [-2, 0]],
    ]
    wards = [
        {"type": "Polygon", "arcs": [[0, 1], [3]], "id": "01", "properties": {"name": "West"}},
        {"type": "MultiPolygon", "arcs": [[[2, -1]]], "id": "02"},
        {"type": None, "id": "03"},
    ]
    objects = {
        "wards": {"type": "GeometryCollection", "geometries": wards},
        "nation": {"type": "Polygon", "arcs": [[1, 2]], "id": "N"},
        "town": {"type": "Point", "coordinates": [2, 3] if quantised else [10.5, 51.5]},
    }
    transform = {"transform": {"scale": [0.25, 0.5], "translate": [10, 50]}} if quantised else {}
    return {
        "arcs": steps if quantised else arcs,
        "objects": objects,
        "type": "Topology",
    } | transform


def read(tmp_path, text, name="map.kml", **options):
    (tmp_path / name).write_text(text)
    return features_at(tmp_path / name, **options).frame


@pytest.mark.parametrize("quantised", [False, True])
def test_topojson_is_put_together_from_its_arcs(tmp_path, quantised):
    text = json.dumps(topology(quantised))
    wards = read(tmp_path, text, "map.json", layer="wards")
    assert wards["id"].tolist() == ["01", "02", "03"]
    assert wards["name"][0] == "West"
    assert wards.geometry[0].equals(WEST - HOLE)
    assert wards.geometry[1].equals(EAST)
    assert wards.geometry[2] is None
    assert read(tmp_path, text, "map.json", layer="nation").geometry[0].equals(WEST | EAST)
    assert read(tmp_path, text, "map.json", layer="town").geometry[0] == shapely.Point(10.5, 51.5)
    with pytest.raises(SmallAreaError, match="several layers: 'wards', 'nation'"):
        read(tmp_path, text, "map.json")


def test_topojson_that_lacks_an_arc_is_called_damaged(tmp_path):
    broken = topology(False) | {"arcs": topology(False)["arcs"][:2]}
    with pytest.raises(SmallAreaError, match="damaged or incomplete TopoJSON"):
        read(tmp_path, json.dumps(broken), "map.json", layer="wards")


def ring(shape, side="outer"):
    corners = "\n ".join(f"{x}, {y},0" for x, y in shape.exterior.coords)
    inside = f"<LinearRing><coordinates>{corners}</coordinates></LinearRing>"
    return f"<{side}BoundaryIs>{inside}</{side}BoundaryIs>"


def placemark(about, shape=WEST):
    return f"<Placemark>{about}<Polygon>{ring(shape)}</Polygon></Placemark>"


def kml(*parts):
    start = '<?xml version="1.0"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document>'
    return f"{start}{''.join(parts)}</Document></kml>"


@pytest.mark.parametrize(
    "about",
    [
        '<ExtendedData><Data name="GEOID"><value>01001</value></Data></ExtendedData>',
        '<ExtendedData><SchemaData><SimpleData name="GEOID">01001</SimpleData></SchemaData>'
        "</ExtendedData>",
        "<description><![CDATA[<center><table><tr><th colspan='2'><em>Attributes</em></th></tr>"
        '<tr bgcolor="#E3E3F3"> <th>GEOID</th> <td>01001</td> </tr></table>]]></description>',
        "<description>&lt;table&gt;&lt;tr&gt;&lt;td&gt;GEOID&lt;/td&gt;&lt;td&gt;01001&lt;/td&gt;"
        "&lt;/tr&gt;&lt;/table&gt;</description>",
    ],
)
def test_kml_has_its_columns_in_any_of_three_places(tmp_path, about):
    name = "<name>&lt;at&gt;&lt;openparen&gt;Doña Ana&lt;closeparen&gt;</name>"
    frame = read(tmp_path, kml(placemark(name + about)))
    assert frame.drop(columns="geometry").to_dict("records") == [
        {"GEOID": "01001", "name": "Doña Ana"}
    ]


def test_a_kmz_keeps_holes_and_parts_and_drops_the_label_point(tmp_path):
    island = shapely.box(13, 50, 14, 51)
    parts = (
        "<Point><coordinates>10.1,51</coordinates></Point>"
        f"<Polygon>{ring(WEST)}{ring(HOLE, 'inner')}</Polygon>"
        f"<MultiGeometry><Polygon>{ring(island)}</Polygon></MultiGeometry>"
    )
    with zipfile.ZipFile(tmp_path / "map.kmz", "w") as archive:
        shape = f"<Placemark><name>a</name><MultiGeometry>{parts}</MultiGeometry></Placemark>"
        archive.writestr("doc.kml", kml(shape))
    assert features_at(tmp_path / "map.kmz").shapes[0].equals((WEST - HOLE) | island)


def test_folders_are_layers_only_if_they_lie_over_one_another(tmp_path):
    def folder(name, shape):
        return f"<Folder><name>{name}</name>{placemark(f'<name>{name}1</name>', shape)}</Folder>"

    parts = folder("w", WEST), folder("e", EAST)
    assert read(tmp_path, kml(*parts))["name"].tolist() == ["w1", "e1"]
    layered = kml(*parts, folder("all", shapely.box(10, 50, 12, 52)))
    with pytest.raises(SmallAreaError, match="several layers: 'w', 'e'"):
        read(tmp_path, layered)
    assert read(tmp_path, layered, layer="all")["name"].tolist() == ["all1"]


def test_kml_opens_no_other_file(tmp_path):
    other = tmp_path / "other.kml"
    other.write_text(kml(placemark("<name>private</name>")))
    link = f"<NetworkLink><Link><href>{other}</href></Link></NetworkLink>"
    with pytest.raises(SmallAreaError, match="only 1 link to other files"):
        read(tmp_path, kml(link))
    assert read(tmp_path, kml(link, placemark("<name>a</name>")))["name"].tolist() == ["a"]
    entity = f'?>\n<!DOCTYPE kml [<!ENTITY other SYSTEM "{other}">]>'
    with pytest.raises(SmallAreaError, match="has a DOCTYPE"):
        read(tmp_path, kml(placemark("<name>&other;</name>")).replace("?>", entity))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (kml(placemark(""))[:-20], r"line \d+, is not valid KML"),
        (kml(placemark("")).replace("52.0", "north", 1), "'11.0,north,0' must be longitude"),
        (kml("<Folder>" * 100), "more than 100 deep"),
        (kml(), "holds no shapes"),
    ],
)
def test_faulty_kml_is_refused_with_its_cause(tmp_path, text, message):
    with pytest.raises(SmallAreaError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("name", "called"),
    [
        ("map.gml", "GML"),
        ("map.fgb", "FlatGeobuf"),
        ("map.tab", "a MapInfo table"),
        ("map.geojsonl", "a sequence of GeoJSON texts"),
    ],
)
def test_a_valid_file_of_another_format_is_called_by_its_name(tmp_path, name, called):
    squares(2, 1).to_file(tmp_path / name)
    with pytest.raises(SmallAreaError, match=f"is {called}, a format that smallarea does not read"):
        features_at(tmp_path / name)


def test_esri_json_is_called_by_its_name(tmp_path):
    esri = {"geometryType": "esriGeometryPolygon", "features": [{"geometry": {"rings": []}}]}
    with pytest.raises(SmallAreaError, match="is Esri JSON"):
        read(tmp_path, json.dumps(esri), "map.json")


@pytest.mark.parametrize("unit", [1e-7, 1e-6])
def test_a_gap_of_one_unit_of_rounding_is_closed_and_a_wider_one_is_not(unit):
    spans = [(10, 10.1), (10.1 + unit, 10.2), (10.2 + 3 * unit, 10.3)]
    shapes = GeoSeries([shapely.box(west, 0, east, 0.1) for west, east in spans], crs=4326)
    assert neighbour_pairs(shapes).tolist() == [[0, 1]]


def test_a_metre_is_a_unit_of_rounding_only_where_the_coordinates_need_their_last_digit():
    def pair(x, y):
        shapes = [
            shapely.box(x, y, x + 1000, y + 1000),
            shapely.box(x + 1001, y, x + 2000, y + 1000),
        ]
        return neighbour_pairs(GeoSeries(shapes, crs=BRITISH_GRID)).tolist()

    assert pair(400_123, 300_457) == [[0, 1]]
    assert pair(400_000, 300_000) == []
