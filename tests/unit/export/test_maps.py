from concurrent.futures import ThreadPoolExecutor
from itertools import combinations
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from matplotlib.colors import to_hex
from matplotlib.text import Text
from PIL import Image
from pyproj import CRS, Geod

from smallarea_common.errors import SmallAreaError
from smallarea_common.study.map_options import MapOptions
from smallarea_export.circles import cluster_circles
from smallarea_export.formats import render
from smallarea_export.maps.draw import draw_map
from smallarea_export.maps.maker import MapMaker
from smallarea_export.maps.reference import ground_metres_per_unit
from smallarea_export.maps.scene import Scene
from smallarea_export.maps.surface import Mesh
from smallarea_export.maps.tags import place_tags
from smallarea_export.messages import read_finished
from smallarea_export.view import choose_view
from support.finished import AREAS, AWKWARD, SOUTH, WEST, Exporter

# The Atlas class of each area's risk, and grey for the one with no people.
COLOURS = {
    "$x_1$": "#542788",
    "../x": "#b35806",
    "007": "#8073ac",
    "01.010": "#fee0b6",
    "<b>x</b>": "#fdb863",
    "=1+1": "#f7f7f7",
    "Río Grande": "#b4b4b4",
}


@pytest.fixture(scope="module")
def exporter(tmp_path_factory):
    return Exporter(tmp_path_factory.mktemp("store"))


def figure_of(exporter, **options):
    finished, chosen = read_finished(exporter.store, exporter.study), MapOptions(**options)
    return draw_map(MapMaker(finished, chosen).scene(choose_view(finished, chosen)))


@pytest.mark.parametrize(
    ("form", "start"),
    [
        ("png", b"\x89PNG"),
        ("jpeg", b"\xff\xd8\xff"),
        ("svg", b"<?xml"),
        ("pdf", b"%PDF"),
        ("eps", b"%!PS-Adobe-3.0 EPSF"),
        ("ps", b"%!PS-Adobe-3.0\n"),
        ("geotiff", b"II*\0"),
    ],
)
def test_a_map_comes_in_each_format_whatever_its_title(exporter, form, start):
    file = exporter.map(format=form, width=500, title=r"$\nonsense{$ --> (" + " ".join(AWKWARD))
    assert file.read_bytes().startswith(start)
    if form == "svg":
        assert not [node for node in ElementTree.parse(file).iter() if node.tag.endswith("}b")]


@pytest.mark.parametrize("width", [400, 1001, 7480])
def test_a_map_is_exactly_as_wide_as_asked(exporter, width):
    with Image.open(exporter.map(width=width)) as image:
        assert image.width == width


def test_each_area_is_drawn_in_its_colour_in_its_place_and_undistorted(exporter):
    figure = figure_of(exporter)
    image, axes = render(figure, 1000), figure.axes[1]
    for area in AREAS[~AREAS["area_id"].isin(["007", "Río Grande"])].itertuples():
        x, y = axes.transData.transform(area.geometry.point_on_surface().coords[0])
        pixel = image.getpixel((int(x), int(image.height - y)))
        assert to_hex(np.divide(pixel, 255)) == COLOURS[area.area_id]
    corner, opposite = axes.transData.transform([(WEST, SOUTH), (WEST + 1000, SOUTH + 1000)])
    assert opposite[0] - corner[0] == pytest.approx(opposite[1] - corner[1])


def test_the_geotiff_has_each_areas_colour_at_its_centre_and_is_clear_outside(exporter):
    with rasterio.open(exporter.map(format="geotiff", width=400)) as tiff:
        assert tiff.crs.to_epsg() == 27700
        inside = [area.point_on_surface().coords[0] for area in AREAS["geometry"]]
        found = [to_hex(pixel / 255, keep_alpha=True) for pixel in tiff.sample(inside)]
        (between_islands,) = tiff.sample([(WEST + 6000, SOUTH + 14_000)])
    assert found == [COLOURS[area] + "ff" for area in AREAS["area_id"]]
    assert between_islands[3] == 0


def test_the_api_gives_the_classes_that_the_map_draws(exporter):
    options = {"method": "jenks", "classes": 3, "scale": "Greens"}
    reply = exporter.classify(**options)
    legend = figure_of(exporter, **options).axes[0]
    assert [to_hex(box.get_facecolor()) for box in legend.patches] == [
        *reply.colours[::-1],
        reply.no_data_colour,
    ]
    assert set(reply.labels) < {text.get_text() for text in legend.texts}


@pytest.mark.parametrize("title", ["$x_1$", "word " * 99, "W" * 500])
def test_no_label_is_clipped_or_overlaps_another(exporter, title):
    figure = figure_of(exporter, title=title, graticule=True, field="expected", classes=11)
    render(figure, 1000)
    texts = [text for axes in figure.axes for text in axes.texts if isinstance(text, Text)]
    boxes = [text.get_window_extent() for text in texts]
    assert not any(text.get_parse_math() for text in texts)
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))


