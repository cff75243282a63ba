"""The HET, CAR and BYM models in PyMC, sampled by nutpie. Needs the `bench` dependency group."""

import numpy as np
import nutpie
import pymc as pm
import pytensor.tensor as pt
from scipy import sparse
from scipy.sparse.csgraph import connected_components, laplacian
from scipy.sparse.linalg import splu

from smallarea_common.arrays import Floats, Ints
from smallarea_statistics.neighbours import Neighbours

Component = tuple[Ints, Neighbours, float]


def scaled_components(neighbours: Neighbours) -> list[Component]:
    """Each connected component's rows, links and geometric mean of prior variances."""
    ends = (neighbours.first, neighbours.second)
    links = sparse.csr_array((np.ones(ends[0].size), ends), shape=(neighbours.size,) * 2)
    count, labels = connected_components(links, directed=False)
    components = []
    for label in range(count):
        rows = np.flatnonzero(labels == label)
        size = rows.size
        tied = laplacian((links + links.T)[rows][:, rows]) + sparse.diags_array(np.eye(1, size)[0])
        solve = splu(sparse.csc_array(tied)).solve
        own = [
            np.diagonal(solve(np.eye(size, min(250, size - start), -start)), -start).copy()
            for start in range(0, size, 250)
        ]
        row_mean = solve(np.full(size, 1 / size))
        variances = np.concatenate(own) - 2 * row_mean + row_mean.mean()
        scale = np.exp(np.log(variances).mean()) if size > 1 else 1.0
        components.append((rows, neighbours.subset(rows), scale))
    return components


def sample(
    observed: Floats, expected: Floats, components: list[Component], model: str, **options: object
) -> dict[str, Floats]:
    """Builds the model and returns two chains' draws of η, μ and the precisions."""
    with pm.Model() as built:
        eta = pm.Flat("mu") + pt.zeros(observed.size)
        if model != "het":
            tau_u = pm.Gamma("tau_u", 0.5, 0.0005, initval=10)
            for number, (rows, links, scale) in enumerate(components):
                if rows.size == 1:
                    u = pm.Normal(f"u{number}", shape=1)
                else:
                    # This supplies the constraint. Its own density is taken out again below.
                    u = pm.ZeroSumNormal(f"u{number}", shape=rows.size)
                    roughness = scale * ((u[links.first] - u[links.second]) ** 2).sum()
                    pm.Potential(f"car{number}", ((u**2).sum() - roughness) / 2)
                eta = pt.inc_subtensor(eta[rows], u / pt.sqrt(tau_u))
        if model != "car":
            sd_v = pm.Gamma("tau_v", 0.5, 0.0005, initval=10) ** -0.5
            # Large counts pin each η down, and the sampler then moves best in η itself.
            if np.median(expected) > 100:
                eta = pm.Normal("centred", eta, sd_v)
            else:
                eta += sd_v * pm.Normal("v", shape=observed.size)
        pm.Deterministic("eta", eta)
        used = expected > 0
        pm.Poisson("cases", expected[used] * pt.exp(eta[used]), observed=observed[used])
    compiled = nutpie.compile_pymc_model(built)
    trace = nutpie.sample(
        compiled, chains=2, seed=1, progress_bar=False, save_warmup=False, **options
    )
    return {
        name: np.concatenate(trace.posterior[name].to_numpy())
        for name in ("eta", "mu", "tau_u", "tau_v")
        if name in trace.posterior
    }
