"""The rate from timestamps, and the rows that they or a counter show to be missing."""

from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pytest

from heartlock.errors import InputError
from host.records.files import ECG, gaps_of, read_text, says, table, with_gap

HEADER = "time,ecg (uV)\n"
BEFORE_MIDNIGHT = datetime(2023, 12, 31, 23, 59, 58)


def written(form):
    return lambda n: (BEFORE_MIDNIGHT + timedelta(milliseconds=4 * n)).strftime(form)


def stamped(stamp, header=HEADER, values=ECG):
    return table(header, lambda n, uv: f"{stamp(n)},{uv}", values)


def without_rows(text, first, stop):
    header, *rows = text.splitlines(keepends=True)
    return "".join([header, *rows[:first], *rows[stop:]])


STAMPS = {
    "seconds": lambda n: n / 250,
    "milliseconds": lambda n: 1234 + 4 * n,
    "microseconds that wrap": lambda n: (2**32 - 10**6 + 4000 * n) % 2**32,
    "epoch seconds": lambda n: f"{1.7e9 + n / 250:.3f}",
    "epoch nanoseconds": lambda n: 17 * 10**17 + 4 * 10**6 * n,
    "ISO": written("%Y-%m-%dT%H:%M:%S.%fZ"),
    "ISO with a zone": written("%Y-%m-%d %H:%M:%S.%f+01:00"),
    "a change of UTC offset": lambda n: (
        (BEFORE_MIDNIGHT.replace(tzinfo=UTC) + timedelta(milliseconds=4 * n))
        .astimezone(timezone(timedelta(hours=2 if n < 700 else 1)))
        .isoformat(timespec="milliseconds")
    ),
    "day first": written("%d.%m.%Y %H:%M:%S.%f"),
    "twelve hours": written("%m/%d/%Y %I:%M:%S.%f %p"),
    "time of day": written("%H:%M:%S:%f"),
    "minutes": written("%M:%S.%f"),
    "date last": written("[%H:%M:%S.%f %d/%m/%Y]"),
}


@pytest.mark.parametrize("form", STAMPS)
def test_missing_rows_are_a_gap_in_every_form_of_time(tmp_path, form):
    ecg = read_text(tmp_path, without_rows(stamped(STAMPS[form]), 100, 160))
    assert (ecg.source_rate, ecg.samples.tolist()) == (250, with_gap(100, 160))
    assert says(ecg, "1 gap of 0.240 s in all, from 0.400 s on")


@pytest.mark.parametrize("form", [*STAMPS, "count"])
def test_rows_that_are_newest_first(tmp_path, form):
    header, *rows = stamped(STAMPS.get(form, str)).splitlines(keepends=True)
    ecg = read_text(tmp_path, "".join([header, *reversed(rows)]), rate=250)
    assert (ecg.samples.tolist(), says(ecg, "put in that order")) == (ECG, True)


@pytest.mark.parametrize(
    "stretches",
    [
        [(0, 300), (301, 302), (300, 301), (302, 1000)],
        [(0, 300), (600, 1000), (300, 600)],
        [(0, 500), (400, 1000)],
    ],
    ids=["two rows", "two packets", "sent twice"],
)
def test_rows_that_are_out_of_order(tmp_path, stretches):
    header, *rows = stamped(STAMPS["seconds"]).splitlines(keepends=True)
    text = header + "".join(row for first, stop in stretches for row in rows[first:stop])
    assert read_text(tmp_path, text).samples.tolist() == ECG


def test_a_unit_that_was_worked_out_is_said(tmp_path):
    assert says(read_text(tmp_path, stamped(STAMPS["milliseconds"])), "read as ms")


@pytest.mark.parametrize("rate", [128, 360, 512.508, 700, 990])
def test_times_rounded_to_a_millisecond_show_no_gap(tmp_path, rate):
    ecg = read_text(tmp_path, stamped(lambda n: f"{n / rate:.3f}", values=ECG * 4))
    assert (ecg.source_rate, gaps_of(ecg)) == (pytest.approx(rate, rel=2e-4), [])


