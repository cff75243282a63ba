"""Commands for servers: run everything in one process or one part alone, and migrate."""

import signal
import threading
from contextlib import ExitStack, closing
from typing import Annotated, Literal

import typer

from smallarea._cli.terminal import say
from smallarea_common.errors import SmallAreaError

app = typer.Typer()

_PORT = 8750
Port = Annotated[
    int | None, typer.Option(min=0, max=65535, metavar="N", help="0 takes any free one.")
]
Part = Literal[
    "gateway",
    "geography",
    "extraction",
    "statistics",
    "simulation",
    "export",
    "dask-scheduler",
    "dask-worker",
]


@app.command()
def serve(port: Port = None) -> None:
    """Run everything on this machine, by default on port 8750, and print a link to it."""
    from smallarea._home import Home, RunningServer
    from smallarea._launch import embedded
    from smallarea._monitor import monitored
    from smallarea_common.runtime.logs import log_to_stderr
    from smallarea_common.runtime.settings import read_settings

    settings = read_settings()
    port = (settings.port or _PORT) if port is None else port
    settings = settings.model_copy(update={"port": port, "host": "127.0.0.1"})
    log_to_stderr(settings.log_level)
    stop = _stop_signal()
    home = Home(settings.home)
    with home.serving(), ExitStack() as stack:
        token = settings.token.get_secret_value() if settings.token else home.owner_token()

        def announce(url: str) -> None:
            stack.enter_context(monitored(settings))
            home.announce(RunningServer(url, token))
            print(f"Serving at {url}\nSign in at {_link(url, token)}", flush=True)
            say("The link works once, within an hour. `smallarea open` makes another.")
            kept = "SMALLAREA_TOKEN" if settings.token else home.token_file
            say(f"The API is under {url}/api/v1, and its token is in {kept}. Ctrl-C stops.")

        with embedded(settings, token, announce=announce), stack:
            _wait(stop)


@app.command("open")
def open_browser() -> None:
    """Open the running server in a browser, signed in as its owner, and print the link."""
    import webbrowser

    from smallarea._home import Home
    from smallarea_common.runtime.settings import read_settings, require

    settings = read_settings()
    home = Home(settings.home)
    if settings.url:
        link = _link(settings.url, require(settings.token, "token", "the owner's token"))
    elif running := home.running_server():
        link = _link(running.url, running.token)
    else:
        raise SmallAreaError(f"No server is running on {settings.home}. Start `smallarea serve`.")
    print(link, flush=True)
    webbrowser.open(home.page_leading_to(link).as_uri())


@app.command()
def service(
    name: Annotated[Part, typer.Argument(metavar="NAME", help="The part to run.")],
    port: Port = None,
) -> None:
    """Run one part alone, as a cluster does.

    NAME is gateway, geography, extraction, statistics, simulation, export, dask-scheduler or
    dask-worker.
    """
    from smallarea._launch import alone
    from smallarea_common.runtime.logs import log_to_stderr
    from smallarea_common.runtime.settings import read_settings

    settings = read_settings()
    if port is not None:
        settings = settings.model_copy(update={"port": port})
    log_to_stderr(settings.log_level)
    stop = _stop_signal()
    with alone(name, settings) as address:
        print(f"Serving at {address}", flush=True)
        _wait(stop)


@app.command()
def migrate() -> None:
    """Bring the database's tables up to date. A gateway also does this when it starts."""
    from smallarea_common.runtime.settings import read_settings
    from smallarea_gateway.facade import Database

    with closing(Database(read_settings())) as database:
        database.migrate()
    print("The database is up to date.")


def _link(url: str, token: str) -> str:
    """The key is in the fragment, which a browser sends to no server and no proxy logs."""
    from smallarea._http import Http

    with closing(Http(url, token)) as http:
        key = http.send("POST", "/links").json()["key"]
    return f"{http.url}/sign-in#key={key}"


def _stop_signal() -> threading.Event:
    """Set by the first interrupt or SIGTERM. A second one ends the process at once."""
    stop = threading.Event()

    def handle(number: int, frame: object) -> None:
        signal.signal(number, signal.SIG_DFL)
        stop.set()

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, handle)
    return stop


def _wait(stop: threading.Event) -> None:
    # An endless wait would not wake for a signal that another thread happened to receive.
    while not stop.wait(0.2):
        pass
