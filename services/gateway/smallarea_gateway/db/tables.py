"""The tables of jobs and uploads. A change here needs a migration, or a test fails.

Times are seconds since 1970. JSON columns hold gRPC messages by their field names.
"""

import time
from typing import Any, ClassVar

from sqlalchemy import JSON, BigInteger, Double, ForeignKey, MetaData, Text, UniqueConstraint
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column

Json = dict[str, Any]

# Without this SQLite gives the id of a deleted row to the next one.
NEW_IDS = {"sqlite_autoincrement": True}


class Base(DeclarativeBase):
    metadata = MetaData(
        naming_convention={
            "ix": "ix_%(column_0_label)s",
            "uq": "uq_%(table_name)s_%(column_0_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "pk": "pk_%(table_name)s",
        }
    )
    type_annotation_map: ClassVar[dict[Any, Any]] = {
        str: Text,
        float: Double,
        Json: JSON,
        list[str]: JSON,
        list[Json]: JSON,
    }


class Job(Base):
    """Work that a gateway claims under a lease, so that it outlives the process doing it."""

    __abstract__ = True

    id: Mapped[int] = mapped_column(primary_key=True)
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    created_at: Mapped[float] = mapped_column(default=time.time)
    finished_at: Mapped[float | None] = mapped_column(index=True)
    lease: Mapped[str | None]
    free_at: Mapped[float] = mapped_column(default=0.0)
    """When the lease runs out, or the pause before another attempt ends."""
    attempts: Mapped[int] = mapped_column(default=0)
    waited: Mapped[float] = mapped_column(default=0.0)
    """Seconds that this step has spent waiting for a part that was away."""
    progress: Mapped[float] = mapped_column(default=0.0)
    activity: Mapped[str] = mapped_column(default="Waiting")
    error: Mapped[str | None]
    trace: Mapped[str] = mapped_column(default="")
    warnings: Mapped[list[str]] = mapped_column(default=list)
    outputs: Mapped[Json] = mapped_column(default=dict)

    @property
    def prefix(self) -> str:
        """Where its artifacts are in the store."""
        raise NotImplementedError

    def finish(self, error: str | None = None) -> None:
        self.finished_at, self.error, self.activity = time.time(), error, ""
        if error is None:
            self.progress = 1.0


class DatasetRow(Job):
    __tablename__ = "datasets"
    __table_args__ = (UniqueConstraint("name_key", "version"), NEW_IDS)

    name: Mapped[str]
    name_key: Mapped[str]
    version: Mapped[int | None]
    deleted: Mapped[bool] = mapped_column(default=False)
    """The row stays, so that its version never comes to mean other data."""
    spec: Mapped[Json]
    files: Mapped[Json]
    fingerprint: Mapped[str]
    software: Mapped[str]

    @property
    def prefix(self) -> str:
        return f"datasets/{self.id}"


class StudyRow(Job):
    __tablename__ = "studies"
    __table_args__ = (UniqueConstraint("user_id", "idempotency_key"), NEW_IDS)

    name: Mapped[str]
    type: Mapped[str]
    state: Mapped[str]
    history: Mapped[list[Json]]
    cancelled: Mapped[bool] = mapped_column(default=False)
    dataset_id: Mapped[int | None] = mapped_column(ForeignKey("datasets.id"), index=True)
    folder: Mapped[str]
    """Random, so that the study's inputs can be stored before it has an id."""
    files: Mapped[Json]
    idempotency_key: Mapped[str | None]
    fingerprint: Mapped[str]
    user_name: Mapped[str]
    project: Mapped[str | None]
    geography: Mapped[str] = mapped_column(default="")
    case_tables: Mapped[list[str]] = mapped_column(default=list)
    """With `geography`, case-folded: the grants that a reader needs."""
    open_warnings: Mapped[list[str]] = mapped_column(default=list)
    """Those of `warnings` that say nothing of counts."""

    @property
    def prefix(self) -> str:
        return f"studies/{self.folder}"

    @property
    def study_key(self) -> str:
        return f"{self.prefix}/study.json"

    def enter(self, state: str) -> None:
        self.state = state
        self.history = [*(self.history or []), {"state": state, "at": time.time()}]

    def finish(self, error: str | None = None) -> None:
        super().finish(error)
        self.enter("S" if error is None else "F")


class ExportRow(Job):
    __tablename__ = "exports"
    __table_args__ = NEW_IDS

    study_id: Mapped[int] = mapped_column(ForeignKey("studies.id", ondelete="CASCADE"), index=True)
    folder: Mapped[str]
    """Inside its study's folder, so that deleting the study takes its exports too."""
    options: Mapped[Json]
    disclosure: Mapped[Json]
    """The rule that it is masked by. Empty if it holds every count."""

    @property
    def prefix(self) -> str:
        return self.folder


JOBS: tuple[type[Job], ...] = (StudyRow, DatasetRow, ExportRow)


class UploadRow(Base):
    __tablename__ = "uploads"

    id: Mapped[str] = mapped_column(primary_key=True)
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    bytes: Mapped[int] = mapped_column(BigInteger)
    sha256: Mapped[str]
    created_at: Mapped[float] = mapped_column(default=time.time)

    @property
    def prefix(self) -> str:
        return f"uploads/{self.id}"

    @property
    def key(self) -> str:
        return f"{self.prefix}/file"
