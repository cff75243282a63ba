"""SaTScan's parameter and data files, as people really have them."""

import json

import pandas as pd
import pytest

from smallarea import SmallAreaError, SmallAreaWarning, cluster_scan, scan_parameter_file
from smallarea_common.reading import UserFile
from smallarea_simulation.satscan.analysis import read_analysis
from smallarea_simulation.satscan.finding import among, beside
from smallarea_simulation.satscan.settings import NAMED
from smallarea_simulation.scan.analysis import plan_scan
from smallarea_simulation.scan.data import day_text
from support.cli import invoke

SETTINGS = {
    "CaseFile": "a.cas",
    "PopulationFile": "a.pop",
    "ControlFile": "a.ctl",
    "CoordinatesFile": "a.geo",
    "PrecisionCaseTimes": 3,
    "StartDate": "2020/1/1",
    "EndDate": "2020/1/10",
    "AnalysisType": 3,
    "TimeAggregationUnits": 3,
    "TimeAggregationLength": 1,
    "MonteCarloReps": 99,
}
FILES = {
    "a.cas": "A 5 2020/1/2\nB 1 2020/1/9\nC 2 2020/1/10\n",
    "a.ctl": "A 1 2020/1/2\nB 7 2020/1/3\nC 9 2020/1/4\n",
    "a.pop": "A 2020 100\nB 2020 100\nC 2020 200\n",
    "a.geo": "A 40 -74\nB 40.1 -74\nC 41 -74\n",
}


@pytest.fixture
def write(tmp_path):
    def write(files=None, **settings):
        for name, text in (FILES | (files or {})).items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        lines = [f"{name}={value}" for name, value in (SETTINGS | settings).items()]
        (tmp_path / "a.prm").write_text("\r\n".join(["[Input]", ";a comment", *lines]))
        return tmp_path / "a.prm"

    return write


def read(file, until=None):
    return read_analysis(UserFile.at(file), beside(file), until)


def cases_of(analysis):
    cases, ids = analysis.data.cases, analysis.data.places.ids
    return list(zip(ids[cases.place], cases.count, map(day_text, cases.day), strict=True))


def wizard(**parts):
    return {f"CaseFile-Source{name}": value for name, value in parts.items()}


@pytest.mark.parametrize(
    ("files", "settings"),
    [
        (
            {"a.cas": "\ufeff  A\t5  1/2/2020\r\n\r\nB 1 2020-01-09\rC 2.0 20.1.10\r\nZ 0 x\n\x1a"},
            {},
        ),
        ({"a.cas": FILES["a.cas"].encode("utf-16")}, {}),
        ({"a.cas": '"A" 5 "2020/1/2"\nB 1 2020/1/9\nC 2 2020/1/10'}, {}),
        ({"Data/B.Cas": FILES["a.cas"], "a.cas": ""}, {"CaseFile": r"C:\Users\me\data\b.cas"}),
        ({"b.cas": FILES["a.cas"], "a.cas": ""}, {"CaseFile": r"\\server\share\B.CAS"}),
        (
            {"a.cas": 'T\nd;x;n;id\n2020/1/2;"x;""y""";5;A\n2020/1/9;;1; B\n2020/1/10;;2;C'},
            wizard(Type=0, Delimiter=";", Skip=1, FirstRowHeader="y", FieldMap="4,3,1"),
        ),
        (
            {"a.cas": "\tA\t5\t2020/1/2\nx y\tB\t1\t2020/1/9\n\tC\t2\t2020/1/10"},
            wizard(Delimiter="\t", FieldMap="2,3,4"),
        ),
        ({}, {"EllipseShapes": "2,3", "CaseFile2": "", "AdjustForEarlierAnalyses": "y"}),
        ({}, {"reportginiclusters": "y", "GridFile": "absent.grd", "Version": "9.4.4"}),
    ],
)
def test_files_saved_in_other_ways_give_the_same_cases(write, files, settings):
    analysis = read(write(files, **settings))
    wanted = [("A", 5, "2020-01-02"), ("B", 1, "2020-01-09"), ("C", 2, "2020-01-10")]
    assert (cases_of(analysis), analysis.warnings) == (wanted, ())


