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
    contents = edf_bytes().replace(b"mV ", micro).replace(b"-8      ", b"-8000   ")
    contents = contents.replace(b"8       ", b"8000    ")
    ecg = read_text(tmp_path, contents)
    assert (ecg.samples.tolist(), says(ecg, "unit")) == (ECG, False)


def test_our_own_files_keep_their_gaps(tmp_path):
    samples = np.array(with_gap(300, 420), np.int32)
    signal_files.write(tmp_path / "saved.edf", signal_files.Annotated(samples, [(10, "N")]))
    assert read(tmp_path / "saved.edf").samples.tolist() == samples.tolist()


def test_a_file_that_was_never_closed(tmp_path):
    contents = edf_bytes()
    assert read_text(tmp_path, contents[:236] + b"-1" + contents[238:]).samples.tolist() == ECG


def test_a_cut_off_file_is_read_as_far_as_it_goes(tmp_path):
    ecg = read_text(tmp_path, edf_bytes()[:-9])
    assert (ecg.samples.tolist(), says(ecg, "It is cut off")) == (ECG[:750], True)


@pytest.mark.parametrize("count", [b"0 ", b"2 "])
def test_a_header_that_counts_too_few_records_loses_none(tmp_path, count):
    contents = edf_bytes()
    ecg = read_text(tmp_path, contents[:236] + count + contents[238:])
    assert (ecg.samples.tolist(), says(ecg, "4 were read")) == (ECG, True)


@pytest.mark.parametrize(("at", "field"), [(236, b""), (184, b""), (184, b"256")])
def test_a_record_count_or_a_header_size_that_was_never_filled_in(tmp_path, at, field):
    contents = edf_bytes()
    ecg = read_text(tmp_path, contents[:at] + field.ljust(8) + contents[at + 8 :])
    assert ecg.samples.tolist() == ECG


def test_decimal_commas_and_zeros_in_the_header(tmp_path):
    contents = edf_bytes().replace(b"8       ", b"8,0\0\0\0\0\0")
    assert read_text(tmp_path, contents).samples.tolist() == ECG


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
