"""Scans in time as studies: of a dataset with dates, and of uploaded files."""

import runpy
import zipfile

import numpy as np
import pandas as pd
import pytest

import smallarea
from smallarea import SmallAreaError
from support import county, outbreak
from support.cli import invoke

pytestmark = pytest.mark.filterwarnings("ignore::smallarea.SmallAreaWarning")

DAILY = {"analysis": "space_time", "unit": "day", "prospective": True, "max_duration": 30}
MONTHLY = {"analysis": "space_time", "unit": "month", "direction": "both", "max_radius": 6}
WIDE = 900


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with smallarea.connect(home=tmp_path_factory.mktemp("stored")) as client:
        client.load(outbreak.write(tmp_path_factory.mktemp("county")))
        yield client


@pytest.fixture(scope="module")
def cases():
    return outbreak.tables()[1].query("icd == 'A02'")


def unzipped(client, study, folder):
    client.export(study.id, folder / "study.zip", width=WIDE)
    zipfile.ZipFile(folder / "study.zip").extractall(folder)
    return folder


def reruns_alike(folder):
    """rerun.py scans the parameter file in the ZIP, and compares its tables with the study's."""
    return runpy.run_path(str(folder / "rerun.py"))["main"]() == 0


def test_a_daily_scan_finds_the_outbreak_and_accounts_for_every_case(client, cases, tmp_path):
    study = client.run(outbreak.study(DAILY | {"model": "permutation"}))
    best = client.results(study.id).iloc[0]
    assert (best.centre_id, best.locations, best.start, best.end) == ("T14", 1, *outbreak.OUTBREAK)
    dated = cases.dropna(subset="day")
    here, then = dated["tract"] == county.TOWN, dated["day"] >= outbreak.OUTBREAK[0]
    assert best.observed == (here & then).sum()
    strata = [dated["sex"], np.digitize(dated["age"], [40, 65])]
    each = pd.DataFrame({"here": here, "then": then, "all": 1}).groupby(strata).sum()
    assert best.expected == pytest.approx((each["here"] * each["then"] / each["all"]).sum())

    flow = client.results(study.id, "case_flow").query("study_or_comparison == 'S'")
    assert flow.groupby("reason")["cases"].sum().to_dict() == {
        "counted": len(dated),
        "other_codes": 300,
        "unknown_date": outbreak.UNDATED,
    }
    folder = unzipped(client, study, tmp_path)
    assert reruns_alike(folder)
    report = (folder / "report.html").read_text("utf-8")
    assert "prospective space-time permutation" in report
    assert "from 11 Sep 2020 to 20 Sep 2020" in report
    assert "chance alone would give so strong a signal less than once in" in report
    assert "indirect standardisation" not in report
    assert (folder / "charts/cases-over-time.png").exists()
    assert "2020-" not in (folder / "data/extract.csv").read_text("utf-8")


def test_a_monthly_scan_expects_only_the_days_that_the_table_covers(client, cases, tmp_path):
    study = client.run(outbreak.study(MONTHLY))
    low, high = client.results(study.id).head(2).itertuples()
    assert (low.observed, low.start, low.end) == (0, "2019-01-01", "2019-08-31")
    assert (high.centre_id, high.start, high.end) == ("T14", "2020-09-01", "2020-09-30")
    # Every tract has the same people in both years, and September is covered to the 20th.
    years = 1 + (pd.Timestamp(outbreak.LAST).day_of_year / 366)
    assert high.expected == pytest.approx(cases["day"].count() / 36 * (20 / 366) / years)
    assert reruns_alike(unzipped(client, study, tmp_path))
    report = (tmp_path / "report.html").read_text("utf-8")
    assert "1 cluster with more cases than chance would explain, and 1 with fewer" in report
    assert f"There were {cases['day'].count():,} cases in all." in report


