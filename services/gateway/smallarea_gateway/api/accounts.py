"""Routes for one's own account: sessions, the password and API tokens."""

from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Request, Response
from pydantic import Field, StringConstraints

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.model import Model, Name
from smallarea_common.replies import NewToken, Reply, Token, User
from smallarea_gateway.access import credentials, links
from smallarea_gateway.access import sign_in as sessions
from smallarea_gateway.access.users import Password
from smallarea_gateway.api.describe import describe_caller, describe_token
from smallarea_gateway.api.identity import COOKIE, PREFIX, address_of, authenticate
from smallarea_gateway.api.parameters import Id, TheCaller, TheGateway

router = APIRouter(tags=["account"])

Attempt = Annotated[str, StringConstraints(max_length=1000, strip_whitespace=False)]


class SignIn(Model):
    name: Name
    password: Attempt


class Session(Reply):
    user: User | None


class Link(Reply):
    key: str
    expires_at: datetime


class LinkKey(Model):
    key: Attempt


class PasswordChange(Model):
    current_password: Attempt
    password: Password


class TokenRequest(Model):
    name: Name = Field(description="What it is for.")
    days: float = Field(default=90, gt=0, le=366)


@router.post("/session", status_code=204, openapi_extra={"security": []})
def sign_in(given: SignIn, request: Request, response: Response, gateway: TheGateway) -> None:
    """Set a session cookie. Like any change made with one, this needs X-Requested-With."""
    secret = sessions.sign_in(gateway, given.name, given.password, address_of(request.scope))
    _set_cookie(request, response, secret)


@router.get("/session", openapi_extra={"security": []})
def get_session(request: Request, gateway: TheGateway) -> Session:
    """Who is signed in, if anyone is. Unlike /me, this is never refused."""
    try:
        return Session(user=describe_caller(authenticate(gateway, request.scope)))
    except SmallAreaError as error:
        if error.kind is not Kind.UNAUTHENTICATED:
            raise
        return Session(user=None)


@router.post("/links", status_code=201)
def add_link(caller: TheCaller, gateway: TheGateway) -> Link:
    """With the owner's token: a key that signs the owner in once, at /sign-in#key=KEY."""
    row, key = links.add_link(gateway, caller)
    return Link.model_validate({"key": key, "expires_at": row.expires_at})


@router.post("/session/link", status_code=204, openapi_extra={"security": []})
def sign_in_by_link(
    given: LinkKey, request: Request, response: Response, gateway: TheGateway
) -> None:
    """Use up a link's key, and set the owner's session cookie."""
    secret = links.sign_in_by_link(gateway, given.key, address_of(request.scope))
    _set_cookie(request, response, secret)


@router.delete("/session", status_code=204)
def sign_out(response: Response, caller: TheCaller, gateway: TheGateway) -> None:
    """End the session."""
    sessions.sign_out(gateway, caller)
    response.delete_cookie(COOKIE, path=PREFIX)


@router.get("/me")
def get_me(caller: TheCaller) -> User:
    """Your role, projects and grants."""
    return describe_caller(caller)


@router.post("/me/password", status_code=204)
def change_password(change: PasswordChange, caller: TheCaller, gateway: TheGateway) -> None:
    """Change your password. This ends your other sessions and revokes your tokens."""
    sessions.change_password(gateway, caller, change.current_password, change.password)


@router.post("/tokens", status_code=201)
def add_token(wanted: TokenRequest, caller: TheCaller, gateway: TheGateway) -> NewToken:
    """Make an API token, in a session. Its secret is shown only this once."""
    row, secret = credentials.add_token(gateway, caller, wanted.name, wanted.days)
    return NewToken(**describe_token(row, caller.name).model_dump(), secret=secret)


@router.get("/tokens")
def list_tokens(caller: TheCaller, gateway: TheGateway) -> list[Token]:
    """Your tokens; for an admin, everyone's."""
    return [describe_token(*token) for token in credentials.list_tokens(gateway, caller)]


@router.delete("/tokens/{token_id}", status_code=204)
def revoke_token(token_id: Id, caller: TheCaller, gateway: TheGateway) -> None:
    """Revoke a token, at once."""
    credentials.revoke_token(gateway, caller, token_id)


def _set_cookie(request: Request, response: Response, secret: str) -> None:
    local = request.url.hostname in ("127.0.0.1", "localhost", "::1")
    response.set_cookie(
        COOKIE,
        secret,
        max_age=sessions.SESSION_SECONDS,
        path=PREFIX,
        httponly=True,
        samesite="strict",
        secure=not local or request.url.scheme == "https",
    )
