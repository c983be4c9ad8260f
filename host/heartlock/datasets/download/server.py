"""Downloads over HTTP, with retries, and resumes partial files."""

import threading
from collections.abc import Callable
from http import HTTPStatus
from http.client import responses
from pathlib import Path
from typing import TypeVar

import requests

from heartlock import __version__
from heartlock.datasets.download.listing import File
from heartlock.errors import DownloadError

T = TypeVar("T")

# Called for each chunk with its size in bytes, and the share of the file received so far.
Listener = Callable[[int, float], None]

RETRY_DELAYS_SECONDS = (1.0, 3.0, 10.0)

_TIMEOUT_SECONDS = 30
_CHUNK_BYTES = 1 << 16


class _TransientError(Exception):
    """Another try may succeed."""


def _cause(error: BaseException) -> str:
    """Describes the innermost exception, since the wrappers that requests adds are unreadable."""
    while inner := error.__cause__ or error.__context__:
        error = inner
    text = getattr(error, "strerror", None) or str(error)
    return text if text.isprintable() else "its answer makes no sense"


class Server:
    """One folder of a web server."""

    def __init__(self, address: str) -> None:
        self._address = address
        self._is_closed = threading.Event()
        self._session = requests.Session()
        # Refuse compression: a Range header would count compressed bytes, not those on disk.
        self._session.headers["Accept-Encoding"] = "identity"
        self._session.headers["User-Agent"] = f"heartlock/{__version__}"

    def close(self) -> None:
        """Closes the session. Downloads in other threads stop at their next chunk."""
        self._is_closed.set()
        self._session.close()

    def text(self, name: str) -> str:
        """Downloads a text file."""
        return self._retrying(name, lambda: self._get(name).text)

    def download(self, file: File, path: Path, listener: Listener) -> None:
        """Downloads or resumes `file` at `path`. Raises DownloadError unless its checksum fits."""
        if not file.is_whole_at(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            self._retrying(file.source, lambda: self._complete(file, path, listener))

    def _retrying(self, name: str, attempt: Callable[[], T]) -> T:
        delays = list(RETRY_DELAYS_SECONDS)
        while True:
            try:
                return attempt()
            except (requests.RequestException, _TransientError) as error:
                if not delays or self._is_closed.wait(delays.pop(0)):
                    raise DownloadError(
                        f"Cannot download {self._address}/{name}: {_cause(error)}.\n"
                        "What has arrived is kept. Run the command again to carry on."
                    ) from error

    def _get(self, name: str, start: int = 0) -> requests.Response:
        address = f"{self._address}/{name}"
        headers = {"Range": f"bytes={start}-"} if start else {}
        response = self._session.get(
            address, headers=headers, stream=True, timeout=_TIMEOUT_SECONDS
        )
        if response.ok:
            return response
        response.close()
        status = response.status_code
        if start and status == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
            return self._get(name)
        answer = f"the server answers {status} {responses.get(status, '')}".strip()
        if status >= HTTPStatus.INTERNAL_SERVER_ERROR or status == HTTPStatus.TOO_MANY_REQUESTS:
            raise _TransientError(answer)
        raise DownloadError(f"Cannot download {address}: {answer}.")

    def _complete(self, file: File, path: Path, listener: Listener) -> None:
        held = path.stat().st_size if path.exists() else 0
        with self._get(file.source, held) as response:
            is_resumed = response.status_code == HTTPStatus.PARTIAL_CONTENT
            self._save(response, path, held if is_resumed else 0, listener)
        if not file.is_whole_at(path):
            path.unlink()
            raise _TransientError("it arrives with the wrong checksum")

    def _save(
        self, response: requests.Response, path: Path, start: int, listener: Listener
    ) -> None:
        length = response.headers.get("Content-Length", "")
        size = start + int(length) if length.isdecimal() else None
        with path.open("ab" if start else "wb") as output:
            for chunk in response.iter_content(_CHUNK_BYTES):
                if self._is_closed.is_set():
                    raise _TransientError("it was stopped")
                output.write(chunk)
                listener(len(chunk), output.tell() / size if size else 0)
