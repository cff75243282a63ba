"""Writes format-N.backup.gz for the present stored format, from a tiny invented country.

Run it once, when a format is released. The files of earlier formats are never made again: they
stand for what users have on their disks.
"""

import gzip
import secrets
import tempfile
import warnings
from contextlib import closing
from pathlib import Path

import httpx
from sqlalchemy import update

import smallarea
from smallarea._demo.country import write_country
from smallarea._launch import embedded
from smallarea_common.progress import no_progress
from smallarea_common.runtime.settings import Settings
from smallarea_common.store import FORMAT, open_store
from smallarea_gateway.db.database import Database
from smallarea_gateway.db.people import UserRow
from smallarea_gateway.upkeep.backup import back_up

MOST_BYTES = 800_000
CANCERS = {"geography": "Demoland", "cases": "cancers"}
ALL_CANCERS = {
    "geography": "Demoland",
    "study_area": {"level": "ward"},
    "investigations": [{"name": "all", "cases": "cancers"}],
}
MORE_STUDIES = [
    ALL_CANCERS | {"name": "Outside", "type": "disease_mapping", "comparison_rates": "national"},
    ALL_CANCERS | {"name": "In time", "type": "cluster_scan", "scan": {"analysis": "space_time"}},
]


def fill(folder, url, token):
    country = write_country(folder, areas=30, years=4, sites=2, vertices=4)
    (folder / "rates.csv").write_text("age,rate\n0-49,100\n50+,900\n")
    with country.dataset.open("a") as dataset:
        dataset.write('\n[[rates]]\nname = "national"\nfile = "rates.csv"\n')
    headers = {"Authorization": f"Bearer {token}"}
    with (
        smallarea.connect(url, token=token) as client,
        httpx.Client(
            base_url=f"{url}/api/v1", headers=headers, trust_env=False, timeout=300
        ) as owner,
    ):
        client.load(country.dataset)
        for study in (*country.studies.values(), country.trends, *MORE_STUDIES):
            client.run(study, project="registry")
        user = {"name": "analyst", "password": secrets.token_hex(16), "projects": ["registry"]}
        owner.post("/users", json=user).raise_for_status()
        owner.put("/users/analyst/grants", json=CANCERS).raise_for_status()
        owner.put("/disclosure-rules", json=CANCERS | {"threshold": 5}).raise_for_status()


def main():
    warnings.simplefilter("ignore", smallarea.SmallAreaWarning)
    with tempfile.TemporaryDirectory() as scratch:
        folder, token = Path(scratch), secrets.token_hex(16)
        settings = Settings(home=folder / "home", database_url=None, s3_url=None, port=0)
        with embedded(settings, token) as url:
            fill(folder / "country", url, token)
        with closing(Database(settings)) as database, (folder / "backup").open("wb") as out:
            with database.writing() as session:
                session.execute(update(UserRow).values(password_hash=None))
            back_up(database, open_store(settings), out, no_progress)
        content = (folder / "backup").read_bytes()
    for private in (scratch, Path(__file__).resolve().parents[3], token):
        assert str(private).encode() not in content, private
    packed = gzip.compress(content, mtime=0)
    assert len(packed) < MOST_BYTES, len(packed)
    target = Path(__file__).with_name(f"format-{FORMAT}.backup.gz")
    target.write_bytes(packed)
    print(f"{target.name}: {len(packed):,} bytes")


if __name__ == "__main__":
    main()