def test_a_name_may_be_quoted_and_a_line_may_be_one_case(write):
    files = {"a.cas": "Los Ríos,2020/1/2\n".encode("cp1252"), "a.geo": '"Los Ríos" 40 -74\n'}
    file = write(files, ModelType=2, **wizard(Delimiter=",", FieldMap="1,oneCount,2"))
    assert cases_of(read(file)) == [("Los Ríos", 1, "2020-01-02")]


@pytest.mark.parametrize("name", [name for name, one in NAMED.items() if one.fate == "refused"])
def test_what_smallarea_lacks_is_refused_by_name(write, name):
    file = write(AnalysisType=4, UseReportOnlySmallerClusters="y", **{name: 1})
    with pytest.raises(SmallAreaError, match=f"does not have: {name}=1"):
        read(file)


@pytest.mark.parametrize(
    ("files", "settings", "message"),
    [
        ({}, {"ModelType": 5}, "ModelType is '5', but smallarea cannot run that"),
        ({}, {"AnalysisType": 7}, "AnalysisType is '7'"),
        ({}, {"IncludeClusters": 2}, "IncludeClusters is '2'"),
        ({}, {"TimeTrendAdjustmentType": 4}, "TimeTrendAdjustmentType is '4'"),
        ({}, {"ModelType": 1, "AdjustForWeeklyTrends": "y"}, "AdjustForWeeklyTrends is 'y'"),
        ({}, {"CaseFile3": "c.cas"}, "more than one data set"),
        ({}, {"ScanArea": 2}, "does not know the setting 'ScanArea'.*Did you mean ScanAreas"),
        ({}, {"analysistype": 1}, "AnalysisType is '1', but was '3' earlier"),
        ({}, {"Version": "8.0.1"}, "9 or later"),
        ({}, {"MaxSpatialSizeInPopulationAtRisk": 60}, "above 0 and at most 50"),
        ({}, {"PrecisionCaseTimes": 0}, "TimeAggregationUnits is '3'"),
        ({}, {"EndDate": "2019/1/1"}, "EndDate is '2019/1/1'"),
        ({}, {"CaseFile": r"C:\none.cas"}, "CaseFile is .*none.cas.* no such file"),
        ({}, {"PopulationFile": ""}, "needs a PopulationFile"),
        ({}, wizard(Type=2), "CaseFile-SourceType is '2'"),
        ({}, wizard(FieldMap="1,2,9"), "'9' is none of the 3 columns"),
        ({"a.cas": ""}, {}, "a.cas has no data"),
        ({"a.cas": "id n day\nA 1 2020/1/2"}, {}, "line 1: .* is 'n'.*SourceFirstRowHeader"),
        ({"a.cas": "A 1.5 2020/1/2"}, {}, "line 1: .* '1.5', but must be whole"),
        ({"a.cas": "A 1"}, {}, "line 1: the date is missing"),
        ({"a.cas": "A 1 2020/1"}, {}, "must give the day"),
        ({"a.cas": "A 1 13/1/2020"}, {}, "must be a real date"),
        ({"a.cas": "A 1 2020/1/2\n\nA 1 2021/1/2"}, {}, "line 3: .*StudyPeriodCheckType=1"),
        ({"a.cas": "a 1 2020/1/2"}, {}, "'a' is not in .*a.geo"),
        ({"a.cas": "A 1 2020/1/2 f"}, {}, "1 covariate, but line 1 of .*a.pop has 0"),
        ({"a.cas": "A 1 2020/1/2 f", "a.pop": "A 2020 9 m"}, {}, "nobody .* has the covariates"),
        ({"a.pop": "A 2020 0\nB 2020 1\nC 2020 1"}, {}, "'A' has cases, but no people"),
        ({"a.pop": "A 03 5"}, {"StartDate": "1999/1/1"}, "four digits"),
        ({"a.geo": FILES["a.geo"] + "A 39 -74"}, {}, "line 4: 'A' has other coordinates on line 1"),
        ({"a.geo": "A 4727 4509"}, {}, "CoordinatesType=0"),
        (
            {"g": "40 -74 2020/1/1 2020/1/2"},
            {"UseGridFile": "y", "GridFile": "g"},
            "dates for each",
        ),
    ],
)
def test_what_cannot_be_read_or_run_is_explained(write, files, settings, message):
    with pytest.raises(SmallAreaError, match=message):
        read(write(files, **settings))


