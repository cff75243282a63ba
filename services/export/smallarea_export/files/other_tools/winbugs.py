"""A BYM model for WinBUGS, with its data and initial values."""

import textwrap
from collections.abc import Iterable

import numpy as np
import pandas as pd

from smallarea_common.arrays import Ints
from smallarea_common.study.definition import Study
from smallarea_export.files.archive import Archive
from smallarea_export.files.other_tools.decimals import decimals
from smallarea_export.files.other_tools.whole_counts import (
    SEE_CHANGES,
    add_changes,
    left_out_unexpected,
    made_whole,
    own_cases,
)

_BUGS_MODEL = """\
# The Besag-York-Mollie model. areas.csv says which area each i is.
# An area with no expected cases has O = NA and E = 1, and so adds no likelihood.
# car.normal is not scaled as smallarea's spatial effect is, and fixes an island's at zero, so
# the same prior gives somewhat different results.
model {{
  for (i in 1:N) {{
    O[i] ~ dpois(mean[i])
    mean[i] <- E[i] * RR[i]
    log(RR[i]) <- intercept + u[i] + v[i]
    v[i] ~ dnorm(0, tau.v)
    exceeds[i] <- step(RR[i] - 1)
  }}
  u[1:N] ~ car.normal(adj[], weights[], num[], tau.u)
  for (k in 1:sumNumNeigh) {{
    weights[k] <- 1
  }}
  intercept ~ dflat()
  tau.u ~ dgamma({spatial})
  tau.v ~ dgamma({independent})
}}
"""


def add_winbugs(
    archive: Archive, folder: str, records: pd.DataFrame, neighbours: list[Ints], study: Study
) -> None:
    """`records` and `neighbours` are both in the order of the study's areas."""
    used = (records["expected"] > 0).to_numpy()
    adjacent = np.concatenate(neighbours) + 1
    cases = made_whole(left_out_unexpected(own_cases(records), records), records)
    add_changes(archive, folder, cases, records)
    observed = np.where(used, decimals(cases.counts), "NA")
    data = {
        "N": str(len(records)),
        "O": _vector(observed),
        "E": _vector(decimals(records["expected"].where(used, 1))),
        "num": _vector(len(near) for near in neighbours),
        "adj": _vector(adjacent),
        "sumNumNeigh": str(len(adjacent)),
    }
    start = {
        **{"intercept": "0", "tau.u": "1", "tau.v": "1"},
        "u": _vector("0" if len(near) else "NA" for near in neighbours),
        "v": _vector(["0"] * len(records)),
    }
    gammas = {"spatial": study.priors.spatial, "independent": study.priors.independent}
    priors = {name: ", ".join(decimals([each.shape, each.rate])) for name, each in gammas.items()}
    caution = f"# {SEE_CHANGES}\n" if cases.changes else ""
    caution += "# The counts are of all the study's periods together.\n" * bool(study.periods)
    if study.smoothing == "bym2":
        caution += (
            "# The study fitted BYM2. This model has other priors, and no covariate or time.\n"
        )
    archive.add_text(f"{folder}/model.txt", caution + _BUGS_MODEL.format(**priors))
    for name, values in (("data.txt", data), ("inits.txt", start)):
        items = ",\n".join(f"{key} = {value}" for key, value in values.items())
        archive.add_text(f"{folder}/{name}", f"list(\n{items}\n)\n")
    key = pd.DataFrame({"i": np.arange(1, len(records) + 1), "area_id": records["record_id"]})
    archive.add_table(f"{folder}/areas.csv", key)


def _vector(items: Iterable[object]) -> str:
    return f"c({textwrap.fill(', '.join(map(str, items)), 90)})"
