"""Assigns each column of a table its role: the ECG, a clock, a counter, or something else."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from heartlock.errors import InputError
from heartlock.records import channels, units
from heartlock.records.signal import RATE_MIN, Values

_TIME_NAME = re.compile(
    r"(t|ts|[mnuμ]?s)( ([mnuμ]?s|secs?)| ?[(\[/].*)?|"
    r"(secs?|seconds|millis|micros|(milli|micro|nano)seconds|elapsed|"
    r"(.*[\s.])?(date)?time(stamps?|s)?|zeit(stempel)?|temps|t[i]?empo|tijd|tid|czas|"
    r"время|时间|時間|시간)([\s(\[/].*)?"
)
_COUNTER_NAME = re.compile(
    r"n|nr|no\.?|#|id|idx|index|n ?seq|seq(uence)?|count(er)?|row|unnamed: 0|"
    r"samples?( ?(#|no\.?|nr|num(ber)?|index|id|count(er)?))?"
)
_ROW_NUMBER_NAME = re.compile(r"idx|index|seq(uence)?|row|unnamed: 0")
_HEART_RATE_NAME = re.compile(r"(.* )?(hr|bpm|heart ?rate|pulse)([ (\[].*)?")
_INTERVAL_NAME = re.compile(r"(.* )?(rr|ibi|hrv|ppi)\b.*")
_OTHER_SENSOR_NAME = re.compile(r".*\[(m?g|dps)\]|(acc|gyr|ppg|temp|batt|spo2|rssi).*")
RATE_NAME = re.compile(r"f ?s|sr|sfreq|hz|(sampl(e|ing) ?)?(rate|freq(uency)?)( \(?hz\)?)?")
_LEAD_OFF_NAME = re.compile(
    r"(.* )?((leads?|electrodes?)[ -]?(off|status)|loff|lod|lo ?([-+pmn]|plus|minus|pos|neg))( .*)?"
)
_LEAD_ON_NAME = re.compile(r"(.* )?((leads?|electrodes?)[ -]?(on|ok|connected)|contact)")
_CHANNEL_NAME = re.compile(
    r"(ch|chan|channel|lead)( ?(#|id|no|nr|num|number|name))?|(sensor|signal|device) ?(id|no|nr)"
)
_SIGNAL_NAME = re.compile(r"(value|val|amplitude|voltage|signal|adc|raw|data|samples?)\b.*")

CHANNELS_MAX = 16  # that share one column

# With fewer rows, any column may rise by chance.
_RISING_ROWS_MIN = 16
_RISING_SHARE = 0.98
_DISTINCT_TIMES_MIN = 4
_COUNTING_SHARE = 0.8
_PACKET_STEP_SHARE = 0.7

# Milliseconds since 1970 are larger than any count of rows.
_COUNT_MAX = 1e11


@dataclass(frozen=True)
class Column:
    """A column's name and a sample of its values."""

    name: str
    sample: Values | None  # some consecutive values, or None if it does not hold numbers
    is_clock_text: bool = False  # written as a time of day


@dataclass(frozen=True)
class Roles:
    """The index of the column in each role, and notes on the choice."""

    ecg: int
    clock: int | None
    counter: int | None  # only if there is no clock
    heart_rate: int | None
    notes: tuple[str, ...]
    lead_off: tuple[int, ...] = ()  # flags that are set while an electrode is off
    lead_on: tuple[int, ...] = ()  # and those that are clear then
    packet: tuple[int, ...] = ()  # the columns after `ecg` that hold a row's later samples
    other_leads: tuple[str, ...] = ()

    @property
    def stamps(self) -> int | None:
        """The clock or the counter."""
        return self.counter if self.clock is None else self.clock


def is_heart_rate(name: str) -> bool:
    """Whether a column's name means a heart rate."""
    return bool(_HEART_RATE_NAME.fullmatch(units.words(name)))


def is_other_measure(name: str) -> bool:
    """Whether the name is of something logged beside an ECG, such as RR or acceleration."""
    patterns = (_HEART_RATE_NAME, _INTERVAL_NAME, _OTHER_SENSOR_NAME, RATE_NAME)
    return any(pattern.fullmatch(units.words(name)) for pattern in patterns)


def is_time_name(name: str) -> bool:
    """Whether a column's name means a time."""
    return bool(_TIME_NAME.fullmatch(units.words(name)))


def is_channel_name(name: str) -> bool:
    """Whether a column of this name would say which channel each row holds."""
    return bool(_CHANNEL_NAME.fullmatch(units.words(name)))


def is_known_name(name: str) -> bool:
    """Whether a column's name means a time or an ECG."""
    return is_time_name(name) or channels.ecg_channel([name]) is not None


def packet_among(names: Sequence[str]) -> int:
    """Which of these names most likely stands for several samples."""
    if (named := channels.ecg_channel(names)) is not None:
        return named
    others = (
        i for i, each in enumerate(names) if not (is_time_name(each) or is_other_measure(each))
    )
    return max(others, default=len(names) - 1)


def _known(column: Column) -> Values:
    return np.empty(0) if column.sample is None else column.sample[np.isfinite(column.sample)]


def stated_rate(columns: Sequence[Column]) -> float | None:
    """Returns the sample rate in Hz, if a column repeats it on every row."""
    for column in columns:
        if RATE_NAME.fullmatch(units.words(column.name)):
            distinct = np.unique(_known(column))
            if len(distinct) == 1 and distinct[0] >= RATE_MIN:
                return float(distinct[0])
    return None


