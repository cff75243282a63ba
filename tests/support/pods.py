"""Runs a release's containers as local processes, with their own commands and environment.

Only what a cluster would provide is replaced: addresses and ports, mounted folders and the image.
"""

import base64
import re
import shutil
import sys
from pathlib import Path

import httpx

from support.processes import Process, free_port, until
from support.programs import weed_command


class Pod:
    def __init__(self, release, part, folder):
        self._release, self._part = release, part
        self.container = release.container(part)
        self.ports = {port["containerPort"]: free_port() for port in self._declared}
        self.folder = folder / part
        self.mounts = {}
        volumes = {volume["name"]: volume for volume in release.pods[part]["spec"]["volumes"]}
        for mount in self.container["volumeMounts"]:
            self.mounts[mount["mountPath"]] = place = self.folder / mount["name"]
            place.mkdir(parents=True, exist_ok=True)
            if secret := volumes[mount["name"]].get("secret"):
                for key, value in secret_of(release, secret["secretName"]).items():
                    (place / key).write_text(value)

    @property
    def _declared(self):
        return self.container.get("ports", [])

    def port(self, name):
        (number,) = (port["containerPort"] for port in self._declared if port["name"] == name)
        return self.ports[number]

    def start(self, addresses, more=()):
        """`addresses` maps each text that names a Service to what stands for it here."""
        self.env = {
            variable["name"]: self._local(self._value(variable), addresses)
            for variable in self.container["env"]
        }
        (program,) = self.container["command"]
        arguments = [self._local(argument, addresses) for argument in self.container["args"]]
        command = [Path(sys.executable).with_name(program), *arguments, *more]
        if program == "weed":
            command = weed_command(command[1:])
        env = self.env | {"TMPDIR": self.mounts["/tmp"]}
        self.process = Process(command, self.folder / "log", env=env).start()
        return self

    def get(self, port, path):
        return httpx.get(f"http://127.0.0.1:{self.port(port)}{path}", trust_env=False, timeout=30)

    def passes(self, probe):
        request = self.container[probe]["httpGet"]
        try:
            return self.get(request["port"], request["path"]).is_success
        except httpx.TransportError:
            return False

    def await_probe(self, probe):
        def passed():
            assert "Error:" not in self.process.output, self.process.output
            return self.passes(probe)

        until(passed, 280, f"{self._part}'s {probe}")

    def seed_kernels(self, package):
        """Fill numba's cache from the checkout's, as in a container that has restarted."""
        from numba.core.caching import UserProvidedCacheLocator

        (variable,) = (each for each in self.container["env"] if each["name"] == "NUMBA_CACHE_DIR")
        cache = Path(self._local(variable["value"], {}))
        for file in Path(package.__file__).parent.rglob("__pycache__/*.nb[ic]"):
            source = str(file.parents[1] / "any.py")
            place = cache / UserProvidedCacheLocator.get_suitable_cache_subpath(source)
            place.mkdir(parents=True, exist_ok=True)
            shutil.copy(file, place)

    def _value(self, variable):
        if "value" in variable:
            return variable["value"]
        if reference := variable["valueFrom"].get("secretKeyRef"):
            return secret_of(self._release, reference["name"])[reference["key"]]
        return {"status.podIP": "127.0.0.1"}[variable["valueFrom"]["fieldRef"]["fieldPath"]]

    def _local(self, text, addresses):
        for address, local in addresses.items():
            if address in text:
                return text.replace(address, local)
        flag, value = re.fullmatch(r"(-[\w.]+=)?(.*)", text).groups("")
        if value.isdigit():
            return f"{flag}{self.ports.get(int(value), value)}"
        for path, place in self.mounts.items():
            if f"{value}/".startswith(f"{path}/"):
                return f"{flag}{place}{value.removeprefix(path)}"
        return text.replace("0.0.0.0", "127.0.0.1")


def secret_of(release, name):
    data = release.named("Secret")[name]["data"]
    return {key: base64.b64decode(value).decode() for key, value in data.items()}


def service_addresses(release, pods):
    """What the cluster's DNS would do: follow each Service's selector and ports to a pod."""
    addresses = {}
    for name, service in release.named("Service").items():
        (part,) = release.selected(service["spec"]["selector"])
        for port in service["spec"]["ports"]:
            local = pods[part].port(port["targetPort"])
            addresses[f"{name}:{port['port']}"] = f"127.0.0.1:{local}"
    return addresses
