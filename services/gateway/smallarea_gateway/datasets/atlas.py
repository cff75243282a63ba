"""A dataset's map tiles and index of places."""

import secrets
import threading

from smallarea_common.v1.geography_pb2 import Atlas, MakeAtlasRequest, MakeAtlasResponse, Tileset
from smallarea_common.wire import as_dict, from_dict
from smallarea_gateway.datasets.catalogue import Catalogue
from smallarea_gateway.datasets.versions import find_dataset, no_dataset
from smallarea_gateway.db.tables import DatasetRow
from smallarea_gateway.gateway import Gateway

_MAKING = threading.Lock()


def atlas_of(gateway: Gateway, dataset: DatasetRow) -> Atlas:
    """A dataset may have been loaded without one, and then gets it on first use."""
    if "atlas" not in dataset.outputs:
        Catalogue.loaded(dataset)
        with _MAKING:
            dataset = find_dataset(gateway, dataset.id)
            if "atlas" not in dataset.outputs:
                dataset = _add_atlas(gateway, dataset)
    return from_dict(dataset.outputs["atlas"], Atlas)


def tileset_of(gateway: Gateway, dataset: DatasetRow, level: str) -> Tileset:
    position = Catalogue.loaded(dataset).level(level)
    return atlas_of(gateway, dataset).tilesets[position]


def _add_atlas(gateway: Gateway, dataset: DatasetRow) -> DatasetRow:
    out = f"{dataset.prefix}/atlas-{secrets.token_hex(4)}"
    request = MakeAtlasRequest(out=out, geography=Catalogue.of(dataset).geography)
    made = gateway.services.call(request, MakeAtlasResponse).atlas
    with gateway.database.writing() as session:
        row = session.get(DatasetRow, dataset.id, with_for_update=True)
        if row is None or row.deleted:
            raise no_dataset(dataset.id)
        # Another gateway may have been quicker.
        row.outputs = {"atlas": as_dict(made)} | row.outputs
    return find_dataset(gateway, dataset.id)
