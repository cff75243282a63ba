"""A proxy on loopback that passes requests to a real S3 server, and spoils those it is told to."""

import threading
from collections import Counter
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit


def error(status, code):
    """Answers so, without asking the server. S3 sends spaces while it works."""
    body = f'<?xml version="1.0" encoding="UTF-8"?>\n  \n<Error><Code>{code}</Code></Error>'
    return lambda forward: (status, {"Content-Type": "application/xml"}, body.encode())


def cut_short(forward):
    return 200, {"Content-Type": "application/xml"}, b'<?xml version="1.0"?>\n  '


def pretended(forward):
    """Reports success, without asking the server."""
    return 200, {"ETag": '"1"'}, b"<Result><ETag>1</ETag></Result>"


def unanswered(forward):
    """The server does the work, and its answer is lost."""
    forward()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))

        def forward():
            with closing(HTTPConnection("127.0.0.1", self.server.s3_port)) as s3:
                s3.request(self.command, self.path, body, dict(self.headers))
                reply = s3.getresponse()
                return reply.status, dict(reply.headers), reply.read()

        call = self._call()
        self.server.calls[call] += 1
        fault = next(self.server.faults.get(call, iter(())), None)
        if answer := fault(forward) if fault else forward():
            status, headers, content = answer
            self.send_response_only(status)
            headers.pop("Transfer-Encoding", None)
            for name, value in ({"Content-Length": len(content)} | headers).items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(content)

    do_PUT = do_POST = do_HEAD = do_DELETE = do_GET  # noqa: N815

    def _call(self):
        query = parse_qs(urlsplit(self.path).query, keep_blank_values=True)
        if "uploadId" in query:
            return {"PUT": "part", "POST": "complete", "DELETE": "abort"}[self.command]
        if "uploads" in query:
            return "create"
        return "list" if "list-type" in query else self.command.lower()


@contextmanager
def faulty_s3(s3):
    """It has the `settings` of a new bucket, and counts its `calls`.

    Give its `faults` an iterator for "put", "create", "part", "complete" or "list".
    """
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as proxy:
        proxy.s3_port, proxy.faults, proxy.calls = s3.port, {}, Counter()
        url = f"http://127.0.0.1:{proxy.server_port}"
        proxy.settings = s3.new_bucket() | {"SMALLAREA_S3_URL": url}
        threading.Thread(target=proxy.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield proxy
        finally:
            proxy.shutdown()
