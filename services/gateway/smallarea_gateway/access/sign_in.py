"""Signing in with a password, and the brake on guessing one."""

import time

from sqlalchemy import delete, func, select

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_gateway.access import audit
from smallarea_gateway.access.caller import Caller
from smallarea_gateway.access.credentials import SESSION, digest, issue, new_secret
from smallarea_gateway.access.passwords import hash_password, matches
from smallarea_gateway.db.people import AuditRow, CredentialRow, SignInAttemptRow, UserRow
from smallarea_gateway.gateway import Gateway

SESSION_SECONDS = 12 * 3600
WINDOW_SECONDS = 15 * 60
_MOST_FOR_A_NAME = 5
_MOST_FROM_AN_ADDRESS = 100


def sign_in(gateway: Gateway, name: str, password: str, address: str) -> str:
    """The secret of a new session."""
    user = _verified(gateway, name.casefold(), password, address)
    secret = new_secret()
    with gateway.database.writing() as session:
        session.add(AuditRow(user=user.name, address=address, action="sign in", subject=""))
        issue(session, user.id, SESSION, "", SESSION_SECONDS, secret)
    return secret


def sign_out(gateway: Gateway, caller: Caller) -> None:
    if caller.session_id is not None:
        with gateway.database.writing() as session:
            session.execute(delete(CredentialRow).where(CredentialRow.id == caller.session_id))
            audit.record(session, caller, "sign out")


def change_password(gateway: Gateway, caller: Caller, current: str, new: str) -> None:
    """Ends the user's other sessions, and revokes their tokens."""
    if caller.is_owner:
        raise SmallAreaError("The owner has no password, only a token.", Kind.FORBIDDEN)
    _verified(gateway, caller.name, current, caller.address)
    hashed = hash_password(new)
    others = CredentialRow.user_id == caller.id, CredentialRow.id != (caller.session_id or 0)
    with gateway.database.writing() as session:
        session.get_one(UserRow, caller.id).password_hash = hashed
        session.execute(delete(CredentialRow).where(*others))
        audit.record(session, caller, "change password")


def _verified(gateway: Gateway, name: str, password: str, address: str) -> UserRow:
    _count_attempt(gateway, digest(name), address)
    with gateway.database.reading() as session:
        user = session.scalar(select(UserRow).where(UserRow.name == name))
    right = matches(user.password_hash if user else None, password)
    with gateway.database.writing() as session:
        if user and right and not user.disabled:
            mine = SignInAttemptRow.name_hash == digest(name)
            session.execute(delete(SignInAttemptRow).where(mine))
            return user
        known = user.name if user else ""
        session.add(AuditRow(user=known, address=address, action="failed sign-in", subject=""))
    raise SmallAreaError("The name or the password is wrong.", Kind.UNAUTHENTICATED)


def _count_attempt(gateway: Gateway, name_hash: str, address: str) -> None:
    """Counted before the password is checked, so that guesses sent together count too."""
    attempt = SignInAttemptRow(name_hash=name_hash, address=address)
    with gateway.database.writing() as session:
        session.add(attempt)
    recent = select(func.count()).where(SignInAttemptRow.at > time.time() - WINDOW_SECONDS)
    with gateway.database.writing() as session:
        by_name = session.scalar(recent.where(SignInAttemptRow.name_hash == name_hash)) or 0
        by_address = session.scalar(recent.where(SignInAttemptRow.address == address)) or 0
        if by_name <= _MOST_FOR_A_NAME and by_address <= _MOST_FROM_AN_ADDRESS:
            return
        # A refused attempt does not lengthen the wait.
        session.execute(delete(SignInAttemptRow).where(SignInAttemptRow.id == attempt.id))
    message = f"Too many sign-ins have failed. Wait {WINDOW_SECONDS // 60} minutes."
    raise SmallAreaError(message, Kind.TOO_MANY)
