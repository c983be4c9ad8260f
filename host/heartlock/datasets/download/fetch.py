"""Downloads a database into its folder.

Files are staged in a hidden sibling folder and moved only when all are complete, so that no other
command reads a partial download.
"""

import shutil
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from zipfile import ZipFile

import filelock

from heartlock.datasets.download import listing
from heartlock.datasets.download.catalogue import Archive, Database
from heartlock.datasets.download.listing import File
from heartlock.datasets.download.meter import Meter
from heartlock.datasets.download.server import Server
from heartlock.errors import InputError

# Most files are small, so a single connection would be limited by latency.
_CONNECTIONS = 4


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    folder.parent.mkdir(parents=True, exist_ok=True)
    lock = filelock.FileLock(folder.with_name(f".{folder.name}.lock"), blocking=False)
    try:
        with lock:
            yield
    except filelock.Timeout:
        raise InputError(f"Another process is fetching {folder}. Wait for it.") from None


class _Job:
    def __init__(self, database: Database, folder: Path, server: Server) -> None:
        self.meter = Meter()
        self._database = database
        self._folder = folder
        self._staging = folder.with_name(f".{folder.name}.partial")
        self._server = server

    def run(self) -> None:
        if self._database.archive:
            new = self._stage_archive(self._database.archive)
        else:
            checksums = self._server.text(self._database.checksums)
            new = self._missing(listing.in_checksums(self._database, checksums))
            self._download(new)
        self._publish(new)

    def _missing(self, files: list[File]) -> list[File]:
        """A file that differs may be someone's own work, so it is never overwritten."""
        missing = []
        for file in files:
            path = self._folder / file.name
            if not path.exists():
                missing.append(file)
            elif not file.is_whole_at(path):
                raise InputError(
                    f"{path} differs from PhysioNet's, and has been left as it is.\n"
                    "Move it or its folder away, and run the command again."
                )
        return missing

    def _download_one(self, file: File) -> None:
        listener = partial(self.meter.add, file.name)
        self._server.download(file, self._staging / file.name, listener)
        listener(0, 1)

    def _download(self, files: list[File]) -> None:
        if not files:
            return
        with self.meter.showing(len(files)), ThreadPoolExecutor(_CONNECTIONS) as pool:
            try:
                for download in as_completed(pool.submit(self._download_one, f) for f in files):
                    download.result()
            except BaseException:  # Ctrl-C too
                self._server.close()
                pool.shutdown(cancel_futures=True)
                raise

    def _stage_archive(self, archive: Archive) -> list[File]:
        """Unpacks the archive, and keeps it: later checks have no other source of checksums."""
        new = self._missing([File(archive.name, archive.name, archive.sha256)])
        self._download(new)
        with ZipFile((self._staging if new else self._folder) / archive.name) as opened:
            members = self._missing(listing.in_archive(self._database, opened))
            self._staging.mkdir(exist_ok=True)
            for file in members:
                (self._staging / file.name).write_bytes(opened.read(file.source))
        return new + members

    def _publish(self, files: list[File]) -> None:
        if not self._folder.exists():
            self._staging.rename(self._folder)
            return
        for file in files:
            target = self._folder / file.name
            target.parent.mkdir(exist_ok=True)
            shutil.move(self._staging / file.name, target)
        shutil.rmtree(self._staging, ignore_errors=True)


def fetch(database: Database, folder: Path, mirror: str) -> int:
    """Checks what is in `folder` and adds the rest. Returns the number of bytes downloaded."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Move it away, or choose another --data.")
    address = f"{mirror.rstrip('/')}/{database.project}/{database.version}"
    with _locked(folder), closing(Server(address)) as server:
        job = _Job(database, folder, server)
        job.run()
    return job.meter.bytes
