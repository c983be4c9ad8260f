import io
import itertools
import os
import random
from dataclasses import replace
from http import HTTPStatus
from zipfile import ZipFile

import filelock
import pytest

from heartlock.datasets import people, splits
from heartlock.datasets.credits import CREDITS
from heartlock.datasets.download.catalogue import DATABASES
from host.datasets.mirror import CORRUPT, CUT_OFF, NO_RANGES, Mirror, sha256
from support.commands import host
from support.wfdb_records import write_alarm

SIGNAL = random.Random(0).randbytes(600_000)
RECORD = {"100.hea": b"header", "100.dat": SIGNAL, "100.atr": b"marks"}
ESCAPES = ["../1.hea", "../../1.hea", "/1.hea", "..\\1.hea", "C:1.hea", "patient1/../../s1a.hea"]


@pytest.fixture
def mirror(monkeypatch):
    monkeypatch.setattr("heartlock.datasets.download.server.RETRY_DELAYS_SECONDS", (0, 0))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("HEARTLOCK_DATA", raising=False)
    server = Mirror()
    yield server
    server.stop()


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "home" / "data"


@pytest.fixture
def fetch(mirror, folder):
    return lambda *more: host("data", "fetch", "--mirror", mirror.address, "--data", folder, *more)


@pytest.fixture
def publish(mirror, monkeypatch):
    """Serves these files as the database, and has the catalogue expect no more than one record."""

    def serve(name, files):
        database = replace(DATABASES[name], records=1)
        if database.archive:
            packed = io.BytesIO()
            with ZipFile(packed, "w") as archive:
                for path, content in files.items():
                    archive.writestr(path, content)
            files = {database.archive.name: packed.getvalue()}
            pinned = replace(database.archive, sha256=sha256(packed.getvalue()))
            database = replace(database, archive=pinned)
        monkeypatch.setitem(DATABASES, name, database)
        path = f"{database.project}/{database.version}"
        mirror.publish(path, files, checksums=None if database.archive else database.checksums)

    return serve


