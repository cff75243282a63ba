"""The link that signs the owner in to a browser, so that the token never goes there."""

import secrets
import time

from sqlalchemy import delete

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_gateway.access import audit
from smallarea_gateway.access.caller import Caller
from smallarea_gateway.access.credentials import LINK, SESSION, digest, issue
from smallarea_gateway.access.sign_in import SESSION_SECONDS
from smallarea_gateway.db.people import OWNER_ID, CredentialRow
from smallarea_gateway.gateway import Gateway

_LINK_SECONDS = 3600
_MARK = "so_"


def as_kept(gateway: Gateway, secret: str) -> str:
    """The owner's links and sessions are tied to the owner's token, and end when it changes."""
    return f"{secret}\n{gateway.owner_token}" if secret.startswith(_MARK) else secret


def add_link(gateway: Gateway, caller: Caller) -> tuple[CredentialRow, str]:
    """The new credential, and its key."""
    if caller.session_id is not None:
        # Otherwise a stolen session could renew itself for ever.
        raise SmallAreaError("Making a link needs the owner's token.", Kind.FORBIDDEN)
    key = _MARK + secrets.token_urlsafe(24)
    with gateway.database.writing() as session:
        return issue(session, OWNER_ID, LINK, "", _LINK_SECONDS, as_kept(gateway, key)), key


def sign_in_by_link(gateway: Gateway, key: str, address: str) -> str:
    """Uses the key up. Returns the secret of a new session."""
    live = CredentialRow.kind == LINK, CredentialRow.expires_at > time.time()
    used = delete(CredentialRow).where(CredentialRow.sha256 == digest(as_kept(gateway, key)), *live)
    secret = _MARK + secrets.token_urlsafe(32)
    with gateway.database.writing() as session:
        if session.scalar(used.returning(CredentialRow.id)) is None:
            raise SmallAreaError(
                "This link has been used, or is over an hour old. Run `smallarea open` for a new "
                "one.",
                Kind.UNAUTHENTICATED,
            )
        issue(session, OWNER_ID, SESSION, "", SESSION_SECONDS, as_kept(gateway, secret))
        audit.record(session, Caller.owner(address), "sign in", "by link")
    return secret
