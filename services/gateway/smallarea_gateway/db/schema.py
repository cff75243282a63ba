"""The revisions of the database's tables."""

from alembic import command
from alembic.config import Config
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection

from smallarea_common.errors import Kind, SmallAreaError

MIGRATIONS = "smallarea_gateway.db:migrations"


def revisions() -> list[str]:
    """Those that this release knows, oldest first."""
    scripts = ScriptDirectory.from_config(_config(None))
    return [script.revision for script in scripts.walk_revisions()][::-1]


def revision_of(connection: Connection) -> str | None:
    """None for a database that smallarea has never used."""
    revision = MigrationContext.configure(connection).get_current_revision()
    if revision is not None and revision not in revisions():
        message = "The stored data comes from a newer smallarea. Upgrade this one."
        raise SmallAreaError(message, Kind.CONFLICT)
    return revision


def upgrade(connection: Connection, revision: str = "head") -> None:
    revision_of(connection)
    command.upgrade(_config(connection), revision)


def _config(connection: Connection | None) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", MIGRATIONS)
    return config
