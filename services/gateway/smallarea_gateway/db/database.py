"""Opens the database and brings its schema up to date."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from sqlalchemy import URL, Connection, Engine, create_engine, event, make_url, text
from sqlalchemy.exc import ArgumentError, InterfaceError, OperationalError
from sqlalchemy.exc import TimeoutError as PoolTimeoutError
from sqlalchemy.orm import Session

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.settings import Settings

_MIGRATION_LOCK = 0x5A11A8EA


class Database:
    def __init__(self, settings: Settings) -> None:
        self.engine = _engine(_url(settings))
        self._writer = self.engine.execution_options(writes=True)

    @contextmanager
    def reading(self) -> Iterator[Session]:
        with _unavailable(), Session(self.engine, expire_on_commit=False) as session:
            yield session

    @contextmanager
    def writing(self) -> Iterator[Session]:
        """One transaction, committed if the block succeeds."""
        with _unavailable(), Session(self._writer, expire_on_commit=False) as session:
            yield session
            session.commit()

    def migrate(self) -> None:
        """Safe to run from several gateways at once."""
        with _unavailable(), self._writer.begin() as connection:
            if connection.dialect.name == "postgresql":
                connection.execute(text(f"SELECT pg_advisory_xact_lock({_MIGRATION_LOCK})"))
            config = Config(attributes={"connection": connection})
            config.set_main_option("script_location", "smallarea_gateway.db:migrations")
            try:
                command.upgrade(config, "head")
            except CommandError:
                message = "The stored data comes from a newer smallarea. Upgrade this one."
                raise SmallAreaError(message, Kind.CONFLICT) from None

    def close(self) -> None:
        self.engine.dispose()


def _url(settings: Settings) -> URL:
    if settings.database_url is None:
        file = settings.home.absolute() / "smallarea.db"
        _private(file)
        return URL.create("sqlite", database=str(file))
    try:
        url = make_url(settings.database_url.get_secret_value())
    except (ArgumentError, ValueError):
        url = URL.create("unknown")
    if url.get_backend_name() not in ("postgres", "postgresql"):
        raise SmallAreaError("SMALLAREA_DATABASE_URL must look like postgresql://user@host/name.")
    return url.set(drivername="postgresql+psycopg")


def _private(file: Path) -> None:
    file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    # Closing any handle on the file would drop this process's SQLite locks on it.
    if not file.exists():
        file.touch(mode=0o600)


def _engine(url: URL) -> Engine:
    # Parameters are hidden because SQLAlchemy would otherwise quote them in its exceptions.
    options: dict[str, Any] = {"hide_parameters": True, "pool_size": 10, "max_overflow": 20}
    if url.get_backend_name() != "sqlite":
        limits = {"connect_timeout": 5, "tcp_user_timeout": 30_000}
        return create_engine(url, pool_pre_ping=True, connect_args=limits, **options)
    engine = create_engine(url, connect_args={"timeout": 30, "isolation_level": None}, **options)

    @event.listens_for(engine, "connect")
    def configure(connection: Any, record: object) -> None:
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute("PRAGMA foreign_keys = ON")

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        # SQLite has no row locks: a writer takes the whole database before it reads.
        writes = connection.get_execution_options().get("writes")
        connection.exec_driver_sql("BEGIN IMMEDIATE" if writes else "BEGIN")

    return engine


@contextmanager
def _unavailable() -> Iterator[None]:
    try:
        yield
    except (OperationalError, InterfaceError, PoolTimeoutError) as error:
        raise SmallAreaError("The database is not answering.", Kind.UNAVAILABLE) from error
