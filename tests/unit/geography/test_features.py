import gzip
import json
import zipfile

import geopandas
import pytest
import shapely

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_geography import limits
from smallarea_geography.features import features_at
from support.boundaries import BRITISH_GRID, Atlas, squares

NAMES = ["Río Grande", "Añasco", "Mayagüez", "Bogotá"]
ENDINGS = [".shp", ".geojson", ".gpkg", ".parquet"]


def towns():
    return squares(2, 2).assign(name=NAMES)


def saved(frame, path, **options):
    path.parent.mkdir(exist_ok=True)
    (frame.to_parquet if path.suffix == ".parquet" else frame.to_file)(path, **options)
    return path


def assert_towns(frame):
    assert list(frame["code"]) == ["00", "01", "10", "11"]
    assert list(frame["name"]) == NAMES
    assert frame.crs.to_epsg() == 27700
    assert not frame.has_z.any()
    assert shapely.equals(frame.geometry.to_numpy(), towns().geometry.to_numpy()).all()


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("height", [False, True])
def test_every_format_gives_the_same_flat_features(tmp_path, ending, height):
    frame = towns().set_geometry(towns().force_3d(12)) if height else towns()
    assert_towns(features_at(saved(frame, tmp_path / f"towns{ending}")).frame)


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_zip_may_hold_folders_litter_and_capitals(tmp_path, ending):
    folder = saved(towns(), tmp_path / "parts" / f"towns{ending}").parent
    with zipfile.ZipFile(tmp_path / "towns.zip", "w") as archive:
        archive.writestr("maps/.DS_Store", "litter")
        archive.writestr("maps/about.json", '{"licence": "open"}')
        for part in folder.iterdir():
            archive.write(part, f"maps/2021/{part.stem}{part.suffix.upper()}")
            archive.writestr(f"__MACOSX/maps/2021/._{part.name}", "litter")
    assert_towns(features_at(tmp_path / "towns.zip").frame)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_geojson_may_be_in_any_usual_encoding_and_gzipped(tmp_path, encoding):
    text = saved(towns(), tmp_path / "towns.geojson").read_text("utf-8")
    (tmp_path / "towns.gz").write_bytes(gzip.compress(text.encode(encoding)))
    assert_towns(features_at(tmp_path / "towns.gz").frame)


def test_a_geojson_features_own_id_is_a_column(tmp_path):
    shape = shapely.geometry.mapping(shapely.box(1, 50, 2, 51))
    feature = {"type": "Feature", "id": "01001", "properties": None, "geometry": shape}
    (tmp_path / "one.json").write_text(json.dumps(feature))
    assert list(features_at(tmp_path / "one.json").frame["id"]) == ["01001"]


@pytest.mark.parametrize(
    ("written", "cpg", "driver"),
    [
        ("cp1252", "1252", 0),
        ("cp1252", "ANSI 1252", 0),
        ("cp1252", "88591", 0),
        ("cp1252", None, 0),
        ("cp1252", None, 0x57),
        ("cp1252", "UTF-8", 0),
        ("cp850", None, 0x02),
        ("cp850", "OEM 850", 0),
        ("utf-8", None, 0x57),
        ("utf-8", "1252", 0),
    ],
)
def test_accents_survive_whatever_a_dbf_declares(tmp_path, written, cpg, driver):
    path = saved(towns(), tmp_path / "towns.shp", encoding=written)
    path.with_suffix(".cpg").unlink(missing_ok=True)
    if cpg:
        path.with_suffix(".cpg").write_text(cpg)
    table = bytearray(path.with_suffix(".dbf").read_bytes())
    assert "Río Grande".encode(written) in table
    table[29] = driver
    path.with_suffix(".dbf").write_bytes(table)
    assert list(Atlas(tmp_path).load({"file": path, "label": "name"}).areas()["label"]) == NAMES


def test_a_letter_cut_in_two_by_a_dbf_field_is_dropped(tmp_path):
    table = saved(towns(), tmp_path / "towns.shp").with_suffix(".dbf")
    table.write_bytes(table.read_bytes().replace("Bogotá".encode(), b"Bogot\xc3 "))
    assert list(features_at(tmp_path / "towns.shp").frame["name"]) == [*NAMES[:3], "Bogot"]


