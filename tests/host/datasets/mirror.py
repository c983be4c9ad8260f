"""A local web server that is laid out as PhysioNet is, and that can be told to misbehave."""

import hashlib
import threading
from collections import defaultdict
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

CUT_OFF, CORRUPT, NO_RANGES = "cut off", "corrupt", "no ranges"


def sha256(content):
    return hashlib.sha256(content).hexdigest()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path.split("/", 3)[-1]
        start = int(self.headers.get("Range", "bytes=0-").removeprefix("bytes=").rstrip("-"))
        self.server.starts[name].append(start)
        fault = next(self.server.faults[name], None)
        content = self.server.files.get(self.path)
        if isinstance(fault, HTTPStatus):
            self.send_error(fault)
        elif content is None:
            self.send_error(HTTPStatus.NOT_FOUND)
        elif start and start >= len(content):
            self.send_error(HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE)
        else:
            self._send(content, 0 if fault == NO_RANGES else start, fault)

    def _send(self, content, start, fault):
        body = content[start:]
        self.send_response(HTTPStatus.PARTIAL_CONTENT if start else HTTPStatus.OK)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        if fault == CORRUPT:
            body = body[:-1] + bytes([body[-1] ^ 1])
        self.wfile.write(body[: len(body) // 2] if fault == CUT_OFF else body)

    def log_message(self, *_):
        pass


class Mirror(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.address = f"http://127.0.0.1:{self.server_port}"
        self.files = {}
        self.faults = defaultdict(lambda: iter(()))  # by file: what goes wrong at each request
        self.starts = defaultdict(list)  # by file: the first byte that each request asked for
        threading.Thread(target=self.serve_forever, args=[0.005], daemon=True).start()

    def stop(self):
        self.shutdown()
        self.server_close()

    def publish(self, folder, files, *, checksums="SHA256SUMS.txt"):
        if checksums:
            within = checksums[: checksums.rfind("/") + 1]
            lines = [
                f"{sha256(data)} {name.removeprefix(within)}\n" for name, data in files.items()
            ]
            files = files | {checksums: "".join(lines).encode()}
        self.files |= {f"/{folder}/{name}": content for name, content in files.items()}
