import pytest

from smallarea_common.errors import SmallAreaError
from smallarea_common.study.text import as_study, parse_document
from support.studies import mapping


@pytest.mark.parametrize(
    ("study", "message"),
    [
        (mapping(smothing="bym"), "no key 'smothing'. Did you mean 'smoothing'?"),
        (mapping({"years": [2020, 2010]}), "investigations[0].years: 2020 comes after 2010"),
        (mapping({"sex": "men"}), "investigations[0].sex: it should be 'male', 'female' or"),
        (mapping(study_area={"level": "a", "ids": [1001]}), "study_area.ids[0]"),
        (mapping(study_area=None), "needs study_area"),
        (mapping(type="spatial_filter"), "filter: { adaptive: 22 }"),
        (
            mapping(type="cluster_scan", smoothing="bym"),
            "takes no smoothing: only a disease_mapping does",
        ),
        (mapping(investigations=[{"name": n, "cases": "c"} for n in "aA"]), "two investigations"),
    ],
)
def test_a_fault_is_named_with_its_file_and_field(study, message):
    with pytest.raises(SmallAreaError) as raised:
        as_study(study, "study.json5")
    assert raised.value.message.startswith("study.json5: ")
    assert message in raised.value.message


def test_curly_quotes_are_named_as_the_cause():
    with pytest.raises(SmallAreaError, match=r"line 2.*straight quotes"):
        parse_document("{\nname: “x”}", "study.json5")


def saved_by_the_rif():
    def area(selected, mapped):
        levels = {"geolevel_select": {"name": selected}, "geolevel_to_map": {"name": mapped}}
        return {"geo_levels": levels, "map_areas": {"map_area": {"id": "01", "gid": 7, "band": 2}}}

    investigation = {
        "title": "falls",
        "numerator_denominator_pair": {"numerator_table_name": "DEATHS"},
        "age_band": {
            "lower_age_group": {"id": 9, "lower_limit": "65", "upper_limit": "69"},
            "upper_age_group": {"id": 0, "lower_limit": "85", "upper_limit": "255"},
        },
        "health_codes": {"health_code": [{"code": "E880", "name_space": "icd9"}, {"code": "W10"}]},
        "year_range": {"lower_bound": "1990", "upper_bound": 1996},
        "sex": "Females",
        "covariates": [{"adjustable_covariate": {"name": "SES"}}],
        "additionals": [{"additional_covariate": {"name": "NEAR"}}],
    }
    study = {
        "name": "Falls",
        "geography": {"name": "LAND"},
        "investigations": {"investigation": [investigation]},
        "disease_mapping_study_area": area("REGION", "WARD"),
        "comparison_area": area("LAND", "LAND"),
    }
    methods = {"calculation_method": {"name": "misleading", "code_routine_name": "car_r_procedure"}}
    return {"rif_job_submission": {"calculation_methods": methods, "disease_mapping_study": study}}


def test_a_study_saved_by_the_rif_means_the_same_as_ours():
    ours = {
        "name": "Falls",
        "type": "disease_mapping",
        "geography": "LAND",
        "study_area": {"level": "WARD", "select_at": "REGION", "ids": ["01"]},
        "comparison_area": {"level": "LAND", "select_at": "LAND", "ids": ["01"]},
        "smoothing": "car",
        "investigations": [
            {
                "name": "falls",
                "cases": "DEATHS",
                "codes": ["icd9:E880", "W10"],
                "years": [1990, 1996],
                "ages": [65, 255],
                "sex": "female",
                "covariates": ["SES"],
                "additionals": ["NEAR"],
            }
        ],
    }
    assert as_study(saved_by_the_rif(), "saved.json") == as_study(ours, "ours.json5")


def test_a_saved_study_with_a_part_missing_names_it():
    saved = saved_by_the_rif()
    del saved["rif_job_submission"]["disease_mapping_study"]["comparison_area"]
    with pytest.raises(SmallAreaError, match="saved by the RIF, but it has no 'comparison_area'"):
        as_study(saved, "saved.json")
