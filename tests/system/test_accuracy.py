import numpy as np

import rigs
from heartlock.evaluation import annotations, ec57
from heartlock.link.messages import Beat, ShapeAnomaly
from heartlock.records import recording
from heartlock.samples import RATE
from system.commands import host


def test_record_100_on_the_emulator_from_first_beat_to_last(data):
    record = data / "mitdb" / "100"
    beats = host("stream-ecg", record, "--device", "emu", "--json").events("beat")
    found = ec57.Beats([beat["time"] for beat in beats], [beat["class"] for beat in beats])
    truth = annotations.read(record)
    assert ec57.compare(truth.beats, found, truth.rate, start=0).detection() == ec57.Score(
        2273, 0, 0
    )
    assert np.median(np.abs(np.subtract(found.times, truth.beats.times))) < 0.004


def test_under_one_percent_of_normal_windows_are_shape_anomalies(data):
    windows = {"normal": 0, "ventricular": 0, "other": 0}
    flagged = dict(windows)
    for header in sorted((data / "mitdb").glob("*.hea")):
        truth = annotations.read(header.with_suffix(""))
        times, classes = np.array(truth.beats.times) * RATE, np.array(truth.beats.classes)
        events = rigs.monitor(recording.read(header).samples)
        beats = [beat.time for beat in rigs.only(Beat, events)]
        spans = [(windows, *span) for span in zip(beats[::30], beats[29::30], strict=False)]
        spans += [(flagged, each.start, each.end) for each in rigs.only(ShapeAnomaly, events)]
        for tally, start, end in spans:
            inside = set(classes[(times > start - 40) & (times < end + 40)])
            if not any(start / RATE < last and first < end / RATE for first, last in truth.flutter):
                tally[
                    "normal" if inside == {"N"} else "ventricular" if "V" in inside else "other"
                ] += 1
    assert flagged["normal"] / windows["normal"] < 0.01
    assert flagged["ventricular"] / windows["ventricular"] > 0.7
