import pandas as pd
import pytest

from smallarea import cluster_scan, simulate_cases, simulate_filter, spatial_filter
from support.cli import invoke, smallarea
from support.plain_clusters import county

DMAP_HEADER = (
    "GridID,Latitude,Longitude,Area_Class,Filter_miles,Num_obs,Num_exp,Num_pop,CrudeRate,SMR,"
    "Zvalue,Pvalue,Pvalue_sim,FDRp05,RFTp05,WCrudeRate,WSMR,WZvalue,WPvalue,WPvalue_sim,WFDRp05,"
    "WRFTp05"
)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for name, table in zip(("diseasepop.txt", "grid.txt"), county(1), strict=True):
        table.to_csv(tmp_path / name, index=False, header=False)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def assert_holds(path, table):
    saved = pd.read_csv(path, dtype=dict(table.dtypes))
    pd.testing.assert_frame_equal(saved, table, check_exact=True)


def test_filter_writes_dmaps_columns_and_then_the_calibrated_ones(folder):
    options = "--grid grid.txt --adaptive 22 --selective --external --sims 99 --seed 7"
    done = smallarea("filter", "diseasepop.txt", *options.split(), "--out", "rates.csv")
    header = (folder / "rates.csv").read_text().partition("\n")[0]
    assert header == DMAP_HEADER + ",WZvalue_exact,Pvalue_fwer,WPvalue_fwer"
    assert done.stderr.startswith("Wrote 60 grid points") and done.stderr.count("\n") == 1
    same = {"selective": True, "external": True, "simulations": 99, "seed": 7}
    table = spatial_filter("diseasepop.txt", grid="grid.txt", adaptive=22, **same)
    assert_holds("rates.csv", table)
    again = spatial_filter("diseasepop.txt", grid="rates.csv", existing=True, **same)
    assert again["WPvalue_fwer"].equals(table["WPvalue_fwer"])


def test_scan_writes_clusters_and_their_members(folder):
    options = "--max-share 0.2 --sims 99 --seed 7 --out clusters.csv --members members.csv"
    invoke("scan", "diseasepop.txt", *options.split())
    header = (folder / "clusters.csv").read_text().partition("\n")[0]
    assert header == (
        "cluster,centre_id,radius_km,locations,observed,expected,relative_risk,llr,p_value"
    )
    found = cluster_scan("diseasepop.txt", max_share=0.2, simulations=99, seed=7)
    assert_holds("clusters.csv", found.clusters)
    assert_holds("members.csv", found.members)


def test_the_simulation_studies_are_commands_too(folder):
    invoke("simulate-cases", "diseasepop.txt", "--alternative", "--out", "cases.csv")
    assert_holds("cases.csv", simulate_cases("diseasepop.txt", alternative=True))
    options = "--grid grid.txt --fixed 20 --draws 3 --out study.csv"
    invoke("simulate-filter", "cases.csv", *options.split())
    assert_holds("study.csv", simulate_filter("cases.csv", grid="grid.txt", fixed=20, draws=3))


def test_filter_size_prints_the_size_alone():
    assert smallarea("filter-size", 1.5, "--alpha", 0.01).stdout == "22\n"


def test_an_input_is_never_overwritten(folder):
    before = (folder / "diseasepop.txt").read_bytes()
    done = invoke("scan", "diseasepop.txt", "--out", folder / "diseasepop.txt", ok=False)
    assert "would overwrite" in done.stderr
    assert (folder / "diseasepop.txt").read_bytes() == before
