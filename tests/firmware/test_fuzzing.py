"""Short, seeded runs of libFuzzer. HEARTLOCK_FUZZ_FACTOR makes them that many times longer."""

import os
import re
import subprocess

import pytest

import sources
from heartlock.link import cobs, messages
from heartlock.link.messages import Command, Header
from heartlock.model import blob
from heartlock.native import model_folders
from support import own_models, waveforms
from support.c_programs import BUILT_IN, Builder, C, find_compiler

pytestmark = [pytest.mark.thorough, pytest.mark.xdist_group("fuzzing")]

FACTOR = int(os.environ.get("HEARTLOCK_FUZZ_FACTOR", "1"))


def unhashed(model):
    """Zeroes a blob's hash, because the fuzz builds' CRC is always 0."""
    return model[:4] + bytes(4) + model[8:]


@pytest.fixture(scope="module")
def fuzz(tmp_path_factory):
    work = tmp_path_factory.mktemp("fuzzing")
    for model in map(model_folders.load, BUILT_IN):
        name = model_folders.header_name(blob.unpack(model).task)
        (work / name).write_text(model_folders.c_header(unhashed(model)))
    compiler = find_compiler("clang", "clang-14")
    builder = Builder(compiler, work, ["-fsanitize=fuzzer-no-link"], [work])

    def run(name, seeds, runs, *, is_bench=False):
        """Returns the edges that the seeds reach, and those that the whole run does."""
        files = [*sources.portable_sources(is_wearable=not is_bench), C / "fuzz" / "blind_crc32.c"]
        files.remove(sources.CORE / "util" / "crc32.c")
        files += [C / "harness" / "harness.c", C / "harness" / "flash.c"]
        flags = ["-fsanitize=fuzzer", f"-DIS_BENCH={is_bench:d}"]
        program = builder.link(name, [C / "fuzz" / f"{name}.c", *files], flags)
        corpus = tmp_path_factory.mktemp("corpus")
        for index, seed in enumerate(seeds):
            (corpus / str(index)).write_bytes(seed)
        command = [program, "-seed=1", f"-runs={runs * FACTOR}", "-timeout=20", corpus]
        result = subprocess.run(command, cwd=work, capture_output=True, text=True, check=False)
        assert result.returncode == 0, result.stderr[-6000:]
        first, last = re.findall(r"(?:INITED|DONE) +cov: (\d+)", result.stderr)
        return int(first), int(last)

    return run


def session(*requests):
    bodies = [
        Header(messages.VERSION, command, sequence).pack() + payload
        for sequence, (command, payload) in enumerate([(Command.HELLO, b"abcd"), *requests])
    ]
    return b"".join(cobs.encode(body + bytes(4)) + b"\0" for body in bodies)


@pytest.mark.parametrize("is_bench", [True, False])
def test_the_frame_parser_and_the_commands_behind_it(fuzz, is_bench):
    name, samples = b"wearer".ljust(32, b"\0"), waveforms.synthetic([100], 250).tobytes()
    ending = [(Command.SAMPLES, samples), (Command.POLL, b""), (Command.FINISH, b"")]
    jobs = [session((command, name), *ending) for command in Command]
    jobs.append(session((Command.MONITOR, messages.Monitor().pack()), *ending))
    jobs.append(session((Command.DIARY, messages.ReadDiary(1, 1, 40).pack()), (Command.SAVE, b"")))
    seeds = [bytes([unlocked]) + job for job in jobs for unlocked in (0, 1)]
    before, after = fuzz("frames", seeds, 8_000, is_bench=is_bench)
    assert 500 < before < after


def test_the_model_loader(fuzz, int8_models):
    seeds = [model_folders.load(name) for name in [*BUILT_IN, "lasso", "coprocessor"]]
    seeds += map(own_models.as_blob, int8_models.values())
    before, after = fuzz("model", map(unhashed, seeds), 30_000)
    assert 300 < before < after


def test_the_flash_mount(fuzz):
    logs = (0, 32, 44, 52, 54, 55)  # the blocks of 256 bytes that hold records
    seeds = [bytes([block, place, 0, 1]) for block in logs for place in range(0, 256, 4)]
    before, after = fuzz("mount", seeds, 15_000)
    assert 500 < before < after