def test_a_yearly_scan_expects_only_the_days_that_the_table_covers(client, cases):
    scan = {"analysis": "temporal"}
    best = client.results(client.run(outbreak.study(scan)).id).iloc[0]
    assert (best.centre_id, best.start, best.end) == ("All", "2020-01-01", "2020-12-31")
    assert best.observed == cases["date"].str.endswith("2020").sum()
    share = pd.Timestamp(outbreak.LAST).day_of_year / 366
    assert best.expected == pytest.approx(len(cases) * share / (1 + share))


def test_a_table_without_dates_is_not_scanned_by_day(client, tmp_path):
    dataset = county.write(tmp_path, *county.tables())
    dataset.write_text(county.DATASET.replace('"County"', '"Yearly"'))
    client.load(dataset)
    with pytest.raises(SmallAreaError, match="'cancers' does not give the day"):
        client.run(county.study("scan", scan=DAILY, geography="Yearly"))


@pytest.fixture
def satscan(tmp_path):
    """Cases and controls on a Cartesian grid, with the cases in one corner."""
    places = [(f"p{x}{y}", 1000 * x, 1000 * y) for x in range(6) for y in range(6)]
    files = {
        "run.prm": "[Input]\nCaseFile=C:\\data\\a.cas\nControlFile=a.ctl\nCoordinatesFile=a.geo\n"
        "CoordinatesType=0\nPrecisionCaseTimes=0\n[Analysis]\nModelType=1\nMonteCarloReps=999\n",
        "a.geo": "".join(f"{name} {x} {y}\n" for name, x, y in places),
        "a.cas": "".join(f"{name} {9 if x + y <= 1000 else 1}\n" for name, x, y in places),
        "a.ctl": "".join(f"{name} 10\n" for name, *_ in places),
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    return [str(tmp_path / name) for name in files]


def test_satscans_files_run_as_a_study(client, satscan, tmp_path):
    study = client.run({"name": "Files", "type": "cluster_scan", "satscan": satscan})
    best = client.results(study.id).iloc[0]
    assert (best.centre_id, best.radius_km, best.observed) == ("p00", 1000, 27)
    assert not study.warnings
    (folder := tmp_path / "zip").mkdir()
    assert reruns_alike(unzipped(client, study, folder))
    # Nothing may place Cartesian coordinates on the Earth.
    assert not [*folder.glob("gis/*"), *folder.glob("maps/*.tif")]
    assert "1,000.0 units round location p00" in (folder / "report.html").read_text("utf-8")


def test_the_command_draws_a_map_and_writes_a_report(satscan, tmp_path):
    out, picture, report = (tmp_path / name for name in ("out.csv", "map.png", "report.html"))
    more = ["--out", out, "--map", picture, "--report", report, "--sims", 99]
    invoke("scan", satscan[0], *more)
    assert picture.read_bytes().startswith(b"\x89PNG")
    assert "circular Bernoulli scan statistic" in report.read_text("utf-8")
    assert "99 Monte Carlo simulations" in report.read_text("utf-8")


def test_a_dmap_file_of_cases_and_controls_takes_the_bernoulli_model(client, tmp_path):
    rows = [(f"r {n}", 40 + n / 100, -90, int(n < 8 or n % 9 == 0), 0.2, 1) for n in range(60)]
    pd.DataFrame(rows).to_csv(tmp_path / "people.csv", index=False, header=False)
    asked = {"diseasepop": str(tmp_path / "people.csv"), "scan": {"model": "bernoulli"}}
    study = client.run({"name": "People", "type": "cluster_scan", "simulations": 99, **asked})
    best = client.results(study.id).iloc[0]
    inside, outside = 8, np.array([6, 46])
    whole = outside + np.array([inside, 0])
    score = outside @ np.log(outside / outside.sum()) - whole @ np.log(whole / whole.sum())
    assert (best.observed, best.llr) == (inside, pytest.approx(score))
    assert reruns_alike(unzipped(client, study, tmp_path))
