"""BYM2 over areas and periods in PyMC, sampled by nutpie. Needs the `bench` dependency group."""

from typing import Any

import numpy as np
import nutpie
import pymc as pm
import pytensor.tensor as pt
from bayes_sampler import scaled_components

from smallarea_common.arrays import Floats
from smallarea_statistics.neighbours import Neighbours

SD_RATE = -np.log(0.01)


def car_root(neighbours: Neighbours) -> Floats:
    """A square matrix that, times its transpose, is the covariance of the scaled intrinsic CAR."""
    root = np.eye(neighbours.size)
    for rows, links, scale in scaled_components(neighbours):
        if rows.size > 1:
            laplacian = np.diag(links.counts * 1.0)
            laplacian[links.first, links.second] = laplacian[links.second, links.first] = -1
            values, vectors = np.linalg.eigh(scale * laplacian)
            root[np.ix_(rows, rows)] = vectors * np.append(0, values[1:] ** -0.5)
    return root


def structure(neighbours: Neighbours, periods: int, interaction: int | str) -> dict[str, Floats]:
    """The roots of the terms' covariances. Periods are evenly spaced."""
    spatial = car_root(neighbours)
    walk = np.zeros((1, 1))
    if periods > 1:
        walk = car_root(Neighbours.from_pairs(periods, range(periods - 1), range(1, periods)))
    over_periods = walk if interaction in (2, 4) else np.eye(periods)
    return {
        "spatial": spatial,
        "walk": walk,
        "over_areas": spatial if interaction in (3, 4) else np.eye(neighbours.size),
        "over_periods": over_periods * (interaction != "none" and periods > 1),
    }


def compiled_model(data: dict[str, Floats]) -> Any:
    """`data` is a `structure`, with `observed`, `expected` and centred `covariates`.

    The last has shape (areas, periods, covariates). `with_data` takes others of the same shapes.
    """
    areas, periods, covariates = data["covariates"].shape
    with pm.Model() as model:
        given = {name: pm.Data(name, values, shape=values.shape) for name, values in data.items()}
        sd = {
            name: pm.Exponential(f"{name}_sd", SD_RATE)
            for name in ("spatial", "temporal", "interaction")
        }
        share = pm.Uniform("spatial_share")
        u = given["spatial"] @ pm.Normal("u", shape=areas)
        v = pm.Normal("v", shape=areas)
        delta = pm.Normal("delta", shape=(areas, periods))
        residual = sd["spatial"] * (pt.sqrt(share) * u + pt.sqrt(1 - share) * v)[:, None]
        residual += sd["interaction"] * given["over_areas"] @ delta @ given["over_periods"].T
        common = pm.Flat("level") + sd["temporal"] * given["walk"] @ pm.Normal("g", shape=periods)
        explained = (given["covariates"] * pm.Flat("effects", shape=covariates)).sum(axis=-1)
        eta = pm.Deterministic("eta", common + explained + pm.Deterministic("residual", residual))
        pm.Potential("cases", (given["observed"] * eta - given["expected"] * pt.exp(eta)).sum())
    return nutpie.compile_pymc_model(model)


def sample(compiled: Any, draws: int, **options: object) -> Any:
    """The posterior, from two chains."""
    return nutpie.sample(
        compiled, draws=draws, chains=2, seed=1, progress_bar=False, save_warmup=False, **options
    ).posterior
