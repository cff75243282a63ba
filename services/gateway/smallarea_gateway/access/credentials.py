"""API tokens and browser sessions."""

import hashlib
import secrets
import time

from sqlalchemy import ColumnElement, bindparam, delete, func, select
from sqlalchemy.orm import Session

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_gateway.access import audit
from smallarea_gateway.access.caller import Caller, Rank
from smallarea_gateway.db.people import CredentialRow, GrantRow, UserRow
from smallarea_gateway.db.tables import DatasetRow
from smallarea_gateway.gateway import Gateway

TOKEN, SESSION, LINK = "token", "session", "link"
_MOST_TOKENS = 100
# A row for each grant. Every request asks this, so it is built once.
_HOLDER = (
    select(UserRow.id, UserRow.name, UserRow.role, UserRow.projects)
    .add_columns(GrantRow.geography, GrantRow.cases, GrantRow.small_counts)
    .add_columns(CredentialRow.id.label("credential_id"))
    .join_from(UserRow, CredentialRow)
    .outerjoin_from(UserRow, GrantRow)
    .where(CredentialRow.sha256 == bindparam("sha256"), CredentialRow.kind == bindparam("kind"))
    .where(CredentialRow.expires_at > bindparam("now"), ~UserRow.disabled)
)
_LOADS = select(DatasetRow.id).where(DatasetRow.user_id == bindparam("user"), ~DatasetRow.deleted)


def digest(secret: str) -> str:
    """A plain hash is enough for 256 random bits."""
    return hashlib.sha256(secret.encode()).hexdigest()


def new_secret() -> str:
    return f"sa_{secrets.token_urlsafe(32)}"


def issue(
    session: Session, user_id: int, kind: str, name: str, seconds: float, secret: str
) -> CredentialRow:
    row = CredentialRow(
        user_id=user_id,
        kind=kind,
        name=name,
        sha256=digest(secret),
        expires_at=time.time() + seconds,
    )
    session.add(row)
    session.flush()
    return row


def identify(gateway: Gateway, kind: str, secret: str, address: str) -> Caller | None:
    """Read afresh for every request, so that a revocation holds at once on every gateway."""
    rows = gateway.database.glance(_HOLDER, sha256=digest(secret), kind=kind, now=time.time())
    if not rows:
        return None
    user = rows[0]
    rank = Rank[user.role.upper()]
    loads = gateway.database.glance(_LOADS, user=user.id) if rank >= Rank.CURATOR else []
    return Caller(
        user.id,
        user.name,
        rank,
        tuple(user.projects),
        {(row.geography, row.cases): row.small_counts for row in rows if row.cases is not None},
        address,
        user.credential_id if kind == SESSION else None,
        frozenset(load.id for load in loads),
    )


def add_token(
    gateway: Gateway, caller: Caller, name: str, days: float
) -> tuple[CredentialRow, str]:
    if caller.is_owner:
        raise SmallAreaError("The owner has one token. Add a user to make others.", Kind.FORBIDDEN)
    if caller.session_id is None:
        # Otherwise a stolen token could outlive its expiry and its revocation.
        raise SmallAreaError("Sign in with your password to make a token.", Kind.FORBIDDEN)
    with gateway.database.writing() as session:
        held = select(func.count()).where(CredentialRow.user_id == caller.id, *_live_tokens())
        if (session.scalar(held) or 0) >= _MOST_TOKENS:
            raise SmallAreaError(f"You have {_MOST_TOKENS} tokens. Revoke one.", Kind.TOO_MANY)
        secret = new_secret()
        row = issue(session, caller.id, TOKEN, name, days * 86_400, secret)
        audit.record(session, caller, "create token", f"token {row.id}")
    return row, secret


def list_tokens(gateway: Gateway, caller: Caller) -> list[tuple[CredentialRow, str]]:
    """With their users' names: the caller's own, or everyone's for an admin."""
    query = select(CredentialRow, UserRow.name).join(UserRow).where(*_live_tokens())
    if caller.rank < Rank.ADMIN:
        query = query.where(CredentialRow.user_id == caller.id)
    with gateway.database.reading() as session:
        return [(row, name) for row, name in session.execute(query.order_by(CredentialRow.id))]


def revoke_token(gateway: Gateway, caller: Caller, token_id: int) -> None:
    if token_id not in (row.id for row, _ in list_tokens(gateway, caller)):
        raise SmallAreaError(f"There is no token {token_id}.", Kind.NOT_FOUND)
    with gateway.database.writing() as session:
        session.execute(delete(CredentialRow).where(CredentialRow.id == token_id))
        audit.record(session, caller, "revoke token", f"token {token_id}")


def _live_tokens() -> tuple[ColumnElement[bool], ...]:
    return CredentialRow.kind == TOKEN, CredentialRow.expires_at > time.time()
