"""The MicroPython module, on x64 and on a Cortex-M4, against `native`."""

import struct
import subprocess
import zlib
from dataclasses import asdict

import numpy as np
import pytest

import synthetic_rhythms as rhythms
from firmware.micropython.wrong_calls import WRONG_CALLS
from heartlock.link import messages
from heartlock.model import blob
from heartlock.native import model_folders
from heartlock.native.core_binding import CoreModel
from heartlock.samples import GAP, LEAD_OFF, RATE
from support import harness, waveforms
from support.paths import CHECKOUT
from support.waveforms import seconds

pytestmark = [pytest.mark.thorough, pytest.mark.xdist_group("micropython")]

NRF52840_STACK_BYTES = 8192


def files(authentication="default", **more):
    names = ("detector", "beats", "af", "vf")
    models = {f"{name}.bin": model_folders.load(name) for name in names}
    models["authentication.bin"] = model_folders.load(authentication)
    return models | {name: bytes(content) for name, content in more.items()}


def as_the_module_gives(record):
    fields = asdict(record)
    if "kind" in fields:
        fields["kind"] = messages.EpisodeKind(record.kind).name.lower()
    match record:
        case messages.Beat():
            fields |= {"event": "beat", "label": chr(record.label)}
        case messages.RhythmAlarm():
            fields["event"] = "rhythm_alarm"
        case messages.ShapeAnomaly():
            fields["event"] = "shape_anomaly"
        case messages.Quality():
            state = messages.QualityState(record.state).name.lower()
            fields |= {"event": "quality", "state": state}
        case messages.Episode():
            fields |= {"event": "episode", "time": fields.pop("start")}
        case messages.Onset():
            fields["event"] = "onset"
    return fields


def native_events(samples, **settings):
    """Returns the native device's events, with the summary last."""
    return list(map(as_the_module_gives, harness.monitor(samples, **settings)))


def enrolment_bytes(version, count, model_hash, features):
    """An enrolment, as docs/formats.md describes it."""
    body = struct.pack("<4sHHI", b"HLEN", version, count, model_hash) + bytes(features)
    return body + struct.pack("<I", zlib.crc32(body))


@pytest.fixture(scope="module")
def short(arrhythmia):
    return arrhythmia[: seconds(40)]


@pytest.mark.parametrize(
    ("length", "settings"),
    [
        (7, {}),
        (
            5000,
            {"rhythm_threshold": 200, "gamma": 1, "pause_ms": 1500, "run_beats": 2}
            | {"bradycardia_bpm": 90, "tachycardia_bpm": 100, "bigeminy_cycles": 2},
        ),
    ],
)
def test_it_gives_the_events_of_native(micropython, arrhythmia, length, settings):
    samples = arrhythmia.copy()
    samples[seconds(100) : seconds(103)] = LEAD_OFF
    samples[seconds(200) : seconds(201)] = GAP
    expected = native_events(samples, **settings)
    assert len({event["event"] for event in expected[:-1]}) == 6
    events, _ = micropython.run("monitoring", files(ecg=samples), length=length, settings=settings)
    assert events == expected


def kinds_of(name, events):
    return {event["kind"] for event in events if event["event"] == name}


def test_with_the_vf_model_it_announces_vf_and_raises_the_alarm(micropython):
    given = files(ecg=waveforms.with_flutter())
    (events, alarm, ongoing), _ = micropython.run("danger", given, has_vf=True, options={})
    assert "vf" in kinds_of("onset", events) & kinds_of("episode", events) & set(ongoing)
    assert (any(alarm[:20]), all(alarm[30:40]), alarm[-1]) == (False, True, False)


@pytest.mark.parametrize("options", [{}, {"onsets": True}])
def test_a_program_gets_no_new_kind_unless_it_asks(micropython, options):
    given = files(ecg=np.concatenate([waveforms.with_flutter(), waveforms.with_pauses(1)]))
    (events, _, ongoing), _ = micropython.run("danger", given, has_vf=False, options=options)
    episodes = kinds_of("episode", events)
    assert "pause" in episodes
    assert "vf" not in episodes | set(ongoing)
    assert kinds_of("onset", events) == (episodes if options else set())


