from support.extraction import PEOPLE, load


def findings(reply, table):
    return [(found.check, found.message) for found in reply.quality if found.table == table]


def test_a_complete_population_has_no_findings(shire):
    assert findings(load(shire), "people") == []


def test_gaps_and_jumps_in_a_population_are_found(shire):
    people = """ward,year,sex,age,pop; 01,2001,M,0-4,100; 01,2001,M,10+,100; 01,2001,F,0-4,100;
        02,2001,M,0-4,100; 01,2002,M,0-4,900; 01,2002,M,10+,100; 01,2004,M,0-4,900"""
    assert findings(load(shire, people), "people") == [
        ("missing_years", "There is nobody in 2003."),
        ("missing_sexes", "There are no females in 2002, 2004."),
        ("missing_age_groups", "There is nobody aged '5-9'."),
        ("missing_age_groups", "There is nobody aged '10+' in 2004."),
        ("sudden_jumps", "The total goes from 400 in 2001 to 1,000 in 2002."),
        ("areas_without_population", "There is nobody in 2 areas of 'ward': '03', '04'."),
        ("areas_without_population", "Some years have nobody in 1 area of 'ward': '02'."),
        (
            "sudden_jumps",
            "From one year to the next it doubles or halves in 1 area of 'ward': '01'.",
        ),
    ]


def test_odd_cases_are_found(shire):
    people = PEOPLE.replace("02,2001,F,65+,100", "02,2001,F,65+,0")
    cases = """ward,year,sex,age,icd,n; 02,2001,F,70,C34.9,3; 01,2001,F,50,C98,2; 01,2001,F,9,,1;
        01,2001,F,9,C34.7,1; 01,2002,F,50,C50.911,90; 01,2003,F,50,lung,80"""
    assert findings(load(shire, people, cases), "cases") == [
        ("missing_sexes", "There are no males."),
        ("sudden_jumps", "The total goes from 7 in 2001 to 90 in 2002."),
        ("unknown_codes", "The code is blank for 1 case."),
        ("unknown_codes", "ICD-10 lacks 3 codes, given for 83 cases: 'lung', 'C98', 'C347'."),
        (
            "cases_without_population",
            "Population 'people' lacks 2003, so no study can use the cases of that time. To fill "
            'in years from its estimates, give the population between_years = "linear".',
        ),
        (
            "cases_without_population",
            "There is nobody of the same year, sex and age group behind 3 cases in 1 area of "
            "'ward': '02'.",
        ),
    ]


def test_a_patient_number_taken_for_the_count_is_found(shire):
    cases = "ward,year,sex,age,icd,n; 01,2001,F,50,C50,482913; 02,2002,M,70,C61,3"
    message = dict(findings(load(shire, PEOPLE, cases), "cases"))["more_cases_than_people"]
    assert message.startswith("There are more cases than person-years in 1 area of 'ward': '01'.")


def test_gaps_in_a_covariate_are_found(shire):
    ses = ("ward,year,ses; 01,2001,1; 02,2001,NA; 03,2001,2", {"categorical": ["ses"]})
    assert findings(load(shire, covariates=[ses]), "ses") == [
        ("missing_years", "There are cases but no values in 2002."),
        ("missing_values", "There is no value for 2 areas of 'ward': '02', '04'."),
    ]
