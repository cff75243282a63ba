"""The two ends of a connection: plain on one machine, or with mutual TLS."""

from collections.abc import Sequence

import grpc

from smallarea_common.rpc.protocol import BOTH_ENDS
from smallarea_common.runtime.tls import SERVER_NAME, Pem, Tls

_OPTIONS: Sequence[tuple[str, object]] = [
    *BOTH_ENDS,
    ("grpc.enable_http_proxy", 0),
    ("grpc.lb_policy_name", "round_robin"),
    ("grpc.initial_reconnect_backoff_ms", 200),
    ("grpc.max_reconnect_backoff_ms", 2000),
    # The default waits 30 seconds before it looks again for the pods that replaced lost ones.
    ("grpc.dns_min_time_between_resolutions_ms", 2000),
    ("grpc.service_config_disable_resolution", 1),
]


def open_channel(address: str, pem: Pem | None) -> grpc.Channel:
    """Balances calls over every address that the name resolves to."""
    if pem is None:
        return grpc.insecure_channel(address, _OPTIONS)
    credentials = grpc.ssl_channel_credentials(pem.authority, pem.key, pem.certificate)
    named = [*_OPTIONS, ("grpc.ssl_target_name_override", SERVER_NAME)]
    return grpc.secure_channel(address, credentials, named)


def server_credentials(tls: Tls) -> grpc.ServerCredentials:
    """Demands a certificate of every caller, and reads its own afresh for each connection."""

    def current() -> grpc.ServerCertificateConfiguration:
        pem = tls.read()
        return grpc.ssl_server_certificate_configuration(
            [(pem.key, pem.certificate)], pem.authority
        )

    return grpc.dynamic_ssl_server_credentials(
        current(), current, require_client_authentication=True
    )