def test_lines_that_are_left_out_are_counted(write):
    files = {"a.cas": FILES["a.cas"] + "A 4 2021/1/1\nZ 1 2020/1/1\n"}
    analysis = read(write(files, StudyPeriodCheckType=1, GeographicalCoordinatesCheckType=1))
    assert analysis.data.cases.count.sum() == 8
    assert [one[:16] for one in analysis.warnings] == ["Left out 1 line ", "Left out 4 cases"]


def test_people_are_interpolated_between_censuses_at_their_classs_rate(write):
    files = {
        "a.cas": "A 12 0 f\nB 4 1 m",
        "a.pop": "A 1 100 f\nA 3 300 f\nB 1 100 f\nB 3 100 f\nB 1 7 m\nB 3 7 m",
    }
    times = {"PrecisionCaseTimes": 4, "TimeAggregationUnits": 4, "StartDate": 0, "EndDate": 3}
    analysis = read(write(files, **times))
    weight = plan_scan(analysis.data, analysis.options)[0].model.weight
    # A has 100, 150, 250 and 300 of the 1,200 person-days with f.
    expected = (weight.by_place @ weight.by_interval).toarray().ravel()
    assert expected == pytest.approx([1, 1.5, 2.5, 3] + [2] * 4 + [0] * 4)


@pytest.mark.parametrize(
    ("settings", "until", "period"),
    [
        ({}, "2020-01-12", ["2020-01-03", "2020-01-12"]),
        ({"StartDate": "2019/11/1", "EndDate": "2020/1/31", "TimeAggregationUnits": 2},
         "2020-02-29", ["2019-12-01", "2020-02-29"]),
    ],
)  # fmt: skip
def test_the_period_moves_and_keeps_its_length(write, settings, until, period):
    assert list(map(day_text, read(write(**settings), until).data.period)) == period


def test_uploaded_files_are_found_by_name_and_never_on_the_disk(write, tmp_path):
    uploads = {name.upper(): UserFile(tmp_path / name, name) for name in FILES}
    file = UserFile.at(write(CaseFile=r"D:\x\a.cas"))
    assert read_analysis(file, among(uploads)).data.cases.count.sum() == 8
    with pytest.raises(SmallAreaError, match="no such file"):
        read_analysis(UserFile.at(write(CaseFile=tmp_path / "a.ctl")), among({}))


def test_the_command_writes_what_the_function_gives_with_one_note(write, tmp_path):
    file = write(ResultsFile="r.txt", OutputShapefiles="y", MonteCarloReps=19, RandomSeed=4)
    more = ("--members", "m.csv", "--timeline", "t.csv")
    done = invoke("scan", file, "--out", "c.csv", *more, cwd=tmp_path)
    assert done.stderr.count("Note:") == 1 and "OutputShapefiles" in done.stderr
    written = pd.read_csv(tmp_path / "c.csv")
    assert list(written)[-5:] == ["p_value", "start", "end", "p_gumbel", "recurrence_days"]
    assert written.loc[0, ["centre_id", "start", "p_value"]].tolist() == ["A", "2020-01-02", 0.05]
    found = scan_parameter_file(file, simulations=19, seed=4)
    assert written["p_gumbel"].tolist() == pytest.approx(found.clusters["p_gumbel"].tolist())
    assert len(pd.read_csv(tmp_path / "t.csv")) == 10 * len(written)
    invoke("scan", file, "--out", "c.csv", "--sims", 999, cwd=tmp_path)
    assert pd.read_csv(tmp_path / "c.csv")["p_value"][0] == 0.001


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--out", "a.cas"), "one of the inputs"),
        (("--out", "c.csv", "--max-share", 0.5), "--max-share is for a table"),
    ],
)
def test_the_command_neither_overwrites_nor_ignores(write, tmp_path, flags, message):
    assert message in invoke("scan", write(), *flags, cwd=tmp_path, ok=False).stderr


