import edfio
import numpy as np
import pytest

from heartlock.errors import InputError
from heartlock.export import signal_files
from heartlock.samples import GAP
from host.records.files import ECG, read, read_text, says, with_gap

KINDS = {"edf": (edfio.Edf, edfio.EdfSignal), "bdf": (edfio.Bdf, edfio.BdfSignal)}


def edf_bytes(kind="edf", labels=("EEG Fz", "ECG II"), **options):
    """The last channel is the ECG."""
    file_class, signal_class = KINDS[kind]
    ranges = {"physical_range": (-8, 8), "digital_range": (-8000, 8000), "physical_dimension": "mV"}
    signals = [signal_class(np.zeros(4), 1, label="ECG lead off")]
    for label in labels:
        millivolts = np.array(ECG) / 1000 * (label == labels[-1])
        signals.append(signal_class(millivolts, 250, label=label, **ranges))
    return file_class(signals, **options).to_bytes()


def interrupted(kind, onsets):
    contents = edf_bytes(kind, annotations=[]).replace(b"DF+C", b"DF+D")
    for second, onset in reversed(list(enumerate(onsets))):
        contents = contents.replace(b"+%d\x14\x14" % second, b"+%d\x14\x14" % onset)
    return contents


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("annotations", [None, [edfio.EdfAnnotation(1, 1, "no signal")]])
def test_the_ecg_is_found_whatever_the_file_is_called(tmp_path, kind, annotations):
    contents = edf_bytes(kind, annotations=annotations)
    ecg = read_text(tmp_path, contents, "night.rec")
    assert (ecg.channel, ecg.samples.tolist()) == ("ECG II", ECG)
    assert read_text(tmp_path, contents, start=0.9, duration=2).samples.tolist() == ECG[225:725]


@pytest.mark.parametrize("kind", KINDS)
def test_an_interruption_is_a_gap(tmp_path, kind):
    ecg = read_text(tmp_path, interrupted(kind, [0, 1, 5, 6]))
    assert ecg.samples.tolist() == ECG[:500] + [GAP] * 750 + ECG[500:]
    assert says(ecg, "1 gap of 3.000 s")


@pytest.mark.parametrize("micro", [b"\xb5V ", "µV".encode()])
def test_microvolts_outside_ascii(tmp_path, micro):
    ecg = read_text(tmp_path, edf_bytes().replace(b"mV ", micro))
    assert ecg.samples.tolist() == np.rint(np.array(ECG) / 1000).tolist()


def test_our_own_files_keep_their_gaps(tmp_path):
    samples = np.array(with_gap(300, 420), np.int32)
    signal_files.write(tmp_path / "saved.edf", signal_files.Annotated(samples, [(10, "N")]))
    assert read(tmp_path / "saved.edf").samples.tolist() == samples.tolist()


def test_a_file_that_was_never_closed(tmp_path):
    contents = edf_bytes()
    assert read_text(tmp_path, contents[:236] + b"-1" + contents[238:]).samples.tolist() == ECG


def test_a_cut_off_file_is_refused_but_its_start_can_be_read(tmp_path):
    with pytest.raises(InputError, match=r"cut off after 3\.0 of its 4\.0 s.*--duration"):
        read_text(tmp_path, edf_bytes()[:-9])
    assert read_text(tmp_path, edf_bytes()[:-9], duration=3).samples.tolist() == ECG[:750]


@pytest.mark.parametrize(
    ("contents", "complaint"),
    [
        (edf_bytes(labels=["Fz", "Cz"]), r"which channel.*2 \('Cz'\)"),
        (edf_bytes(labels=[]), "1 Hz"),
        (edf_bytes()[:300], "damaged"),
        (edf_bytes().replace(b"1024    ", b"1026    "), "damaged"),
        (b"time,ecg\n0,1\n", "damaged"),
        (interrupted("edf", [0, 1, 2, 1]), "run backwards"),
        (edfio.Edf([], annotations=[edfio.EdfAnnotation(0, 30, "W")]).to_bytes(), "annotations"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(tmp_path, contents, complaint):
    with pytest.raises(InputError, match=complaint):
        read_text(tmp_path, contents, "ecg.EDF")
