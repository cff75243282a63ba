"""Lists the choices about a study's map, from the tables that the exported maps use."""

from collections.abc import Iterator

from smallarea_common.study.definition import Investigation
from smallarea_common.study.layers import (
    ClassMethod,
    ColourScale,
    Defaults,
    Layers,
    MappedField,
    MappedInvestigation,
    MappedPeriod,
    Points,
)
from smallarea_common.study.map_options import MOST_CLASSES, MapOptions, Method
from smallarea_export import scales, wording
from smallarea_export.basis import (
    bars_verdict,
    basis_of,
    doubts_of,
    expected_from,
    in_brief,
    standard_of,
)
from smallarea_export.browsing.one_field import with_one_field
from smallarea_export.finished import Finished
from smallarea_export.periods import periods_of
from smallarea_export.significance import LEVEL, can_reach_level
from smallarea_export.study_types import outputs_of, words_of
from smallarea_export.view import MAPPED_TABLES, SEXES, choose_view, fields_of, sexes_of

_METHODS: dict[Method, tuple[str, bool]] = {
    "quantile": ("Quantiles", True),
    "equal_interval": ("Equal intervals", True),
    "jenks": ("Natural breaks (Jenks)", True),
    "standard_deviation": ("Standard deviations", False),
    "atlas_relative_risk": ("Atlas relative risk", False),
    "atlas_probability": ("Atlas probability", False),
    "manual": ("Your own breaks", False),
}
"""Each one's title, and whether its number of classes can be chosen."""
_KINDS = {
    "diverging": scales.DIVERGING,
    "sequential": scales.SEQUENTIAL,
    "qualitative": scales.QUALITATIVE,
}
MOST_LOCATIONS = 50_000
_SAMPLE_BREAKS = range(6)


def list_layers(finished: Finished) -> Layers:
    narrowed = with_one_field(finished, None)
    study, usual = finished.study, choose_view(narrowed, MapOptions())
    layers = Layers(
        level=finished.levels[finished.level] if finished.levels else None,
        investigations=[_investigation(narrowed, one) for one in study.investigations],
        fields=list(_fields(finished)),
        scales=[
            ColourScale(
                name=name,
                kind=kind,
                colours=list(scales.colours_for(name, _SAMPLE_BREAKS)),
                most_classes=min(scales.most_colours(name) or MOST_CLASSES, MOST_CLASSES),
            )
            for kind, names in _KINDS.items()
            for name in names
        ],
        methods=[
            ClassMethod(name=name, title=title, takes_classes=takes)
            for name, (title, takes) in _METHODS.items()
        ],
        defaults=Defaults(
            investigation=usual.investigation.name if usual.investigation else None,
            sex=SEXES[usual.genders] if usual.investigation else None,
            field=usual.field.name,
        ),
        significance=LEVEL,
        testable=can_reach_level(study.simulations),
        standard=standard_of(finished),
        has_comparison_area=bool(finished.levels) and expected_from(finished) == "comparison_area",
    )
    if not study.kind.takes_records:
        return layers
    # Only these studies need the libraries of geometry, which are slow to import.
    layers = outputs_of(finished).with_shapes(layers, finished)
    if finished.levels:
        return layers
    places = finished.records[["longitude", "latitude"]].round(5).drop_duplicates()
    step = -(-len(places) // MOST_LOCATIONS)
    return layers.model_copy(update={"locations": Points.of(places.to_numpy(float)[::step])})


def _investigation(finished: Finished, investigation: Investigation) -> MappedInvestigation:
    sexes, basis = sexes_of(finished, investigation), basis_of(finished, investigation)
    doubts = doubts_of(finished, investigation)
    return MappedInvestigation(
        name=investigation.name,
        sexes=[SEXES[code] for code in sexes],
        subtitles=[wording.who_and_when(basis, code) for code in sexes],
        caution=in_brief(doubts),
        no_verdict=bars_verdict(doubts),
        periods=[
            MappedPeriod(first_year=one.first_year, last_year=one.years[-1])
            for one in periods_of(finished, investigation)
        ],
    )


def _fields(finished: Finished) -> Iterator[MappedField]:
    left_out = set(words_of(finished).unused_fields(finished))
    for table in MAPPED_TABLES:
        fields = fields_of(finished, table)
        for name, field in fields.items():
            if name not in left_out:
                limits = [limit for limit in field.limits if limit in fields]
                yield MappedField(
                    name=name, title=field.title, table=table, limits=limits, test=field.test
                )
        left_out.update(fields)
