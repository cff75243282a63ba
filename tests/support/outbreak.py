"""The invented county with dated cases: an outbreak in the town, and a quiet corner."""

import numpy as np
import pandas as pd

from support import county

FIRST, LAST = "2019-01-01", "2020-09-20"
OUTBREAK = ("2020-09-11", LAST)
UNDATED = 7
"""Cases of 2019 that have only their year."""


def tables():
    """The people of 2019 and 2020, and a row for each case, dated as day/month/year."""
    random = np.random.default_rng(4)
    people = county.tables()[0].query("year >= 2019")
    usual = pd.DataFrame(
        {
            "tract": random.choice(county.TRACTS, 2400),
            "day": random.choice(pd.date_range(FIRST, LAST), 2400),
        }
    )
    quiet = usual["tract"].isin(["T34", "T35", "T29"]) & (usual["day"] < "2019-09-01")
    extra = pd.DataFrame({"tract": county.TOWN, "day": pd.date_range(*OUTBREAK).repeat(2)})
    cases = pd.concat([usual[~quiet], extra], ignore_index=True)
    cases = cases.assign(
        date=cases["day"].dt.strftime("%d/%m/%Y"),
        sex=random.choice(["M", "F"], len(cases)),
        age=random.integers(0, 90, len(cases)),
        icd=np.where(cases.index < 300, "C34", "A02"),
    )
    vague = cases.index[(cases["icd"] == "A02") & (cases["day"] < "2020")][:UNDATED]
    cases.loc[vague, ["date", "day"]] = "2019", pd.NaT
    return people, cases


def write(folder):
    people, cases = tables()
    return county.write(folder, people, cases.drop(columns="day"))


def study(scan, **more):
    salmonella = {"name": "salmonella", "codes": ["A02"]}
    named = {"name": "Salmonella in the county", "simulations": 99, "scan": scan}
    return county.study("scan", investigation=salmonella, **(named | more))
