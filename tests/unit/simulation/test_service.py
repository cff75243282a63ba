import pandas as pd
import pytest

from smallarea import SmallAreaError, cluster_scan, spatial_filter
from smallarea_common.errors import Kind
from smallarea_common.progress import no_progress
from smallarea_common.runtime.settings import Settings
from smallarea_common.store.folder import FolderStore
from smallarea_common.v1.common_pb2 import StoredFile
from smallarea_common.v1.simulation_pb2 import ReadRecordsRequest, RunFilterRequest, RunScanRequest
from smallarea_simulation.service import Service
from support.plain_clusters import county

RECORDS, GRID = county(1)


@pytest.fixture
def store(tmp_path):
    store = FolderStore(tmp_path)
    for name, table in (("records", RECORDS), ("grid", GRID)):
        with store.writing(f"uploads/{name}") as file:
            table.to_csv(file, index=False)
    return store


@pytest.fixture
def service(store):
    return Service(store, Settings())


@pytest.fixture
def common(service):
    file = StoredFile(name="diseasepop.txt", key="uploads/records")
    read = service.read_records(ReadRecordsRequest(out="read", diseasepop=file), no_progress)
    return {"out": "run", "records_key": read.records_key}


def test_a_filter_from_the_store_is_the_filter_from_the_tables(store, service, common):
    grid = StoredFile(name="grid.txt", key="uploads/grid")
    options = {"filter": {"adaptive": 22, "selective": True, "grid": "grid.txt"}, "seed": 0}
    reply = service.run_filter(
        RunFilterRequest(grid_file=grid, options=options, **common), no_progress
    )
    wanted = spatial_filter(RECORDS, grid=GRID, adaptive=22, selective=True, seed=0)
    pd.testing.assert_frame_equal(store.read_frame(reply.tables["results"]), wanted)


def test_a_scan_from_the_store_is_the_scan_of_the_table(store, service, common):
    shares = []
    request = RunScanRequest(options={"scan": {"max_share": 0.1}, "seed": 0}, **common)
    reply = service.run_scan(request, lambda done, _: shares.append(done))
    wanted = cluster_scan(RECORDS, max_share=0.1, seed=0)
    pd.testing.assert_frame_equal(store.read_frame(reply.tables["results"]), wanted.clusters)
    pd.testing.assert_frame_equal(store.read_frame(reply.tables["members"]), wanted.members)
    assert shares[0] == 0 and shares[-1] == pytest.approx(1)


def test_a_cancelled_scan_stops_and_writes_nothing(store, service, common):
    def cancel(done, doing):
        if doing == "Simulating" and done > 0.001:
            raise SmallAreaError("Cancelled.", Kind.CANCELLED)

    with pytest.raises(SmallAreaError, match="Cancelled"):
        service.run_scan(RunScanRequest(options={"simulations": 999_999}, **common), cancel)
    assert store.keys("run") == []


def test_only_the_warning_that_gives_no_count_away_is_open_to_masked_readers(store, service):
    people = {"record_id": list("abcd"), "latitude": 50, "longitude": range(4), "population": 1}
    counts = {"observed": [1, 1, 0, 0], "expected": [0, 1, 0.5, 0.5], "area_class": "0"}
    key = store.write_frame("people.parquet", pd.DataFrame(people | counts))
    request = RunScanRequest(out="run", records_key=key, options={"simulations": 9})
    reply = service.run_scan(request, no_progress)
    assert "little power" in reply.warnings[0] and "1 case at places" in reply.warnings[1]
    assert reply.open_warnings == reply.warnings[:1]
