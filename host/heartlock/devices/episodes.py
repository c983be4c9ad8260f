"""Reads the episodes that a device has stored."""

from dataclasses import dataclass

import numpy as np

from heartlock.devices.client import ProtocolClient, of_type
from heartlock.devices.wearable import signal_samples
from heartlock.errors import DeviceError
from heartlock.link import messages
from heartlock.link.messages import Command, EpisodeKind, StoredEpisode
from heartlock.samples import Samples

_NUMBER_RANGE = 1 << 32  # episode numbers wrap

# Far more than any flash holds. The limit stops a broken device from hanging the host.
_EPISODES_MAX = 10_000

_KIND_NAMES = {kind.value: kind.name.lower() for kind in EpisodeKind}
_KIND_NAMES[messages.SHAPE_ANOMALY_KIND] = "shape_anomaly"
_KIND_NAMES[messages.BUTTON_KIND] = "button"


@dataclass(frozen=True)
class Listing:
    """The episodes that a device holds, and counts of those that it does not."""

    episodes: list[StoredEpisode]  # oldest first
    overwritten: int  # stored once, then erased to make room
    dropped: dict[str, int]  # never stored, by kind
    damaged: int = 0  # stored, but no longer readable


@dataclass(frozen=True)
class Strip:
    """The ECG and the beats that were stored with an episode."""

    samples: Samples
    beats: list[messages.Beat]


def kind_name(kind: int) -> str:
    """Returns an episode kind's name, or "kind_N" for a kind from newer firmware."""
    return _KIND_NAMES.get(kind, f"kind_{kind}")


def list_episodes(device: ProtocolClient) -> Listing:
    """Reads the metadata of every stored episode. The device must be unlocked."""
    records = device.ask(Command.COUNTS)
    counts = device.only(messages.Counts, records)
    episodes: list[StoredEpisode] = []
    number = counts.stored
    while len(episodes) < _EPISODES_MAX:
        found = of_type(StoredEpisode, device.request(messages.FindEpisode(number)))
        if not found:
            break
        episodes.insert(0, found[0])
        number = (found[0].number - 1) % _NUMBER_RANGE
    dropped = {kind_name(each.kind): each.count for each in of_type(messages.Dropped, records)}
    missing = (counts.stored - len(episodes)) % _NUMBER_RANGE
    return Listing(episodes, max(missing - counts.damaged, 0), dropped, counts.damaged)


def read_strip(device: ProtocolClient, episode: StoredEpisode) -> Strip:
    """Downloads an episode's strip. The device must be unlocked."""
    samples = np.zeros(0, np.int32)
    beats = []
    while len(samples) < episode.strip_length:
        records = device.request(messages.ReadStrip(episode.number, len(samples)))
        pieces = [signal_samples(signal) for signal in of_type(messages.Signal, records)]
        if not sum(map(len, pieces)):
            raise DeviceError(f"{device.name} sent an incomplete strip. Try again.")
        samples = np.concatenate([samples, *pieces])
        beats += of_type(messages.Beat, records)
    return Strip(samples, beats)
