"""A webhook receiver on loopback."""

import json
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.calls.append((self.path, self.headers, body))
        with suppress(OSError):
            self.wfile.write(self.server.preamble)
            if self.server.status:
                self.send_response(self.server.status)
                self.send_header("Location", "/elsewhere")
                if self.server.retry_after:
                    self.send_header("Retry-After", self.server.retry_after)
                self.end_headers()
            while self.server.endless and not self.server.closing.wait(0.002):
                self.wfile.write(self.server.endless)

    def log_message(self, *_):
        pass


class Receiver(ThreadingHTTPServer):
    """Sends `preamble`, then a reply with `status` if there is one, then `endless` over and over."""

    def __init__(self, tls):
        super().__init__(("127.0.0.1", 0), Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.preamble = self.endless = b""
        self.retry_after = ""
        self.url = f"http://127.0.0.1:{self.server_port}/hook?token=1"
        self.calls, self.status, self.closing = [], 204, threading.Event()

    def events(self):
        return [json.loads(body) for _, _, body in self.calls]


@contextmanager
def receiving(tls=None):
    with Receiver(tls) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()
