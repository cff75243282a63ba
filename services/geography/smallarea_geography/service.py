"""The geography service's calls. Each imports only what it needs."""

from collections.abc import Sequence
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING

from smallarea_common.dataset.definition import CrosswalkSpec, GeographySpec
from smallarea_common.errors import SmallAreaError, quote, unknown
from smallarea_common.model import validated
from smallarea_common.progress import Progress, part_of
from smallarea_common.runtime.settings import Settings
from smallarea_common.store import Store
from smallarea_common.study.areas import AreaChoice
from smallarea_common.v1 import common_pb2, drafting_pb2
from smallarea_common.v1 import geography_pb2 as pb
from smallarea_common.wire import as_dict, from_wire

if TYPE_CHECKING:
    from smallarea_common.reading import Problems

_MOST_WARNINGS = 100


class Service:
    def __init__(self, store: Store, settings: Settings) -> None:
        self._store = store

    def warm_up(self) -> None:
        for module in ("artifacts", "geography", "choosing.choose", "choosing.by_distance"):
            import_module(f"smallarea_geography.{module}")

    def load_geography(
        self,
        request: pb.LoadGeographyRequest,
        progress: Progress,
        problems: "Problems | None" = None,
    ) -> pb.LoadGeographyResponse:
        """If `problems` gathers, the reply holds the levels that could be read, if any."""
        from smallarea_common.reading import Problems
        from smallarea_geography.artifacts import write_level
        from smallarea_geography.geography import build_geography
        from smallarea_geography.postcodes import read_postcodes

        problems = problems or Problems(gather=request.gather)
        spec = validated(GeographySpec, as_dict(request.spec), "The geography")
        files = self._store.user_files(request.files)
        crosswalks = [from_wire(one, CrosswalkSpec) for one in request.crosswalks]
        built = build_geography(spec.levels, files, part_of(progress, 0, 0.9), problems, crosswalks)
        geography = common_pb2.Geography(name=spec.name)
        if built is None:
            return pb.LoadGeographyResponse(geography=geography, problems=problems.messages)
        geography.map_crs, geography.has_grid = built.map_crs.to_wkt(), built.has_grid
        warnings = list(built.warnings)

        placed = {}
        if spec.postcodes:
            with problems.step():
                wanted, step = request.postcode_levels, part_of(progress, 0.9, 0.95)
                postcodes = read_postcodes(spec.postcodes, files, built, wanted, step)
                if len(postcodes.places):
                    key = f"{request.out}/postcodes.parquet"
                    geography.postcodes_key = self._store.write_frame(key, postcodes.places)
                placed = postcodes.areas
                warnings += postcodes.warnings
        for place, level in enumerate(built.levels):
            progress(0.95, f"Storing {level.name}")
            prefix, own = f"{request.out}/level_{place}", placed.get(level.name.casefold())
            geography.levels.append(write_level(self._store, prefix, level, own))
        return pb.LoadGeographyResponse(
            geography=geography, warnings=warnings[:_MOST_WARNINGS], problems=problems.messages
        )

    def survey_boundaries(
        self, request: drafting_pb2.SurveyBoundariesRequest, progress: Progress
    ) -> drafting_pb2.SurveyBoundariesResponse:
        from smallarea_geography.survey import survey_boundaries

        found = survey_boundaries(self._store.user_files(request.files), progress)
        survey = drafting_pb2.BoundarySurvey(tables=found.tables, unused=found.unused)
        for number, one in enumerate(found.boundaries):
            key = f"{request.out}/attributes-{number}.parquet"
            survey.boundaries.add(
                file=one.file,
                layer=one.layer,
                has_crs=one.has_crs,
                attributes_key=self._store.write_frame(key, one.attributes),
                within=[vars(nesting) for nesting in one.within],
            )
        return drafting_pb2.SurveyBoundariesResponse(survey=survey)

    def make_atlas(self, request: pb.MakeAtlasRequest, progress: Progress) -> pb.MakeAtlasResponse:
        from smallarea_geography.atlas.artifacts import write_atlas

        atlas = write_atlas(self._store, request.out, request.geography, progress)
        return pb.MakeAtlasResponse(atlas=atlas)

    def find_places(
        self, request: pb.FindPlacesRequest, progress: Progress
    ) -> pb.FindPlacesResponse:
        from smallarea_geography.artifacts import postcodes_starting
        from smallarea_geography.atlas.gazetteer import find_places

        store, key, query = self._store, request.postcodes_key, request.query
        postcodes = postcodes_starting(store, key, query) if key else None
        found = find_places(
            store.read_frame(request.gazetteer_key), postcodes, query, request.limit
        )
        return pb.FindPlacesResponse(places=[pb.FoundPlace(**vars(place)) for place in found])

    def select_areas(
        self, request: pb.SelectAreasRequest, progress: Progress
    ) -> pb.SelectAreasResponse:
        from smallarea_geography import artifacts
        from smallarea_geography.choosing.choose import choose, empty_bands, parts_of
        from smallarea_geography.places import Locator

        store, geography, levels = self._store, request.geography, request.geography.levels
        origin = f"The {request.role or 'selection'}"
        progress(0, f"Choosing {origin.lower()}")
        # The list travels apart from the rest of the choice, which is valid only beside one.
        stand_in = {"areas": [{"id": "listed", "exposure": 0}]} if request.listed_key else {}
        choice = validated(AreaChoice, as_dict(request.choice) | stand_in, origin)
        level = _position(choice.level, levels)
        coarse = _position(choice.select_at or choice.level, levels)
        if coarse > level:
            raise SmallAreaError(
                f"{origin}: select_at {quote(choice.select_at)} is finer than its level, "
                f"{quote(choice.level)}. Choose areas at that level or a coarser one."
            )

        areas = store.read_frame(levels[coarse].areas_key)
        candidates = artifacts.candidates_in(areas, levels[coarse].name)
        lookup = partial(artifacts.postcodes_among, store, geography.postcodes_key)
        chosen = choose(
            choice,
            candidates,
            listed=store.read_frame(request.listed_key) if request.listed_key else None,
            files=store.user_files(request.files),
            locator=Locator(
                choice.crs, _grid(geography), lookup if geography.postcodes_key else None
            ),
            origin=origin,
        )
        if coarse < level:
            areas = store.read_frame(levels[level].areas_key)
            chosen = parts_of(chosen, areas[f"ancestor_{coarse}"].to_numpy(), candidates, origin)
        progress(0.9, f"Storing {origin.lower()}")
        return pb.SelectAreasResponse(
            selection=artifacts.write_selection(store, request.out, level, areas, chosen),
            warnings=[*chosen.warnings, *empty_bands(chosen, origin)][:_MOST_WARNINGS],
        )

    def describe_area_file(
        self, request: pb.DescribeAreaFileRequest, progress: Progress
    ) -> pb.DescribeAreaFileResponse:
        from smallarea_geography.choosing.describe_file import describe_file

        files = self._store.user_files(request.files)
        found = describe_file(request.files[0].name, files, request.crs or None, request.level)
        attributes = [pb.Attribute(**vars(one)) for one in found.attributes]
        return pb.DescribeAreaFileResponse(
            holds=found.holds, rows=found.rows, attributes=attributes
        )

    def make_grid(self, request: pb.MakeGridRequest, progress: Progress) -> pb.MakeGridResponse:
        from smallarea_geography.prepare import default_grid

        progress(0, "Making a grid")
        places = self._store.read_frame(request.locations_key, ["latitude", "longitude"])
        grid = default_grid(places["latitude"], places["longitude"])
        key = self._store.write_frame(f"{request.out}/grid.parquet", grid)
        return pb.MakeGridResponse(grid_key=key)


def _grid(geography: common_pb2.Geography) -> str | None:
    return geography.map_crs if geography.has_grid else None


def _position(name: str, levels: Sequence[common_pb2.Level]) -> int:
    for place, level in enumerate(levels):
        if level.name.casefold() == name.casefold():
            return place
    raise unknown("level", name, (level.name for level in levels))
