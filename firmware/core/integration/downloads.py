"""Fetches third-party archives through pip, by pinned hash, and unpacks the files we use."""

import shutil
import subprocess
import sys
import tarfile
import tempfile
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath


class DownloadError(Exception):
    """pip could not fetch an archive."""


@dataclass(frozen=True)
class Archive:
    """A package on the index, pinned by version and hash. `is_source` picks its sdist."""

    package: str
    version: str
    sha256: str
    parts: dict[str, str]  # for each file or folder to keep: its new path, and that in the archive
    is_source: bool = False


def _download(archive: Archive, folder: Path) -> Path:
    requirements = folder / "requirements.txt"
    requirements.write_text(f"{archive.package}=={archive.version} --hash=sha256:{archive.sha256}")
    form = "--no-binary" if archive.is_source else "--only-binary"
    command = [sys.executable, "-m", "pip", "download", "--no-deps", "--require-hashes"]
    command += [form, archive.package, "-r", str(requirements), "-d", str(folder / "archive")]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode != 0:
        reason = result.stderr.strip().splitlines()[-1:]
        raise DownloadError(
            f"pip could not download {archive.package} {archive.version}: {''.join(reason)}\n"
            "The first build needs pip to reach its package index."
        )
    return next((folder / "archive").iterdir())


def _new_path(archive: Archive, member: str) -> PurePosixPath | None:
    for new, old in archive.parts.items():
        if PurePosixPath(member).is_relative_to(old):
            return new / PurePosixPath(member).relative_to(old)
    return None


def _kept_files(archive: Archive, file: Path) -> Iterator[tuple[PurePosixPath, bytes]]:
    if archive.is_source:
        with tarfile.open(file) as tar:
            for member in tar:
                if (path := _new_path(archive, member.name)) and (data := tar.extractfile(member)):
                    yield path, data.read()
        return
    with zipfile.ZipFile(file) as wheel:
        for entry in wheel.infolist():
            if (path := _new_path(archive, entry.filename)) and not entry.is_dir():
                yield path, wheel.read(entry)


def unpack(archive: Archive, file: Path, folder: Path) -> None:
    """Writes only the archive's parts: the paths of some other files are too long for Windows."""
    for path, data in _kept_files(archive, file):
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_bytes(data)


def fetch(archive: Archive, cache: Path) -> Path:
    """Returns the folder that holds the archive's parts, downloading it the first time."""
    target = cache / f"{archive.package}-{archive.version}"

    def is_complete() -> bool:
        return all((target / part).exists() for part in archive.parts)

    if is_complete():
        return target
    print(f"Downloading {archive.package} {archive.version}", file=sys.stderr, flush=True)
    cache.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=cache) as temporary:
        work = Path(temporary)
        unpack(archive, _download(archive, work), work / "kept")
        # Renamed last, so that an interrupted download leaves nothing that looks complete.
        if not is_complete():
            shutil.rmtree(target, ignore_errors=True)
            (work / "kept").rename(target)
    return target
