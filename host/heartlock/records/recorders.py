"""The files of Kardia, Movesense and Health Auto Export."""

import codecs
import io
import json
import re
import struct
from typing import Any

import numpy as np

from heartlock.records import channels, containers, tables, units
from heartlock.records.columns import Column
from heartlock.records.selection import Selection
from heartlock.records.signal import Signal
from heartlock.records.wording import damage_reported

_BYTES_MAX = 1 << 28

# A Kardia file has a signature and a version, and then blocks, each with a checksum.
_KARDIA_MARK, _KARDIA_BLOCKS_AT = b"ALIVE\0\0\0", 12
_BLOCK_START, _CHECKSUM = struct.Struct("<4sI"), struct.Struct("<I")
_CHECKSUM_RANGE = 1 << 32
_KARDIA_FORMAT = struct.Struct("<xHH")  # the rate, and nanovolts in a count
_KARDIA_LEADS = {
    b"ecg ": "I",
    b"ecg2": "II",
    b"ecg3": "III",
    b"ecg4": "aVR",
    b"ecg5": "aVL",
    b"ecg6": "aVF",
}


def _kardia(data: bytes, name: str, selection: Selection) -> Signal:
    blocks, start = {}, _KARDIA_BLOCKS_AT
    while start < len(data):
        kind, size = _BLOCK_START.unpack_from(data, start)
        end = start + _BLOCK_START.size + size
        if _CHECKSUM.unpack_from(data, end) != (sum(data[start:end]) % _CHECKSUM_RANGE,):
            raise ValueError("a checksum is wrong")
        blocks[kind], start = data[end - size : end], end + _CHECKSUM.size
    rate, nanovolts = _KARDIA_FORMAT.unpack_from(blocks[b"fmt "])
    leads = {lead: blocks[kind] for kind, lead in _KARDIA_LEADS.items() if kind in blocks}
    names, wanted = list(leads), selection.channel
    lead = names[0 if wanted is None else channels.channel_asked_for(names, wanted)]
    notes = channels.choice_notes(names, 0) if wanted is None else ()
    return Signal(np.frombuffer(leads[lead], "<i2") * float(nanovolts), lead, rate, "nV", notes)


def _health_auto_export(data: bytes, name: str, selection: Selection) -> Signal:
    document = json.loads(data)
    ecgs = sorted(document.get("data", document)["ecg"], key=lambda each: str(each.get("start")))
    starts = [str(each.get("start")) for each in ecgs]
    index, notes = channels.choose_recording(starts, selection.channel)
    points = ecgs[index]["voltageMeasurements"]
    values = np.array([each["voltage"] for each in points], float)
    rate = float(ecgs[index]["samplingFrequency"])
    return Signal(values, "Lead I", rate, units.volts(points[0].get("units", "")), notes)


def _movesense(data: bytes, name: str, selection: Selection) -> Signal:
    """Its logs nest the packets in several ways, or list them, so they are taken from anywhere."""
    packets: list[dict[str, Any]] = []
    listed = b"[%s]" % re.sub(rb"}\s*{", b"},{", data.lower().removeprefix(codecs.BOM_UTF8))
    json.loads(listed, object_hook=lambda each: packets.append(each) if "samples" in each else each)
    lengths = [len(each["samples"]) for each in packets]
    values = np.concatenate([np.array(each["samples"], float) for each in packets])
    stamps = np.full(len(values), np.nan)
    stamps[np.cumsum(lengths) - lengths] = [each["timestamp"] for each in packets]
    signal = Signal(values, "ECG", None, "mV" if b"ECGmV" in data else None)
    return tables.by_clock(signal, Column("Timestamp", None), stamps, selection.rate, name)


def read(file: io.BufferedReader, name: str, selection: Selection) -> Signal | None:
    """Returns None, having taken nothing from `file`, unless it is one of these."""
    start = file.peek()
    is_json = start.lstrip(b"\xef\xbb\xbf \r\n\t[").startswith(b"{")
    if start.startswith(_KARDIA_MARK):
        kind, parse = "Kardia file", _kardia
    elif is_json and re.search(rb'(?i)"samples"\s*:\s*\[', start):
        kind, parse = "Movesense log", _movesense
    elif is_json and re.search(rb'"voltageMeasurements"|"data"\s*:\s*\{\s*"(ecg|metrics)"', start):
        kind, parse = "Health Auto Export file, or has no ECG", _health_auto_export
    else:
        return None
    containers.check_size(len(data := file.read(_BYTES_MAX + 1)), name, _BYTES_MAX)
    with damage_reported(name, kind):
        return parse(data, name, selection)
