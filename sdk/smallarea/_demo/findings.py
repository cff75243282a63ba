"""What each of the demo's studies found, in a sentence beside the truth."""

from smallarea._client import Client
from smallarea._demo.truth import Country, Rise
from smallarea_common.errors import counted
from smallarea_common.replies import StudyStatus
from smallarea_common.sexes import BOTH
from smallarea_common.study.types import DISEASE_MAP, RISK_ANALYSIS, SPATIAL_FILTER


def finding(client: Client, study: StudyStatus, country: Country) -> str:
    if "trends" in study.tables:
        return _of_trends(client, study, country.rise)
    results = client.results(study.id)
    if "genders" in results:
        results = results[results["genders"] == BOTH]

    if study.type == DISEASE_MAP.name:
        risk = results["smoothed_smr"]
        raised = (results["exceedance_probability"] > 0.95).sum()
        return (
            f"Smoothed risk runs from {risk.min():.2f} to {risk.max():.2f}, and is very likely "
            f"above 1 in {counted(raised, 'area')}."
        )
    if study.type == RISK_ANALYSIS.name:
        risks = ", ".join(f"{risk:.2f}" for risk in results["relative_risk"])
        return (
            f"Relative risk by band, outwards: {risks}. Planted: "
            f"{country.sites[0].relative_risk:g} at a works, fading with distance."
        )
    if study.type == SPATIAL_FILTER.name:
        flagged = (results["Pvalue_fwer"] <= 0.05).sum()
        return (
            f"{flagged:,} of {len(results):,} grid points are too high for chance. Planted: one "
            f"cluster, round {country.cluster.place}."
        )
    best, planted = results.iloc[0], set(country.cluster.area_ids)
    members = client.results(study.id, "members")
    shared = planted.intersection(members["record_id"][members["cluster"] == best["cluster"]])
    return (
        f"The likeliest cluster has {counted(best['locations'], 'area')}, relative risk "
        f"{best['relative_risk']:.1f}, p = {best['p_value']:g}. Planted: {len(planted)} areas at "
        f"{country.cluster.relative_risk:g}, of which it holds {len(shared)}."
    )


def _of_trends(client: Client, study: StudyStatus, rise: Rise) -> str:
    trends, effect = client.results(study.id, "trends"), client.results(study.id, "terms").iloc[-1]
    faster = trends["area_id"][trends["faster_probability"] >= 0.95]
    return (
        f"Risk is clearly rising faster in {counted(len(faster), 'area')}. Planted: "
        f"{len(rise.area_ids)} round {rise.place}, of which those hold "
        f"{faster.isin(rise.area_ids).sum()}. The most deprived areas have "
        f"{effect['relative_risk']:.2f} times the risk of the least. Planted: "
        f"{rise.deprivation_risk:g}."
    )
