from heartlock.datasets.people import people_in
from heartlock.records.recording import Selection


def test_each_recording_is_found_once_in_any_format(tmp_path):
    recordings = {
        "ann": ["day2.EDF", "day10.bdf", "day11.npz", "day12.log"],
        "bob": ["r.hea"],
        "cy": ["Polar_H10_1_ECG.txt"],
        "dee": [],
    }
    others = ["index.csv", "ann/day2.csv", "ann/README.txt", "bob/r.dat", "bob/r.edf", "bob/x.npy"]
    paths = [f"{person}/{name}" for person, names in recordings.items() for name in names]
    for path in [*paths, *others, "cy/Polar_H10_1_RR.txt", "dee.edf"]:
        (tmp_path / path).parent.mkdir(exist_ok=True)
        (tmp_path / path).touch()

    people = people_in(tmp_path, Selection())
    found = {person.name: [path.name for path in person.records] for person in people}
    assert found == {**recordings, "dee": ["dee.edf"]}
