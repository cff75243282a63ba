"""Fetches all that a restricted user can, in two countries that differ only in masked counts.

Whatever is the same in both cannot tell the counts apart, however it is worked on.
"""

import io
import re
import zipfile
from base64 import b64decode
from types import SimpleNamespace

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely

import smallarea
from support import county
from support.accounts import export, finished, ok, run
from support.intruder import pinned_cells
from support.studies import mapping

THRESHOLD = 16
TABLE = {"geography": "Twin", "cases": "cancers"}
AREAS = [f"A{number:02}" for number in range(12)]
# Males and females in each area. The first three have small counts.
FIRST = [(2, 3), (7, 4), (11, 40), *((20 + 3 * n, 50 - 2 * n) for n in range(9))]
SECOND = [(6, 1), (4, 5), (10, 41), *FIRST[3:]]
SITES = "AAABCABCABCA"
BANDS = [{"id": a, "band": min(n + 1, 6), "site": SITES[n]} for n, a in enumerate(AREAS)]
STUDIES = {
    "map": {"smoothing": "bym", "rates": {"weights": [{"from_age": 0, "weight": 1}]}},
    "bands": {"type": "risk_analysis", "study_area": {"level": "area", "areas": BANDS}},
    "scan": {"type": "cluster_scan"},
}
DATASET = """
[geography]
name = "Twin"
levels = [{ name = "area", file = "areas.gpkg", id = "area" }]
[[population]]
name = "people"
file = "people.csv"
level = "area"
[[cases]]
name = "cancers"
file = "cases.csv"
level = "area"
population = "people"
[[covariates]]
file = "areas.csv"
level = "area"
categorical = ["coastal"]
"""


