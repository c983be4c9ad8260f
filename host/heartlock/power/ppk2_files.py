"""Logs as the .ppk2 archives of Nordic's app, format 2. A sample that was lost is NaN."""

import time
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Annotated

import msgspec
import numpy as np

from heartlock.errors import InputError
from heartlock.power.overview import BINS_MAX, Overview
from heartlock.power.trace import CHANNELS, Block, Origin, Sink, Source

_VERSION = 2
_SESSION, _METADATA, _MINIMAP = "session.raw", "metadata.json", "minimap.raw"
_METADATA_BYTES_MAX = 1 << 20
_SAMPLE = np.dtype([("microamps", "<f4"), ("logic", ">u2")])
_SAMPLES_PER_READ = 100_000
_MINIMAP_FLOOR_NANOAMPS = 200

# Two bits a channel: 01 for low and 10 for high.
_PINS = np.arange(CHANNELS)
_LOGIC_CODES = ((1 + (np.arange(1 << CHANNELS)[:, None] >> _PINS & 1)) << 2 * _PINS).sum(axis=1)
_HIGH = 2


class _Session(msgspec.Struct, rename="camel"):
    samples_per_second: Annotated[float, msgspec.Meta(gt=0)]
    start_system_time: float | None = None


class _HeartlockMetadata(msgspec.Struct):
    source: Source = Source.MEASURED
    volts: float | None = None
    assumptions: tuple[str, ...] = ()


class _Metadata(msgspec.Struct, rename="camel"):
    format_version: int
    metadata: _Session
    heartlock: _HeartlockMetadata = msgspec.field(default_factory=_HeartlockMetadata)


def _minimap(overview: Overview, rate: float) -> dict[str, object]:
    """Returns the preview that Nordic's app shows, in microseconds and nanoamps."""
    middles, lowest, _, highest = overview.bins()

    def points(microamps: np.typing.NDArray[np.float64]) -> list[dict[str, float]]:
        nanoamps = np.fmax(1000 * microamps, _MINIMAP_FLOOR_NANOAMPS).tolist()
        times = (1e6 * middles / rate).tolist()
        return [{"x": x, "y": y} for x, y in zip(times, nanoamps, strict=True)]

    return {
        "lastElementFoldCount": overview.samples % overview.width,
        "data": {"length": len(middles), "min": points(lowest), "max": points(highest)},
        "maxNumberOfElements": BINS_MAX,
        "numberOfTimesToFold": overview.width,
    }


@contextmanager
def writer(path: Path, origin: Origin) -> Iterator[Sink]:
    """Creates a .ppk2 file, which must not exist, and yields a sink that appends to it."""
    overview = Overview()

    def write(block: Block) -> None:
        samples = np.zeros(len(block), _SAMPLE)
        samples["microamps"] = block.microamps
        samples["logic"] = np.where(np.isnan(block.microamps), 0, _LOGIC_CODES[block.logic])
        session.write(samples.tobytes())
        overview.add(block)

    ours = _HeartlockMetadata(origin.source, origin.volts, origin.assumptions)
    metadata = _Metadata(_VERSION, _Session(origin.rate, round(1000 * time.time())), ours)
    with zipfile.ZipFile(path, "x", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_METADATA, msgspec.json.encode(metadata))
        try:
            with archive.open(_SESSION, "w", force_zip64=True) as session:
                yield write
        finally:
            archive.writestr(_MINIMAP, msgspec.json.encode(_minimap(overview, origin.rate)))


def _blocks(session: IO[bytes]) -> Iterator[Block]:
    while data := session.read(_SAMPLES_PER_READ * _SAMPLE.itemsize):
        samples = np.frombuffer(data, _SAMPLE, len(data) // _SAMPLE.itemsize)
        is_high = samples["logic"][:, None] >> 2 * _PINS & 0b11 == _HIGH
        logic = np.packbits(is_high, axis=1, bitorder="little")[:, 0]
        is_finite = np.isfinite(samples["microamps"])
        yield Block(np.where(is_finite, samples["microamps"], np.float32("nan")), logic)


@contextmanager
def reader(path: Path) -> Iterator[tuple[Origin, Iterator[Block]]]:
    """Yields a .ppk2 log's origin and blocks. Raises InputError if the file is damaged."""
    try:
        with zipfile.ZipFile(path) as archive:
            with archive.open(_METADATA) as file:
                metadata = msgspec.json.decode(file.read(_METADATA_BYTES_MAX), type=_Metadata)
            if metadata.format_version != _VERSION:
                raise InputError(
                    f"{path} has format {metadata.format_version}, and only 2 is known."
                )
            ours = metadata.heartlock
            rate = metadata.metadata.samples_per_second
            with archive.open(_SESSION) as session:
                yield Origin(ours.source, rate, ours.volts, ours.assumptions), _blocks(session)
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, msgspec.DecodeError) as error:
        raise InputError(
            f"{path} is not a whole .ppk2 file of format 2: {error}. If an old version of Nordic's "
            "app made it, save it again from a new one."
        ) from error
