"""ICD-O-3. Each row has a power of two of cases, so a total says exactly which rows counted."""

import numpy as np
import pytest

from smallarea_common.codes import parse_code
from smallarea_common.errors import SmallAreaError
from smallarea_common.oncology.axes import KNOWN_SITES
from smallarea_common.oncology.groups import group_named, groups_of
from smallarea_common.progress import no_progress
from smallarea_common.study.case_flow import Fate
from smallarea_common.v1.extraction_pb2 import FindCodesRequest
from smallarea_extraction.counting.matching import label_fates
from support.extraction import load, said

ICDO = {"coding": [{"system": "icdo3"}]}
TUMOURS = {
    "lung": "C34.1,8140,3",
    "small cell": "349,8041.0,Malignant",
    "lung lymphoma": "C341,9680/3,",
    "lung in situ": "C343,M-8070/2,In situ",
    "melanoma": "C445,87203,3.0",
    "melanoma in situ": "C447,8742,2",
    "eye melanoma": "C693,8720,3",
    "basal cell": "C443,8090,3",
    "bladder in situ": "C679,8130,2",
    "bladder borderline": "C679,8130,Borderline malignancy",
    "colon": "C18.7-Sigmoid colon,8140/3: Adenocarcinoma,3",
    "rectum": "C20,8140,3",
    "lymphoblastic leukaemia": "C421,9811,3",
    "lymphoblastic lymphoma": "C778,9811,3",
    "meningioma": "C700,9530,Benign",
    "tongue": "19,8070,3",
    "no morphology": "C342,,3",
    "no behaviour": "C342,8140,",
    "no site": ",8140,3",
}
CASES = {name: 2**power for power, name in enumerate(TUMOURS)}


def table(header, rows):
    lines = (f"01,2001,M,70,{row},{2**power}" for power, row in enumerate(rows))
    return f"ward,year,sex,age,{header},cases;" + ";".join(lines)


def fates(extraction):
    flow = extraction.table("case_flow").query("study_or_comparison == 'S'")
    return flow.groupby("reason")["cases"].sum().to_dict()


def methods(extraction):
    return " ".join(one.text for one in extraction.counted.bases[0].statements)


@pytest.fixture
def registry(shire):
    columns = {"code": "where", "morphology": "what", "behaviour": "how"}
    load(shire, cases=table("where,what,how", TUMOURS.values()), columns=columns, **ICDO)
    return shire


def test_a_study_chooses_tumours_by_site_morphology_behaviour_and_group(registry):
    wanted = {
        "C34": "lung, small cell, lung lymphoma, no morphology",
        "seer:Lung and Bronchus": "lung, small cell",
        "SEER: lung & bronchus 8041-8045": "small cell",
        "C34 except 9590-9993 except C34.9": "lung",
        "C34 /2": "lung in situ",
        "C34.2 /any": "no morphology, no behaviour",
        "seer:Melanoma of the Skin": "melanoma",
        "seer:melanoma of skin /2-3": "melanoma, melanoma in situ",
        "8720-8790": "melanoma, eye melanoma",
        "8742/2 8041/3": "melanoma in situ, small cell",
        "seer:Urinary Bladder": "bladder in situ",
        "C67 /1": "bladder borderline",
        "seer:Colon and Rectum": "colon, rectum",
        "seer:Leukaemia": "lymphoblastic leukaemia",
        "seer:Non-Hodgkin Lymphoma": "lung lymphoma, lymphoblastic lymphoma",
        "seer:Tongue": "tongue",
        "seer:All Sites except seer:Lymphoma except C00-C34": (
            "melanoma, eye melanoma, bladder in situ, lymphoblastic leukaemia"
        ),
        "iccc:Ia": "lymphoblastic leukaemia",
        "iccc:Non-Hodgkin lymphomas (except Burkitt lymphoma)": (
            "lung lymphoma, lymphoblastic lymphoma"
        ),
        "iccc:III": "meningioma",
        "iccc:XI(f)": "lung, small cell, colon, rectum, tongue",
    }
    asked = ({"name": code, "codes": [code]} for code in wanted)
    found = {}
    for code, counts in zip(wanted, registry.count_all(registry.question(*asked)), strict=True):
        found[code] = {name for name, bit in CASES.items() if int(counts.cases.sum()) & bit}
    assert found == {code: set(names.split(", ")) for code, names in wanted.items()}


