"""Opens the database, and runs transactions on it."""

import sqlite3
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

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
from smallarea_common.runtime.disk import disk_full, naming_full_disk, refuses_writes
from smallarea_common.runtime.settings import Settings
from smallarea_gateway.db import schema
from smallarea_gateway.db.reserve import Reserve

T = TypeVar("T")

# A gateway that freezes or is cut off in a transaction must not keep its locks from the others.
_LET_GO = text("SET LOCAL idle_in_transaction_session_timeout = '10s'")
_READ_ONLY = "25006"
_DISK_FULL = "53100"
_GLANCING = {"isolation_level": "AUTOCOMMIT", "pool_pre_ping": False, "max_overflow": 0}


class Database:
    def __init__(self, settings: Settings) -> None:
        self.engine = _engine(_url(settings))
        self._writer = self.engine.execution_options(writes=True)
        self._is_postgres = self.engine.dialect.name == "postgresql"
        self._glancer = self.engine
        self._reserve = None if self._is_postgres else Reserve(settings.home.absolute())
        if self._is_postgres:
            self._glancer = _engine(self.engine.url, **_GLANCING)
        # Even to be read, SQLite needs room for the index of its log.
        self._make_room(to_the_last=True)

    @contextmanager
    def reading(self) -> Iterator[Session]:
        with self._faults_named(), Session(self.engine, expire_on_commit=False) as session:
            yield session

    def glance(self, query: Executable, **values: object) -> Sequence[Row[*tuple[Any, ...]]]:
        """For a short query that is asked very often: one round trip, where `reading` has four."""
        with self._faults_named(), Session(self._glancer) as session:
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
        with self._faults_named(), Session(self.engine.execution_options(**level)) as session:
            yield session

    @contextmanager
    def writing(self) -> Iterator[Session]:
        """One transaction, committed if the block succeeds. It must not wait on anything else."""
        self._make_room()
        with self._faults_named(), Session(self._writer, expire_on_commit=False) as session:
            if self._is_postgres:
                session.execute(_LET_GO)
            yield session
            session.commit()

    def deleting(self, delete: Callable[[Session], T]) -> T:
        """Runs a transaction that leads to free space, and so must work on a full disk."""
        while True:
            try:
                with self.writing() as session:
                    return delete(session)
            except SmallAreaError as error:
                reserve = self._reserve if error.kind is Kind.FULL else None
                if not (reserve and reserve.give_up_some(to_the_last=True)):
                    raise

    @contextmanager
    def rebuilding(self) -> Iterator[Connection]:
        """One transaction of any length that may change the schema, and one such at a time."""
        with self._faults_named(), self._writer.begin() as connection:
            one_at_a_time(connection, "schema")
            yield connection

    def migrate(self) -> None:
        """Safe to run from several gateways at once."""
        with self.rebuilding() as connection:
            schema.upgrade(connection)

    def close(self) -> None:
        self.engine.dispose()
        self._glancer.dispose()

    def _make_room(self, *, to_the_last: bool = False) -> None:
        if self._reserve:
            self._reserve.adjust(to_the_last=to_the_last)

    @contextmanager
    def _faults_named(self) -> Iterator[None]:
        try:
            yield
        except (DBAPIError, PoolTimeoutError) as error:
            if isinstance(error, DBAPIError) and not _passes(error):
                raise
            cause = getattr(error, "orig", None)
            if getattr(cause, "sqlstate", None) == _DISK_FULL:
                message = "The database server's disk is full. Free some space on it."
                raise SmallAreaError(message, Kind.FULL) from error
            if self._reserve and _out_of_room(cause, self._reserve.folder):
                # A quota does not show as a lack of free space, so none was given up beforehand.
                self._reserve.give_up_some()
                raise disk_full(self._reserve.folder) from error
            raise SmallAreaError("The database is not answering.", Kind.UNAVAILABLE) from error


def one_at_a_time(connection: Connection, doing: str) -> None:
    """Wait for any other transaction that is `doing` the same. SQLite's writers already do."""
    if connection.dialect.name == "postgresql":
        lock = text("SELECT pg_advisory_xact_lock(:number)")
        connection.execute(lock, {"number": zlib.crc32(f"smallarea {doing}".encode())})


def _url(settings: Settings) -> URL:
    if settings.database_url is None:
        file = settings.home.absolute() / "smallarea.db"
        with naming_full_disk(file.parent):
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
        # The log is then reused from 1 MB on, which the reserve can cover.
        connection.execute("PRAGMA wal_autocheckpoint = 250")
        connection.execute("PRAGMA foreign_keys = ON")

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        # SQLite has no row locks: a writer takes the whole database before it reads.
        writes = connection.get_execution_options().get("writes")
        connection.exec_driver_sql("BEGIN IMMEDIATE" if writes else "BEGIN")

    return engine


def _out_of_room(error: object, folder: Path) -> bool:
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    # A quota, or no room for the log or its index, is reported as if the disk were faulty.
    unclear = code in (sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN)
    return code == sqlite3.SQLITE_FULL or (unclear and refuses_writes(folder))


def _passes(error: DBAPIError) -> bool:
    """Whether the same request may succeed later. During a failover the server is read-only."""
    return (
        isinstance(error, OperationalError | InterfaceError)
        or error.connection_invalidated
        or getattr(error.orig, "sqlstate", None) == _READ_ONLY
    )
