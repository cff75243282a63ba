"""The export service on the wire. Each call imports only what it draws or writes."""

from functools import partial
from pathlib import Path

from smallarea_common.model import validated
from smallarea_common.progress import Progress, part_of
from smallarea_common.runtime.settings import Settings
from smallarea_common.store import Store
from smallarea_common.study.map_options import MapOptions
from smallarea_common.v1 import export_pb2 as pb
from smallarea_common.wire import as_dict
from smallarea_export import study_types
from smallarea_export.browsing.choices import list_layers
from smallarea_export.browsing.one_field import with_one_field
from smallarea_export.messages import read_finished, summary_message
from smallarea_export.report.summary import summarise
from smallarea_export.scales import MASKED_COLOUR, NO_DATA
from smallarea_export.view import choose_view


class Service:
    def __init__(self, store: Store, settings: Settings) -> None:
        self._store = store

    def warm_up(self) -> None:
        import smallarea_export.report.page  # noqa: F401

        study_types.import_all()

    def classify(self, request: pb.ClassifyRequest, progress: Progress) -> pb.ClassifyResponse:
        options = _options(request.options)
        finished = read_finished(self._store, request.study)
        view = choose_view(with_one_field(finished, options.field), options)
        return pb.ClassifyResponse(
            field=view.field.name,
            method=view.classes.method,
            breaks=view.classes.breaks,
            colours=view.classes.colours,
            labels=view.classes.labels,
            no_data_colour=NO_DATA,
            masked_colour=MASKED_COLOUR,
        )

    def list_layers(
        self, request: pb.ListLayersRequest, progress: Progress
    ) -> pb.ListLayersResponse:
        layers = list_layers(read_finished(self._store, request.study))
        return pb.ListLayersResponse(**layers.model_dump())

    def draw_map(self, request: pb.DrawMapRequest, progress: Progress) -> pb.DrawMapResponse:
        from smallarea_export.maps.maker import FILE_TYPES, MapMaker

        finished, options = read_finished(self._store, request.study), _options(request.options)
        view = choose_view(finished, options)
        maker = MapMaker(finished, options, part_of(progress, 0, 0.6))
        progress(0.6, "Drawing the map")
        form = options.format or "png"
        ending, media_type = FILE_TYPES[form]
        key = f"{request.out}/map.{ending}"
        with self._store.writing(key) as file:
            maker.write(maker.scene(view), file, form)
        return pb.DrawMapResponse(key=key, media_type=media_type)

    def summarise(self, request: pb.SummariseRequest, progress: Progress) -> pb.SummariseResponse:
        return summary_message(summarise(read_finished(self._store, request.study)))

    def write_report(
        self, request: pb.WriteReportRequest, progress: Progress
    ) -> pb.WriteReportResponse:
        from smallarea_export.report.page import write_report

        key = f"{request.out}/report.html"
        page = write_report(read_finished(self._store, request.study), progress)
        with self._store.writing(key) as file:
            file.write_bytes(page.encode())
        return pb.WriteReportResponse(key=key)

    def build_zip(self, request: pb.BuildZipRequest, progress: Progress) -> pb.BuildZipResponse:
        from smallarea_export.files.bundle import Order, StoredExtract, write_zip

        stream = self._store.stream
        order = Order(
            [
                StoredExtract(partial(stream, each.key), each.outcome, tuple(each.covariates))
                for each in request.extracts
            ],
            {file.name: partial(stream, file.key) for file in request.study.files},
            _options(request.map),
            request.detail_metres or None,
        )
        key = f"{request.out}/study.zip"
        finished = read_finished(self._store, request.study)
        with self._store.writing(key) as file, self._store.scratch() as scratch:
            write_zip(finished, order, file, Path(scratch), progress)
        return pb.BuildZipResponse(key=key)


def _options(message: pb.MapOptions) -> MapOptions:
    return validated(MapOptions, as_dict(message), "The map")
