"""The tables of format 1."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def _required(name: str, kind: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, nullable=False)


def _user(table: str, **options: Any) -> sa.Column[Any]:
    key = sa.ForeignKey("users.id", name=f"fk_{table}_user_id")
    return sa.Column("user_id", sa.Integer, key, nullable=False, **options)


def _create_jobs(table: str, *more: Any) -> None:
    op.create_table(
        table,
        _required("id", sa.Integer),
        _user(table),
        _required("created_at", sa.Double),
        sa.Column("finished_at", sa.Double, index=True),
        sa.Column("lease", sa.Text),
        _required("free_at", sa.Double),
        _required("attempts", sa.Integer),
        _required("waited", sa.Double),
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
    _create_people()
    _create_audit()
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
        _required("user_name", sa.Text),
        sa.Column("project", sa.Text),
        _required("geography", sa.Text),
        _required("case_tables", sa.JSON),
        _required("open_warnings", sa.JSON),
        sa.UniqueConstraint("user_id", "idempotency_key", name="uq_studies_user_id"),
    )
    _create_jobs(
        "exports",
        sa.Column("study_id", sa.Integer, nullable=False, index=True),
        _required("folder", sa.Text),
        _required("options", sa.JSON),
        _required("disclosure", sa.JSON),
        sa.ForeignKeyConstraint(
            ["study_id"], ["studies.id"], name="fk_exports_study_id", ondelete="CASCADE"
        ),
    )
    op.create_table(
        "uploads",
        _required("id", sa.Text),
        _user("uploads"),
        _required("bytes", sa.BigInteger),
        _required("sha256", sa.Text),
        _required("created_at", sa.Double),
        sa.PrimaryKeyConstraint("id", name="pk_uploads"),
    )


def _create_people() -> None:
    users = op.create_table(
        "users",
        _required("id", sa.Integer),
        _required("name", sa.Text),
        _required("role", sa.Text),
        sa.Column("password_hash", sa.Text),
        _required("disabled", sa.Boolean),
        _required("projects", sa.JSON),
        _required("served_at", sa.Double),
        sa.PrimaryKeyConstraint("id", name="pk_users"),
        sa.UniqueConstraint("name", name="uq_users_name"),
        sqlite_autoincrement=True,
    )
    owner = {"name": "owner", "role": "owner", "disabled": False, "projects": [], "served_at": 0}
    op.bulk_insert(users, [owner])
    op.create_table(
        "grants",
        _user("grants"),
        _required("geography", sa.Text),
        _required("cases", sa.Text),
        _required("small_counts", sa.Boolean),
        sa.PrimaryKeyConstraint("user_id", "geography", "cases", name="pk_grants"),
    )
    op.create_table(
        "credentials",
        _required("id", sa.Integer),
        _user("credentials", index=True),
        _required("kind", sa.Text),
        _required("name", sa.Text),
        _required("sha256", sa.Text),
        _required("created_at", sa.Double),
        _required("expires_at", sa.Double),
        sa.PrimaryKeyConstraint("id", name="pk_credentials"),
        sa.UniqueConstraint("sha256", name="uq_credentials_sha256"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "disclosure_rules",
        _required("geography", sa.Text),
        _required("cases", sa.Text),
        _required("threshold", sa.Integer),
        _required("round_to", sa.Integer),
        sa.PrimaryKeyConstraint("geography", "cases", name="pk_disclosure_rules"),
    )
    op.create_table(
        "sign_in_attempts",
        _required("id", sa.Integer),
        sa.Column("name_hash", sa.Text, nullable=False, index=True),
        _required("address", sa.Text),
        _required("at", sa.Double),
        sa.PrimaryKeyConstraint("id", name="pk_sign_in_attempts"),
    )


def _create_audit() -> None:
    op.create_table(
        "audit",
        _required("id", sa.Integer),
        _required("at", sa.Double),
        sa.Column("user_name", sa.Text, nullable=False, index=True),
        _required("address", sa.Text),
        _required("action", sa.Text),
        _required("subject", sa.Text),
        sa.PrimaryKeyConstraint("id", name="pk_audit"),
        sqlite_autoincrement=True,
    )
    refusal = "'The audit log is append-only'"
    if op.get_bind().dialect.name == "sqlite":
        for change in ("update", "delete"):
            op.execute(
                f"CREATE TRIGGER audit_refuses_{change} BEFORE {change} ON audit "
                f"BEGIN SELECT RAISE(ABORT, {refusal}); END"
            )
        return
    op.execute(
        "CREATE FUNCTION refuse_audit_change() RETURNS trigger LANGUAGE plpgsql "
        f"AS $$ BEGIN RAISE EXCEPTION {refusal}; END $$"
    )
    op.execute(
        "CREATE TRIGGER audit_refuses_change BEFORE UPDATE OR DELETE OR TRUNCATE ON audit "
        "EXECUTE FUNCTION refuse_audit_change()"
    )
