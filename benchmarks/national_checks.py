"""Holds a nation's results against plain SQL on its source files, and against what was planted."""

from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pyogrio
from national_stages import Finished
from pyproj import Geod

import smallarea
from smallarea._demo.truth import Country

_LUNG_CANCER = """
CREATE TABLE people AS
    SELECT area, sex, age, sum(population)::DOUBLE AS people FROM population GROUP BY ALL;
CREATE TABLE groups AS
    SELECT age, regexp_extract(age, '^[0-9]+')::INT AS lower FROM (SELECT DISTINCT age FROM people);
CREATE TABLE cases AS
    SELECT area, sex, groups.age, count(*) AS cases
    FROM (FROM cancers WHERE icd10 LIKE 'C34%') AS lung ASOF JOIN groups ON lung.age::INT >= lower
    GROUP BY ALL;
CREATE VIEW cells AS
    FROM people FULL JOIN cases USING (area, sex, age) JOIN covariates USING (area);
CREATE TABLE rates AS
    SELECT sex, age, deprivation, sum(cases) / sum(people) AS rate FROM cells GROUP BY ALL;
SELECT area, CASE sex WHEN 'M' THEN 1 WHEN 'F' THEN 2 ELSE 3 END AS genders,
       sum(people) AS population, coalesce(sum(cases), 0)::DOUBLE AS observed,
       coalesce(sum(people * rate), 0) AS expected
FROM cells JOIN rates USING (sex, age, deprivation) GROUP BY area, ROLLUP (sex)
"""
_COUNTS = ["population", "observed", "expected"]


def check_totals(client: smallarea.Client, country: Country, by_area: Finished) -> None:
    folder = country.dataset.parent
    direct = _standardised(folder)
    direct["region"] = direct["area"].map(_regions(folder))
    by_region = client.run(by_area.study | {"study_area": {"level": "region"}})
    for level, study in (("area", by_area.status), ("region", by_region)):
        ours = client.results(study.id).set_index(["area_id", "genders"])[_COUNTS].sort_index()
        wanted = direct.groupby([level, "genders"])[_COUNTS].sum()
        assert ours.index.tolist() == wanted.index.tolist()
        np.testing.assert_array_equal(ours[_COUNTS[:2]], wanted[_COUNTS[:2]])
        np.testing.assert_allclose(ours["expected"], wanted["expected"], rtol=1e-9)
        print(
            f"By {level} and sex, all {len(ours):,} rows equal SQL on the source files: cases and "
            "person-years exactly, expected counts to 1 part in 10⁹."
        )
    totals = direct.groupby("genders")[_COUNTS].sum()
    assert totals["population"][3] == country.person_years
    for who, row in zip(("Males", "Females", "Both"), totals.itertuples(), strict=True):
        print(f"    {who}: {row.observed:,.0f} lung cancers in {row.population:,.0f} person-years")


def check_clusters(client: smallarea.Client, country: Country, scan: Finished) -> None:
    planted = country.cluster
    first = client.results(scan.status.id).iloc[0]
    found = set(client.results(scan.status.id, "members").query("cluster == 1")["record_id"])
    shared = len(found & set(planted.area_ids))
    print(
        f"The scan's first cluster has {len(found):,} areas, {shared:,} of them among the "
        f"{len(planted.area_ids):,} planted; relative risk {first['relative_risk']:.2f} "
        f"(planted {planted.relative_risk:g}), p = {first['p_value']:g}."
    )
    assert first["p_value"] == 0.001
    assert shared >= 0.8 * max(len(found), len(planted.area_ids))

    points = client.results(client.run(country.studies["spatial_filter"]).id)
    centre = np.broadcast_to([[planted.longitude], [planted.latitude]], (2, len(points)))
    metres = Geod(ellps="WGS84").inv(points["Longitude"], points["Latitude"], *centre)[2]
    inside = metres / 1000 <= planted.radius_km
    flagged, highest = points["Pvalue_fwer"] <= 0.05, points["Zvalue"].argmax()
    print(
        f"The filter of leukaemia flags {(flagged & inside).sum():,} of the {inside.sum():,} grid "
        f"points in the planted circle, and {(flagged & ~inside).sum():,} of the "
        f"{(~inside).sum():,} outside; its highest has p = {points['Pvalue_fwer'][highest]:g}, "
        "allowing for the whole grid.",
        flush=True,
    )
    assert inside[highest]
    assert flagged[highest]


def _standardised(folder: Path) -> pd.DataFrame:
    """For each area and sex, lung cancers adjusted for age and deprivation, as the study asks."""
    with duckdb.connect() as database:
        database.execute("SET enable_progress_bar = false")
        for name in ("population", "cancers", "covariates"):
            file = str(folder / f"{name}.csv")
            texts = {"sex": "VARCHAR", "age": "VARCHAR"} if name != "covariates" else None
            database.read_csv(file, dtype=texts).create_view(name)
        return database.sql(_LUNG_CANCER).df()


def _regions(folder: Path) -> pd.Series:
    """Each area's region, from the columns of parents in the boundary files."""

    def parents(level: str, above: str) -> pd.Series:
        table = pyogrio.read_dataframe(folder / f"boundaries/{level}.gpkg", read_geometry=False)
        return table.set_index("code")[above]

    districts = parents("area", "ward").map(parents("ward", "district"))
    return districts.map(parents("district", "region"))
