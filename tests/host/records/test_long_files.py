"""Reading a file in pieces gives the same samples. These tests make the pieces small."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from heartlock.records import conversion, edf_files, recording, series
from heartlock.records.text import blocks, parsing, reader
from host.records.files import ECG, read_text, table
from host.records.test_edf import interrupted

LONG = ECG * 10


def use_small_pieces(patch):
    patch.setattr(series, "PIECE_LENGTH", 777)
    patch.setattr(series, "_SPOOL_MEMORY_BYTES", 1000)
    patch.setattr(conversion, "_SEARCH_LENGTH", 100)
    patch.setattr(recording, "_HELD_LENGTH_MAX", 0)
    patch.setattr(edf_files, "_BATCH_BYTES", 1)
    patch.setattr(blocks, "_BLOCK_LENGTH", 6000)
    patch.setattr(reader, "_FIRST_ROWS", 1000)


@settings(max_examples=25)
@given(
    st.one_of(st.just(250), st.floats(100, 1200)),
    st.lists(st.tuples(st.integers(0, 3000), st.integers(1, 900)), max_size=3),
)
def test_resampling_across_pieces_and_gaps(rate, gaps):
    values = np.array(ECG * 3, float)
    for first, length in gaps:
        values[first : first + length] = np.nan
    whole = conversion.to_samples(values, rate)
    with pytest.MonkeyPatch.context() as patch:
        use_small_pieces(patch)
        assert conversion.to_samples(values, rate).tolist() == whole.tolist()


def with_losses(n, uv):
    return "" if 4000 <= n < 4100 else f"{n / 360:.4f};{uv / 1000}".replace(".", ",")


@pytest.mark.parametrize(
    ("contents", "selection"),
    [
        (table("", "{uv}", LONG), {"rate": 300}),
        (table("time;ecg\n", with_losses, LONG), {}),
        (table("time;ecg\n", with_losses, LONG), {"start": 24}),
        (table("", lambda n, uv: f"0:00:{n // 9 * 0.036:06.3f} -> {uv}", LONG), {}),
        (table("n,ecg\n", lambda n, uv: f"{n + 9 * (n > 777)},{uv}", LONG), {"rate": 250}),
        (table("t,ecg\n", lambda n, uv: f"{(9999 - n) / 250},{uv}", LONG), {"duration": 2}),
        (interrupted("bdf", [0, 4, 5, 9]), {"start": 0.5}),
    ],
    ids=["plain", "losses", "losses before the start", "bursts", "counter", "newest first", "BDF"],
)
def test_files_read_the_same_in_pieces(tmp_path, monkeypatch, contents, selection):
    whole = read_text(tmp_path, contents, **selection)
    use_small_pieces(monkeypatch)
    assert read_text(tmp_path, contents, **selection).samples.tolist() == whole.samples.tolist()


@pytest.mark.parametrize(("header", "row"), [("t,ecg\n", "{s},{uv}"), ("fs=250\n", "{uv}")])
def test_an_excerpt_ends_the_parsing_of_a_long_text(tmp_path, monkeypatch, header, row):
    use_small_pieces(monkeypatch)
    parsed, parse = [], parsing.parse

    def counting(block, *arguments, **options):
        parsed.append(block.count("\n"))
        return parse(block, *arguments, **options)

    monkeypatch.setattr(parsing, "parse", counting)
    ecg = read_text(tmp_path, table(header, row, LONG * 5), units="uV", start=12, duration=4)
    assert (ecg.start, ecg.samples.tolist()) == (12, ECG)
    assert sum(parsed) < len(LONG)