def test_every_tumour_is_accounted_for_and_the_methods_say_which_count(registry):
    assert "the morphology of 65,536 cases is blank" in said(registry.loaded)
    registry.count(codes=["seer:Lung and Bronchus"])
    found = fates(registry)
    assert sum(found.values()) == 2 ** len(TUMOURS) - 1
    assert found["other_behaviour"] == CASES["lung in situ"]
    assert found["incomplete_code"] == CASES["no morphology"] + CASES["no behaviour"]
    assert found["unknown_code"] == CASES["no site"]
    for words in ("WHO 2008", "only malignant", "bladder"):
        assert words in methods(registry)
    registry.count()
    assert "benign, borderline and in situ" in said(registry.counted)
    registry.count(codes=["C44"])
    assert "includes melanoma" in said(registry.counted)


def test_codes_of_icd10_are_refused_where_they_would_find_nothing(registry):
    for codes, message in (
        (["C43"], "Try 'seer:Melanoma of the Skin'"),
        (["C34", "C91-C95"], "Try 'seer:Leukemia'"),
        (["C00-C43", "C45-C97"], "'C00-C43' is not a site"),
        (["icd10:C34"], "coded in ICD-O-3"),
    ):
        with pytest.raises(SmallAreaError, match=message):
            registry.count(codes=codes)
    passed_over = "lung in situ, melanoma in situ, bladder borderline, meningioma, no behaviour"
    others = sum(CASES[name] for name in passed_over.split(", "))
    assert registry.count(codes=["C00-C97"]).cases.sum() == sum(CASES.values()) - others


def test_a_group_is_refused_for_a_table_of_icd10(shire):
    load(shire)
    with pytest.raises(SmallAreaError, match="is not coded in that"):
        shire.count(codes=["C50", "seer:Lung and Bronchus"])


def test_a_table_of_sites_alone_answers_only_for_sites(shire):
    load(shire, cases=table("site", ["341.0", "50.0", "509.0"]), **ICDO)
    assert shire.count(codes=["C50", "C34"]).cases.sum() == 1 + 4
    assert "every tumour was taken to be malignant" in methods(shire)
    for code, axis in (("seer:Breast", "morphology"), ("C50 /2", "behaviour")):
        with pytest.raises(SmallAreaError, match=f"depends on the {axis}"):
            shire.count(codes=[code])


def test_a_table_can_be_filtered_by_the_columns_of_its_codes(shire):
    rows = table("site,morphology,behaviour", ["C341,8140,3", "C341,8140,2", "C509,8500,3"])
    load(shire, cases=rows, where={"site": "C341", "behaviour": 3}, **ICDO)
    assert shire.count().cases.sum() == 1


def test_each_year_is_read_in_its_own_system(shire):
    rows = """ward,year,sex,age,site,histology,cases; 01,2001,M,70,1729,,1; 01,2001,M,70,341,,2;
              01,2002,M,70,445,8720/3,4; 01,2002,M,70,341,8140/3,8; 01,2002,M,70,172,8140/3,16"""
    coding = [{"system": "icd9", "until": 2001}, {"system": "icdo3", "from": 2002}]
    load(shire, cases=rows, coding=coding)
    assert shire.count(codes=["172", "seer:Melanoma of the Skin"]).cases.sum() == 1 + 4
    assert not shire.counted.warnings
    assert shire.count(codes=["341"]).cases.sum() == 2
    assert "cases of 2002 are coded in ICD-O-3, and none" in said(shire.counted)
    assert fates(shire)["other_system"] == 4 + 8 + 16


