"""The full ZIP, the report and a map of Sahsuland study 1002, through a running server."""

import os
import tempfile
from functools import partial
from pathlib import Path

from measure import median_seconds, report
from serving import served

sahsuland = Path(os.environ["SMALLAREA_REFERENCE_DATA"], "sahsuland")
with served() as client, tempfile.TemporaryDirectory() as folder:
    client.load(sahsuland / "dataset.toml")
    study = client.run(sahsuland / "studies/1002_lung_het.json").id
    archive, picture = Path(folder, "study.zip"), Path(folder, "map.png")
    seconds = median_seconds(partial(client.export, study, archive))
    size = archive.stat().st_size / 1e6
    report(f"Sahsuland study 1002, the full ZIP ({size:.0f} MB)", seconds, target="15 s")
    report("Its tables, map and report", median_seconds(partial(client.save, study, folder)))
    for width in (2244, 7480):
        drawing = partial(client.map, study, picture, width=width)
        report(f"A map {width:,} pixels wide", median_seconds(drawing))
