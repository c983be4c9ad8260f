"""Streams days of ECG with known episodes through `native`, and checks the diary against both.

It then reads the whole device through the emulated board, to count the bytes and the round trips.
"""

import argparse
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

import synthetic_rhythms as rhythms
from heartlock.devices import episodes
from heartlock.devices.client import ProtocolClient
from heartlock.devices.diary import Diary, LoggedEpisode, read_diary
from heartlock.emulator.board import HERTZ, EmulatedBoard
from heartlock.emulator.cycles import CycleCounter
from heartlock.link import messages
from heartlock.link.messages import BPM_ONE, Command, QualityState
from heartlock.native import builds, flash_file
from heartlock.native.transport import NativeTransport
from heartlock.samples import RATE, Samples

SECONDS_PER_DAY = 24 * 3600
SLOT = 400 * RATE  # samples that hold one episode
SLOTS_PER_PRESS = 100
EPISODES_PROMISED = 2000
CLOCK = 1_800_000_000


@dataclass
class Reported:
    """What a stream's events have said."""

    samples: int = 0
    beats: Counter[str] = field(default_factory=Counter)  # by label; in lower case if in noise
    episodes: list[messages.Episode] = field(default_factory=list)
    presses: list[float] = field(default_factory=list)  # seconds
    quality: int = QualityState.UNREADABLE

    def add(self, record: messages.Record) -> None:
        """Counts one record."""
        match record:
            case messages.Beat():
                is_good = self.quality == QualityState.GOOD
                self.beats[chr(record.label) if is_good else chr(record.label).lower()] += 1
            case messages.Quality():
                self.quality = record.state
            case messages.Episode():
                self.episodes.append(record)
            case messages.Progress():
                self.samples += record.taken


def feed(device: ProtocolClient, pieces: Iterable[Samples | None]) -> Reported:
    """Gives a monitoring job the pieces. None stands for a press of the button."""
    reported = Reported()
    for piece in pieces:
        if piece is None:
            device.ask(Command.PRESS)
            reported.presses.append(reported.samples / RATE)
            continue
        start = reported.samples
        while (done := reported.samples - start) < len(piece):
            samples = piece[done : done + device.samples_per_request].astype("<i4", copy=False)
            for record in device.ask(Command.SAMPLES, samples.tobytes()):
                reported.add(record)
    return reported


def stream(device: ProtocolClient, pieces: Iterable[Samples | None]) -> Reported:
    """Runs one whole monitoring job on the pieces."""
    device.request(messages.Monitor())
    reported = feed(device, pieces)
    for record in device.ask(Command.FINISH):
        reported.add(record)
    device.settle()
    return reported


def spliced(slots: int, counts: Counter[str]) -> Iterator[Samples | None]:
    """Yields a regular rhythm with an episode in each slot, and counts those by kind."""
    random, kinds = np.random.default_rng(0), list(rhythms.EPISODES)
    calm = rhythms.render(rhythms.regular(SLOT // rhythms.INTERVAL))
    lead_in = 100 * rhythms.INTERVAL
    for slot in range(slots):
        kind = kinds[slot % len(kinds)]
        counts[kind] += 1
        episode = rhythms.EPISODES[kind](*random.random(2))
        rest = SLOT - lead_in - len(episode)
        yield from (calm[:lead_in], episode, calm[: rest + -rest % rhythms.INTERVAL])
        if slot % SLOTS_PER_PRESS == 0:
            yield None
    yield calm[:lead_in]


def _as_reported(episode: LoggedEpisode) -> tuple[str, int, int, int]:
    rate = round((episode.heart_rate or 0) * BPM_ONE)
    return episode.kind, round(episode.time * RATE), round(episode.seconds * RATE), rate


def differences(diary: Diary, reported: Reported) -> Iterator[str]:
    """Names everything in which the diary differs from the stream, or lacks a strip."""
    beats: Counter[str] = Counter()
    for each in diary.trend:
        beats.update(each.classes)
        beats.update({label.lower(): count for label, count in each.classes_in_noise.items()})
    if +beats != reported.beats:
        yield f"beats: {beats} for {reported.beats}"
    if abs(sum(each.seconds for each in diary.trend) - reported.samples / RATE) > 1:
        yield "the time worn"
    if [round(each.time, 3) for each in diary.presses] != [round(t, 3) for t in reported.presses]:
        yield "the presses"

    name = episodes.kind_name
    found = [(name(e.kind), e.start, e.end - e.start, e.heart_rate) for e in reported.episodes]
    logged = sorted(map(_as_reported, diary.episodes))
    if len(logged) < min(len(found), EPISODES_PROMISED) or logged != sorted(found[-len(logged) :]):
        yield "the episode log"
    for kind in {*diary.totals, *(each[0] for each in found)}:
        of_kind, totals = [each for each in found if each[0] == kind], diary.totals[kind]
        lengths = [length for _, _, length, _ in of_kind]
        if (totals.count, round(totals.seconds * RATE)) != (len(lengths), sum(lengths)):
            yield f"the totals of {kind}"
        worst = [(totals.longest, of_kind[lengths.index(max(lengths))])]
        if totals.most_extreme:
            choose = min if kind == "bradycardia" else max
            worst.append((totals.most_extreme, choose(of_kind, key=lambda each: each[-1])))
        for episode, expected in worst:
            if _as_reported(episode) != expected or episode.strip is None:
                yield f"the worst {kind}, or its strip"


class _CountingBoard(EmulatedBoard):
    bytes_moved = round_trips = 0

    def write(self, data: bytes) -> None:
        self.bytes_moved += len(data)
        self.round_trips += any(data)  # the wake-up is all zeros
        super().write(data)

    def read(self, timeout: float) -> bytes:
        data = super().read(timeout)
        self.bytes_moved += len(data)
        return data


def measure_reading(flash: flash_file.Flash) -> str:
    """Reads the diary and every strip from the emulated board, and says what that took."""
    board = _CountingBoard(builds.image(), flash)
    device = ProtocolClient(board, "emu")
    counter, start = CycleCounter(board), board.timeline.now
    read_diary(device)
    stored = episodes.list_episodes(device).episodes
    for episode in stored:
        episodes.read_strip(device, episode)
    return (
        f"Reading the diary and {len(stored)} strips: {board.bytes_moved:,} bytes in "
        f"{board.round_trips:,} round trips; {board.timeline.now - start:.1f} s on the line and "
        f"{counter.cycles / HERTZ:.1f} s of counted cycles"
    )


def main() -> int:
    """Prints the results, and returns 1 if anything differs."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=float, default=14)
    parser.add_argument("--state", type=Path, help="an empty folder to keep the flash in")
    options = parser.parse_args()

    with flash_file.open_flash(options.state) as flash:
        device, counts = ProtocolClient(NativeTransport(flash), "native"), Counter[str]()
        device.set_clock(CLOCK)
        slots = int(options.days * SECONDS_PER_DAY * RATE / SLOT)
        reported = stream(device, spliced(slots, counts))
        diary = read_diary(device)
        print(f"{reported.beats.total():,} beats, {len(diary.trend):,} bins")
        print(f"{len(diary.episodes):,} of {len(reported.episodes):,} episodes are in the log")
        with_strip = sum(each.strip is not None for each in diary.presses)
        print(f"{len(diary.presses)} presses, {with_strip} with their strip")
        for kind, totals in diary.totals.items():
            print(f"{kind}: {counts[kind]} spliced in, {totals.count} counted")
        wrong = list(differences(diary, reported))
        print("Differs from the stream in:", "; ".join(wrong) or "nothing", flush=True)
        print(measure_reading(flash))
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
