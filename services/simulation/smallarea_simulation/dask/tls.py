"""Mutual TLS for Dask, with a certificate that can be renewed while it runs."""

from ssl import SSLContext, create_default_context
from typing import Any
from weakref import WeakSet

from distributed.security import Security

from smallarea_common.errors import SmallAreaError, quote
from smallarea_common.runtime.tls import Tls


def check_scheme(address: str, tls: Tls | None) -> None:
    if address.startswith("tls://") != (tls is not None):
        raise SmallAreaError(
            f"SMALLAREA_DASK_SCHEDULER is {quote(address)}. It must start with tls:// if "
            "SMALLAREA_TLS_FOLDER is set, and with tcp:// if not."
        )


class MutualTls(Security):
    """Dask checks no names: any certificate from the authority is let in."""

    def __init__(self, tls: Tls) -> None:
        files = {"tls_ca_file": str(tls.authority)}
        for role in ("client", "scheduler", "worker"):
            files |= {f"tls_{role}_cert": str(tls.certificate), f"tls_{role}_key": str(tls.key)}
        super().__init__(require_encryption=True, **files)  # type: ignore[no-untyped-call]
        self._tls = tls
        self._contexts: WeakSet[SSLContext] = WeakSet()

    def get_connection_args(self, role: str) -> Any:
        return self._remembered(super().get_connection_args(role))  # type: ignore[no-untyped-call]

    def get_listen_args(self, role: str) -> Any:
        return self._remembered(super().get_listen_args(role))  # type: ignore[no-untyped-call]

    def renew(self) -> None:
        """Later connections use the files as they are now."""
        # A spare context goes first: a key that fails to load would leave a live one unusable.
        for context in (create_default_context(cafile=self._tls.authority), *self._contexts):
            context.load_cert_chain(self._tls.certificate, self._tls.key, password="")
            context.load_verify_locations(self._tls.authority)

    def _remembered(self, arguments: Any) -> Any:
        self._contexts.add(arguments["ssl_context"])
        return arguments
