from contextlib import closing, contextmanager

import pytest
from sqlalchemy import select

import smallarea
from smallarea._demo.country import write_country
from smallarea._launch import embedded
from smallarea_common.progress import no_progress
from smallarea_common.store import open_store
from smallarea_gateway.db.database import Database
from smallarea_gateway.db.tables import Base
from smallarea_gateway.upkeep.backup import back_up
from smallarea_gateway.upkeep.references import stored_objects
from smallarea_gateway.upkeep.restore import restore
from support.accounts import Accounts, export, run
from support.backends import as_settings
from support.studies import mapping

TOKEN = "token-of-the-upkeep-tests"


class Install:
    """A database and a store."""

    def __init__(self, env):
        self.env = env
        self.settings = as_settings(env)
        self.database = Database(self.settings)
        self.store = open_store(self.settings)

    @contextmanager
    def serving(self, dispatch=True):
        with embedded(self.settings, TOKEN, dispatch=dispatch) as url:
            accounts = Accounts(url, TOKEN)
            with smallarea.connect(url, token=TOKEN) as client:
                yield client, accounts

    def back_up(self, file, progress=no_progress):
        with file.open("wb") as out:
            return back_up(self.database, self.store, out, progress)

    def restore(self, file, progress=no_progress):
        restore(self.database, self.store, file, progress)
        return self

    def rows(self):
        with self.database.reading() as session:
            return {
                table.name: session.execute(select(table).order_by(*table.primary_key)).all()
                for table in Base.metadata.sorted_tables
            }

    def objects(self):
        return {one.key: b"".join(self.store.stream(one.key)) for one in stored_objects(self.store)}


@pytest.fixture
def new_install(request, tmp_path_factory):
    made = []

    def make(kind="laptop"):
        env = {"SMALLAREA_HOME": tmp_path_factory.mktemp(kind)}
        if kind == "cluster":
            env |= request.getfixturevalue("s3").new_bucket()
            env |= request.getfixturevalue("postgres").new_database()
        made.append(Install(env))
        return made[-1]

    yield make
    for install in made:
        install.database.close()


@pytest.fixture(scope="session")
def hamlet(tmp_path_factory):
    return write_country(tmp_path_factory.mktemp("hamlet"), areas=30, years=2, vertices=8)


@pytest.fixture(scope="session")
def original(tmp_path_factory, hamlet):
    """Studies 1 (masked for its user, and exported) and 2. Study 3 has been deleted."""
    install = Install({"SMALLAREA_HOME": tmp_path_factory.mktemp("original")})
    with install.serving() as (client, accounts):
        client.load(hamlet.dataset)
        install.user = accounts.add(small_counts=False)
        install.export = export(install.user, run(install.user, mapping(name="Poumon, été")))
        client.run(hamlet.studies["risk_analysis"])
        client.delete(client.run(mapping()).id)
    with closing(install.database):
        yield install


@pytest.fixture(scope="session")
def backup(tmp_path_factory, original):
    file = tmp_path_factory.mktemp("backup") / "original.backup"
    original.back_up(file)
    return file
