import json
import struct
import tracemalloc
import zipfile

import numpy as np
import pytest

from heartlock.power import log
from heartlock.power.trace import Block, Origin, Source
from support.commands import host

MEASURED = Origin(Source.MEASURED, volts=3.0)


def written(path, origin=MEASURED):
    microamps = np.float32([1.5, 439.453, np.nan, np.nan, 3300, 2, 2, 2])
    block = Block(microamps, np.uint8([0, 0x81, 0, 0, 2, 0x12, 0, 0]))
    with log.keep(origin, np.inf, [path], None) as kept:
        kept.add(block.first(3))
        kept.add(Block(block.microamps[3:], block.logic[3:]))
    return block


def test_the_bytes_are_those_of_nordics_app(tmp_path):
    written(tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_text().splitlines()[:4] == [
        "Timestamp(ms),Current(uA),D0-D7",
        "0.00,1.500,00000000",
        "0.01,439.453,10000001",
        "0.04,3300.000,01000000",
    ]
    written(tmp_path / "a.ppk2")
    with zipfile.ZipFile(tmp_path / "a.ppk2") as archive:
        assert archive.read("session.raw")[6:12] == struct.pack("<f", 439.453) + b"\x95\x56"
        metadata, minimap = (json.loads(archive.read(n)) for n in ("metadata.json", "minimap.raw"))
    assert (metadata["formatVersion"], metadata["metadata"]["samplesPerSecond"]) == (2, 100_000)
    assert minimap["data"]["max"][4] == {"x": 45, "y": 3_300_000}


@pytest.mark.parametrize("name", ["a.csv", "a.ppk2"])
@pytest.mark.parametrize("origin", [MEASURED, Origin(Source.ESTIMATED, assumptions=("One", "Two"))])
def test_a_log_reads_back_with_its_gaps_and_says_where_it_came_from(tmp_path, name, origin):
    block = written(tmp_path / name, origin)
    with log.read(tmp_path / name) as (found, blocks):
        (read,) = blocks
    assert (found.source, found.rate, found.assumptions) == (origin.source, 1e5, origin.assumptions)
    assert np.array_equal(read.microamps, block.microamps, equal_nan=True)
    assert np.array_equal(read.logic, block.logic)


@pytest.mark.parametrize(
    ("text", "seconds", "beats"),
    [
        ("\ufeffTimestamp(ms),Current(uA),D0-D7\r\n5,1,0000X---\r\n6,3,00001---\r\n\r\n", 0.002, 1),
        ("Current(uA)\n1\n3\n", 0, 0),
        ("Timestamp(ms),Current(uA),D3,D4\n0,1,0,0\n100,3,0,1\n", 0.2, 1),
    ],
)
def test_the_apps_other_exports(tmp_path, text, seconds, beats):
    (tmp_path / "a.csv").write_text(text, "utf-8", newline="")
    summary = host("power-profile", "--from", tmp_path / "a.csv", "--json").summary
    assert (summary["mean_ua"], summary["seconds"], summary["beats"]) == (2, seconds, beats)


@pytest.mark.parametrize(
    ("name", "data", "words"),
    [
        ("a.csv", b"", "no column"),
        ("a.csv", b"Current(uA)\n", "no samples"),
        ("a.csv", b"\xff\xfe\x00", "not a log"),
        ("a.csv", b"Timestamp(ms),Current(uA)\n0,1\n1\n", "too short"),
        ("a.csv", b"Timestamp(ms),Current(uA)\n0,1\n1,x\n", "not a log"),
        ("a.csv", b"Timestamp(ms),Current(uA)\n0,1\n1,1\n2,1\n1,1\n", "go back"),
        ("a.csv", b"Timestamp(ms),Current(uA)\n0,1\n1,1\n2,1\n1e15,1\n", "jump"),
        ("a.ppk2", b"x\x9c", "format 2"),
        ("a.txt", b"", ".csv or a .ppk2"),
    ],
)
def test_a_bad_log_is_named(tmp_path, name, data, words):
    (tmp_path / name).write_bytes(data)
    result = host("power-profile", "--from", tmp_path / name)
    assert (result.status, words in result.err) == (2, True)


def test_a_longer_log_takes_no_more_memory(tmp_path):
    def peak_bytes(seconds):
        block = Block(np.full(50_000, 3, np.float32), np.zeros(50_000, np.uint8))
        tracemalloc.start()
        with log.keep(MEASURED, np.inf, [tmp_path / f"{seconds}.ppk2"], None) as kept:
            for _ in range(2 * seconds):
                kept.add(block)
            peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    assert peak_bytes(60) < 1.1 * peak_bytes(2)