@pytest.mark.parametrize(
    "stamp",
    [
        lambda n: (n + 7) // 12 * 0.048,
        lambda n: n // 73 * 0.292 + n % 73 * 1e-5,
        lambda n: n / 250 + n // 73 % 3 * 0.01,
        lambda n: n / 250 + n % 5 * 0.002,
        lambda n: f"12:00:{(n + 100) // 250:02}",
    ],
    ids=["serial bursts", "packets", "back-dated packets", "jitter", "whole seconds"],
)
def test_uneven_times_give_their_average_with_a_warning(tmp_path, stamp):
    text = stamped(stamp, values=ECG * 5)
    ecg = read_text(tmp_path, text)
    assert (ecg.source_rate, gaps_of(ecg)) == (pytest.approx(250, rel=3e-3), [])
    assert says(ecg, "uneven")

    broken = read_text(tmp_path, without_rows(text, 2000, 3100))
    assert broken.source_rate == pytest.approx(250, rel=3e-3)
    assert len(gaps_of(broken)) == pytest.approx(1100, abs=12)


@pytest.mark.parametrize("piece_length", [500, 50_000])
def test_times_that_lose_digits_as_they_grow(tmp_path, monkeypatch, piece_length):
    monkeypatch.setattr("heartlock.records.series.PIECE_LENGTH", piece_length)
    ecg = read_text(tmp_path, stamped(lambda n: f"{n / 250:.4g}", values=ECG * 30))
    assert (ecg.source_rate, gaps_of(ecg)) == (pytest.approx(250, rel=1e-3), [])


def test_garbled_counts_are_no_gaps(tmp_path):
    text = stamped(lambda n: {0: 0, 300: 9, 600: 56_005_600}.get(n, 5000 + n), "n,ecg (uV)\n")
    assert read_text(tmp_path, text, rate=250).samples.tolist() == ECG


def test_rows_without_a_stamp_keep_their_place(tmp_path):
    text = stamped(lambda n: "" if n % 20 else n / 250)
    assert read_text(tmp_path, text).samples.tolist() == ECG


def test_fragments_at_the_ends_of_a_log_do_not_move_time(tmp_path):
    text = stamped(lambda n: {0: 96, 999: 10}.get(n, 100_000 + 4 * n))
    assert read_text(tmp_path, text).samples.tolist() == ECG


@pytest.mark.parametrize(
    ("stamp", "complaint"),
    [
        (lambda n: n % 600 / 250, "run backwards at sample 600"),
        (lambda n: 5, "hardly advance"),
        (lambda n: np.interp(n, [0, 500, 1000], [0, 1, 4]), "so uneven"),
        (lambda n: n / 250 + (n > 500) * 1e7, "more than a day"),
        (lambda n: n / 50, "50 Hz"),
        (lambda n: n, "does not give its sample rate"),
    ],
)
def test_times_that_give_no_rate_are_refused_until_it_is_given(tmp_path, stamp, complaint):
    with pytest.raises(InputError, match=f"{complaint}.*--rate"):
        read_text(tmp_path, stamped(stamp))
    assert read_text(tmp_path, stamped(stamp), rate=250).samples.tolist() == ECG


def test_times_that_disagree_with_a_stated_rate_get_a_warning(tmp_path):
    ecg = read_text(tmp_path, stamped(lambda n: n / 100, f"Sample rate: 250 Hz\n{HEADER}"))
    assert ecg.samples.tolist() == ECG
    assert says(ecg, "imply 100 Hz, not 250")


@pytest.mark.parametrize("count", [lambda n: n, lambda n: n % 256, lambda n: n / 250])
def test_a_given_rate_does_not_join_the_ends_of_a_gap(tmp_path, count):
    text = without_rows(stamped(count, ",ecg (uV)\n"), 250, 260)
    assert read_text(tmp_path, text, rate=250).samples.tolist() == with_gap(250, 260)