def test_maps_drawn_side_by_side_are_the_same_as_alone_and_change_no_setting(exporter):
    before = dict(matplotlib.rcParams.copy())

    def draw(turn):
        form = ("png", "jpeg", "pdf")[turn % 3]
        return exporter.map(f"turn{turn}", format=form, width=500).read_bytes()

    with ThreadPoolExecutor(6) as threads:
        together = list(threads.map(draw, range(6)))
    assert together == [draw(turn) for turn in range(3)] * 2
    assert dict(matplotlib.rcParams.copy()) == before


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"field": "relative_rsk"}, "Did you mean 'relative_risk'"),
        ({"investigation": "liver"}, "no investigation 'liver'"),
        ({"sex": "male"}, "no results for sex 'male', only for 'both'"),
        ({"outline": "area"}, "no coarser level 'area'"),
    ],
)
def test_a_map_of_what_the_study_lacks_is_refused(exporter, options, message):
    with pytest.raises(SmallAreaError, match=message):
        exporter.map(**options)


@pytest.mark.parametrize(
    ("crs", "middle", "metres"),
    [
        # Mercator doubles distances at 60° north, and New York's state plane is in feet.
        ("EPSG:3857", (0, 8_399_738), 0.5),
        ("EPSG:2263", (1_000_000, 200_000), 0.3048),
    ],
)
def test_the_scale_bar_measures_the_ground_and_not_the_projection(crs, middle, metres):
    extent = (*np.subtract(middle, 1000), *np.add(middle, 1000))
    scene = Scene(CRS(crs), extent, None, None)
    assert ground_metres_per_unit(scene) == pytest.approx(metres, rel=0.005)


def test_the_surface_weights_grid_points_by_inverse_squared_distance():
    points, values = np.array([[0.0, 0], [10, 0], [0, 10], [7, 7]]), np.array([1, 2, 4, np.nan])
    mesh = Mesh.over((0, 0, 10, 10), points)
    row, column = 123, 231
    weights = 1 / ((points[:3] - (mesh.x[column], mesh.y[row])) ** 2).sum(axis=1)
    assert mesh.interpolate(values)[row, column] == pytest.approx(
        np.average(values[:3], weights=weights)
    )


def test_the_outline_of_an_excess_holds_the_flagged_grid_points_and_no_others():
    points = np.mgrid[:10, :10].reshape(2, -1).T.astype(float)
    flagged = (np.abs(points - (3, 4)) <= 1).all(axis=1)
    (region,) = Mesh.over((0, 0, 9, 9), points).around(flagged)
    assert (shapely.contains_xy(region, *points.T) == flagged).all()


def test_a_circle_crosses_the_180th_meridian_whole_and_finds_its_centre_among_repeated_ids():
    records = pd.DataFrame(
        {"record_id": "1", "longitude": [170, 179.99], "latitude": 0.0, "observed": [0, 9]}
    )
    clusters = pd.DataFrame({"centre_id": ["1"], "radius_km": 5, "observed": 9, "locations": 1})
    (circle,) = cluster_circles(records, clusters)
    assert circle.centroid.x == pytest.approx(179.99)
    area = abs(Geod(ellps="WGS84").geometry_area_perimeter(circle)[0])
    assert area == pytest.approx(np.pi * 5000**2, rel=0.01)


@pytest.mark.parametrize(("field", "adjusted"), [("relative_risk", True), ("observed", False)])
def test_a_map_claims_adjustment_only_for_an_adjusted_field(exporter, field, adjusted):
    words = " ".join(text.get_text() for text in figure_of(exporter, field=field).axes[0].texts)
    assert ("Adjusted for age and sex" in words) == adjusted


@pytest.mark.filterwarnings("ignore:Glyph")
def test_journals_get_no_type_3_font_and_a_notebook_keeps_its_settings(exporter):
    before = matplotlib.rcParams["pdf.fonttype"]
    pdf, eps = (exporter.map(format=form, title="Río 肺").read_bytes() for form in ("pdf", "eps"))
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf
    assert b"/FontType" not in eps
    assert matplotlib.rcParams["pdf.fonttype"] == before


def test_the_numbers_of_crowded_clusters_cover_nothing_and_each_is_tied_to_its_own():
    points = np.array([[2, 2], [2.03, 1.95], [1.98, 1.92], [2.1, 2.02], [2.06, 2.08], [3.5, 3.5]])
    half = np.array([0.04, 0.05])
    places = place_tags(points, np.full(6, 0.03), np.tile(half, (6, 1)), np.array([4.0, 4.0]))
    boxes = [shapely.box(*(place.centre - half), *(place.centre + half)) for place in places]
    circles = shapely.buffer(shapely.points(points), 0.03)
    for index, (place, box) in enumerate(zip(places, boxes, strict=True)):
        assert not shapely.intersects([*circles, *boxes[:index]], box).any()
        if place.leader is None:
            nearest, next_nearest = np.sort(shapely.distance(circles, box))[:2]
            assert circles[index].distance(box) == nearest < next_nearest / 2
        else:
            assert shapely.dwithin([circles[index], box], shapely.points(place.leader), 0.001).all()
    assert places[-1].leader is None and any(place.leader is not None for place in places)
