"""Count cubes and extracts for tests of the statistics, built with plain numpy and pandas."""

import itertools

import numpy as np
import pandas as pd

from smallarea_common.counts import Counts


def cube(cases, population, comparison=None, ages=None):
    """One cell an area and no covariates. Arrays are (area, sex, age).

    `comparison` is (cases, population) by (sex, age), and by default the whole study area.
    """
    cases, population = np.array(cases, float), np.array(population, float)
    areas, sexes, groups = cases.shape
    comparison = np.array(comparison or (cases.sum(axis=0), population.sum(axis=0)), float)
    edges = np.array(ages or [*range(0, 5 * groups, 5), 256])
    return Counts(
        cases=cases,
        population=population,
        cell_area=np.arange(areas),
        cell_profile=np.zeros(areas, int),
        comparison_cases=comparison[:1],
        comparison_population=comparison[1:],
        sex=np.array([1, 2] if sexes == 2 else [3]),
        age_lower=edges[:-1],
        age_upper=edges[1:] - 1,
    )


def cube_of_rows(rows):
    """From area_id, profile, sex, age, cases, people; the whole map is the comparison area."""
    index = ["area_id", "profile", "sex", "age"]
    axes = [sorted(rows[name].unique()) for name in index]
    full = rows.groupby(index).sum().reindex(pd.MultiIndex.from_product(axes), fill_value=0)
    areas, profiles, sexes, ages = map(len, axes)
    cases, people = (
        full[name].to_numpy(float).reshape(areas, profiles, sexes, ages)
        for name in ("cases", "people")
    )
    counts = Counts(
        cases=cases.reshape(-1, sexes, ages),
        population=people.reshape(-1, sexes, ages),
        cell_area=np.arange(areas).repeat(profiles),
        cell_profile=np.tile(np.arange(profiles), areas),
        comparison_cases=cases.sum(axis=0),
        comparison_population=people.sum(axis=0),
        sex=np.array(axes[2]),
        age_lower=np.arange(ages),
        age_upper=np.arange(ages),
    )
    return counts, np.array(axes[0], dtype=object)


def made_up_extract(bands=(1,) * 8):
    """Our layout: two years, two covariates, and the study area as its own comparison."""
    random = np.random.default_rng(5)
    ages = ((0, 39), (40, 64), (65, 255))
    study = pd.DataFrame(
        {
            "year": year,
            "study_or_comparison": "S",
            "area_id": f"0{area}.10",
            "band_id": band,
            "exposure": np.nan,
            "sex": sex,
            "age_group": group,
            "age_lower": ages[group][0],
            "age_upper": ages[group][1],
            "ses": str((area + year) % 2 + 1),
            "urban": "yes" if area % 3 else "no",
            "lung": random.poisson((3 + 2 * area) * (1 + group) / sex),
            "total_pop": random.integers(2000, 9000),
        }
        for (area, band), year, sex, group in itertools.product(
            enumerate(bands), (2001, 2002), (1, 2), range(3)
        )
    )
    comparison = study.assign(study_or_comparison="C", band_id=np.nan)
    return pd.concat([study, comparison], ignore_index=True)
