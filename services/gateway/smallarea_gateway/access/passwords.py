"""Argon2id, at the library's recommended cost."""

import threading
import unicodedata
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

_hasher = PasswordHasher()
# Each hash takes 64 MB, so a flood of sign-ins must queue.
_turns = threading.Semaphore(2)


def hash_password(password: str) -> str:
    with _turns:
        return _hasher.hash(_normal(password))


def matches(password_hash: str | None, password: str) -> bool:
    """Takes as long for an unknown user as for a known one."""
    against = password_hash or _decoy()
    try:
        with _turns:
            return _hasher.verify(against, _normal(password)) and password_hash is not None
    except VerificationError:
        return False


def _normal(password: str) -> str:
    """Keyboards differ in how they type an accented letter."""
    return unicodedata.normalize("NFKC", password)


@cache
def _decoy() -> str:
    return hash_password("")
