"""The summary and the preview say what the report and the ZIP say, and no more."""

import html
import io
import zipfile

import pandas as pd
import pytest

from support.accounts import export, ok, run
from support.studies import mapping

TEXT = dict.fromkeys(["area_id", "deprivation"], "str")


@pytest.fixture(scope="module")
def study(accounts):
    """Two investigations of two years, in a project."""
    defined = mapping({"years": [2023, 2024], "covariates": ["deprivation"]}, project="previews")
    second = {"name": "<b>bladder</b>", "codes": ["C67"], "sex": "male"}
    defined["investigations"].append(defined["investigations"][0] | second)
    return run(accounts.owner, defined)


def preview(http, study, **query):
    return pd.DataFrame(ok(http.get(f"{study}/preview", params=query))["columns"])


def assert_same_cells(shown, written):
    assert list(shown) == list(written) and len(shown) == len(written)
    for name in written:
        cells = (part[name].to_numpy(object, na_value=None).tolist() for part in (shown, written))
        assert next(cells) == next(cells), name


def test_the_preview_and_the_summary_are_parts_of_the_zip(accounts, study):
    http = accounts.owner
    archive = zipfile.ZipFile(io.BytesIO(ok(http.get(f"{export(http, study)}/zip")).content))

    def file(name):
        return pd.read_csv(archive.open(f"data/{name}"), dtype=TEXT)

    results, extract = file("results.csv"), file("extract-2-b-bladder-b.csv")
    assert_same_cells(preview(http, study, offset=7, limit=20), results[7:27])
    of_second = {"table": "extract", "investigation": "<B>bladder</B>", "limit": 500}
    # The second range runs from the study area, through the comparison area, into the next year.
    for offset in (0, (extract.year == 2023).sum() - 400, len(extract) - 3, len(extract)):
        shown = preview(http, study, offset=offset, **of_second)
        assert_same_cells(shown, extract[offset : offset + 500])
    assert "lung" in preview(http, study, table="extract", limit=1)

    summary = ok(http.get(f"{study}/summary"))
    report = html.unescape(archive.read("report.html").decode())
    said = [note["text"] for note in summary["facts"] + summary["cautions"]]
    for outcome, name in zip(summary["outcomes"], ["lung", "<b>bladder</b>"], strict=True):
        said += [outcome["headline"], outcome["about"], *outcome["sentences"]]
        by_sex = results[results.investigation == name].groupby("genders")["observed"].sum()
        assert {one["genders"]: one["observed"] for one in outcome["totals"]} == dict(by_sex)
    assert len(said) > 12 and all(text in report for text in [*said, summary["methods"]])


def test_a_restricted_user_gets_no_extract_no_totals_and_masked_rows(accounts, study):
    reader = accounts.add("viewer", projects=["previews"], small_counts=False)
    refused = reader.get(f"{study}/preview", params={"table": "extract"})
    assert refused.status_code == 403 and list(refused.json()) == ["detail"]
    shown, true = (preview(http, study, limit=10_000) for http in (reader, accounts.owner))
    small = true.observed.between(1, 9)
    assert small.any() and shown.masked[small].all() and shown.observed[small].isna().all()
    summary = ok(reader.get(f"{study}/summary"))
    assert summary["cautions"][0]["topic"] == "Masking"
    for outcome in summary["outcomes"]:
        assert outcome["totals"] == [] and "masked" in outcome["headline"]


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ({"table": "extract", "investigation": "liver"}, "liver"),
        ({"table": "population"}, "extract"),
        ({"limit": 10_001}, "limit"),
        ({"offset": -1}, "offset"),
    ],
)
def test_a_preview_that_cannot_be_given_says_why(accounts, study, query, words):
    reply = accounts.owner.get(f"{study}/preview", params=query)
    assert reply.status_code == 422 and words in reply.json()["detail"]


def test_the_audit_log_tells_who_read_the_extract_and_who_was_refused(accounts, study):
    for small_counts, action in ((True, "view"), (False, "refused")):
        reader = accounts.add("viewer", projects=["previews"], small_counts=small_counts)
        for table in ("extract", "results"):
            reader.get(f"{study}/preview", params={"table": table})
        entries = ok(accounts.owner.get("/audit", params={"user": reader.name}))
        of_extract = [(one["action"], one["subject"]) for one in entries if "extract" in str(one)]
        assert of_extract == [(action, f"extract of study {study.split('/')[2]}")]
