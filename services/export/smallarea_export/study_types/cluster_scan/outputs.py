"""A cluster scan's files."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from smallarea_common.study.definition import Study
from smallarea_common.study.layers import Layers, Points
from smallarea_common.study.scan_studies import is_plain
from smallarea_export.files.archive import Archive
from smallarea_export.files.layers import in_degrees
from smallarea_export.files.other_tools.satscan import add_satscan_in_time
from smallarea_export.files.rerun_script import ExtractFile, call_on_records
from smallarea_export.files.study_file import satscan_input
from smallarea_export.finished import Finished
from smallarea_export.study_types.cluster_scan.charts import charts
from smallarea_export.study_types.cluster_scan.described import done_by
from smallarea_export.study_types.cluster_scan.on_map import (
    add_clusters,
    centres_of,
    circles_of,
    cluster_of,
)
from smallarea_export.study_types.interface import Outputs
from smallarea_export.view import View

_YIELD = '    yield {"results": scan.clusters, "members": scan.members}'
_WITH_OWN_IDS = """\
    key = pd.read_csv(HERE / "satscan/ids.csv", dtype=str, keep_default_na=False)
    ids = dict(zip(key["satscan_id"], key["id"]))
    clusters = scan.clusters.replace({"centre_id": ids})
    members = scan.members.replace({"record_id": ids})"""


def _context(finished: Finished, frames: dict[str, GeoDataFrame]) -> dict[str, GeoDataFrame]:
    if finished.levels:
        return frames | {"study_area": _with_cluster(finished, frames["study_area"], "area_id")}
    if finished.disclosure:
        return frames
    records = _with_cluster(finished, finished.records, "record_id")
    points = shapely.points(records[["longitude", "latitude"]])
    return {"records": in_degrees(finished, records, points)}


def _with_cluster(finished: Finished, rows: pd.DataFrame, id_column: str) -> pd.DataFrame:
    """Adds the circle that each row is in, with the p-value that says whether it is a cluster."""
    cluster = cluster_of(finished, rows[id_column], finished.results["cluster"])
    p_value = cluster.map(finished.results.set_index("cluster")["p_value"])
    return rows.assign(cluster=cluster.astype("Int64"), p_value=p_value.astype(np.float64))


def _with_centres(layers: Layers, finished: Finished) -> Layers:
    # A client knows a cluster of the whole map by its blank radius, and JSON has no NaN.
    middle = finished.records[["longitude", "latitude"]].median().to_numpy(float)
    centres = centres_of(finished, finished.results)
    return layers.model_copy(
        update={"centres": Points.of(np.where(np.isnan(centres), middle, centres))}
    )


def _located_counts(finished: Finished, view: View) -> pd.DataFrame | None:
    """Totals over the whole period would have other programs run another analysis."""
    study = finished.study
    return None if study.satscan or study.scan_options.in_time else finished.records


def _add_files(archive: Archive, finished: Finished) -> None:
    if "dated_cases" in finished.tables:
        cases, expected = finished.table("dated_cases"), finished.table("dated_expected")
        done, simulations = done_by(finished), finished.study.simulations
        add_satscan_in_time(archive, finished.records, cases, expected, done, simulations)


def _rerun_calls(study: Study, extracts: Sequence[ExtractFile]) -> list[str]:
    options = study.scan_options
    if is_plain(options) and not study.satscan:
        return [
            f"    scan = {call_on_records(study, 'scan', {'max_share': study.max_share})}",
            _YIELD,
        ]
    file = satscan_input(study.satscan[0]) if study.satscan else "satscan/scan.prm"
    call = (
        f"    scan = smallarea.scan_parameter_file(\n        HERE / {file!a}, "
        f"simulations={study.simulations}, seed={study.seed}\n    )"
    )
    if study.satscan:
        return [call, _YIELD]
    # A parameter file has a period even if the cases have no dates.
    columns = "" if options.in_time else '.loc[:, :"p_value"]'
    return [call, _WITH_OWN_IDS, f'    yield {{"results": clusters{columns}, "members": members}}']


def _report_maps(finished: Finished, view: View) -> list[str]:
    return [] if done_by(finished).options.analysis == "temporal" else [view.field.name]


OUTPUTS = Outputs(
    add_to_map=add_clusters,
    layer=lambda one, rows: in_degrees(one, rows, circles_of(one, rows)),
    located_counts=_located_counts,
    rerun_calls=_rerun_calls,
    charts=charts,
    map_title="The scan",
    report_maps=_report_maps,
    is_on_earth=lambda finished: not done_by(finished).km_per_unit,
    with_shapes=_with_centres,
    context=_context,
    add_files=_add_files,
)
