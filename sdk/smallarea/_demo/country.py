"""Writes a whole country as the files that a user would have."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from importlib.resources import files
from pathlib import Path
from string import Template

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import Transformer

from smallarea._demo import disease
from smallarea._demo.borders import make_areas
from smallarea._demo.levels import Level, make_levels, places_within
from smallarea._demo.names import postcode
from smallarea._demo.people import make_residents
from smallarea._demo.tables import write_counts
from smallarea._demo.terrain import make_terrain
from smallarea._demo.truth import Cluster, Country, Rise, Site
from smallarea_common.arrays import Floats, Ints
from smallarea_common.csv_out import write_csv
from smallarea_common.errors import SmallAreaError
from smallarea_common.progress import Progress, no_progress, part_of
from smallarea_common.study.types import STUDY_TYPES

_LAST_YEAR = 2024
_PEOPLE_PER_AREA = 2_000
_MOST_PEOPLE = 66_000_000
# UTM zone 26N, in open ocean north of the Azores.
_CRS = "EPSG:32626"
_MIDDLE = np.array([500_000.0, 5_200_000.0])


def write_country(
    folder: Path,
    *,
    areas: int = 1500,
    years: int = 10,
    sites: int = 3,
    vertices: int = 100,
    seed: int = 1,
    name: str = "Demoland",
    progress: Progress = no_progress,
) -> Country:
    """Write boundaries, tables, dataset.toml and a study of each type, replacing any there.

    `years` is how many, up to 2024. Areas have `vertices` points or more on average.
    """
    if not (30 <= areas <= 1_000_000 and 1 <= sites <= areas and years >= 1 and vertices >= 1):
        raise SmallAreaError(
            "A country needs 30 to 1,000,000 areas, at least one year and one site, and no more "
            "sites than areas."
        )
    # A stream each, so that more years or more detail leave the rest of the country as it is.
    land, lines, groups, homes, causes, counts = np.random.default_rng(seed).spawn(6)
    people = min(areas * _PEOPLE_PER_AREA, _MOST_PEOPLE)
    progress(0, "Raising the land")
    terrain = make_terrain(land, people, areas)
    progress(0.05, "Drawing borders")
    levels = make_levels(groups, make_areas(lines, terrain, areas, vertices))
    finest = levels[-1]
    centroids = shapely.get_coordinates(shapely.centroid(finest.shapes))
    residents = make_residents(homes, terrain, finest.seats, people)
    risks = disease.make_risks(causes, terrain, residents, finest.seats, centroids, years, sites)

    progress(0.3, "Writing boundaries")
    _write_boundaries(folder / "boundaries", levels)
    postcodes = _postcodes(levels)
    write_csv(postcodes, folder / "postcodes.csv")
    covariates = {"area": finest.ids, "deprivation": residents.deprivation, "pm25": residents.pm25}
    write_csv(pd.DataFrame(covariates), folder / "covariates.csv")
    period = range(_LAST_YEAR - years + 1, _LAST_YEAR + 1)
    person_years, cases = write_counts(
        counts, folder, finest.ids, residents, risks, period, part_of(progress, 0.4, 1)
    )
    country = Country(
        name=name,
        dataset=folder / "dataset.toml",
        studies={kind: folder / "studies" / f"{kind}.json5" for kind in STUDY_TYPES},
        years=(period[0], period[-1]),
        person_years=person_years,
        cases=cases,
        sites=tuple(_sites(risks.sites, levels, postcodes)),
        cluster=_cluster(risks, levels, centroids),
        trends=folder / "studies" / "trends.json5",
        rise=_rise(risks, levels),
    )
    _write_descriptions(country, levels)
    return country


def _degrees(points: Floats) -> Floats:
    """Latitude and longitude, (n, 2)."""
    to_degrees = Transformer.from_crs(_CRS, "EPSG:4326")
    return np.column_stack(to_degrees.transform(*(points * 1000 + _MIDDLE).T)).round(6)


def _write_boundaries(folder: Path, levels: list[Level]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for above, level in zip([None, *levels], levels, strict=False):
        columns = {"code": level.ids, "name": level.labels}
        if above:
            columns[above.name] = above.ids[level.parents]
        shapes = shapely.transform(level.shapes, lambda points: points * 1000 + _MIDDLE)
        path = folder / f"{level.name}.gpkg"
        path.unlink(missing_ok=True)
        gpd.GeoDataFrame(columns, geometry=shapes, crs=_CRS).to_file(path, promote_to_multi=True)
        # Without the time of writing, the same seed gives the same bytes.
        with closing(sqlite3.connect(path)) as database, database:
            database.execute("UPDATE gpkg_contents SET last_change = '2025-01-01T00:00:00.000Z'")


def _postcodes(levels: list[Level]) -> pd.DataFrame:
    _, districts, wards, areas = levels
    within = wards.parents[areas.parents]
    codes = [
        postcode(districts.labels[district], district, place)
        for district, place in zip(within.tolist(), places_within(within).tolist(), strict=True)
    ]
    latitude, longitude = _degrees(areas.seats).T
    return pd.DataFrame({"postcode": codes, "latitude": latitude, "longitude": longitude})


def _sites(places: Ints, levels: list[Level], postcodes: pd.DataFrame) -> Iterator[Site]:
    *_, wards, areas = levels
    ward = areas.parents[places]
    names = np.where(np.bincount(ward)[ward] > 1, areas.labels[places], wards.labels[ward])
    for area, name, address in zip(places, names, postcodes.iloc[places].itertuples(), strict=True):
        yield Site(
            name=f"{name} works",
            latitude=address.latitude,
            longitude=address.longitude,
            postcode=address.postcode,
            area_id=areas.ids[area],
            relative_risk=disease.SITE_RISK,
            fade_km=disease.SITE_FADE_KM,
        )


def _cluster(risks: disease.Risks, levels: list[Level], centroids: Floats) -> Cluster:
    *_, wards, areas = levels
    centre, edge = risks.cluster[[0, -1]]
    latitude, longitude = _degrees(centroids[[centre]])[0]
    return Cluster(
        place=wards.labels[areas.parents[centre]],
        latitude=float(latitude),
        longitude=float(longitude),
        radius_km=float(np.hypot(*(centroids[edge] - centroids[centre]))),
        area_ids=tuple(areas.ids[risks.cluster]),
        relative_risk=risks.cluster_risk,
    )


def _rise(risks: disease.Risks, levels: list[Level]) -> Rise:
    *_, wards, areas = levels
    return Rise(
        place=wards.labels[areas.parents[risks.rising[0]]],
        area_ids=tuple(areas.ids[risks.rising]),
        percent_a_year=round(100 * (disease.RISE - 1), 1),
        deprivation_risk=round(disease.RISING.per_quintile**4, 2),
    )


def _write_descriptions(country: Country, levels: list[Level]) -> None:
    first, *others = country.sites
    sources = [f'      {{ name: "{first.name}", postcode: "{first.postcode}" }},'] + [
        f'      {{ name: "{site.name}", latitude: {site.latitude}, longitude: {site.longitude} }},'
        for site in others
    ]
    facts = {
        "name": country.name,
        "region": levels[0].ids[0],
        "first_year": country.years[0],
        "last_year": country.years[1],
        "sources": "\n".join(sources),
        "site_risk": first.relative_risk,
        "cluster": country.cluster,
        "rising_place": country.rise.place,
        "rising_areas": len(country.rise.area_ids),
        "rise": f"{country.rise.percent_a_year:g}",
        "deprivation_risk": country.rise.deprivation_risk,
        # The scan's work grows with the areas in its largest circle.
        "max_share": round(float(np.clip(300 / len(levels[-1].ids), 0.005, 0.25)), 3),
    }
    for path in (country.dataset, *country.demo_studies.values()):
        template = (files("smallarea._demo") / "templates" / path.name).read_text("utf-8")
        path.parent.mkdir(exist_ok=True)
        path.write_text(Template(template).substitute(facts), "utf-8")
