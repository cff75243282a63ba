"""The request that turns a choice into areas. A study and its preview both send this one."""

from smallarea_common.store import Store
from smallarea_common.study.areas import AreaChoice, ListedArea
from smallarea_common.v1 import geography_pb2 as wire
from smallarea_common.v1.common_pb2 import Geography
from smallarea_common.wire import to_wire
from smallarea_gateway.db.tables import Json
from smallarea_gateway.uploads import stored_files


def selection_request(
    store: Store, out: str, geography: Geography, choice: AreaChoice, files: Json, role: str
) -> wire.SelectAreasRequest:
    """`files` holds keys by file name, and `role` is "study" or "comparison"."""
    return wire.SelectAreasRequest(
        out=out,
        geography=geography,
        choice=to_wire(choice, wire.AreaChoice, exclude={"ids", "areas"}),
        listed_key=_store_list(store, f"{out}/listed.parquet", choice),
        files=stored_files(files, [choice.file] if choice.file else []),
        role=f"{role} area",
    )


def _store_list(store: Store, key: str, choice: AreaChoice) -> str:
    """A nation's ids do not fit in a gRPC message."""
    import pandas as pd

    if choice.ids:
        listed = pd.DataFrame({"id": choice.ids, "band": 1})
    elif choice.areas:
        listed = pd.DataFrame([vars(area) for area in choice.areas])
    else:
        return ""
    texts = dict.fromkeys(("site", "site_group"), "str")
    numbers = dict.fromkeys(("distance_km", "sources_reached", "exposure"), "float64")
    listed = listed.reindex(columns=list(ListedArea.model_fields)).astype(texts | numbers)
    return store.write_frame(key, listed)
