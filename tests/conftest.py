"""Fixtures and hooks that every test shares."""

import os
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings

import sample_recordings
from heartlock.model import blob
from heartlock.model.auth_recipes import PAPER_BEAT
from heartlock.native.core_binding import CoreModel
from heartlock.records import recording
from support import waveforms

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--fail-on-skip", action="store_true", help="count a skipped test as failed")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--fail-on-skip"):
        report.outcome = "failed"
        report.longrepr = f"Skipped, which --fail-on-skip forbids: {report.longrepr}"
    return report


def pytest_terminal_summary(terminalreporter):
    """Shows the figures that tests have recorded as "measured"."""
    for report in terminalreporter.getreports("passed"):
        for name, value in report.user_properties:
            if name == "measured":
                terminalreporter.write_line(value)


@pytest.fixture(autouse=True)
def isolate_from_the_users_devices(tmp_path, tmp_path_factory, monkeypatch):
    """Keeps every test away from the user's state folder and attached boards."""
    receipts = tmp_path_factory.getbasetemp() / "receipts"
    monkeypatch.setattr(
        "heartlock.native.flash_file.default_folder", lambda: tmp_path / "user-state"
    )
    monkeypatch.setattr("heartlock.util.ownership.receipts_folder", lambda: receipts)
    monkeypatch.setattr("serial.tools.list_ports.comports", list)


@pytest.fixture(scope="session")
def data():
    """The folder of public databases. Skips the test if HEARTLOCK_DATA is not set."""
    if not os.environ.get("HEARTLOCK_DATA"):
        pytest.skip("HEARTLOCK_DATA does not name the folder with the ECG databases")
    return Path(os.environ["HEARTLOCK_DATA"])


@pytest.fixture(scope="session")
def regular_file(tmp_path_factory):
    """A CSV file with five minutes of a regular rhythm."""
    return sample_recordings.write_regular(tmp_path_factory.mktemp("samples"))


@pytest.fixture(scope="session")
def arrhythmia_file(tmp_path_factory):
    """A CSV file with five minutes of MIT-BIH 208, which has many ventricular beats."""
    return sample_recordings.write_arrhythmia(tmp_path_factory.mktemp("samples"))


@pytest.fixture(scope="session")
def synthetic_people(tmp_path_factory):
    """A folder of twelve synthetic people, each with three records at different heart rates."""
    root = tmp_path_factory.mktemp("people")
    for number in range(12):
        for day, interval in enumerate([200, 180 + number, 220 - number], 1):
            times = waveforms.steady(26, interval)
            samples = waveforms.synthetic(
                times, waves=waveforms.synthetic_person(number), hiss=10 * day
            )
            waveforms.write_csv(root / f"p{number}" / f"day{day}.csv", samples)
    return root


@pytest.fixture(scope="session")
def paper_beats(arrhythmia):
    """300 real beats, cut and normalised as the papers' models take them."""
    return CoreModel(blob.pack(blob.Model("cutter", (PAPER_BEAT,)))).inputs(arrhythmia).rows[:300]


@pytest.fixture(scope="session")
def int8_models(paper_beats, tmp_path_factory):
    """LiteRT files, by name."""
    from support import own_models  # imported late, because it loads TensorFlow

    folder, examples = tmp_path_factory.mktemp("own"), paper_beats / blob.NORMALISED_ONE
    return {
        build.__name__: own_models.as_int8(own_models.saved(build, folder), examples)
        for build in own_models.EVERY_KIND
    }


@pytest.fixture(scope="session")
def regular(regular_file):
    """The samples of `regular_file`: microvolts at 250 Hz."""
    return recording.read(regular_file).samples


@pytest.fixture(scope="session")
def arrhythmia():
    """The samples of the sample recording, MIT-BIH 208: microvolts at 250 Hz."""
    return recording.read(None).samples


@pytest.fixture
def terminal():
    """A pseudo-terminal: our file descriptor, and the serial port's name for its other end."""
    ours, theirs = os.openpty()
    yield SimpleNamespace(ours=ours, port=os.ttyname(theirs))
    os.close(ours)
    os.close(theirs)
