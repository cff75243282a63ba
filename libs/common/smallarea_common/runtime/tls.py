"""The certificate with which the parts of a cluster prove themselves to each other."""

import ssl
from dataclasses import dataclass
from pathlib import Path

from smallarea_common.errors import SmallAreaError
from smallarea_common.runtime.settings import Settings

SERVER_NAME = "smallarea"
"""The DNS name that the certificate must hold, whatever address a part is reached at."""


@dataclass(frozen=True)
class Pem:
    authority: bytes
    certificate: bytes
    key: bytes

    def __repr__(self) -> str:
        return "Pem(...)"


@dataclass(frozen=True)
class Tls:
    """Three files, named as in a Kubernetes TLS Secret. They may be renewed while in use."""

    authority: Path
    certificate: Path
    key: Path

    def read(self) -> Pem:
        return Pem(*(file.read_bytes() for file in (self.authority, self.certificate, self.key)))


def open_tls(settings: Settings) -> Tls | None:
    """Checks the files now, as gRPC would only report a port that it cannot bind."""
    if (folder := settings.tls_folder) is None:
        return None
    tls = Tls(folder / "ca.crt", folder / "tls.crt", folder / "tls.key")
    try:
        tls.read()
        context = ssl.create_default_context(cafile=tls.authority)
        context.load_cert_chain(tls.certificate, tls.key, password="")
    except ssl.SSLError:
        fault = "one is not PEM, or the key is encrypted or is not the certificate's"
    except OSError as error:
        fault = f"{error.filename}: {error.strerror}"
    else:
        return tls
    raise SmallAreaError(f"SMALLAREA_TLS_FOLDER must hold ca.crt, tls.crt and tls.key ({fault}).")
