"""What a study may ask of a scan."""

import pytest

from smallarea import SmallAreaError
from smallarea_common.study.scan import ScanOptions
from smallarea_common.study.scan_studies import ScanDone
from smallarea_common.study.text import as_study
from support import county

IN_TIME = {"analysis": "space_time"}
OF_FILES = {"name": "Files", "type": "cluster_scan"}


@pytest.mark.parametrize(
    ("study", "message"),
    [
        (county.study("scan", scan={"unit": "day"}), "unit needs the analysis"),
        (county.study("scan", scan={"min_cases_low": 3}), "needs the direction 'low'"),
        (county.study("scan", scan={"analysis": "temporal", "max_share": 0.1}), "max_share needs"),
        (county.study("scan", scan=IN_TIME | {"scan_every_days": 7}), "a prospective scan"),
        (county.study("scan", scan=IN_TIME | {"unit": "generic"}), "'day', 'month' or 'year'"),
        (county.study("scan", scan={"model": "bernoulli"}), "a dataset has no controls"),
        (
            county.study("scan", scan=IN_TIME | {"model": "permutation"}, comparison_rates="us"),
            "takes no comparison_rates",
        ),
        (OF_FILES | {"diseasepop": "a.txt", "scan": IN_TIME}, "has no dates"),
        (OF_FILES | {"satscan": ["a.prm", "a.cas"], "scan": {}}, "takes no scan"),
        (OF_FILES | {"satscan": ["a.prm", "a.cas"], "geography": "County"}, "takes no geography"),
        (OF_FILES | {"satscan": ["a.prm", "old/a.cas", "new\\A.cas"]}, "two files are named"),
        (OF_FILES | {"satscan": ["a.prm", "data/.."]}, "cannot be a file's name"),
    ],
)
def test_a_key_that_would_be_ignored_is_refused(study, message):
    with pytest.raises(SmallAreaError, match=message):
        as_study(study, "study.json5")


def test_only_the_plain_scan_can_be_masked():
    def unmaskable(scan):
        return bool(as_study(county.study("scan", scan=scan), "study.json5").unmaskable)

    assert not any(map(unmaskable, (None, {"max_share": 0.1, "model": "poisson"})))
    assert all(map(unmaskable, (IN_TIME, {"direction": "low"}, {"secondary": "all"})))


def test_the_table_of_settings_holds_all_that_a_scan_did():
    options = ScanOptions(model="poisson", gini_shares=(0.05, 0.5), max_radius=2.5)
    done = ScanDone(options=options, on_grid=True, strata=4, km_per_unit=1 / 3)
    assert ScanDone.of_rows(done.rows()) == done
