"""Changes a strip's rhythm and beat shapes, because the databases have few extreme cases."""

import numpy as np

from heartlock.records.conversion import to_samples
from heartlock.records.signal import Values
from heartlock.samples import RATE
from heartlock.training.strips import Strip

Random = np.random.Generator

# Samples from R.
QRS_REACH = 18
_WIDE_QRS_REACH = 25
P_START = 62
T_END = 105

# A pair is a range to draw from. Delays, advances, widths and intervals are in samples, and heights
# are relative to the beat's height.
_INTERVAL_MIN = 58
BEATS_MIN = 4
_LEAD_ANGLE = 0.7  # radians
_T_DELAY = (45, 80)  # at 60 bpm
_T_WIDTH = (7, 14)
_T_HEIGHT = (0.4, 1.4)
_P_ADVANCE = (38, 65)
_P_WIDTH = (3.5, 7)
_P_HEIGHT = (0.2, 0.55)
_PACING_ADVANCE = (8, 25)
_PACING_HEIGHT = (0.3, 3)
_RUN_BEATS_MAX = (2, 12)
_WIDE_QRS_WIDTH = (4.5, 11)
_WIDE_QRS_HEIGHT = (0.6, 2.2)
_ECTOPIC_CHANCE = (0.03, 0.7)
_COUPLING = (0.5, 0.85)  # as a share of the normal RR interval
_SINGLE_SHARE = 0.85  # of synthetic ectopics are single beats, not runs
_RUNS_PER_MINUTE = 2
_RUN_INTERVAL = (80, 150)
_RUN_LENGTH_MAX = 40  # beats


def between_leads(first: Strip, second: Strip, random: Random) -> Strip:
    """Returns a random mixture of two simultaneous leads, usually closer to the first."""
    if np.array_equal(first.values, second.values):
        return first
    angle = random.normal(0, _LEAD_ANGLE)
    matched = second.values * first.height / (second.height or 1)
    return first.with_values(np.cos(angle) * first.values + np.sin(angle) * matched)


def stretched(strip: Strip, factor: float) -> Strip:
    """Stretches time by `factor`, which lengthens the intervals and widens every wave."""
    values = to_samples(strip.values, RATE / factor).astype(float)
    return Strip(values, np.rint(strip.times * factor).astype(np.int64), strip.classes)


def retimed(strip: Strip, factors: Values | float) -> Strip:
    """Scales each RR interval. The QRS keeps its width, as do P and T if the interval grows."""
    if len(strip.times) < BEATS_MIN:
        return strip
    old = np.diff(strip.times)
    new = np.maximum(np.rint(old * factors), np.minimum(old, _INTERVAL_MIN)).astype(np.int64)
    times = strip.times[0] + np.concatenate([[0], np.cumsum(new)])
    after = np.where(new > old, np.minimum(T_END, 0.55 * old), np.minimum(QRS_REACH, 0.3 * new))
    before = np.where(new > old, np.minimum(P_START, 0.35 * old), after)

    def knots(beats: np.ndarray) -> Values:
        tail = len(strip.values) - strip.times[-1]
        inner = np.column_stack([beats[:-1] + after, beats[1:] - before]).ravel()
        return np.concatenate([[0], inner, [beats[-1] + tail]])

    targets = knots(times)
    sources = np.interp(np.arange(targets[-1]), targets, knots(strip.times))
    return Strip(
        np.interp(sources, np.arange(len(strip.values)), strip.values), times, strip.classes
    )


def with_slower_sinus(strip: Strip, factor: float) -> Strip:
    """Scales the intervals before normal beats; ectopic beats keep their coupling intervals."""
    return retimed(strip, np.where(strip.classes[1:] == "N", factor, 1.0))


def with_atrial_runs(strip: Strip, random: Random, sinus_share: float) -> Strip:
    """Repeats each supraventricular beat, and keeps only `sinus_share` of the sinus rhythm."""
    if len(strip.times) < BEATS_MIN:
        return strip
    cuts = strip.times + QRS_REACH
    longest = random.integers(*_RUN_BEATS_MAX)
    order = []
    for beat in range(1, len(cuts) - 1):
        if strip.classes[beat] == "S":
            order += [beat] * random.integers(1, longest + 1)
        elif (
            strip.classes[beat - 1] != "N"
            or strip.classes[beat] != "N"
            or random.random() < sinus_share
        ):
            order.append(beat)
    if not order:
        return strip
    pieces = [strip.values[cuts[beat - 1] : cuts[beat]] for beat in order]
    # Each piece is tilted to start and end at the same level, so that they join without steps.
    level = np.median(strip.values[cuts[:-1]] - strip.values[np.maximum(cuts[:-1] - P_START, 0)])
    pieces = [piece - np.linspace(piece[0], piece[-1], len(piece)) + level for piece in pieces]
    times = np.cumsum([len(piece) for piece in pieces]) - QRS_REACH
    return Strip(np.concatenate(pieces), times, strip.classes[order])


def with_ventricular_runs(strip: Strip, random: Random) -> Strip:
    """Repeats some of the ventricular beats, from couplets to sustained tachycardia."""
    beats = np.flatnonzero((strip.classes == "V") & (strip.times > _WIDE_QRS_REACH))
    beats = beats[
        random.random(len(beats))
        < _RUNS_PER_MINUTE * len(strip.values) / (60 * RATE) / max(len(beats), 1)
    ]
    values, times, classes = strip.values, strip.times, strip.classes
    for beat in beats[::-1]:
        start, length = times[beat] - _WIDE_QRS_REACH, int(random.integers(*_RUN_INTERVAL))
        if beat + 1 == len(times) or start + length > times[beat + 1] - QRS_REACH:
            continue
        count = int(_RUN_LENGTH_MAX ** random.random() ** 2)
        cycle = values[start : start + length]
        cycle = cycle - np.linspace(0, cycle[-1] - cycle[0], length)
        values = np.insert(values, start, np.tile(cycle, count))
        added = times[beat] + length * np.arange(count)
        times = np.concatenate([times[:beat], added, times[beat:] + length * count])
        classes = np.insert(classes, beat, ["V"] * count)
    return Strip(values, times, classes)