def _is_counter(column: Column) -> bool:
    known = _known(column)
    if len(known) <= 1 or column.is_clock_text or units.time_in_name(column.name):
        return False
    name = column.name
    is_named = not name or _COUNTER_NAME.fullmatch(units.words(name)) or is_time_name(name)
    is_long = len(known) >= _RISING_ROWS_MIN
    if max(np.mean(np.diff(known) == step) for step in (1, -1)) >= _COUNTING_SHARE:
        return bool(known[-1] < _COUNT_MAX and (is_named or is_long))
    is_shuffled = len(np.unique(known)) == len(known) and not (known % 1).any()
    return bool(is_shuffled and is_long and _ROW_NUMBER_NAME.fullmatch(units.words(name)))


def _is_channel_number(column: Column) -> bool:
    return is_channel_name(column.name) and len(np.unique(_known(column))) <= CHANNELS_MAX


def _rises(column: Column) -> bool:
    known = _known(column)
    if len(known) < _RISING_ROWS_MIN or len(np.unique(known)) < _DISTINCT_TIMES_MIN:
        return False
    # A flat line with one beat also seldom falls, so require a net rise too.
    steps = np.diff(known)
    return bool(np.mean(steps >= 0) >= _RISING_SHARE and steps.sum() > -steps[steps < 0].sum())


def _clocks(columns: Sequence[Column], numeric: list[int]) -> list[int]:
    """Lists the columns of times, best first: a sensor's count is steadier than a time of day."""
    named = [index for index in numeric if is_time_name(columns[index].name)]
    named.sort(key=lambda index: columns[index].is_clock_text)
    written = [index for index in numeric if columns[index].is_clock_text]
    rising = [
        index
        for index in numeric
        if len(numeric) > 1
        and _rises(columns[index])
        and channels.ecg_channel([columns[index].name]) is None
    ]
    return list(dict.fromkeys([*named, *written, *rising]))


def _guess(columns: Sequence[Column], candidates: list[int]) -> int | None:
    names = [columns[index].name for index in candidates]
    if (named := channels.ecg_channel(names)) is not None:
        return candidates[named]
    tests = (
        lambda column: True,
        lambda column: units.volts_in_name(column.name),
        lambda column: _SIGNAL_NAME.fullmatch(units.words(column.name)),
        lambda column: not np.isin(_known(column), (0, 1)).all(),  # neither empty nor a flag
    )
    for test in tests:
        if len(passed := [index for index in candidates if test(columns[index])]) == 1:
            return passed[0]
    return None


def _packet(columns: Sequence[Column], signals: list[int]) -> list[int]:
    """Returns numbered columns, such as ecg0 to ecg15, if they are samples and not channels.

    Then each row's first value follows on from the last of the row before, not from the first.
    """
    signals = [index for index in signals if len(_known(columns[index]))]
    stems = [re.sub(r"\d+", "", columns[index].name) for index in signals]
    usual = max(stems, key=stems.count, default="")
    alike = [index for index, stem in zip(signals, stems, strict=True) if stem == usual]
    alike.sort(key=lambda index: (len(columns[index].name), columns[index].name))
    first, last = (columns[alike[end]].sample if alike else None for end in (0, -1))
    if len(alike) <= 1 or first is None or last is None or len(first) < _RISING_ROWS_MIN:
        return []
    steps = np.abs([first[1:] - last[:-1], np.diff(first)])
    along, down = steps[:, np.isfinite(steps).all(axis=0)].sum(axis=1)
    return alike if along < _PACKET_STEP_SHARE * down else []


def assign(
    columns: Sequence[Column], wanted: str | None, name: str, *, is_text: bool = False
) -> Roles:
    """Chooses the roles in file `name`. `wanted` is the user's --channel, if any."""
    names = [column.name for column in columns]
    asked = None if wanted is None else channels.channel_asked_for(names, wanted)
    numeric = [i for i, column in enumerate(columns) if column.sample is not None and i != asked]
    counters = [index for index in numeric if _is_counter(columns[index])]
    clocks = [index for index in _clocks(columns, numeric) if index not in counters]
    signals = [index for index in numeric if index not in (*counters, *clocks)]
    heart_rates = [index for index in signals if is_heart_rate(names[index])]
    signals = [index for index in signals if not is_other_measure(names[index])]
    signals = [index for index in signals if not _is_channel_number(columns[index])]

    flags = [i for i, each in enumerate(names) if _LEAD_OFF_NAME.fullmatch(units.words(each))]
    contacts = [i for i, each in enumerate(names) if _LEAD_ON_NAME.fullmatch(units.words(each))]
    signals = [index for index in signals if index not in (*flags, *contacts)]
    packet = _packet(columns, signals if asked is None else sorted([*signals, asked])) * is_text
    ecg = _guess(columns, signals) if asked is None else asked
    if packet and asked in (None, *packet):
        ecg, signals = packet[0], []
    if ecg is None and signals:
        raise channels.cannot_tell(name, "column", names)
    if ecg is None:
        raise InputError(
            f"{name} has no column that looks like an ECG. If one is, --channel takes "
            f"{channels.list_channels(names)}."
        )
    has_other_signals = any(index != ecg and len(_known(columns[index])) for index in signals)
    clocks = [index for index in clocks if not _COUNTER_NAME.fullmatch(units.words(names[index]))]
    return Roles(
        ecg,
        clock=next(iter(clocks), None),
        counter=None if clocks else next(iter(counters), None),
        heart_rate=next(iter(heart_rates), None),
        notes=channels.choice_notes(names, ecg) if has_other_signals and asked is None else (),
        lead_off=tuple(index for index in flags if index != ecg),
        lead_on=tuple(index for index in contacts if index != ecg),
        packet=tuple(packet[1:]) if ecg in packet else (),
        other_leads=channels.other_leads(names, ecg) if has_other_signals and asked is None else (),
    )
