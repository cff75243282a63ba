"""Works out who sent a request, from its token or its session cookie."""

import hmac

from starlette.requests import HTTPConnection
from starlette.types import Scope

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_gateway.access.caller import Caller
from smallarea_gateway.access.credentials import SESSION, TOKEN, identify
from smallarea_gateway.access.links import as_kept
from smallarea_gateway.gateway import Gateway

PREFIX = "/api/v1"
COOKIE = "smallarea_session"


def address_of(scope: Scope) -> str:
    return str(scope["client"][0])[:100] if scope.get("client") else ""


def authenticate(gateway: Gateway, scope: Scope) -> Caller:
    request, address = HTTPConnection(scope), address_of(scope)
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    owner_token, caller = gateway.owner_token, None
    if scheme.lower() == "bearer":
        if owner_token and hmac.compare_digest(token.encode(), owner_token.encode()):
            return Caller.owner(address)
        caller = identify(gateway, TOKEN, token, address)
    elif cookie := request.cookies.get(COOKIE):
        check_same_site(scope)
        caller = identify(gateway, SESSION, as_kept(gateway, cookie), address)
    if caller is None:
        raise SmallAreaError(
            "The token or session is missing, wrong or expired. Sign in, or send "
            "'Authorization: Bearer TOKEN'.",
            Kind.UNAUTHENTICATED,
        )
    return caller


def check_same_site(scope: Scope) -> None:
    """Another site can make a browser send our cookie, but not a header of its own choosing."""
    if scope["method"] != "GET" and "x-requested-with" not in HTTPConnection(scope).headers:
        message = "Signing in, and a change made in a session, need the header X-Requested-With."
        raise SmallAreaError(message, Kind.FORBIDDEN)
