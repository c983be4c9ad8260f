"""Encodes a stream's signal and events for the viewer. signal.js and findings.js decode them."""

import base64
import zlib
from collections.abc import Iterator

import numpy as np

from heartlock import events
from heartlock.export.stream_result import StreamResult
from heartlock.samples import END, LEAD_OFF, RATE, Samples
from heartlock.util.formatting import about_wearer, printable

# About four minutes. The viewer unpacks only the chunks that it shows.
CHUNK_SAMPLES = 1 << 16

_SIGN_SHIFT = 31


def chunks(samples: Samples) -> Iterator[str]:
    """Yields the samples as base64 chunks: lossless, at about one character per sample.

    Differences between samples are small, so after zigzag encoding their upper bytes are nearly
    always zero. Grouping the bytes into four planes lets deflate compress those runs.
    """
    for start in range(0, len(samples), CHUNK_SAMPLES):
        differences = np.diff(
            samples[start : start + CHUNK_SAMPLES], prepend=np.int32(0)
        )  # may wrap
        zigzag = ((differences << 1) ^ (differences >> _SIGN_SHIFT)).astype("<i4")
        planes = zigzag.view(np.uint8).reshape(-1, zigzag.itemsize).T
        deflater = zlib.compressobj(strategy=zlib.Z_RLE)  # the data has runs, but no repeats
        packed = deflater.compress(planes.tobytes()) + deflater.flush()
        yield base64.b64encode(packed).decode()


def viewer_data(result: StreamResult) -> dict[str, object]:
    """Returns the events as JSON data for the viewer. Times are sample indices."""
    sample, beats = result.sample, result.all(events.Beat)
    return {
        "rate": RATE,
        "start": result.ecg.start,
        "length": len(result.ecg.samples),
        "chunkSamples": CHUNK_SAMPLES,
        "highestSentinel": END,
        "leadOff": LEAD_OFF,
        "beatTimes": [sample(beat.time) for beat in beats],
        "beatIntervals": [round((beat.rr or 0) * RATE) for beat in beats],
        "beatLabels": "".join(beat.label for beat in beats),
        "rhythmAlarms": [sample(alarm.time) for alarm in result.all(events.RhythmAlarm)],
        "shapeAlarms": [sample(alarm.time) for alarm in result.all(events.ShapeAlarm)],
        "qualities": [(sample(each.time), each.state) for each in result.all(events.Quality)],
        "episodes": [
            (sample(each.start), sample(each.end), each.kind) for each in result.all(events.Episode)
        ],
        "wearers": [
            (sample(each.time), printable(about_wearer(each))) for each in result.all(events.Wearer)
        ],
    }
