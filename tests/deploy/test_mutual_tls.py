"""Who gets into a gRPC service, a Dask scheduler and a Dask worker, and who does not."""

import socket
import ssl
from contextlib import closing, contextmanager
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import dask
import grpc
import pytest
import trustme
from distributed import Client
from grpc_health.v1 import health_pb2, health_pb2_grpc

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.rpc.calling import Services
from smallarea_common.rpc.channels import open_channel
from smallarea_common.rpc.serving import Server
from smallarea_common.runtime.settings import Settings
from smallarea_common.runtime.tls import SERVER_NAME, Pem, open_tls
from smallarea_common.v1.geography_pb2 import MakeGridRequest, MakeGridResponse
from smallarea_simulation.dask import clients as dask_clients
from smallarea_simulation.dask import nodes as dask_nodes
from smallarea_simulation.dask.tls import MutualTls
from support import cli
from support.processes import free_port, until

OURS, OTHER = trustme.CA(), trustme.CA()
YESTERDAY = datetime.now(UTC) - timedelta(days=1)
STRANGERS = {
    "no certificate": None,
    "another authority": OTHER.issue_cert(SERVER_NAME),
    "expired": OURS.issue_cert(SERVER_NAME, not_after=YESTERDAY),
}


def written(folder, issued=None):
    """Settings for a folder that trusts our authority, whoever issued its own certificate."""
    issued = issued or OURS.issue_cert(SERVER_NAME)
    folder.mkdir(exist_ok=True)
    OURS.cert_pem.write_to_path(folder / "ca.crt")
    issued.cert_chain_pems[0].write_to_path(folder / "tls.crt")
    issued.private_key_pem.write_to_path(folder / "tls.key")
    return Settings(tls_folder=folder)


@contextmanager
def geography(settings):
    service = SimpleNamespace(make_grid=lambda request, progress: MakeGridResponse(grid_key="k"))
    server = Server("geography", lambda: service, "secret", open_tls(settings))
    try:
        yield server, server.start("127.0.0.1", 0)
    finally:
        server.stop()


def call(services):
    return services.call(MakeGridRequest(), MakeGridResponse).grid_key


def caller(address, settings):
    return closing(Services({"geography": address}, "secret", open_tls(settings)))


@pytest.mark.parametrize("stranger", STRANGERS)
def test_a_service_refuses_a_stranger_even_the_health_check(tmp_path, stranger):
    ours = written(tmp_path / "ours")
    pem = Pem(OURS.cert_pem.bytes(), None, None)
    if issued := STRANGERS[stranger]:
        pem = open_tls(written(tmp_path / "theirs", issued)).read()
    with geography(ours) as (_, address), caller(address, ours) as services:
        with open_channel(address, pem) as channel, pytest.raises(grpc.RpcError) as refused:
            health_pb2_grpc.HealthStub(channel).Check(health_pb2.HealthCheckRequest(), 30)
        assert refused.value.code() == grpc.StatusCode.UNAVAILABLE
        assert call(services) == "k"


@pytest.mark.parametrize(
    "issued", [STRANGERS["another authority"], STRANGERS["expired"], OURS.issue_cert("other")]
)
def test_a_service_with_a_wrong_certificate_is_not_called_and_not_ready(tmp_path, issued):
    ours, theirs = written(tmp_path / "ours"), written(tmp_path / "theirs", issued)
    with geography(theirs) as (server, address), caller(address, ours) as services:
        assert not server.ready()
        with pytest.raises(SmallAreaError) as refused:
            call(services)
    assert refused.value.kind is Kind.UNAVAILABLE


def test_both_ends_of_a_call_take_up_a_renewed_certificate(tmp_path):
    settings = written(tmp_path, STRANGERS["expired"])
    with geography(settings) as (server, address), caller(address, settings) as services:
        with pytest.raises(SmallAreaError):
            call(services)
        written(tmp_path)
        assert call(services) == "k"
        assert server.ready()


