"""Spatial filters and the cluster scan by brute force, straight from their definitions."""

import numpy as np
import pandas as pd

from smallarea_simulation.draws import NullModel, batches
from smallarea_simulation.space.locations import index_locations

SAME_MILES = 1e-7


def records_table(latitude, longitude, observed, expected, population=1000, area_class=0):
    return pd.DataFrame(
        {
            "RecordID": [f"r{row}" for row in range(len(latitude))],
            "Latitude": latitude,
            "Longitude": longitude,
            "Disease_Obs": observed,
            "Disease_ExpH0": expected,
            "Population": population,
            "Area_Class": area_class,
        }
    )


def grid_table(latitude, longitude, area_class=0):
    columns = {"Latitude": latitude, "Longitude": longitude, "Area_Class": area_class}
    return pd.DataFrame({"GridID": np.arange(1, len(latitude) + 1), **columns})


def county(seed, records=300, cases=400, layout="towns"):
    """Records and a grid. On a "lattice" many records share a spot or a distance."""
    random = np.random.default_rng(seed)
    places = random.random((records + 60, 2))
    if layout == "towns":
        places[: records // 2] = places[0] + 0.003 * random.standard_normal((records // 2, 2))
    if layout == "lattice":
        places = np.round(places * 8) / 8
    latitude, longitude = (places + np.array([41, -94])).T
    population = random.integers(0, 5, records) * random.integers(50, 150, records)
    population[0] = 100
    shares = population / population.sum()
    classes = random.integers(1, 3, len(places))
    table = records_table(
        latitude[:records],
        longitude[:records],
        random.multinomial(cases, shares),
        cases * shares,
        population,
        classes[:records],
    )
    return table, grid_table(latitude[records:], longitude[records:], classes[records:])


def miles_between(centres, records):
    """The haversine formula, with a row for each centre."""
    north, east = np.radians(centres[["Latitude", "Longitude"]].to_numpy()).T[:, :, None]
    to_north, to_east = np.radians(records[["Latitude", "Longitude"]].to_numpy()).T
    across = np.cos(north) * np.cos(to_north) * np.sin((to_east - east) / 2) ** 2
    return 2 * 3958.7613 * np.arcsin(np.sqrt(np.sin((to_north - north) / 2) ** 2 + across))


def stair_weights(records, grid, adaptive=None, fixed=None, selective=False):
    """Each filter's radius, and its weight for each record: 4, 2, 1 or 0."""
    expected = records["Disease_ExpH0"].to_numpy()
    miles = miles_between(grid, records)
    if selective:
        miles[grid["Area_Class"].to_numpy()[:, None] != records["Area_Class"].to_numpy()] = np.inf
    radii, weights = [], np.zeros(miles.shape)
    for row, distance in zip(weights, miles, strict=True):
        radius = fixed
        if adaptive:
            held = (distance <= distance[:, None]) @ expected
            reaching = distance[(held >= adaptive * (1 - 1e-9)) & np.isfinite(distance)]
            radius = reaching.min() if len(reaching) else distance[np.isfinite(distance)].max()
        inside = distance <= radius + SAME_MILES
        if total := expected[inside].sum():
            nearer = (distance < distance[:, None] - SAME_MILES) @ expected
            row[inside] = 4 / 2 ** np.minimum(np.floor(3 * nearer / total + 1e-9), 2)[inside]
        radii.append(radius)
    return np.array(radii), weights


def simulated_cases(records, cases, simulations, seed, lanes, selective=False):
    """The engine's own draws, a row for each record, so that every count can be compared."""
    group = records["Area_Class"].to_numpy() if selective else None
    locations = index_locations(
        records["Latitude"].to_numpy(), records["Longitude"].to_numpy(), group
    )
    null = NullModel.from_expected(
        locations.total(records["Disease_ExpH0"].to_numpy()), cases, seed
    )
    counts = np.zeros((len(records), simulations))
    for batch in batches(simulations, len(locations), lanes):
        counts[locations.first_record, batch.simulations] = null.draw(batch, np.int64)[
            1:, : batch.size
        ]
    return counts


def false_discovery_flags(smr, simulated_smr):
    p = np.array([(1 + (simulated_smr >= each - 1e-10).sum()) for each in smr])
    p = p / (1 + simulated_smr.size)
    passing = [each for k, each in enumerate(sorted(p), 1) if each <= 0.05 * k / len(p)]
    return p <= max(passing, default=-1)


def circle_scores(records, cases, max_share):
    """For each centre, the members of its circles and their scores in each column of `cases`."""
    total = cases[:, 0].sum()
    expected = (records["Disease_ExpH0"] * total / records["Disease_ExpH0"].sum()).to_numpy()
    for distance in miles_between(records, records):
        members = distance <= np.unique(distance)[:, None] + SAME_MILES
        members = members[members @ expected <= max_share * total * (1 + 1e-9)]
        c, e = members @ cases, (members @ expected)[:, None]
        with np.errstate(divide="ignore", invalid="ignore"):
            outside = np.where(c < total, (total - c) * np.log((total - c) / (total - e)), 0)
            yield members, np.where((c >= 2) & (c > e) & (e > 0), c * np.log(c / e) + outside, 0)


def plain_scan(records, simulated, max_share):
    """The reported circles as (score, ids), and the best score of each simulation."""
    cases = np.column_stack([records["Disease_Obs"], simulated])
    offers, maxima = [], np.zeros(simulated.shape[1])
    for members, scores in circle_scores(records, cases, max_share):
        if len(members):
            maxima = np.maximum(maxima, scores[:, 1:].max(axis=0))
            best = np.argmax(scores[:, 0] > scores[:, 0].max() - 1e-10)
            offers.append((round(scores[best, 0], 9), set(records["RecordID"][members[best]])))
    reported = []
    for score, ids in sorted(offers, key=lambda offer: -offer[0]):
        if score > 0 and all(ids.isdisjoint(others) for _, others in reported):
            reported.append((score, ids))
    return reported, maxima
