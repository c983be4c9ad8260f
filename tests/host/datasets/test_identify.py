"""A database's split holds whatever its folder is called."""

import pytest

from heartlock.datasets import identify, people
from heartlock.records.recording import Selection

SUBJECTS = ["001", "002", "003", "004"]


def write_header(record, rate, length):
    record.parent.mkdir(parents=True, exist_ok=True)
    text = f"{record.name} 1 {rate} {length}\n{record.name}.dat 16 200 16 0 0 0 0 ECG\n"
    record.with_suffix(".hea").write_text(text)


def write_people(folder, subjects=SUBJECTS, length=3747):
    for subject in subjects:
        write_header(folder / subject / "s1_1", 250, length)
    return folder


def names_for_testing(folder):
    everyone = people.people_in(folder, Selection())
    return [person.name for person in everyone if people.is_for_testing(person)]


@pytest.mark.parametrize(("link", "target"), [("heartprint", "v1"), ("test", "Heartprint")])
def test_either_end_of_a_link_names_the_database(tmp_path, link, target):
    (tmp_path / link).symlink_to(write_people(tmp_path / target, length=1000))
    assert identify.folder_name(tmp_path / link) == "heartprint"
    assert names_for_testing(tmp_path / link) == ["001", "002"]


def test_copied_subjects_are_recognised_among_other_people(tmp_path):
    write_people(tmp_path)
    write_people(tmp_path, ["013"], length=3750)
    assert names_for_testing(tmp_path) == ["001", "002", "013"]


@pytest.mark.parametrize(("length", "expected"), [(650_000, ["201"]), (9000, ["201", "202"])])
def test_only_mit_bih_has_a_repeated_person(tmp_path, length, expected):
    for name in ("201", "202"):
        write_header(tmp_path / name, 360, length)
    assert names_for_testing(tmp_path) == expected


def test_a_damaged_header_does_not_hide_a_subject(tmp_path):
    write_people(tmp_path)
    write_header(tmp_path / "003" / "s2_1", 250, 3747)
    (tmp_path / "003" / "s1_1.hea").write_text("?")
    assert names_for_testing(tmp_path) == ["001", "002"]


@pytest.mark.parametrize(
    ("name", "count", "last_digits"),
    [("heartprint", 10, "3489"), ("copy", 100, "3489"), ("chosen", 10, "0123456789")],
)
def test_training_omits_test_subjects_unless_the_user_chose_them(
    tmp_path, name, count, last_digits
):
    folder = write_people(tmp_path / name, [f"{number:03}" for number in range(count)])
    assert {person.name[-1] for person in people.training_side(folder)} == set(last_digits)