def contents(folder):
    files = [path for path in folder.rglob("*") if path.is_file() and path.suffix != ".lock"]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def copied(folder, *patterns, into=""):
    paths = [path for pattern in patterns for path in folder.glob(pattern)]
    return {into + path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def assert_refused(result, status, cause):
    error = result.err[result.err.index("Error: ") :]
    assert (result.status, cause in error) == (status, True), error
    assert len(error.splitlines()) <= 2


def test_it_keeps_the_records_and_gives_credit(publish, fetch, folder):
    licence = {"LICENSE.txt": b"terms"}
    publish("mitdb", RECORD | licence | {"102-0.atr": b"old", "x_mitdb/x_108.hea": b"other"})
    result = fetch("mitdb")
    assert result.status == 0
    assert CREDITS["mitdb"] in result.out
    assert "Open Data Commons Attribution" in result.out
    assert contents(folder / "mitdb") == RECORD | licence
    assert not list(folder.glob("*.partial"))


def test_excerpts_of_other_databases_are_neither_fetched_nor_trained_on(publish, fetch, folder):
    own = ["sel14046", "sel301", "sele0104"]
    others = ["sel100", "sel16265", "sel17453", "sel30", "sel803"]
    publish("qtdb", {f"{name}.{part}": b"x" for name in own + others for part in ("hea", "atr")})
    publish("nsrdb", {f"{name}.{part}": b"x" for name in (16265, 16272) for part in ("hea", "atr")})
    assert fetch("qtdb", "nsrdb").status == 0
    assert [record.name for record in splits.annotated_records(folder / "qtdb")] == own

    for name in others:
        (folder / "qtdb" / f"{name}.atr").touch()
    trained_on = [record.name for record in splits.further_beat_training_records(folder)]
    assert trained_on == ["102", "107", *own, "16272"]


def test_every_database_has_a_credit():
    assert set(DATABASES) == set(CREDITS) - {people.HEARTPRINT, "chapman", "ptbxl"}


def test_the_folder_is_the_first_in_the_variable(publish, mirror, folder, monkeypatch):
    publish("mitdb", RECORD)
    command = ["data", "fetch", "mitdb", "--mirror", mirror.address, "--json"]
    assert_refused(host(*command), 2, "HEARTLOCK_DATA")
    monkeypatch.setenv("HEARTLOCK_DATA", f"{folder}{os.pathsep}{folder / 'people'}")
    assert host(*command).summary == {
        "event": "summary",
        "folders": [str(folder / "mitdb")],
        "downloaded_bytes": sum(map(len, RECORD.values())),
    }


@pytest.mark.parametrize(
    "faults",
    [[CUT_OFF], [CORRUPT], [CUT_OFF, CORRUPT], [CUT_OFF, NO_RANGES], [HTTPStatus.BAD_GATEWAY]],
    ids=str,
)
def test_a_passing_fault_is_overcome(publish, mirror, fetch, folder, faults):
    publish("mitdb", RECORD)
    mirror.faults["100.dat"] = iter(faults)
    assert fetch("mitdb").status == 0
    assert contents(folder / "mitdb") == RECORD


def test_a_second_run_carries_on_within_a_file(publish, mirror, fetch, folder):
    publish("mitdb", RECORD)
    mirror.faults["100.dat"] = iter([CUT_OFF] * 3)
    assert_refused(fetch("mitdb"), 3, "100.dat")
    assert not (folder / "mitdb").exists()

    assert fetch("mitdb", "--json").summary["downloaded_bytes"] < len(SIGNAL) / 2
    assert contents(folder / "mitdb") == RECORD
    assert mirror.starts["100.dat"][-1] > len(SIGNAL) / 2


@pytest.mark.parametrize("leftover", [b"junk", SIGNAL, SIGNAL + b"junk"], ids=len)
def test_a_leftover_is_downloaded_again_only_if_damaged(publish, mirror, fetch, folder, leftover):
    publish("mitdb", RECORD)
    (folder / ".mitdb.partial").mkdir(parents=True)
    (folder / ".mitdb.partial" / "100.dat").write_bytes(leftover)
    assert fetch("mitdb").status == 0
    assert ("100.dat" in mirror.starts) == (leftover != SIGNAL)
    assert contents(folder / "mitdb") == RECORD


@pytest.mark.parametrize(
    ("name", "fault"),
    [
        ("100.dat", CORRUPT),
        ("100.dat", HTTPStatus.NOT_FOUND),
        ("SHA256SUMS.txt", CUT_OFF),
        ("SHA256SUMS.txt", HTTPStatus.SERVICE_UNAVAILABLE),
    ],
)
def test_a_lasting_fault_leaves_no_database(publish, mirror, fetch, folder, name, fault):
    publish("mitdb", RECORD)
    mirror.faults[name] = itertools.repeat(fault)
    assert_refused(fetch("mitdb"), 3, name)
    assert not (folder / "mitdb").exists()
    mirror.faults.clear()
    assert fetch("mitdb").status == 0
    assert contents(folder / "mitdb") == RECORD


@pytest.mark.parametrize("files", [RECORD, {}], ids=["short", "empty"])
def test_a_list_that_lacks_records_is_refused(mirror, fetch, folder, files):
    mirror.publish("mitdb/1.0.0", files)
    assert_refused(fetch("mitdb"), 3, "of the 48 records")
    assert contents(folder) == {}


def test_an_archive_must_have_its_pinned_checksum(mirror, fetch, folder):
    mirror.publish("challenge-2017/1.0.0", {"training2017.zip": SIGNAL})
    assert_refused(fetch("cinc2017"), 3, "wrong checksum")
    assert contents(folder) == {}


@pytest.mark.parametrize(
    ("name", "source", "kept"),
    [
        ("ptbdb", "patient001/s0010_re.hea", ["patient001/s0010_re.hea"]),
        ("ludb", "data/1.hea", ["1.hea"]),
        ("challenge2015", "training/a103l.hea", ["a103l.hea"]),
        ("cinc2017", "training2017/A00001.hea", ["A00001.hea", "training2017.zip"]),
    ],
)
def test_no_name_escapes_the_folder(publish, fetch, tmp_path, name, source, kept):
    within = DATABASES[name].within
    names = [source, *ESCAPES, *(within + escape for escape in ESCAPES), f"{source}/../../../1.hea"]
    publish(name, dict.fromkeys(names, b"header"))
    assert fetch(name).status == 0
    assert sorted(contents(tmp_path)) == [f"home/data/{name}/{each}" for each in kept]


@pytest.mark.parametrize(
    ("name", "files"),
    [("mitdb", RECORD), ("cinc2017", {"training2017/A00001.hea": b"header"})],
)
def test_running_again_restores_what_is_missing_and_overwrites_nothing(
    publish, fetch, folder, name, files
):
    publish(name, files)
    fetch(name)
    (folder / name / "notes.txt").write_text("mine")
    whole = contents(folder)
    assert fetch(name, "--json").summary["downloaded_bytes"] == 0

    (header,) = (folder / name).glob("*.hea")
    header.unlink()
    assert fetch(name).status == 0
    assert contents(folder) == whole

    header.write_text("edited")
    assert_refused(fetch(name), 2, f"{header} differs")
    assert header.read_text() == "edited"


def test_one_process_fetches_at_a_time(publish, fetch, folder):
    publish("mitdb", RECORD)
    folder.mkdir(parents=True)
    with filelock.FileLock(folder / ".mitdb.lock"):
        assert_refused(fetch("mitdb"), 2, "Another process")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["mitdb", "heartprint"], "not on PhysioNet"),
        (["../mitdb"], "Choose from mitdb, svdb"),
        (["mitdb", "--mirror", "a folder"], "--mirror"),
        (["mitdb", "--mirror", "http://127.0.0.1:port"], "--mirror"),
    ],
)
def test_bad_arguments_download_nothing(mirror, fetch, arguments, cause):
    assert_refused(fetch(*arguments), 2, cause)
    assert not mirror.starts


