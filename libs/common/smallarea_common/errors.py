"""The one error users see, and the one table of how it travels over gRPC and HTTP."""

import difflib
from collections.abc import Iterable
from enum import Enum


class Kind(Enum):
    """Why something failed, as (name of the gRPC status, HTTP status)."""

    INVALID = ("INVALID_ARGUMENT", 422)
    NOT_FOUND = ("NOT_FOUND", 404)
    CONFLICT = ("FAILED_PRECONDITION", 409)
    UNAUTHENTICATED = ("UNAUTHENTICATED", 401)
    FORBIDDEN = ("PERMISSION_DENIED", 403)
    TOO_MANY = ("RESOURCE_EXHAUSTED", 429)
    TOO_LARGE = ("OUT_OF_RANGE", 413)
    UNAVAILABLE = ("UNAVAILABLE", 503)
    FULL = ("ABORTED", 507)
    CANCELLED = ("CANCELLED", 499)
    INTERNAL = ("INTERNAL", 500)

    def __init__(self, grpc_status: str, http_status: int) -> None:
        self.grpc_status = grpc_status
        self.http_status = http_status

    @classmethod
    def from_grpc(cls, status: str) -> "Kind":
        return next((kind for kind in cls if kind.grpc_status == status), cls.INTERNAL)

    @classmethod
    def from_http(cls, status: int) -> "Kind":
        return next((kind for kind in cls if kind.http_status == status), cls.INTERNAL)


class SmallAreaError(Exception):
    """Something that stopped smallarea, with a message that says what to change.

    The message may quote a value from a health record, so it is shown to the user and never
    logged.
    """

    def __init__(self, message: str, kind: Kind = Kind.INVALID, trace: str = "") -> None:
        super().__init__(message)
        self.message = message
        self.kind = kind
        self.trace = trace


class SmallAreaWarning(UserWarning):
    """Something about the data or the result that the user should know."""


def quote(value: object, most: int = 60) -> str:
    """A user's value as it appears in a message: quoted, short, control characters escaped."""
    text = str(value)
    return repr(text if len(text) <= most else text[:most] + "…")


def listing(values: Iterable[object], most: int = 5) -> str:
    """The first few values, quoted, and how many more there are."""
    items = list(values)
    shown = ", ".join(quote(item) for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def counted(number: float, noun: str, plural: str = "") -> str:
    """'1 area', '1,230 areas'."""
    return f"{number:,.0f} {noun if round(number) == 1 else plural or noun + 's'}"


def unknown(what: str, name: str, known: Iterable[str]) -> SmallAreaError:
    """The error for a name that is not among `known`, with the likeliest one first."""
    names = {candidate.casefold(): candidate for candidate in known}
    close = difflib.get_close_matches(name.casefold(), names, n=1)
    hint = f" Did you mean {quote(names[close[0]])}?" if close else ""
    choice = f"Choose from {listing(names.values(), 12)}." if names else "There are none."
    return SmallAreaError(f"There is no {what} {quote(name)}.{hint} {choice}")
