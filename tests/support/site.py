"""A `smallarea serve` for a browser to visit."""

from contextlib import contextmanager

import smallarea
from support.accounts import XHR, Accounts, ok
from support.processes import free_port, smallarea_process, until

OWNER = "the-owner-token-of-these-tests"


class Site:
    """`client` is the owner's Python client, `http` the owner's httpx client under /api/v1."""

    def __init__(self, process, url, client):
        self.process, self.url, self.client = process, url, client
        self.accounts = Accounts(url, OWNER)
        self.http = self.accounts.owner

    def sign_owner_in(self, page):
        """As the printed link does."""
        key = {"key": ok(self.http.post("/links"))["key"]}
        assert page.request.post("/api/v1/session/link", data=key, headers=XHR).ok
        return page


@contextmanager
def serving(folder, **settings):
    port = free_port()
    url = f"http://127.0.0.1:{port}"
    settings |= {"home": folder / "home", "token": OWNER}
    env = {f"SMALLAREA_{name.upper()}": value for name, value in settings.items()}
    process = smallarea_process("serve", log=folder / "serve.log", port=port, env=env).start()
    try:
        until(lambda: "Serving at" in process.ready().output, what="the server")
        with smallarea.connect(url, token=OWNER) as client:
            yield Site(process, url, client)
    finally:
        process.stop()
