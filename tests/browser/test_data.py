"""The Data pages: uploading a dataset, reading what it holds, and deleting it."""

import shutil
import tomllib

import geopandas as gpd
import pytest
import shapely
from playwright.sync_api import expect

from support.accounts import ok
from support.browser import assert_accessible, pixels, settled, share_coloured

# The land's colour, through its opacity.
LAND = "#c4dde5"


@pytest.fixture
def folder(tmp_path):
    """Files for the example that the upload page shows: three wards, and a year without cases."""
    folder = tmp_path / "utopia"
    folder.mkdir()
    shapes = [shapely.box(x, 50, x + 1, 51) for x in range(3)]
    gpd.GeoDataFrame({"code": list("ABC")}, geometry=shapes, crs=4326).to_file(folder / "wards.shp")
    cells = [
        f"{a},{y},{s},{age}"
        for a in "ABC"
        for y in (2001, 2002, 2003)
        for s in (1, 2)
        for age in ("0-49", "50+")
    ]
    people = ["area,year,sex,age,count", *(f"{cell},500" for cell in cells)]
    cases = ["area,year,sex,age,code,count", *(f"{c},C34,2" for c in cells if "2002" not in c)]
    (folder / "Population.CSV").write_text("\n".join(people))
    (folder / "cancers.csv").write_text("\n".join([*cases, "Z,2001,1,50+,C34,1"]))
    (folder / "patients.csv").write_text("not named, so never sent")
    return folder


def pick(page, button, paths):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name=button).click()
    chooser.value.set_files(paths)


def row(page, table, text):
    return page.get_by_role("table", name=table).get_by_role("row").filter(has_text=text)


def test_a_folder_goes_from_its_faults_to_a_loaded_dataset_and_is_deleted(page, site, folder):
    page.refusals.add(422)
    sent = []
    page.on("request", lambda request: request.url.endswith("/uploads") and sent.append(request))
    page.goto("/data/new")
    assert_accessible(page)
    example = page.get_by_test_id("example").inner_text()
    dbf = shutil.move(folder / "wards.dbf", folder.parent)
    (folder / "dataset.toml").write_text(example.replace("id =", "idd ="))
    pick(page, "Choose a folder", folder)
    expect(page.get_by_role("alert")).to_contain_text("no key 'idd'. Did you mean 'id'?")
    (folder / "dataset.toml").write_text(example, "utf-16")
    pick(page, "Choose files", folder / "dataset.toml")
    expect(row(page, "Named files", "wards.dbf")).to_contain_text("Missing")
    expect(row(page, "Named files", "population.csv")).to_contain_text("Found")
    load = page.get_by_role("button", name="Upload and load")
    expect(load).to_be_disabled()
    assert_accessible(page)
    pick(page, "Choose files", dbf)
    load.dblclick()

    expect(page.get_by_role("heading", level=1)).to_have_text("Utopia, version 1")
    assert [one["name"] for one in ok(site.http.get("/datasets"))].count("Utopia") == 1
    assert len(sent) == len(["shp", "shx", "dbf", "prj", "cpg", "population", "cancers"])
    path = f"/datasets/{page.url.rpartition('/')[2]}"
    dataset = ok(site.http.get(path))
    expect(row(page, "Tables", "Population").get_by_role("cell")).to_have_text(
        [
            "residentsPopulation",
            "ward",
            "2001–2003",
            "Sex, 2 age groups",
            "18,000person-years",
            "36",
        ]
    )
    for words in ("2001, 2003", "48cases", "1 in no area"):
        expect(row(page, "Tables", "cancers")).to_contain_text(words)
    expect(page.get_by_role("note")).to_contain_text(dataset["warnings"][0])
    expect(row(page, "Quality report", "Missing years")).to_contain_text("2002")
    expect(page.get_by_test_id("trace")).to_contain_text("Loading tables")
    assert share_coloured(pixels(settled(page).get_by_test_id("map")), LAND) > 0.2
    assert_accessible(page)

    page.get_by_role("link", name="All data").click()
    expect(row(page, "Datasets", "Utopia")).to_contain_text("Ready")
    assert_accessible(page)
    page.get_by_role("button", name="Delete Utopia, version 1").click()
    assert_accessible(page)
    page.get_by_role("dialog").get_by_role("button", name="Delete").click()
    expect(row(page, "Datasets", "Utopia")).to_have_count(0)
    assert site.http.get(path).status_code == 404


