"""A host of revision 0, which sends only a nonce in HELLO, is told of no kind that it lacks."""

import struct

import pytest

import diary_trial
import synthetic_rhythms as rhythms
from heartlock.devices import episodes
from heartlock.link import messages
from heartlock.link.messages import BUTTON_KIND, SHAPE_ANOMALY_KIND, Command, EpisodeKind
from support import harness

CALM = rhythms.render(rhythms.regular(40))
RELEASED_KINDS = {*range(6), SHAPE_ANOMALY_KIND}


@pytest.mark.parametrize("revision", [0, 1])
def test_later_kinds_reach_only_a_host_that_knows_them(revision):
    device = harness.device()
    if revision == 0:
        device.ask(Command.HELLO, struct.pack("<I", 7))
    pieces = [CALM, None, rhythms.supraventricular_run(8), CALM]
    pieces += [rhythms.ventricular_fibrillation(30), CALM]
    reported = diary_trial.stream(device, pieces).episodes
    assert (EpisodeKind.SVT in {each.kind for each in reported}) == bool(revision)
    longest = max(reported, key=lambda each: each.end - each.start)
    assert longest.kind == (EpisodeKind.VF if revision else EpisodeKind.VENTRICULAR_RUN)

    stored = {each.kind for each in episodes.list_episodes(device).episodes}
    counted = {each.kind for each in harness.only(messages.Dropped, device.ask(Command.COUNTS))}
    added = {EpisodeKind.VF, EpisodeKind.SVT, BUTTON_KIND} if revision else set()
    assert longest.kind in stored
    assert (stored - RELEASED_KINDS, counted) == (added, RELEASED_KINDS | added)


def test_records_of_the_first_release_are_read_without_their_later_fields():
    assert messages.Episode.unpack(struct.pack("<IIB", 1, 2, 3)) == messages.Episode(1, 2, 3, 0)
    with pytest.raises(struct.error):
        messages.Episode.unpack(bytes(8))