@pytest.fixture(scope="module")
def nodes(tmp_path_factory):
    settings = written(tmp_path_factory.mktemp("tls"))
    ports = {"scheduler": free_port(), "worker": free_port()}
    joining = {"port": ports["worker"], "dask_scheduler": f"tls://127.0.0.1:{ports['scheduler']}"}
    with (
        pytest.MonkeyPatch.context() as patch,
        dask.config.set(dask_clients.QUIET),
    ):
        patch.setattr(dask_nodes, "_RENEW_SECONDS", 0.1)
        with (
            dask_nodes.scheduler(settings.model_copy(update={"port": ports["scheduler"]})) as head,
            dask_nodes.worker(settings.model_copy(update=joining)) as worker,
        ):
            until(worker.ready, what="the worker")
            yield SimpleNamespace(settings=settings, ports=ports, address=head.address)


def greeting(port, issued):
    """The node's certificate and its first bytes. Dask greets whoever it lets in."""
    context = ssl.create_default_context()
    OURS.configure_trust(context)
    if issued:
        issued.configure_cert(context)
    with (
        socket.create_connection(("127.0.0.1", port), 30) as plain,
        context.wrap_socket(plain, server_hostname=SERVER_NAME) as secure,
    ):
        try:
            return secure.getpeercert(binary_form=True), secure.recv(8)
        except (ssl.SSLError, ConnectionError):
            return None, b""


@pytest.mark.parametrize("node", ["scheduler", "worker"])
@pytest.mark.parametrize("stranger", STRANGERS)
def test_dask_refuses_a_stranger(nodes, node, stranger):
    assert not greeting(nodes.ports[node], STRANGERS[stranger])[1]
    assert greeting(nodes.ports[node], OURS.issue_cert(SERVER_NAME))[1]


def test_dask_takes_up_a_renewed_certificate(nodes):
    renewed = OURS.issue_cert(SERVER_NAME)
    written(nodes.settings.tls_folder, renewed)
    expected = ssl.PEM_cert_to_DER_cert(renewed.cert_chain_pems[0].bytes().decode())
    for port in nodes.ports.values():
        until(lambda port=port: greeting(port, renewed)[0] == expected, 30, "the new certificate")
    security = MutualTls(open_tls(nodes.settings))
    with Client(nodes.address, security=security, set_as_default=False) as client:
        assert client.submit(sum, [1, 2]).result(30) == 3


def test_the_simulation_service_sends_nothing_to_a_scheduler_of_another_authority(nodes, tmp_path):
    theirs = written(tmp_path, STRANGERS["another authority"])
    OTHER.cert_pem.write_to_path(tmp_path / "ca.crt")
    with (
        pytest.raises(SmallAreaError, match="not from the authority"),
        dask_clients.connected(nodes.address, 5, open_tls(theirs)),
    ):
        pass


def test_a_certificate_is_never_dropped_for_a_plain_address(tmp_path):
    with (
        pytest.raises(SmallAreaError, match="must start with tls://"),
        dask_clients.connected(f"tcp://127.0.0.1:{free_port()}", 1, open_tls(written(tmp_path))),
    ):
        pass


def test_dask_without_tls_keeps_to_loopback():
    env = {"SMALLAREA_HOST": "127.0.0.2"}
    refused = cli.smallarea("service", "dask-scheduler", env=env, ok=False)
    assert "Set SMALLAREA_TLS_FOLDER" in refused.stderr


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("ca.crt", None, "ca.crt: No such file"),
        ("ca.crt", b"", "not PEM"),
        ("tls.crt", b"text", "not PEM"),
        ("tls.key", OTHER.private_key_pem.bytes(), "not the certificate's"),
    ],
    ids=["missing", "empty", "not a certificate", "wrong key"],
)
def test_a_faulty_folder_is_explained(tmp_path, name, content, message):
    settings = written(tmp_path)
    (tmp_path / name).unlink()
    if content is not None:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(SmallAreaError, match=message):
        open_tls(settings)
