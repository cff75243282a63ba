"""A real gRPC server, with a service whose behaviour each test chooses."""

import threading
import time
from types import SimpleNamespace

import grpc
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection_pb2, reflection_pb2_grpc

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.rpc.calling import Services
from smallarea_common.rpc.serving import Server
from smallarea_common.v1.geography_pb2 import MakeGridRequest, MakeGridResponse
from smallarea_common.v1.geography_pb2_grpc import GeographyServiceStub
from support.processes import until


@pytest.fixture
def served():
    service = SimpleNamespace(make_grid=lambda request, progress: MakeGridResponse(grid_key="k"))
    server = Server("geography", lambda: service, "secret")
    address = server.start("127.0.0.1", 0)
    services = Services({"geography": address}, "secret")
    with grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)]) as channel:
        yield SimpleNamespace(
            service=service,
            server=server,
            channel=channel,
            call=lambda *more: services.call(MakeGridRequest(), MakeGridResponse, *more),
        )
    services.close()
    server.stop()


def raising(error):
    def method(request, progress):
        raise error

    return method


def test_progress_arrives_while_the_call_runs(served):
    seen = []

    def slow(request, progress):
        progress(0.5, "Half way")
        until(lambda: seen)
        return MakeGridResponse(grid_key="done")

    served.service.make_grid = slow
    assert served.call(lambda *step: seen.append(step)).grid_key == "done"
    assert seen == [(0.5, "Half way")]


def test_a_caller_who_gives_up_stops_the_work(served):
    stopped = threading.Event()

    def endless(request, progress):
        try:
            until(lambda: progress(0.1, "Working"))
        except SmallAreaError:
            stopped.set()
            raise

    served.service.make_grid = endless
    with pytest.raises(KeyboardInterrupt):
        served.call(raising(KeyboardInterrupt()))
    assert stopped.wait(30)


def test_a_cancelled_call_ends_before_its_service_closes_and_logs_no_fault(served, caplog):
    events, stopping = [], threading.Event()

    def winding_up(request, progress):
        progress(0.1, "Working")
        stopping.wait(30)
        time.sleep(0.3)
        events.append("cut off at exit" if threading.current_thread().daemon else "ended")
        raise FileNotFoundError

    served.service.make_grid, served.service.close = winding_up, lambda: events.append("closed")
    with pytest.raises(KeyboardInterrupt):
        served.call(raising(KeyboardInterrupt()))
    stopping.set()
    served.server.stop()
    assert events == ["ended", "closed"]
    assert "Call failed" not in caplog.messages


@pytest.mark.parametrize(
    "kind", [Kind.INVALID, Kind.NOT_FOUND, Kind.TOO_LARGE, Kind.UNAVAILABLE, Kind.FULL]
)
def test_an_error_keeps_its_kind_and_its_words(served, kind):
    message = "Río Grande 東京 " * 250
    served.service.make_grid = raising(SmallAreaError(message, kind))
    with pytest.raises(SmallAreaError) as raised:
        served.call()
    assert (raised.value.kind, raised.value.message.strip()) == (kind, message.strip())


def test_the_text_of_an_unexpected_exception_goes_nowhere(served):
    served.service.make_grid = raising(KeyError("patient 4471"))
    with pytest.raises(SmallAreaError, match="unexpected KeyError") as raised:
        served.call()
    assert "test_rpc.py" in raised.value.trace
    assert "4471" not in raised.value.message + raised.value.trace


@pytest.mark.parametrize("metadata", [(), (("authorization", "Bearer wrong"),)])
def test_a_call_without_the_credential_is_refused(served, metadata):
    listing = iter([reflection_pb2.ServerReflectionRequest(list_services="")])
    reflect = reflection_pb2_grpc.ServerReflectionStub(served.channel).ServerReflectionInfo
    make_grid = GeographyServiceStub(served.channel).MakeGrid
    for method, request in ((make_grid, MakeGridRequest()), (reflect, listing)):
        with pytest.raises(grpc.RpcError) as raised:
            list(method(request, metadata=metadata))
        assert raised.value.code() is grpc.StatusCode.UNAUTHENTICATED


def test_health_is_open_and_reflection_names_the_service(served):
    checked = health_pb2_grpc.HealthStub(served.channel).Check(health_pb2.HealthCheckRequest())
    assert checked.status == checked.SERVING
    [reply] = reflection_pb2_grpc.ServerReflectionStub(served.channel).ServerReflectionInfo(
        iter([reflection_pb2.ServerReflectionRequest(list_services="")]),
        metadata=(("authorization", "Bearer secret"),),
    )
    assert reply.list_services_response.service[0].name == "smallarea.v1.GeographyService"


def test_a_stopped_service_is_reported_as_unavailable(served):
    served.server.stop()
    with pytest.raises(SmallAreaError, match="geography service is not answering") as raised:
        served.call()
    assert raised.value.kind is Kind.UNAVAILABLE


def test_a_service_that_failed_to_warm_up_still_answers(served, caplog):
    served.service.warm_up = lambda: 1 / 0
    served.server.warm_up()
    assert "Could not warm up" in caplog.messages
    assert served.call().grid_key == "k"
