"""The types of study: for each, its options, what it needs, its steps and its tables."""

from dataclasses import dataclass
from typing import Literal

from smallarea_common.results import (
    of_bands,
    of_counting,
    of_maps,
    of_models,
    of_periods,
    of_scans,
    of_searches,
)
from smallarea_common.results.columns import MASKED
from smallarea_common.results.schema import TableSchema
from smallarea_common.study.basis import Conclusion

TypeName = Literal["disease_mapping", "risk_analysis", "spatial_filter", "cluster_scan"]
Step = Literal["map", "bands", "records", "filter", "scan"]


@dataclass(frozen=True)
class StudyType:
    name: TypeName
    title: str
    question: str
    options: tuple[str, ...]
    """Those of `StudyOptions` that it uses."""
    steps: tuple[Step, ...]
    """From its counts to its results."""
    conclusion: Conclusion
    own_tables: tuple[TableSchema, ...]
    needs: tuple[str, ...] = ()
    """Options that have no default."""
    ignores: tuple[str, ...] = ()
    """Options that it accepts, and passes over with a warning."""
    unmaskable: str = ""
    """Why a reader without the right to small counts may not see it, if so."""

    @property
    def takes_records(self) -> bool:
        """Such a study has one investigation, or else reads its records from a DMAP file."""
        return "records" in self.steps

    @property
    def tables(self) -> tuple[TableSchema, ...]:
        return (*self.own_tables, *of_counting.TABLES)

    def table(self, name: str) -> TableSchema:
        """With the column that a masked copy gains. One that is not declared has no other."""
        blank = TableSchema(name=name, title=name, about="", axes=(), columns=())
        declared = next((table for table in self.tables if table.name == name), blank)
        return declared.model_copy(update={"columns": (*declared.columns, MASKED)})


STANDARDISING = ("pool_sexes",)
"""Options that a study of a DMAP file has no use for, since it has its expected counts."""
_SIMULATING = ("simulations", "seed")

DISEASE_MAP = StudyType(
    name="disease_mapping",
    title="Disease map",
    question="Where is risk high or low? A relative risk for every area, raw and smoothed.",
    options=(
        "smoothing",
        "priors",
        *STANDARDISING,
        "rates",
        "periods",
        "interaction",
        "regression",
    ),
    steps=("map",),
    conclusion="map",
    own_tables=(
        *(of_maps.RESULTS, of_maps.RATES, of_maps.MODELS),
        *(of_models.TERMS, of_models.TRENDS, of_models.CURVE),
        *(of_maps.TOTALS, of_periods.OVERALL, of_periods.ANNUAL_CHANGE),
    ),
)
RISK_ANALYSIS = StudyType(
    name="risk_analysis",
    title="Risk analysis",
    question="Is risk higher near a source? Compares bands of distance or exposure.",
    options=(*_SIMULATING, *STANDARDISING, "rates", "periods"),
    ignores=("smoothing",),
    steps=("bands",),
    conclusion="bands",
    own_tables=(
        *(of_bands.RESULTS, of_bands.RATES, of_bands.HOMOGENEITY, of_bands.STONE),
        *(of_bands.SITES, of_bands.META_ANALYSIS),
        *(of_bands.TOTALS, of_periods.OVERALL, of_periods.ANNUAL_CHANGE_OF_BANDS),
    ),
)
SPATIAL_FILTER = StudyType(
    name="spatial_filter",
    title="Spatial filter",
    question="How does risk vary across boundaries? Tests a circle round each grid point.",
    options=("filter", *_SIMULATING, *STANDARDISING),
    needs=("filter",),
    steps=("records", "filter"),
    conclusion="search",
    own_tables=(of_searches.GRID_RATES,),
    unmaskable="overlapping filters give them away. A cluster_scan does not",
)
CLUSTER_SCAN = StudyType(
    name="cluster_scan",
    title="Cluster scan",
    question="Is there a cluster anywhere? Finds the most unusual circles, of any size.",
    options=("scan", *_SIMULATING, *STANDARDISING),
    steps=("records", "scan"),
    conclusion="search",
    own_tables=(of_searches.CLUSTERS, of_searches.MEMBERS, *of_scans.TABLES),
)
STUDY_TYPES: dict[str, StudyType] = {
    kind.name: kind for kind in (DISEASE_MAP, RISK_ANALYSIS, SPATIAL_FILTER, CLUSTER_SCAN)
}