def test_with_no_simulations_there_are_no_p_values(write):
    clusters = scan_parameter_file(write(MonteCarloReps=0)).clusters
    assert len(clusters) and clusters[["p_value", "p_gumbel"]].isna().all(axis=None)


@pytest.mark.parametrize("population", [[1] * 8, [0] * 3 + [1] * 5])
def test_a_dmap_file_of_cases_and_controls_is_scanned_with_bernoulli_if_asked(population):
    table = pd.DataFrame({"id": list("abcdefgh"), "lat": 50, "lon": [0, 0.1, 0.2, 1, 2, 3, 4, 5]})
    table = table.assign(cases=[1] * 3 + [0] * 5, expected=3 / 8, population=population)
    best = cluster_scan(table, model="bernoulli", simulations=9).clusters.iloc[0]
    # −L(3, 8), as the cases and the controls are wholly apart.
    assert best[["locations", "llr"]].tolist() == [3, pytest.approx(5.292506)]
    with pytest.warns(SmallAreaWarning, match="Bernoulli model does not use them"):
        cluster_scan(table.assign(expected=range(8)), model="bernoulli", simulations=9)
    with pytest.raises(SmallAreaError, match="Record 'a' has 2 cases among 1 people"):
        cluster_scan(table.assign(cases=2, population=1), model="bernoulli")


def test_surveillance_follows_a_signal_from_new_to_gone(write, tmp_path):
    usual = [f"{place} 2 2020/1/{day}" for place in "ABC" for day in range(1, 21)]
    cases = "\n".join([*usual, "A 30 2020/1/11", "A 30 2020/1/12", "B 60 2020/1/16"])
    limits = {"MaxTemporalSizeInterpretation": 1, "MaxTemporalSize": 2}
    files = {"a.cas": cases, "a.pop": "A 2020 1\nB 2020 1\nC 2020 1"}
    file = write(files, AnalysisType=4, **limits)

    def watch(day, status):
        flags = ("--state", "state.json", "--out", "changes.csv", "--until", f"2020-01-{day}")
        done = invoke("watch", file, *flags, cwd=tmp_path, ok=not status)
        assert done.returncode == status
        changes = pd.read_csv(tmp_path / "changes.csv")
        assert len(done.stdout.splitlines()) == len(changes)
        return changes[["status", "signal", "first_seen", "centre_id"]].to_numpy().tolist()

    assert watch(10, 0) == []
    assert watch(11, 3) == watch(11, 3) == [["new", 1, "2020-01-11", "A"]]
    assert watch(12, 0) == [["continuing", 1, "2020-01-11", "A"]]
    assert watch(16, 3) == [["new", 2, "2020-01-16", "B"], ["gone", 1, "2020-01-11", "A"]]
    assert json.loads((tmp_path / "state.json").read_text())["last"]["until"] == "2020-01-16"


@pytest.mark.parametrize(
    ("settings", "state", "message"),
    [
        ({"AnalysisType": 3}, None, "needs a prospective scan"),
        ({"PValueReportType": 1}, None, "nothing would ever be signalled"),
        ({}, "{}", "is not the state"),
        ({}, '{"format": 1, "settings": {}, "last": {"until": "2020-02-01"}}', "back in time"),
    ],
)
def test_surveillance_that_could_mislead_is_refused(write, tmp_path, settings, state, message):
    file = write({"state": state} if state else {}, **{"AnalysisType": 4} | settings)
    flags = ("--state", "state", "--out", "c.csv", "--until", "2020-01-10")
    done = invoke("watch", file, *flags, cwd=tmp_path, ok=False)
    assert done.returncode == 1 and message in done.stderr


@pytest.mark.parametrize("kind", [0, 1])
def test_a_cartesian_radius_is_said_not_to_be_in_km(write, kind):
    notes = scan_parameter_file(write(CoordinatesType=kind, MonteCarloReps=0)).notes
    assert ("in their own units" in " ".join(notes)) == (kind == 0)
