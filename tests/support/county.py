"""An invented county with a registry's file of cases, in which a test can plant flaws.

It has 36 tracts, T00 to T35. The town is tract T14, where kidney cancer is twice as common.
"""

import itertools

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

TRACTS = [f"T{number:02}" for number in range(36)]
TOWN = "T14"
YEARS = range(2011, 2021)
AGES = {"0-39": (0, 0.1), "40-64": (40, 1), "65+": (65, 3)}
RATES = {"C64": 2e-4, "C34": 6e-4, "C18": 4e-4}
DATASET = """
[geography]
name = "County"
levels = [{ name = "tract", file = "tracts.gpkg", id = "tract" }]
[[population]]
name = "people"
file = "people.csv"
level = "tract"
[[cases]]
name = "cancers"
file = "cases.csv"
level = "tract"
population = "people"
one_row_per_case = true
[[covariates]]
file = "tracts.csv"
level = "tract"
categorical = ["deprived", "works"]
"""


def tables(seed=1):
    """The people, and a row for each case."""
    random = np.random.default_rng(seed)
    cells = itertools.product(TRACTS, YEARS, "MF", AGES)
    people = pd.DataFrame(cells, columns=["tract", "year", "sex", "age"]).assign(population=1500)
    parts = []
    for code, rate in RATES.items():
        risk = np.where((people["tract"] == TOWN) & (code == "C64"), 2, 1)
        mean = people["population"] * rate * risk * [AGES[age][1] for age in people["age"]]
        parts.append(people.loc[people.index.repeat(random.poisson(mean))].assign(icd=code))
    cases = pd.concat(parts, ignore_index=True).drop(columns="population")
    ages = [AGES[age][0] for age in cases["age"]] + random.integers(0, 25, len(cases))
    return people, cases.assign(age=pd.array(ages, "Int64"))


def write(folder, people, cases):
    folder.mkdir(parents=True, exist_ok=True)
    corners = [(-90 + n % 6 / 20, 40 + n // 6 / 25) for n in range(36)]
    squares = [shapely.box(x, y, x + 1 / 20, y + 1 / 25) for x, y in corners]
    gpd.GeoDataFrame({"tract": TRACTS}, geometry=squares, crs=4326).to_file(folder / "tracts.gpkg")
    classes = {"deprived": [n % 2 for n in range(36)], "works": [int(t == TOWN) for t in TRACTS]}
    pd.DataFrame({"tract": TRACTS, **classes}).to_csv(folder / "tracts.csv", index=False)
    people.to_csv(folder / "people.csv", index=False)
    cases.to_csv(folder / "cases.csv", index=False)
    (folder / "dataset.toml").write_text(DATASET)
    return folder / "dataset.toml"


def renumbered(table, until=2015):
    """The town had another id until a census."""
    is_old = (table["tract"] == TOWN) & (table["year"] <= until)
    return table.assign(tract=table["tract"].mask(is_old, "T9914"))


def study(kind="town", *, investigation=(), **more):
    centre = {"latitude": 40.1, "longitude": -89.875, "name": "Works"}
    area = {"level": "tract"}
    kinds = {
        "town": {"type": "risk_analysis", "study_area": area | {"ids": [TOWN]}},
        "bands": {
            "type": "risk_analysis",
            "study_area": area | {"sources": [centre], "radii_km": [2, 5, 7]},
        },
        "map": {"type": "disease_mapping", "study_area": area},
        "scan": {"type": "cluster_scan", "study_area": area},
        "filter": {"type": "spatial_filter", "study_area": area, "filter": {"adaptive": 30}},
    }
    kidney = {"name": "kidney", "cases": "cancers", "codes": ["C64"], **dict(investigation)}
    named = {"name": "Kidney cancer", "geography": "County", "investigations": [kidney]}
    return named | kinds[kind] | more