def test_the_other_commands_work_on_what_it_leaves(publish, fetch, folder, data, tmp_path):
    labels = {"training2017/REFERENCE.csv": b"A00003,N\nA00004,A\n"}
    cinc2017 = copied(data / "cinc2017", "A0000[34].*", into="training2017/")
    publish("cinc2017", cinc2017 | labels)
    publish("mitdb", copied(data / "mitdb", "101.*") | {"102-0.atr": b"has no record"})
    publish("svdb", copied(data / "svdb", "800.*"))
    publish("nstdb", copied(data / "nstdb", "bw.*", "118e06.*"))
    publish("ludb", copied(data / "ludb", "1.*", into="data/"))
    publish("ptbdb", copied(data / "ptbdb", "patient001/*"))
    publish("ecgiddb", copied(data / "ecgiddb", "Person_0[34]/rec_[12].*"))
    publish("vfdb", copied(data / "vfdb", "427.*"))
    publish("cudb", copied(data / "cudb", "cu01.*") | {"cu01.atr-": b"an older version"})
    publish("nsrdb", copied(data / "nsrdb", "16272.*"))
    publish("qtdb", copied(data / "qtdb", "sel301.*"))
    write_alarm(tmp_path / "a103l", {"II": [0] * 75_000}, "Asystole", "False")
    publish("challenge2015", copied(tmp_path, "a103l.*", into="training/"))
    assert fetch(*DATABASES).status == 0

    def evaluate(what, name, *more):
        return host("evaluate", what, folder / name, "--json", *more).summary

    assert evaluate("qrs", "mitdb")["sensitivity"] > 99
    assert evaluate("rhythm", "cinc2017", "--records", "all")["confusion"].keys() == {"A", "N"}
    assert evaluate("rhythm", "vfdb", folder / "cudb")["stretches"] == 2
    assert evaluate("rhythm", "challenge2015", "--records", "training")["records"] == 1
    assert evaluate("waves", "ludb")["records"] == 1
    assert evaluate("auth", "ecgiddb")["people"] == 2
    assert sorted(contents(folder / "nstdb")) == sorted(copied(data / "nstdb", "bw.*", "118e06.*"))
    assert [record.name for record in splits.beat_training_records(folder)] == ["101", "800"]
    learners = [person.name for person in people.training_side(folder)]
    assert learners == ["A00003", "A00004", "patient001", "1", "800"]