def test_dropped_files_that_cannot_be_loaded_list_every_problem(page, site, folder):
    page.goto("/data/new")
    example = page.get_by_test_id("example").inner_text()
    (folder / "dataset.toml").write_text(example.replace('"code"', '"ward_code"'))
    cases = folder / "cancers.csv"
    cases.write_text(cases.read_text().replace("50+", "old", 1))
    box = page.get_by_test_id("drop-zone").bounding_box()
    drag = {"items": [], "files": [str(folder)], "dragOperationsMask": 1}
    devtools = page.context.new_cdp_session(page)
    for step in ("dragEnter", "dragOver", "drop"):
        at = {"x": box["x"] + 20, "y": box["y"] + 20}
        devtools.send("Input.dispatchDragEvent", {"type": step, "data": drag, **at})
    page.get_by_role("button", name="Upload and load").click()
    expect(page.get_by_role("alert").get_by_role("listitem")).to_contain_text(
        ["ward_code", "'old'"]
    )
    assert "Utopia" not in [one["name"] for one in ok(site.http.get("/datasets"))]
    assert_accessible(page)


def test_a_curator_drafts_mends_and_loads_a_folder_with_no_description(visit, site, folder):
    page = visit(site, site.accounts.add("curator").name)
    for name in ("cancers.csv", "Population.CSV", "patients.csv"):
        (folder / name).unlink()
    (folder / "notes.docx").write_text("never sent")
    rows = [f"{a},{y},{3 + y % 5},{900 + y},x" for a in "ABC" for y in range(2001, 2005)]
    table = folder / "lung.csv"
    table.write_text("\n".join(["ward,when,y,n,note", "A,20011,1,900,x", *rows]))
    page.goto("/data/new")
    pick(page, "Choose a folder", folder)
    card = page.get_by_role("region", name="lung.csv")
    expect(card.get_by_role("cell", name="20011")).to_be_visible()
    expect(row(page, "Files that are not used", "notes.docx")).to_be_visible()
    load = page.get_by_role("button", name="Load", exact=True)
    expect(load).to_be_disabled()
    card.get_by_label("Role of when").select_option("Year or date")
    expect(card.get_by_label("Role of y")).to_have_value("cases")
    assert_accessible(page)
    page.get_by_role("radio", name="Yes").check()

    expect(page.get_by_role("alert")).to_contain_text("'20011' is not a year")
    table.write_text("\n".join(["ward,when,y,n,note", *rows]))
    pick(page, "Choose files", table)
    expect(row(page, "Tables", "Cases in")).to_contain_text("66cases")
    with page.expect_download() as download:
        page.get_by_role("button", name="Save dataset.toml").click()
    saved = tomllib.loads(download.value.path().read_text("utf-8"))
    assert saved["cases"][0]["columns"] == {"area": "ward", "year": "when", "count": "y"}
    page.get_by_label("Name of the dataset").fill("Drafted")
    expect(load).to_be_disabled()
    load.click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Drafted, version 1")
    ok(site.http.delete(f"/datasets/{page.url.rpartition('/')[2]}"))


def test_a_restricted_user_sees_the_levels_but_no_totals_of_cases_and_no_buttons(visit, site):
    page = visit(site, site.accounts.add(small_counts=False).name)
    page.goto("/data/1?level=district")
    for level in ok(site.http.get("/datasets/1"))["levels"]:
        expect(page.get_by_role("navigation", name="Levels")).to_contain_text(
            f"{level['name']}{level['areas']:,} area"
        )
    expect(page.get_by_role("application", name="Map of district")).to_be_visible()
    expect(row(page, "Tables", "cancers").get_by_text("Withheld")).to_have_count(2)
    expect(page.get_by_text("Only whoever loaded the dataset")).to_be_visible()
    expect(page.get_by_role("button", name="Delete")).to_have_count(0)
    page.goto("/data/new")
    expect(page.get_by_text("Only a curator can load data")).to_be_visible()