@pytest.mark.parametrize(
    "header",
    [
        "dateOfDiagnosis,dateOfLastContact,sex,ageAtDiagnosis,primarySite,histologicTypeIcdO3,"
        "behaviorCodeIcdO3",
        "Date of Diagnosis,Date of Last Contact,Sex,Age at Diagnosis,Primary Site,"
        "Histologic Type ICD-O-3,Behavior Code ICD-O-3",
    ],
)
def test_a_naaccr_file_needs_no_description(shire, header):
    rows = """01,20010315,2009,1,070,C341,8140,3; 02,200202,2009,2,045,C349,8070,3;
              03,2002,2009,2,066,C343,8041,3; 04,20010299,2009,1,081,C340,8140,3;
              01,,2009,1,070,C341,8140,3; 01,2001,2009,9,070,C341,8140,3;
              01,2001,2009,4,070,C341,8140,3; 01,2001,2009,1,999,C341,8140,3;
              01,2001,2009,1,070,C341,8140,2"""
    load(shire, cases=f"ward,{header};{rows}")
    shire.count(codes=["seer:Lung and Bronchus"])
    lost = {"unknown_year": 1, "unknown_sex": 2, "unknown_age": 1}
    assert fates(shire) == {"counted": 4, "other_behaviour": 1, **lost}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["C341,8140,3", "C341,8140,x", "C341,8140,x"], "behaviour of 6 cases is not one"),
        (["34,8140,3", "50,8500,3"], "may be C34 or C03.4"),
        (["C341,All,3", "C341,8140,3", "C341,8070,3"], "add up others"),
        (["C341,8140-8389: adenocarcinomas,3"], "morphology of 1 case is not one"),
    ],
)
def test_a_column_that_is_not_what_it_seems_is_refused(shire, rows, message):
    with pytest.raises(SmallAreaError, match=message):
        load(shire, cases=table("site,morphology,behaviour", rows), **ICDO)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("seer:Lung", "Did you mean 'seer:Lung and Bronchus'"),
        ("seer:Pancraes", "Did you mean 'seer:Pancreas'"),
        ("iccc:leukaemia", "'iccc:I'"),
        ("C34 8140/4", "'8140/4' is not a site, a morphology or a behaviour"),
        ("C34 8389-8140", "backwards"),
        ("C34 except", "not complete"),
        ("C50/2 C34/3", "different behaviours"),
        ("icdo3:C91", "seer:Leukemia"),
    ],
)
def test_a_malformed_selection_is_refused_with_advice(code, message):
    with pytest.raises(SmallAreaError, match=message):
        parse_code(code)


@pytest.mark.parametrize(("scheme", "leaves"), [("seer", 80), ("iccc", 48)])
def test_no_tumour_is_in_two_leaves_and_each_name_finds_its_group(scheme, leaves):
    groups = groups_of(scheme)
    assert all(group_named(scheme, name) is one for one in groups for name in one.names)
    assert all(parse_code(one.code).taken.group is one for one in groups)
    assert sum(not one.children for one in groups) == leaves
    times = np.zeros((810, 10_000), np.int8)
    for leaf in (one for one in groups if not one.children):
        for rule in leaf.rules():
            times[np.ix_(list(rule.sites), list(rule.morphologies))] += 1
    assert times.max() == 1
    if scheme == "seer":
        # Only the skin's basal and squamous carcinomas are not collected.
        solid = times[sorted(KNOWN_SITES - set(range(440, 450))), 8000:9590]
        assert solid.all() and not times[440:450, [8070, 8090]].any()


def test_the_groups_can_be_browsed_and_searched(shire):
    def find(**request):
        found = shire.service.find_codes(FindCodesRequest(**request), no_progress)
        return [code.code for code in found.codes]

    assert find(system="seer") == ["seer:All Sites"]
    assert find(system="iccc", parent="iccc:IV") == ["iccc:IVa", "iccc:IVb"]
    assert find(system="seer", query="lung cancer") == ["seer:Lung and Bronchus"]
    assert find(system="seer", query="oesophagus") == ["seer:Esophagus"]
    assert find(system="icdo3", query="9140") == ["seer:Kaposi Sarcoma", "iccc:IXc"]


def test_a_group_takes_the_row_of_rates_that_bears_its_name():
    labels = ["?Lung and Bronchus", "?Larynx", "C34"]
    taken = [fate is Fate.COUNTED for fate in label_fates(labels, ["seer:22030"])]
    assert taken == [True, False, False]
    assert Fate.COUNTED not in label_fates(labels, ["seer:Larynx /2"])
    with pytest.raises(SmallAreaError, match="none named for 'seer:Pleura'"):
        label_fates(labels, ["seer:Larynx", "seer:Pleura"])
    nested = label_fates(["Lymphoma", "Hodgkin Lymphoma"], ["seer:Lymphoma", "seer:33011"])
    assert [fate is Fate.COUNTED for fate in nested] == [True, False]
