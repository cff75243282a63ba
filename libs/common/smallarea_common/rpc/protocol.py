"""What both ends of a call agree on."""

from importlib import import_module

from google.protobuf.descriptor import ServiceDescriptor

CREDENTIAL = "authorization"
STUDY_ID = "smallarea-study"
TRACE = "smallarea-trace-bin"
"""Sent with every error that a service raises, which tells it from one of the network's."""
ACCEPTED = "smallarea-accepted"
"""Sent before work starts, which tells a service that died from one that was never reached."""

LONGEST_MESSAGE = 4000
KEEPALIVE_MS = 20_000
BOTH_ENDS = [
    ("grpc.keepalive_time_ms", KEEPALIVE_MS),
    ("grpc.keepalive_timeout_ms", 60_000),
    ("grpc.http2.max_pings_without_data", 0),
    # An error's message and trace travel as metadata, where the default limit is 8 KB.
    ("grpc.max_metadata_size", 128 << 10),
    ("grpc.absolute_max_metadata_size", 256 << 10),
]


def descriptor(name: str) -> ServiceDescriptor:
    module = import_module(f"smallarea_common.v1.{name}_pb2")
    service: ServiceDescriptor = module.DESCRIPTOR.services_by_name[f"{name.title()}Service"]
    return service
