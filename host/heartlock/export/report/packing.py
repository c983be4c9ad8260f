"""Packs a stream's signal and events for the viewer, whose signal.js and findings.js undo it."""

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
    """Without loss, in about a character a sample.

    The steps between samples are small. With the sign in the lowest bit, all but their lowest
    bytes are nearly always zero, so each of the four bytes is deflated with its own kind.
    """
    for start in range(0, len(samples), CHUNK_SAMPLES):
        steps = np.diff(samples[start : start + CHUNK_SAMPLES], prepend=np.int32(0))  # may wrap
        folded = ((steps << 1) ^ (steps >> _SIGN_SHIFT)).astype("<i4")
        planes = folded.view(np.uint8).reshape(-1, folded.itemsize).T
        deflater = zlib.compressobj(strategy=zlib.Z_RLE)  # a search for repeats would find none
        packed = deflater.compress(planes.tobytes()) + deflater.flush()
        yield base64.b64encode(packed).decode()


def described(result: StreamResult) -> dict[str, object]:
    """Times are samples from the first one."""
    sample, beats = result.sample, result.all(events.Beat)
    return {
        "rate": RATE,
        "start": result.ecg.start,
        "length": len(result.ecg.samples),
        "chunkSamples": CHUNK_SAMPLES,
        "highestMark": END,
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
