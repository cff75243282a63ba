"""The tables of who may do what, and of what they did. Names that are keys are case-folded."""

import time

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from smallarea_gateway.db.tables import NEW_IDS, Base

OWNER_ID = 1
"""The built-in account of whoever holds the gateway's own token."""


class GrantRow(Base):
    """By name, so that it holds for every version of the dataset."""

    __tablename__ = "grants"

    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"), primary_key=True)
    geography: Mapped[str] = mapped_column(primary_key=True)
    cases: Mapped[str] = mapped_column(primary_key=True)
    small_counts: Mapped[bool]


class UserRow(Base):
    """Never deleted, only disabled: the audit log's names must keep their meaning."""

    __tablename__ = "users"
    __table_args__ = NEW_IDS

    id: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str] = mapped_column(unique=True)
    role: Mapped[str]
    password_hash: Mapped[str | None]
    disabled: Mapped[bool] = mapped_column(default=False)
    projects: Mapped[list[str]] = mapped_column(default=list)
    served_at: Mapped[float] = mapped_column(default=0.0)
    """When a job of theirs was last claimed."""
    grants: Mapped[list[GrantRow]] = relationship(lazy="raise")


class CredentialRow(Base):
    """An API token, a browser session or a link. Only a hash of its secret is kept."""

    __tablename__ = "credentials"
    __table_args__ = NEW_IDS

    id: Mapped[int] = mapped_column(primary_key=True)
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"), index=True)
    kind: Mapped[str]
    name: Mapped[str]
    sha256: Mapped[str] = mapped_column(unique=True)
    created_at: Mapped[float] = mapped_column(default=time.time)
    expires_at: Mapped[float]


class DisclosureRow(Base):
    __tablename__ = "disclosure_rules"

    geography: Mapped[str] = mapped_column(primary_key=True)
    cases: Mapped[str] = mapped_column(primary_key=True)
    threshold: Mapped[int]
    round_to: Mapped[int]


class SignInAttemptRow(Base):
    __tablename__ = "sign_in_attempts"

    id: Mapped[int] = mapped_column(primary_key=True)
    name_hash: Mapped[str] = mapped_column(index=True)
    """Hashed, because people type their password where the name should go."""
    address: Mapped[str]
    at: Mapped[float] = mapped_column(default=time.time)


class AuditRow(Base):
    """Triggers in the database refuse to change or delete a row."""

    __tablename__ = "audit"
    __table_args__ = NEW_IDS

    id: Mapped[int] = mapped_column(primary_key=True)
    at: Mapped[float] = mapped_column(default=time.time)
    user: Mapped[str] = mapped_column("user_name", index=True)
    address: Mapped[str]
    action: Mapped[str]
    subject: Mapped[str]
