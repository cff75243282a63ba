"""The gateway and the five services, each in a process of its own. Dask too, if asked."""

from contextlib import contextmanager

import smallarea
from smallarea_common.runtime.settings import SERVICES
from support.processes import free_port, smallarea_process

TOKEN = "token-of-the-test-cluster"


class Cluster:
    def __init__(self, folder, settings, gateways, dask):
        nodes = ("dask-scheduler", "dask-worker") if dask else ()
        ports = {name: free_port() for name in (*SERVICES, *nodes, *gateways)}
        if dask:
            self.scheduler = f"tcp://127.0.0.1:{ports['dask-scheduler']}"
            settings = settings | {"SMALLAREA_DASK_SCHEDULER": self.scheduler}
        self.metrics_ports = {name: free_port() for name in ports}
        self.settings = settings | {
            "SMALLAREA_TOKEN": TOKEN,
            "SMALLAREA_SERVICE_TOKEN": "credential-of-the-test-cluster",
            **{f"SMALLAREA_{n.upper()}_ADDRESS": f"127.0.0.1:{ports[n]}" for n in SERVICES},
        }
        self.parts = {
            name: smallarea_process(
                "service",
                "gateway" if name in gateways else name,
                log=folder / f"{name}.log",
                port=port,
                # A home each: the parts share nothing but the store.
                env=self.settings
                | {
                    "SMALLAREA_HOME": folder / name,
                    "SMALLAREA_METRICS_PORT": self.metrics_ports[name],
                },
            )
            for name, port in ports.items()
        }

    def url(self, gateway="gateway"):
        return f"http://127.0.0.1:{self.parts[gateway].port}"

    def connect(self, gateway="gateway"):
        return smallarea.connect(self.url(gateway), token=TOKEN)


@contextmanager
def running_cluster(folder, settings, gateways=("gateway",), dask=False):
    cluster = Cluster(folder, settings, gateways, dask)
    started = [part.start() for part in cluster.parts.values()]
    try:
        for part in started:
            part.ready()
        yield cluster
    finally:
        for part in started:
            part.kill()
