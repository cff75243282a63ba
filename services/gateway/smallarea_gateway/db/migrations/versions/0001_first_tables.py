"""Datasets, studies, exports and uploads."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def _required(name: str, kind: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, nullable=False)


def _create_jobs(table: str, *more: Any) -> None:
    op.create_table(
        table,
        _required("id", sa.Integer),
        _required("created_at", sa.Double),
        sa.Column("finished_at", sa.Double, index=True),
        sa.Column("lease", sa.Text),
        _required("free_at", sa.Double),
        _required("attempts", sa.Integer),
        _required("progress", sa.Double),
        _required("activity", sa.Text),
        sa.Column("error", sa.Text),
        _required("trace", sa.Text),
        _required("warnings", sa.JSON),
        _required("outputs", sa.JSON),
        *more,
        sa.PrimaryKeyConstraint("id", name=f"pk_{table}"),
        sqlite_autoincrement=True,
    )


def upgrade() -> None:
    _create_jobs(
        "datasets",
        _required("name", sa.Text),
        _required("name_key", sa.Text),
        sa.Column("version", sa.Integer),
        _required("deleted", sa.Boolean),
        _required("spec", sa.JSON),
        _required("files", sa.JSON),
        _required("fingerprint", sa.Text),
        _required("software", sa.Text),
        sa.UniqueConstraint("name_key", "version", name="uq_datasets_name_key"),
    )
    _create_jobs(
        "studies",
        _required("name", sa.Text),
        _required("type", sa.Text),
        _required("state", sa.Text),
        _required("history", sa.JSON),
        _required("cancelled", sa.Boolean),
        sa.Column("dataset_id", sa.Integer, index=True),
        _required("folder", sa.Text),
        _required("files", sa.JSON),
        sa.Column("idempotency_key", sa.Text),
        _required("fingerprint", sa.Text),
        sa.ForeignKeyConstraint(["dataset_id"], ["datasets.id"], name="fk_studies_dataset_id"),
        sa.UniqueConstraint("idempotency_key", name="uq_studies_idempotency_key"),
    )
    _create_jobs(
        "exports",
        sa.Column("study_id", sa.Integer, nullable=False, index=True),
        _required("folder", sa.Text),
        _required("options", sa.JSON),
        sa.ForeignKeyConstraint(
            ["study_id"], ["studies.id"], name="fk_exports_study_id", ondelete="CASCADE"
        ),
    )
    op.create_table(
        "uploads",
        _required("id", sa.Text),
        _required("bytes", sa.BigInteger),
        _required("sha256", sa.Text),
        _required("created_at", sa.Double),
        sa.PrimaryKeyConstraint("id", name="pk_uploads"),
    )