def test_a_missing_prj_asks_for_a_crs_and_takes_one(tmp_path):
    path = saved(towns(), tmp_path / "towns.shp")
    path.with_suffix(".prj").unlink()
    with pytest.raises(SmallAreaError, match=r"towns\.shp does not say.*x runs from 400000"):
        features_at(path)
    assert_towns(features_at(path, crs=BRITISH_GRID).frame)


@pytest.mark.parametrize(("true", "said"), [(27700, "4326"), (4326, "EPSG:27700")])
def test_a_crs_that_the_coordinates_do_not_fit_is_refused(tmp_path, true, said):
    with pytest.raises(SmallAreaError, match="coordinates do not fit"):
        features_at(saved(towns().to_crs(true), tmp_path / "towns.gpkg"), crs=said)


@pytest.mark.parametrize("ending", [".dbf", ".shx"])
def test_a_missing_part_of_a_shapefile_is_named(tmp_path, ending):
    saved(towns(), tmp_path / "towns.shp").with_suffix(ending).unlink()
    with pytest.raises(SmallAreaError, match=rf"needs .*towns\{ending} beside it"):
        features_at(tmp_path / "towns.shp")


def test_a_dbf_from_another_shapefile_is_refused(tmp_path):
    path = saved(towns(), tmp_path / "towns.shp")
    saved(squares(3, 1), tmp_path / "other.shp").with_suffix(".dbf").replace(tmp_path / "towns.dbf")
    with pytest.raises(SmallAreaError, match=r"has 4 shapes but .* has 3 rows"):
        features_at(path)


@pytest.mark.parametrize("cut", [*ENDINGS, ".dbf", ".shx"])
def test_a_file_cut_short_is_refused(tmp_path, cut):
    path = saved(towns(), tmp_path / f"towns{cut if cut in ENDINGS else '.shp'}")
    part = path.with_suffix(cut)
    part.write_bytes(part.read_bytes()[: part.stat().st_size * 4 // 5])
    with pytest.raises(SmallAreaError, match="towns"):
        features_at(path)


def test_one_of_several_layers_must_be_named(tmp_path):
    saved(squares(3, 1), tmp_path / "all.gpkg", layer="regions")
    path = saved(towns(), tmp_path / "all.gpkg", layer="towns")
    with pytest.raises(SmallAreaError, match="several layers: 'regions', 'towns'"):
        features_at(path)
    with pytest.raises(SmallAreaError, match="Did you mean 'towns'"):
        features_at(path, layer="town")
    assert_towns(features_at(path, layer="TOWNS").frame)


@pytest.mark.parametrize("ending", ENDINGS)
def test_empty_shapes_keep_their_place(tmp_path, ending):
    frame = towns()
    frame.geometry = [None, shapely.Polygon(), *frame.geometry[2:]]
    read = features_at(saved(frame, tmp_path / f"towns{ending}")).frame
    assert list(read.geometry.isna()) == [True, True, False, False]
    assert list(read["name"]) == NAMES


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize(
    ("limit", "most", "words"),
    [("FEATURES", 3, "3 features"), ("VERTICES", 19, "19 vertices"), ("BYTES", 99, "99 bytes")],
)
def test_each_limit_holds_in_each_format(tmp_path, monkeypatch, ending, limit, most, words):
    monkeypatch.setattr(limits, f"MOST_{limit}", most)
    with pytest.raises(SmallAreaError, match=f"more than {words}") as refusal:
        features_at(saved(towns(), tmp_path / f"towns{ending}"))
    assert refusal.value.kind is Kind.TOO_LARGE


@pytest.mark.parametrize("ending", ENDINGS[1:])
def test_deeply_nested_collections_are_refused(tmp_path, ending):
    shape = towns().geometry[0]
    for _ in range(12):
        shape = shapely.GeometryCollection([shape])
    path = tmp_path / f"nest{ending}"
    if ending == ".geojson":
        path.write_text(shapely.to_geojson(shape))
    else:
        saved(geopandas.GeoDataFrame(geometry=[shape], crs=BRITISH_GRID), path)
    with pytest.raises(SmallAreaError, match="more than 8 deep"):
        features_at(path)