def with_blocked_beats(strip: Strip, random: Random) -> Strip:
    """Takes out the QRS and T of some beats, leaving their P waves: heart block and pauses."""
    count = len(strip.times)
    beats = np.arange(count)
    if random.random() < 1 / 2:
        pattern = beats % random.integers(2, 5) == 0
        blocked = pattern & (beats // random.integers(10, 80) % 2 == 0)
    else:
        starts = random.random(count) < 1 / 25
        blocked = np.convolve(starts, np.ones(random.integers(1, 7)))[:count] > 0
    blocked &= (beats > 0) & (beats < count - 1) & (strip.classes == "N")

    values = strip.values.copy()
    keeps_p_waves = random.random() < 2 / 3
    for beat in np.flatnonzero(blocked):
        start = max(strip.times[beat] - (QRS_REACH if keeps_p_waves else P_START), 0)
        end = max(strip.times[beat + 1] - P_START, strip.times[beat] + QRS_REACH)
        end = min(end, len(values) - 1)
        values[start:end] = np.linspace(values[start], values[end], end - start)
    return Strip(values, strip.times[~blocked], strip.classes[~blocked])


def synthetic_ventricular_beat(height: float, random: Random) -> Values:
    """A wide QRS of one or two phases and a discordant T wave, with R at `P_START`."""
    time = np.arange(-P_START, T_END + QRS_REACH)

    def wave(centre: float, width: float) -> Values:
        return np.asarray(np.exp(-0.5 * ((time - centre) / width) ** 2))

    width = random.uniform(*_WIDE_QRS_WIDTH)
    second = random.uniform(-0.8, 0.5) * wave(random.choice([-2, 2]) * width, 0.8 * width)
    t_wave = random.uniform(0.1, 0.5) * wave(random.uniform(*_T_DELAY), random.uniform(11, 17))
    size = float(random.choice([-1, 1]) * height * random.uniform(*_WIDE_QRS_HEIGHT))
    return size * (wave(0, width) + second * float(random.integers(2)) - t_wave)


def with_synthetic_ectopics(strip: Strip, random: Random) -> Strip:
    """Replaces random beats with synthetic ventricular ones, singly or in short runs."""
    ectopic = synthetic_ventricular_beat(strip.height, random)
    values, chance = strip.values.copy(), random.uniform(*_ECTOPIC_CHANCE)
    coupling, run_interval = random.uniform(*_COUPLING), int(random.integers(*_RUN_INTERVAL))
    labels = dict(zip(strip.times.tolist(), strip.classes.tolist(), strict=True))
    beat = 1
    while beat < len(strip.times) - BEATS_MIN:
        replaced = 1 if random.random() < _SINGLE_SHARE else int(random.integers(2, BEATS_MIN))
        before, *taken, after = strip.times[beat - 1 : beat + replaced + 1].tolist()
        first = before + max(round(coupling * (taken[0] - before)), _RUN_INTERVAL[0])
        places = list(range(first, after - T_END - QRS_REACH, run_interval))[: 2 * replaced - 1]
        if random.random() > chance or not places or first < P_START:
            beat += 1
            continue
        start, end = taken[0] - min(P_START, (taken[0] - before) // 3), after - P_START
        values[start:end] = np.linspace(values[start], values[end], max(end - start, 0))
        for time in taken:
            del labels[time]
        for place in places:
            values[place - P_START :][: len(ectopic)] += ectopic
            labels[place] = "V"
        beat += replaced + 1
    times = sorted(labels)
    return Strip(values, np.array(times, np.int64), np.array([labels[time] for time in times], str))


def _with_bumps(strip: Strip, delay: int, width: float, height: float) -> Strip:
    impulses = np.zeros(len(strip.values))
    places = strip.times + delay
    impulses[places[(places >= 0) & (places < len(impulses))]] = height * strip.height
    bump = np.exp(-0.5 * (np.arange(-T_END, T_END + 1) / width) ** 2)
    return strip.with_values(strip.values + np.convolve(impulses, bump, "same"))


def with_tall_t_waves(strip: Strip, random: Random) -> Strip:
    """Adds a tall T wave of either polarity after every beat."""
    pace = np.sqrt(np.clip(len(strip.values) / max(len(strip.times), 1) / RATE, 0.4, 1.5))
    delay, width = round(random.uniform(*_T_DELAY) * pace), random.uniform(*_T_WIDTH)
    return _with_bumps(strip, delay, width, random.choice([-1, 1]) * random.uniform(*_T_HEIGHT))


def with_tall_p_waves(strip: Strip, random: Random) -> Strip:
    """Adds a tall P wave of either polarity before every beat."""
    advance, width = int(random.integers(*_P_ADVANCE)), random.uniform(*_P_WIDTH)
    return _with_bumps(strip, -advance, width, random.choice([-1, 1]) * random.uniform(*_P_HEIGHT))


def with_pacing_spikes(strip: Strip, random: Random) -> Strip:
    """Adds a pacemaker spike before every beat."""
    height = random.choice([-1, 1]) * random.uniform(*_PACING_HEIGHT)
    return _with_bumps(strip, -int(random.integers(*_PACING_ADVANCE)), width=0.6, height=height)
