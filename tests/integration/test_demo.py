import numpy as np
import pytest
from pyproj import Geod
from typer.testing import CliRunner

from smallarea import SmallAreaError
from smallarea._cli import app
from smallarea._demo import demoland

pytestmark = pytest.mark.filterwarnings("ignore::smallarea.SmallAreaWarning")


def test_the_scan_finds_the_planted_cluster_and_no_other(client, country):
    study = client.run(country.studies["cluster_scan"])
    clusters, members = client.results(study.id), client.results(study.id, "members")
    found, planted = set(members["record_id"][members["cluster"] == 1]), country.cluster.area_ids
    assert list(clusters["cluster"][clusters["p_value"] <= 0.01]) == [1]
    assert len(found.intersection(planted)) >= 0.75 * len(found.union(planted))
    assert clusters["relative_risk"][0] == pytest.approx(country.cluster.relative_risk, rel=0.3)


def test_the_filter_flags_the_planted_cluster_and_nothing_that_misses_it(client, country):
    grid = client.results(client.run(country.studies["spatial_filter"]).id)
    cluster = country.cluster
    middle = np.broadcast_to([[cluster.longitude], [cluster.latitude]], (2, len(grid)))
    km = Geod(ellps="WGS84").inv(*middle, grid["Longitude"], grid["Latitude"])[2] / 1000
    flagged = (grid["Pvalue_fwer"] <= 0.01).to_numpy()
    # A filter of 22 expected cases has about three chances in four of showing this risk.
    assert flagged[km < cluster.radius_km / 2].mean() > 0.5
    assert flagged[km.argmin()]
    assert (km - 1.609344 * grid["Filter_miles"])[flagged].max() < cluster.radius_km


def test_the_risk_analysis_finds_the_gradient_round_the_sites(client, country):
    study = client.run(country.studies["risk_analysis"])
    bands = client.results(study.id).query("genders == 3")
    trend = client.results(study.id, "homogeneity").query("genders == 3").iloc[0]
    site = country.sites[0]
    planted = 1 + (site.relative_risk - 1) * np.exp(-bands["distance_km"].to_numpy() / site.fade_km)
    found = bands["relative_risk"].to_numpy()
    assert trend["p_trend"] < 0.001
    assert found[0] / found[-1] == pytest.approx(planted[0] / planted[-1], rel=0.25)


def test_the_study_of_trends_finds_the_planted_rise_and_effect(client, country):
    study, rise = client.run(country.trends), country.rise
    trends = client.results(study.id, "trends")
    inside = trends["area_id"].isin(rise.area_ids)
    assert inside[trends["percent_change"].idxmax()]
    assert trends["faster_probability"][inside].mean() > trends["faster_probability"].quantile(0.8)
    effect = client.results(study.id, "terms").query("category == '5'").iloc[0]
    assert effect["relative_risk_lower95"] < rise.deprivation_risk < effect["relative_risk_upper95"]


def test_the_demo_runs_twice_and_keeps_an_edited_study(tmp_path, monkeypatch):
    monkeypatch.setattr(demoland, "AREAS", 30)
    monkeypatch.setenv("SMALLAREA_HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    first = CliRunner().invoke(app, ["demo"], catch_exceptions=False)
    reports = [line.strip() for line in first.stdout.splitlines() if line.endswith("report.html")]
    assert len(reports) == 5
    assert all("<html" in (tmp_path / report).read_text() for report in reports)

    study = tmp_path / "smallarea-demo" / "studies" / "cluster_scan.json5"
    study.write_text("// mine")
    second = CliRunner().invoke(app, ["demo"], catch_exceptions=False)
    assert study.read_text() == "// mine"
    assert "cluster_scan.json5 has been edited" in second.stderr
    assert second.stdout == first.stdout.replace("export 5", "export 10")


def test_the_demo_leaves_a_folder_with_the_users_own_dataset_alone(tmp_path, monkeypatch):
    monkeypatch.setattr(demoland, "AREAS", 30)
    (tmp_path / "dataset.toml").write_text("# mine")
    with pytest.raises(SmallAreaError, match="toml was not written by the demo"):
        CliRunner().invoke(app, ["demo", "--out", str(tmp_path)], catch_exceptions=False)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["# mine"]
