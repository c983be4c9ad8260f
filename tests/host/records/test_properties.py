"""Property tests: a table in any style reads back, and a damaged file never causes a crash."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from heartlock.errors import HeartlockError
from heartlock.records.wording import harmless
from heartlock.samples import GAP
from host.records.files import ECG, read_text, table
from host.records.test_devices import WATCH, opensignals
from host.records.test_edf import interrupted
from host.records.test_exports import FILES, health_auto_export, kardia, movesense, withings
from host.records.test_numpy import MICROVOLTS, SECONDS, npy, npz


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("properties")


@st.composite
def styles(draw):
    """How to write a row of cells, and a whole file."""
    separator = draw(st.sampled_from([",", ";", "\t", "|", ", "]))
    quote = draw(st.sampled_from(["", '"']))
    mark = draw(st.sampled_from(".," if quote or "," not in separator else "."))
    order = draw(st.permutations(range(3)))
    end = draw(st.sampled_from(["", separator])) + draw(st.sampled_from(["\n", "\r\n", "\n\n"]))
    title = draw(st.sampled_from(["", "Session 3\n\n", "# 1 May, 10:30\nAge,41\n"]))
    case = draw(st.sampled_from([str, str.upper, str.lower]))
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]))

    def row(*cells):
        return separator.join(f"{quote}{cells[i].replace('.', mark)}{quote}" for i in order) + end

    return row, lambda text: case(title + text).encode(encoding)


@given(styles(), st.lists(st.none() | st.integers(-9999, 9999), min_size=1, max_size=30))
def test_a_table_reads_back_in_any_style(folder, style, drawn):
    row, encode = style
    values = [5, *drawn, -5]
    rows = [
        row(f"{n / 250:.3f}", "rest", "" if uv is None else f"{uv / 1000:g}")
        for n, uv in enumerate(values)
    ]
    contents = encode("".join([row("Time (s)", "Remark", "ECG (mV)"), *rows]))
    expected = [GAP if uv is None else uv for uv in values]
    assert read_text(folder, contents).samples.tolist() == expected


SHORT = ECG[:40]
SOUND_FILES = {
    "table.csv": table("time (ms),ecg,hr\n", "{ms},{mv},", SHORT).encode(),
    "labels.csv": table(
        "time,source,value\n", "2024-01-01 1:00:{s:06.3f},ECG,{uv}", SHORT
    ).encode(),
    "serial.log": table("", "12:00:{s:06.3f} -> ecg:{uv}", SHORT).encode(),
    "watch.csv": table(WATCH.format("Rate,512 Hz", "Lead,I", "Unit,µV"), "{mv}", SHORT).encode(),
    "plux.txt": table(opensignals(["ECG"]), "{n}\t0\t{uv}", SHORT).encode(),
    "packets.csv": table("time (ms),ecg\n", '{n}6,"[{uv}, {uv}, 3, {uv}]"', SHORT).encode(),
    "a.edf": interrupted("edf", [0, 1, 5, 6]),
    "a.npy": npy([SECONDS[:40], MICROVOLTS[:40]]),
    "a.npz": npz(ecg=MICROVOLTS[:40], fs=250),
    "a.atc": kardia(SHORT),
    "movesense.json": movesense(ECG[:80]).encode(),
    "health.json": health_auto_export(SHORT).encode(),
    "withings.csv": withings(ECG[:350]).encode(),
    "biopac.txt": table("a\n4 msec/sample\n1 channels\nECG\nmV\nCH1,\n", "{mv},", SHORT).encode(),
    **{kind: FILES[kind][0] for kind in ("gzip", "Apple", "MATLAB", "Parquet")},
    "r.hea": b"r 2 250 100\nr.dat 212 200/mV 12 0 0 0 0 I\nr.dat 212 200/mV 12 0 0 0 0 II\n",
}
DAMAGE = st.tuples(
    st.integers(0, 1400),
    st.binary(max_size=4) | st.text('0123456789-+.,;:e"\n\t ', max_size=6).map(str.encode),
)


@pytest.mark.parametrize("name", SOUND_FILES)
@settings(max_examples=20)
@given(st.lists(DAMAGE, max_size=4), st.none() | st.integers(0, 1400))
def test_a_damaged_file_is_read_or_refused_in_one_line(folder, name, damage, cut):
    (folder / "r.dat").write_bytes(bytes(range(150)) * 2)
    contents = bytearray(SOUND_FILES[name])
    for place, junk in damage:
        start = place % len(contents)
        contents[start : start + len(junk)] = junk
    try:
        said = read_text(folder, bytes(contents[:cut]), name, duration=60).notes
    except HeartlockError as error:
        said = [str(error)]
    assert all(harmless(line) == line for line in said)