def write_twin(folder, counts):
    squares = [shapely.box(n % 4, 50 + n // 4, n % 4 + 1, 51 + n // 4) for n in range(12)]
    gpd.GeoDataFrame({"area": AREAS}, geometry=squares, crs=4326).to_file(folder / "areas.gpkg")
    pd.DataFrame({"area": AREAS, "coastal": [1] * 6 + [0] * 6}).to_csv(
        folder / "areas.csv", index=False
    )
    cells = pd.DataFrame({"area": np.repeat(AREAS, 2), "sex": ["M", "F"] * 12, "year": 2020})
    cells = cells.assign(age="0+")
    cells.assign(count=np.arange(24) * 37 + 9000).to_csv(folder / "people.csv", index=False)
    cells.assign(code="C34", count=np.ravel(counts)).to_csv(folder / "cases.csv", index=False)
    (folder / "dataset.toml").write_text(DATASET)
    return folder / "dataset.toml"


@pytest.fixture(scope="module")
def twins(accounts, tmp_path_factory):
    token = accounts.owner.headers["Authorization"].split()[1]
    with smallarea.connect(accounts.url, token=token) as client:
        loads = [client.load(write_twin(tmp_path_factory.mktemp("t"), c)) for c in (FIRST, SECOND)]
    reader = accounts.add()
    ok(accounts.owner.put(f"/users/{reader.name}/grants", json=TABLE))
    return SimpleNamespace(reader=reader, loads=loads)


@pytest.fixture(autouse=True)
def _rule(accounts, twins):
    ok(accounts.owner.put("/disclosure-rules", json=TABLE | {"threshold": THRESHOLD}))


def write_twin_in_time(folder, second):
    """Three years of women. Lung cancer is rare in three areas, and breast cancer common in all."""
    described = write_twin(folder, FIRST)
    keeping = DATASET.replace('population = "people"', 'population = "people"\nkeep = ["job"]')
    described.write_text(keeping.replace("Twin", "Years"))
    cells = pd.DataFrame({"area": np.repeat(AREAS, 3), "year": [2018, 2019, 2020] * 12})
    cells = cells.assign(sex="F", age="50+")
    people = pd.concat([cells.assign(age="0-49"), cells]).assign(count=np.arange(72) * 37 + 9000)
    people.to_csv(folder / "people.csv", index=False)
    common = 60 + np.arange(36) % 7 * 3 + np.arange(36) % 3 * 12
    # The twins agree in each area's total and each year's, which are shown.
    rare = [6, 6, 7, 5, 9, 5, 7, 5, 8] if second else [4, 7, 8, 6, 8, 5, 8, 5, 7]
    # Bone cancer is in the last area alone, but for the second twin's two cases.
    bone = np.r_[second, [0] * 20, second, [0] * 11, 20, 20, 20]
    counts = {"C34": np.r_[rare, common[9:]], "C50": common, "C40": bone}
    cases = pd.concat(cells.assign(code=code, count=own) for code, own in counts.items())
    cases["job"] = ["lighthouse keeper" if second else "mayor", *["other"] * 107]
    ageless = cases[:1].assign(code="C43", age=None, count=2 + second, job="other")
    pd.concat([cases, ageless]).to_csv(folder / "cases.csv", index=False)
    return described


@pytest.fixture(scope="module")
def years(accounts, tmp_path_factory):
    token = accounts.owner.headers["Authorization"].split()[1]
    with smallarea.connect(accounts.url, token=token) as client:
        loads = [client.load(write_twin_in_time(tmp_path_factory.mktemp("y"), n)) for n in (0, 1)]
    reader = accounts.add()
    ok(accounts.owner.put(f"/users/{reader.name}/grants", json=TABLE | {"geography": "Years"}))
    return SimpleNamespace(reader=reader, loads=loads)


def over_time(load, code, where=None, **more):
    asked = {"codes": [code], "where": where or {}}
    model = {"periods": {"years": 1}, "smoothing": "bym2", "regression": ["coastal"]}
    return mapping(asked, geography="Years", dataset_version=load.version, **model, **more)


def study(kind, version=1, **more):
    adjusted = {"covariates": ["coastal"]}
    return mapping(adjusted, geography="Twin", dataset_version=version) | STUDIES[kind] | more


def table(http, path, name="results"):
    return pd.DataFrame(ok(http.get(f"{path}/tables/{name}", params={"format": "json"})))


def contents(name, content):
    """A file without what tells one run from another: ids, versions, times and checksums."""
    if name.endswith((".zip", ".xlsx")):
        archive = zipfile.ZipFile(io.BytesIO(content))
        members = [member for member in archive.namelist() if member != "docProps/core.xml"]
        return {member: contents(member, archive.read(member)) for member in members}
    if name.endswith(".gpkg"):
        layers = [layer for layer, _ in pyogrio.list_layers(content)]
        return [pyogrio.read_dataframe(content, layer=layer).to_csv() for layer in layers]
    if name.endswith("manifest.json"):
        return re.sub(rb"[0-9a-f]{64}|\d+", b"", content)
    if name.endswith(".html"):
        content = re.sub(rb"svg\+xml;base64,([\w+/=]+)", lambda svg: b64decode(svg[1]), content)
    run_only = rb'(?i)(study|version"?:?) \d+|\d{4}-\d\d-\d\d[T ][\d:.+]+|\d\d:\d\d'
    # Matplotlib gives the parts of an SVG random names.
    return re.sub(run_only + rb"|\b[hmp][0-9a-f]{10}\b|%%CreationDate.*", b"", content)


def everything(http, path, dataset, zipped=True):
    status = ok(http.get(path))
    fetched = {key: status[key] for key in ("warnings", "error", "tables", "activity", "masked")}
    described = ok(http.get(f"/datasets/{dataset.id}"))
    fetched |= {key: described[key] for key in ("cases", "quality", "trace")}
    for name in status["tables"]:
        for form in ("csv", "json", "columns", "parquet"):
            fetched[name, form] = ok(http.get(f"{path}/tables/{name}", params={"format": form}))
            fetched[name, form] = getattr(fetched[name, form], "content", fetched[name, form])
    for field in table(http, path).columns:
        fetched["classes", field] = http.get(f"{path}/classes", params={"field": field}).text
    for name in ("summary", "preview", "layers", "areas"):
        fetched[name] = contents(name, http.get(f"{path}/{name}").raise_for_status().content)
    for sex in ("male", "female"):
        part = {"format": "parquet", "sex": sex, "columns": ["observed", "expected"]}
        fetched["part", sex] = ok(http.get(f"{path}/results", params=part)).content
    fetched["copy"] = ok(http.post(f"{path}/copy"))
    assert fetched["copy"]["study"].pop("dataset_version") == dataset.version
    people = {"cases": "cancers", "level": "area"}
    fetched["people"] = ok(http.get(f"/datasets/{dataset.id}/people", params=people))
    fetched["map"] = ok(http.get(f"{path}/map", params={"width": 600})).content
    fetched["report"] = contents("report.html", ok(http.get(f"{path}/report")).content)
    if not zipped:
        return fetched
    return fetched | contents("study.zip", ok(http.get(f"{export(http, path)}/zip")).content)


@pytest.mark.filterwarnings("ignore:File /vsimem")
@pytest.mark.parametrize("kind", STUDIES)
def test_nothing_a_restricted_user_can_fetch_depends_on_a_masked_count(accounts, twins, kind):
    paths = [run(twins.reader, study(kind, load.version)) for load in twins.loads]
    first, second = (
        everything(twins.reader, *pair) for pair in zip(paths, twins.loads, strict=True)
    )
    assert list(first) == list(second) and len(first) > 20
    for name in first:
        assert first[name] == second[name], name
    assert not [name for name in first if "extract" in str(name) or "rerun" in str(name)]
    if kind != "scan":
        assert not table(accounts.owner, paths[0]).equals(table(accounts.owner, paths[1]))


def test_masked_rows_are_marked_and_blank_and_the_rest_are_true(accounts, twins):
    path = run(twins.reader, study("map"))
    shown, true = table(twins.reader, path), table(accounts.owner, path)
    assert list(true.observed[true.genders < 3]) == list(np.ravel(FIRST))
    assert shown.masked[true.observed < THRESHOLD].all() and shown.masked.mean() < 0.5
    assert shown.loc[shown.masked, "observed":].drop(columns="masked").isna().all(axis=None)
    assert list(shown.observed[~shown.masked]) == list(true.observed[~shown.masked])
    assert np.allclose(shown.relative_risk[~shown.masked], true.relative_risk[~shown.masked], 5e-3)
    grids = (column.to_numpy().reshape(12, 3) for column in (true.observed, shown.masked))
    assert pinned_cells(*grids) == []


def test_rounding_holds_for_earlier_studies_and_closes_their_exports(accounts, twins):
    path = run(twins.reader, study("map", smoothing=None))
    earlier = export(twins.reader, path)
    ok(accounts.owner.put("/disclosure-rules", json=TABLE | {"threshold": 16, "round_to": 5}))
    assert twins.reader.get(f"{earlier}/zip").status_code == 404
    shown = table(twins.reader, path).join(table(twins.reader, path, "rates").crude_rate)
    # Area A04 has 23 males: every way back to the count leads to 25.
    row = shown.set_index(["area_id", "genders"]).loc["A04", 1]
    assert row.observed == 25
    assert row.crude_rate * row.population / 1e5 == pytest.approx(25, abs=0.6)
    assert row.relative_risk * row.expected == pytest.approx(25, abs=1.4)


def test_a_small_comparison_area_cannot_be_read_from_the_expected_counts(twins):
    path = run(twins.reader, study("bands", comparison_area={"level": "area", "ids": ["A00"]}))
    assert table(twins.reader, path).expected.isna().all()


def test_losses_are_masked_like_any_count_but_still_bar_a_verdict(accounts, tmp_path):
    people, cases = county.tables()
    cases = county.renumbered(cases)
    kidney = cases["icd"] == "C64"
    cases.loc[cases.index[kidney & (cases["tract"] == county.TOWN)][:2], "age"] = None
    token = accounts.owner.headers["Authorization"].split()[1]
    with smallarea.connect(accounts.url, token=token) as client:
        client.load(county.write(tmp_path, people, cases))
    reader = accounts.add()
    grant = {"geography": "County", "cases": "cancers"}
    ok(accounts.owner.put(f"/users/{reader.name}/grants", json=grant))
    path = run(reader, county.study())

    shown, true = (table(http, path, "case_flow") for http in (reader, accounts.owner))
    assert list(shown) == [*true, "masked"] and shown[["year", "area_id"]].isna().all(axis=None)
    unplaced = (kidney & (cases["tract"] == "T9914")).sum()
    assert shown.dropna(subset="cases").set_index("reason").cases.to_dict() == {
        "unknown_area": unplaced
    }
    assert true.query("reason == 'unknown_age' and study_or_comparison == 'S'").cases.sum() == 2
    assert {"unknown_age", "unknown_sex"} < set(shown.reason[shown.masked])
    (outcome,) = ok(reader.get(f"{path}/summary"))["outcomes"]
    assert outcome["no_verdict"] and len(outcome["doubts"]) == 2
    assert not re.search(r"\d", str(outcome["doubts"]) + str(outcome["sentences"]))
    for route in ("", "/summary", "/report", "/layers"):
        assert "T9914" not in reader.get(path + route).text


def test_a_spatial_filter_is_neither_run_nor_shown(accounts, twins):
    overlapping = study("scan", type="spatial_filter", filter={"adaptive": 50}, project="p")
    ok(accounts.owner.patch(f"/users/{twins.reader.name}", json={"join": ["p"]}))
    assert "overlapping filters" in twins.reader.post("/studies", json=overlapping).text
    assert twins.reader.get(run(accounts.owner, overlapping)).status_code == 404


def test_a_scan_that_cannot_be_masked_is_neither_run_nor_shown(accounts, twins):
    low = study("scan", scan={"direction": "low"}, project="p")
    ok(accounts.owner.patch(f"/users/{twins.reader.name}", json={"join": ["p"]}))
    assert "sets only max_share" in twins.reader.post("/studies", json=low).text
    path = run(accounts.owner, low)
    for route in ("tables/results", "tables/centres", "layers", "map", "report", "summary"):
        reply = twins.reader.get(f"{path}/{route}")
        assert (reply.status_code, "right to small counts" in reply.text) == (403, True), route


def test_sites_are_masked_where_they_would_give_a_band_away(twins):
    # Site A is the small band 1 and band 2, and nothing else.
    places = zip(AREAS, [1, 4, 4, 2, 2, 3, 3, 3, 4, 4, 5, 5], "ABBAABBBBBBB", strict=True)
    areas = [{"id": area, "band": band, "site": site} for area, band, site in places]
    apart = run(twins.reader, study("bands", study_area={"level": "area", "areas": areas}))
    assert table(twins.reader, apart, "sites").masked.all()
    assert not table(twins.reader, run(twins.reader, study("bands")), "sites").masked.any()


def test_nothing_of_a_model_over_time_depends_on_a_masked_count(accounts, years):
    paths = [run(years.reader, over_time(load, "C34")) for load in years.loads]
    first, second = (
        everything(years.reader, *pair, zipped=False)
        for pair in zip(paths, years.loads, strict=True)
    )
    assert list(first) == list(second)
    for name in first:
        assert first[name] == second[name], name
    assert {"totals", "overall", "annual_change", "terms", "trends", "curve"} < {*first["tables"]}
    assert table(years.reader, paths[0]).masked.tolist() == [True] * 9 + [False] * 27
    (outcome,) = ok(years.reader.get(f"{paths[0]}/summary"))["outcomes"]
    assert "Where it changed fastest is withheld" in str(outcome)
    archive = ok(years.reader.get(f"{export(years.reader, paths[0])}/zip")).content
    names = zipfile.ZipFile(io.BytesIO(archive)).namelist()
    assert "data/totals.csv" in names and not [name for name in names if "extract" in name]
    assert not table(accounts.owner, paths[0]).equals(table(accounts.owner, paths[1]))


def test_a_model_over_time_is_shown_where_no_count_is_small(accounts, years):
    path = run(years.reader, over_time(years.loads[0], "C50"))
    for name, field in (("trends", "percent_change"), ("terms", "mean"), ("curve", "smoothed_smr")):
        shown, true = (table(http, path, name)[field] for http in (years.reader, accounts.owner))
        assert np.allclose(shown, true, 0.01, 0.01), name
    ok(years.reader.get(f"{path}/classes", params={"field": "smoothed_smr", "period": 2019}))
    assert "coastal" in str(ok(years.reader.get(f"{path}/summary"))["outcomes"])


def test_a_model_of_no_cases_looks_like_one_of_a_few(years):
    area = {"level": "area", "ids": AREAS[:11]}
    paths = [run(years.reader, over_time(load, "C40", study_area=area)) for load in years.loads]
    for name in ok(years.reader.get(paths[0]))["tables"]:
        none, few = (years.reader.get(f"{path}/tables/{name}").text for path in paths)
        assert none == few, name
    ok(years.reader.get(f"{paths[0]}/summary"))


def test_a_kept_value_that_few_cases_have_is_not_shown(accounts, years):
    load = years.loads[0]
    for http, jobs in ((accounts.owner, ["mayor", "other"]), (years.reader, ["other"])):
        assert ok(http.get(f"/datasets/{load.id}"))["cases"][0]["choices"] == {"job": jobs}
    held, absent = (
        years.reader.post("/studies", json=over_time(load, "C34", {"job": job})).text
        for job in ("mayor", "miner")
    )
    assert "Choose from 'other'." in held and held == absent.replace("miner", "mayor")


def test_why_a_study_failed_holds_no_count(years):
    submitted = ok(years.reader.post("/studies", json=over_time(years.loads[0], "C43")))
    error = finished(years.reader, f"/studies/{submitted['id']}")["error"]
    assert "left out one or more cases of unknown age" in error