@pytest.mark.parametrize("options", [{}, {"svt": True}])
def test_supraventricular_runs_are_reported_only_on_request(micropython, options):
    beats = [rhythms.render(rhythms.regular(30)), rhythms.supraventricular_run(12)]
    given = files(ecg=np.concatenate(beats))
    (events, _, ongoing), _ = micropython.run("danger", given, has_vf=True, options=options)
    assert kinds_of("episode", events) == set(ongoing) == set(options)


@pytest.mark.parametrize("model", ["default", "contrastive"])
def test_a_saved_enrolment_gives_the_verdicts_of_native(micropython, regular, arrhythmia, model):
    people = {
        "first": waveforms.synthetic(waveforms.steady(40), hiss=5),
        "second": regular[: seconds(50)],
    }
    probes = {
        "wearer": regular[seconds(200) : seconds(240)],
        "stranger": arrhythmia[: seconds(60)],
        "brief": regular[seconds(100) : seconds(102)],
    }
    device = harness.device(models=model_folders.load(model))
    expected = []
    for name, samples in people.items():
        device.enrol(name, samples)
        device.unlock(harness.KEY)
    for samples in probes.values():
        verdict = device.verify(samples)
        expected.append(
            {"outcome": messages.Outcome(verdict.outcome).name.lower()}
            | {"user": list(people).index(verdict.name) if verdict.name else None}
            | {"score": verdict.score, "threshold": verdict.threshold, "beats": verdict.beats}
        )
    assert [each["outcome"] for each in expected] == ["accepted", "rejected", "undecided"]

    saved, _ = micropython.run("enrolling", files(model, **people), people=list(people))
    stored = dict(zip(people, map(bytes.fromhex, saved), strict=True))
    given = files(model, **stored, **probes)
    verdicts, _ = micropython.run("verifying", given, users=list(people), probes=list(probes))
    assert verdicts == expected


def test_an_enrolment_has_its_documented_bytes(micropython, regular):
    samples, model = regular[: seconds(50)], model_folders.load("default")
    (features,) = CoreModel(model).features(samples, 30, 0, rows=1).rows.astype("<i2")
    (saved,), _ = micropython.run("enrolling", files(ecg=samples), people=["ecg"])
    assert bytes.fromhex(saved) == enrolment_bytes(1, len(features), blob.hash_of(model), features)


def test_a_wrong_call_names_its_cause_and_harms_nothing(micropython, short):
    model = model_folders.load("block-sparse")
    features = CoreModel(model).features(short, 30, 0, rows=1).rows[0].astype("<i2")
    count, model_hash = len(features), blob.hash_of(model)
    newer = bytearray(model_folders.load("af"))
    struct.pack_into("<H", newer, 12, 2)
    struct.pack_into("<I", newer, 4, zlib.crc32(newer[8:]))
    given = files(
        "block-sparse",
        ecg=short,
        calls="\n".join(WRONG_CALLS).encode(),
        empty=b"",
        newer=enrolment_bytes(2, count, model_hash, features),
        foreign=enrolment_bytes(1, count, model_hash ^ 1, features),
        short=enrolment_bytes(1, count, model_hash, features[:-1]),
    )
    (*errors, beats), _ = micropython.run("misuse", given | {"newer.bin": bytes(newer)})
    for (call, start), error in zip(WRONG_CALLS.items(), errors, strict=True):
        assert error.startswith(start), call
    assert beats == (harness.beat_times(short) + len(short)).tolist()


def test_feeding_allocates_only_for_an_event(micropython, short):
    ((quiet, eventful),), _ = micropython.run("memory", files(ecg=short), case="allocation")
    assert quiet[False] > 100
    assert quiet[True] == 0
    assert eventful[True] > 50


def test_events_wait_while_there_is_no_memory(micropython, short):
    (*events, failures), _ = micropython.run("memory", files(ecg=short), case="locked_heap")
    assert failures > 20
    assert events == native_events(short)[:-1]


