"""Opens the database, and runs transactions on it."""

import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import (
    URL,
    Connection,
    Engine,
    Executable,
    Row,
    create_engine,
    event,
    make_url,
    text,
)
from sqlalchemy.exc import ArgumentError, DBAPIError, InterfaceError, OperationalError
from sqlalchemy.exc import TimeoutError as PoolTimeoutError
from sqlalchemy.orm import Session

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.settings import Settings
from smallarea_gateway.db import schema

# A gateway that freezes or is cut off in a transaction must not keep its locks from the others.
_LET_GO = text("SET LOCAL idle_in_transaction_session_timeout = '10s'")
_READ_ONLY = "25006"
_GLANCING = {"isolation_level": "AUTOCOMMIT", "pool_pre_ping": False, "max_overflow": 0}


class Database:
    def __init__(self, settings: Settings) -> None:
        self.engine = _engine(_url(settings))
        self._writer = self.engine.execution_options(writes=True)
        self._is_postgres = self.engine.dialect.name == "postgresql"
        self._glancer = self.engine
        if self._is_postgres:
            self._glancer = _engine(self.engine.url, **_GLANCING)

    @contextmanager
    def reading(self) -> Iterator[Session]:
        with _unavailable(), Session(self.engine, expire_on_commit=False) as session:
            yield session

    def glance(self, query: Executable, **values: object) -> Sequence[Row[*tuple[Any, ...]]]:
        """For a short query that is asked very often: one round trip, where `reading` has four."""
        with _unavailable(), Session(self._glancer) as session:
            try:
                return session.execute(query, values).all()
            except DBAPIError as error:
                if not error.connection_invalidated:
                    raise
                # The pool's connections were from before a restart, and are now discarded.
                session.rollback()
                return session.execute(query, values).all()

    @contextmanager
    def snapshot(self) -> Iterator[Session]:
        """Every query sees the database as it was at the first."""
        level = {"isolation_level": "REPEATABLE READ"} if self._is_postgres else {}
        with _unavailable(), Session(self.engine.execution_options(**level)) as session:
            yield session

    @contextmanager
    def writing(self) -> Iterator[Session]:
        """One transaction, committed if the block succeeds. It must not wait on anything else."""
        with _unavailable(), Session(self._writer, expire_on_commit=False) as session:
            if self._is_postgres:
                session.execute(_LET_GO)
            yield session
            session.commit()

    @contextmanager
    def rebuilding(self) -> Iterator[Connection]:
        """One transaction of any length that may change the schema, and one such at a time."""
        with _unavailable(), self._writer.begin() as connection:
            one_at_a_time(connection, "schema")
            yield connection

    def migrate(self) -> None:
        """Safe to run from several gateways at once."""
        with self.rebuilding() as connection:
            schema.upgrade(connection)

    def close(self) -> None:
        self.engine.dispose()
        self._glancer.dispose()


def one_at_a_time(connection: Connection, doing: str) -> None:
    """Wait for any other transaction that is `doing` the same. SQLite's writers already do."""
    if connection.dialect.name == "postgresql":
        lock = text("SELECT pg_advisory_xact_lock(:number)")
        connection.execute(lock, {"number": zlib.crc32(f"smallarea {doing}".encode())})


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


def _engine(url: URL, **changes: Any) -> Engine:
    # Parameters are hidden because SQLAlchemy would otherwise quote them in its exceptions.
    options: dict[str, Any] = {"hide_parameters": True, "pool_size": 10, "max_overflow": 20}
    if url.get_backend_name() != "sqlite":
        limits = {"connect_timeout": 5, "tcp_user_timeout": 30_000}
        # Without keepalives, a query whose server has vanished waits two hours for its reply.
        limits |= {"keepalives_idle": 10, "keepalives_interval": 5, "keepalives_count": 4}
        return create_engine(
            url, connect_args=limits, **options | {"pool_pre_ping": True} | changes
        )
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
    except (DBAPIError, PoolTimeoutError) as error:
        if isinstance(error, DBAPIError) and not _passes(error):
            raise
        raise SmallAreaError("The database is not answering.", Kind.UNAVAILABLE) from error


def _passes(error: DBAPIError) -> bool:
    """Whether the same request may succeed later. During a failover the server is read-only."""
    return (
        isinstance(error, OperationalError | InterfaceError)
        or error.connection_invalidated
        or getattr(error.orig, "sqlstate", None) == _READ_ONLY
    )
