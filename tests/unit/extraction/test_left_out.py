"""Whatever a file holds is kept or has a fate, and totals are compared with their rows."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from support.loading import WARDS, fates, left_out, load

ROWS = "W1,31; W2,44; W3,27; W4,58; W5,36; W6,49"


def not_listed(table, *columns):
    rows = left_out(table).query("fate == 'not_listed'")
    return sorted(map(tuple, rows[[*columns, "count"]].to_numpy().tolist()))


@pytest.mark.parametrize(
    ("rows", "totals"),
    [
        (f"Suomi,245; {ROWS}", 245),
        (f"{ROWS}; 0,245", 245),
        (f"{ROWS}; ,245", 245),
        (f"D2,143; {ROWS}", 143),
        (f"Land,245; D1,102; D2,143; {ROWS}", 490),
        (f"Syd,143; Nord,102; {ROWS}", 245),
        ("Land,245; Ost,75; W1,31; W2,44; West,170; W3,27; W4,58; W5,36; W6,49", 490),
        ("W1,31; W2,44; W3,27; Total,102; W4,58; W5,36; W6,49; Total,143; Total,245", 490),
    ],
)
def test_rows_of_larger_areas_are_totals_and_not_losses(tmp_path, rows, totals):
    loaded = load(tmp_path, f"ward,cases; {rows}", f"ward,pop; {rows}")
    assert fates(loaded.cases) == fates(loaded.people) == {"total": totals}
    assert (loaded.cases.total, loaded.cases.unmatched_rows, loaded.topics) == (245, 0, [])


@pytest.mark.parametrize("row", ["W9,260", "D1,12", "Unknown,40", "W7,85"])
def test_an_id_that_is_no_sum_stays_a_loss(tmp_path, row):
    loaded = load(tmp_path, f"ward,cases; {ROWS}; {row}")
    assert fates(loaded.cases) == {"unknown_area": int(row.partition(",")[2])}


def test_cases_known_only_to_their_district_are_lost_though_some_agree_by_chance(tmp_path):
    loaded = load(tmp_path, "ward,cases; W1,1; W2,1; D1,2; W4,3; W5,2; W6,4; D2,1")
    assert fates(loaded.cases) == {"unknown_area": 3}


@pytest.mark.parametrize("name", ["Total", "Insgesamt", "Italia"])
def test_a_total_above_its_rows_shows_what_was_suppressed(tmp_path, name):
    loaded = load(tmp_path, f"ward,cases; {ROWS}; {name},252")
    assert "totals come to 252 cases but the other rows to only 245" in loaded.said
    assert fates(loaded.cases) == {"total": 245, "not_listed": 7}
    assert not_listed(loaded.cases, "area") == [(-1, 7)]


def test_a_nation_may_be_blank_in_what_it_adds_up(tmp_path):
    rows = "ward,sex,cases; Norge,,90; W1,M,31; W2,F,44; W3,M,12"
    assert fates(load(tmp_path, rows).cases) == {"total": 87, "not_listed": 3}


def test_subtotals_tell_where_and_when_rows_are_missing(tmp_path):
    loaded = load(
        tmp_path,
        """notes,ward,year,sex,cases; ,W1,2001,M,20; ,W1,2001,F,30; Total,W1,2001,,50
        ,W1,2002,M,25; Total,W1,2002,,29; Total,W1,,,79
        ,W3,2001,M,40; ,W3,2001,F,45; Total,W3,2001,,85; Total,W3,,,91
        Total,,,,173""".replace("\n", ";"),
    )
    assert loaded.cases.total == 160
    assert not_listed(loaded.cases, "area", "year") == [(-1, -1, 3), (0, 2002, 4), (2, -1, 6)]


def test_totals_that_cross_show_the_same_cases_once(tmp_path):
    loaded = load(
        tmp_path,
        """ward,sex,icd,cases; W1,M,C34,20; W1,F,C34,30; W1,F,C50,40; W1,All,C34,50; W1,All,C50,42
        W1,M,All causes,22; W1,F,All causes,70""".replace("\n", ";"),
        "ward,sex,pop; W1,M,500; W1,F,500",
    )
    assert fates(loaded.cases) == {"total": 182, "not_listed": 2}


def test_a_total_over_an_unused_column_may_exceed_its_rows(tmp_path):
    rows = "ward,stage,cases; W1,I,20; W1,II,30; W1,Total,50; W2,I,25; W2,Total,28"
    assert not_listed(load(tmp_path, rows).cases, "area") == [(1, 3)]


def test_a_range_of_ages_or_codes_may_exceed_its_rows(tmp_path):
    people = "ward,age,pop; W1,0-39,99; W1,40-64,99; W1,65+,99"
    rows = "ward,age,cases; W1,0-64,50; W1,0-39,30; W1,40-64,17; W1,65+,9; W1,All ages,60"
    table = load(tmp_path, rows, people).cases
    assert not_listed(table, "area")[0][0] == 0
    assert fates(table) == {"total": 106, "not_listed": 4}
    table = load(tmp_path, rows.rpartition(";")[0], people).cases
    assert not_listed(table, "age_lower", "age_upper") == [(0, 64, 3)]
    rows = "ward,icd,cases; W2,C00-C97,50; W2,C30-C39,30; W2,C34,28; W2,C50,17; W2,I21,5"
    assert not_listed(load(tmp_path, rows).cases, "area") == [(1, 5)]


def test_rounded_totals_are_no_loss(tmp_path):
    rows = "ward,cases; W1,30; W2,45; W3,25; W4,60; W5,35; W6,50; Total,250"
    assert fates(load(tmp_path, rows).cases) == {"total": 250}


def test_rows_above_their_total_are_doubted(tmp_path):
    assert load(tmp_path, f"ward,cases; {ROWS}; Total,200").topics == [
        "Some rows may be counted twice"
    ]


@pytest.mark.parametrize("seed", range(8))
def test_the_file_is_what_was_kept_and_what_was_left_out(tmp_path, seed):
    random = np.random.default_rng(seed)
    axes = {
        "ward": [*WARDS, "X9"],
        "year": ["2000", "2001", "2002"],
        "sex": ["M", "F"],
        "age": ["0-39", "40-64", "65+", "unknown"],
        "icd": ["C34", "C50"],
        "kind": ["new", "old"],
    }
    rows = pd.DataFrame(product(*axes.values()), columns=list(axes))
    rows["cases"] = random.poisson(9, len(rows))
    hidden = (random.random(len(rows)) < 0.03 * (seed % 2)) & (rows["ward"] != "X9")
    parts = [rows[~hidden]]
    names = {"ward": "Rike", "sex": "Persons", "age": "All ages", "icd": "All causes"}
    for axis in random.choice(list(names), 2, replace=False):
        parts.append(rows.assign(**{axis: names[axis]}).groupby(list(axes), as_index=False).sum())
    file = pd.concat(parts).sample(frac=1, random_state=seed)
    people = pd.DataFrame(product(WARDS, "MF", ["0-39", "40-64"]), columns=["ward", "sex", "age"])
    table = load(
        tmp_path, file, people.assign(pop=900), years=[2001, 2002], where={"kind": "new"}
    ).cases

    found = fates(table)
    assert table.total + sum(found.values()) == pytest.approx(file["cases"].sum())
    assert found["other_rows"] == file.query("kind == 'old'")["cases"].sum()
    shown = rows[~hidden].query("kind == 'new'")
    assert found["unknown_area"] == shown.query("ward == 'X9'")["cases"].sum()
    wanted = "ward != 'X9' and year != '2000' and age != '65+'"
    assert table.total == shown.query(wanted)["cases"].sum()
    lost = rows[hidden].query("kind == 'new' and year != '2000'")["cases"].sum()
    assert found.get("not_listed", 0) == pytest.approx(lost)