def test_when_too_many_wait_the_first_are_kept(micropython, short):
    events, _ = micropython.run("memory", files(ecg=short), case="overflow")
    assert events == native_events(short)[:16]


def test_neither_the_collector_nor_a_changed_buffer_reaches_the_core(micropython, regular):
    samples = regular[: seconds(40)]
    given = files("block-sparse", ecg=samples)
    (*events, before, after), _ = micropython.run("memory", given, case="lifetimes")
    assert events == native_events(samples)[:-1]
    assert before["outcome"] == "accepted"
    assert after == before


def test_a_call_that_cuts_into_a_feed_is_refused(unix, short):
    errors, _ = unix.run("threads", files(ecg=short))
    assert errors == ["the Monitor is in the middle of another feed()"]


def test_it_fits_a_board(cortex_m4, regular, record_property):
    (used,), _ = cortex_m4.run("footprint", files(ecg=regular[: seconds(50)]))
    sizes = ", ".join(f"{name} {size:,}" for name, size in used.items())
    file_size = cortex_m4.module.stat().st_size
    record_property("measured", f"heartlock.mpy for armv7emsp, bytes: file {file_size:,}, {sizes}")
    assert used["stack"] < NRF52840_STACK_BYTES


def test_without_the_vf_model_it_fits_the_176_kib(cortex_m4, regular):
    given = files(ecg=regular[: seconds(50)])
    assert cortex_m4.run("small_heap", given, reserved_bytes=8 * 1024)[0] == ["accepted"]


def test_the_example_prints_heart_rate_and_alarms(micropython, regular):
    fast = waveforms.synthetic(np.cumsum([200] * 10 + [100] * 60).tolist(), hiss=5)
    parts = [regular[: seconds(60)] - regular.mean(), fast, waveforms.with_flutter()]
    microvolts = np.concatenate(parts)
    counts = np.clip((microvolts / 3000 + 0.5) * 65536, 0, 65535).astype(np.int32)
    lead_off, stall = (seconds(20), seconds(25)), (seconds(40), 1_000_000)
    example = (CHECKOUT / "examples" / "micropython" / "ad8232.py").read_bytes()
    given = files(counts=counts) | {"ad8232.py": example}
    _, lines = micropython.run("fake_board", given, lead_off=lead_off, stall=stall)

    samples = counts * 3000 // 65536
    samples[slice(*lead_off)] = LEAD_OFF
    samples[seconds(40) : seconds(41) - 5] = GAP
    beats = [
        beat for beat in harness.only(messages.Beat, harness.monitor(samples)) if beat.interval
    ]
    rates = [f"{b.time // RATE} s: {60 * RATE // b.interval} bpm, {chr(b.label)}" for b in beats]
    printed = [line for line in lines if " bpm, " in line]
    assert printed == rates[: len(printed)]
    assert len(printed) > len(rates) - 8  # the last beats are pending at Ctrl-C
    assert {"20 s: signal unreadable", "stopped"} <= set(lines)
    assert sum(line.endswith("ALARM: tachycardia has begun") for line in lines) == 1
    assert any("tachycardia until" in line and line.endswith(" bpm") for line in lines)
    onset = next(at for at, line in enumerate(lines) if line.endswith("ALARM: vf has begun"))
    pin = [(at, line) for at, line in enumerate(lines) if line.startswith("PC3")][-2:]
    assert [line for _, line in pin] == ["PC3 high", "PC3 low"]
    assert onset < pin[1][0]  # it may rise earlier, while the flutter is still called a run
    assert any(line.endswith("ALARM: sudden change of rate") for line in lines)


def test_make_says_when_it_has_no_source_tree(tmp_path):
    command = ["make", "--old-file=setup", "micropython", f"MPY_DIR={tmp_path}"]
    result = subprocess.run(command, cwd=CHECKOUT, capture_output=True, text=True, check=False)
    assert result.returncode != 0
    assert "is not MicroPython's source tree" in result.stderr
    assert "Traceback" not in result.stderr
