"""How often each model and analysis finds a cluster at 5% when there is none.

python benchmarks/scan_calibration.py [--sets N]

Each set of cases is drawn here, without the scan's own null models, and has 99 simulations of its
own. They run in this process, since Dask would take longer to hand them out than to do them.
"""

import argparse
from dataclasses import replace

import numpy as np

from smallarea_common.study.scan import ScanOptions
from smallarea_simulation.draws import Batch
from smallarea_simulation.scan.analysis import plan_scan
from smallarea_simulation.scan.data import Counts, Expected, Places, ScanData
from smallarea_simulation.scan.inference import gumbel_p, rank_p

PLACES, DAYS, CASES, CONTROLS, SIMULATIONS = 40, 21, 600, 1500, 99
IN_TIME = {"analysis": "space_time", "unit": "day", "max_duration": 5}
ANALYSES = {
    "spatial": {},
    "temporal": IN_TIME | {"analysis": "temporal"},
    "retrospective": IN_TIME,
    "prospective": IN_TIME | {"prospective": True},
    "retrospective, high or low": IN_TIME | {"direction": "both"},
}
SCANS = [
    *((model, name, {}) for model in ("poisson", "bernoulli") for name in ANALYSES),
    *(("permutation", name, {}) for name in list(ANALYSES)[2:]),
    ("poisson", "retrospective", {"trend": True}),
    ("poisson", "retrospective", {"weekday": True}),
    ("permutation", "prospective", {"weekday": True}),
]


def cases_by_chance(adjusted: dict[str, bool], random: np.random.Generator) -> ScanData:
    """With the pattern in time that the scan adjusts for."""
    layout = np.random.default_rng(0)
    people, days = layout.lognormal(0, 1, PLACES), np.arange(DAYS)
    ids = np.arange(PLACES).astype(str).astype(object)
    pattern = np.exp(0.05 * days * ("trend" in adjusted))
    pattern *= 1 + (days % 7 < 2) * ("weekday" in adjusted)

    def rows(number: int) -> Counts:
        place = random.choice(PLACES, number, p=people / people.sum())
        day = random.choice(DAYS, number, p=pattern / pattern.sum())
        return Counts(place, day, np.zeros(number, np.int64), np.ones(number))

    first = np.zeros(PLACES, np.int64)
    data = ScanData(Places(ids, layout.random((PLACES, 2)), cartesian=True), rows(CASES))
    expected = Expected(np.arange(PLACES), first, first + DAYS - 1, people)
    return replace(data, period=(0, DAYS - 1), population=expected, controls=rows(CONTROLS))


def p_values(data: ScanData, options: ScanOptions, seed: int) -> tuple[float, float]:
    plan, _ = plan_scan(data, options)
    centres = range(plan.circles.centres.shape[1])
    score = np.array([plan.search().offers(centres).score.max(initial=0)])
    maxima = plan.simulation(seed).best((Batch(0, SIMULATIONS), centres))
    return rank_p(score, maxima)[0], gumbel_p(score, maxima)[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", type=int, default=1000)
    sets = parser.parse_args().sets
    print(f"The sampling error near 5% is ±{196 * np.sqrt(0.05 * 0.95 / sets):.1f} points (95%).")
    for number, (model, analysis, adjusted) in enumerate(SCANS):
        options = ScanOptions.model_validate({"model": model, **ANALYSES[analysis], **adjusted})
        random = np.random.default_rng(number)
        p = [p_values(cases_by_chance(adjusted, random), options, seed) for seed in range(sets)]
        ranked, gumbel = (np.array(p) <= 0.05).mean(axis=0)
        name = ", ".join([model, analysis, *adjusted])
        print(f"{name}: p_value {ranked:.1%}, p_gumbel {gumbel:.1%}", flush=True)


if __name__ == "__main__":
    main()
