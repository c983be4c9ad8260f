"""Random excerpts to train on: tachyarrhythmias after a normal rhythm, and what mimics them."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal

from heartlock.records.conversion import typical_span
from heartlock.records.signal import Values
from heartlock.samples import RATE
from heartlock.training.augment import interference, rhythm
from heartlock.training.augment.interference import RecordedNoise, log_uniform
from heartlock.training.strips import Strip
from heartlock.training.ventricular import synthesis, tracings
from heartlock.training.ventricular.tracings import Rhythm, Tracing

Random = np.random.Generator

# How often each change is made.
_CHANCES = {
    "starts in the rhythm": 0.2,
    "jumps to the rhythm": 0.6,
    "other person first": 0.4,
    "mixed leads": 0.4,
    "fast heart": 0.45,
    "tall T": 0.15,
    "paced": 0.06,
    "ectopics": 0.1,
    "P waves": 0.5,
    "ripple": 0.6,
    "wander": 0.4,
    "recorded noise": 0.35,
    "hum": 0.1,
    "monitor filter": 0.3,
    "clipped": 0.15,
}

# The ranges from which random values are drawn. Sizes are relative to the usual beat's height.
_EXCERPT_SECONDS = 30
_LEAD_IN_SECONDS = (4, 25)
_EVENT_SECONDS = (1.6, 25)
_STRETCH = (0.8, 1.25)
_GAIN = (0.4, 2.2)
_FAST_INTERVAL_SECONDS = (0.23, 0.65)
_EVENT_GAIN = (0.5, 1.6)
_VT_BPM = (95, 300)
_VF_RMS_MICROVOLTS = (55, 700)
_RIPPLE_RMS_MICROVOLTS = (5, 35)
_ASYSTOLE_NOISE_MICROVOLTS = (10, 400)
_WANDER = (0.05, 0.8)
_MILD_NOISE = (0.01, 0.1)
_HEAVY_NOISE = (0.08, 1.5)
_TREMOR = (0.03, 0.3)
_HIGH_PASS_HZ = (0.3, 1.5)
_LOW_PASS_HZ = (15, 45)
_CLIP_PERCENT = (0.5, 14)

_FLUTTER_BPM = 215  # from here on, a monomorphic tachycardia may be called flutter
_WANDER_BAND = signal.butter(2, 0.35, fs=RATE, output="sos")
_ARTEFACT_ROUNDS = 5
_T_END = 90  # samples after R


@dataclass(frozen=True)
class Heart:
    """A record with labelled beats: its leads, and the clear ventricular beats of each."""

    leads: list[Strip]
    ventricular_beats: list[list[Values]]

    @classmethod
    def of(cls, leads: list[Strip]) -> "Heart":
        """Finds the ventricular beats."""
        return cls(leads, [synthesis.ventricular_beats(lead) for lead in leads])


class Scenarios:
    """Draws excerpts. `hearts` lend their normal rhythm and their ventricular beats to others."""

    def __init__(self, hearts: list[Heart], noise: RecordedNoise, random: Random) -> None:
        self._hearts = hearts
        self._ectopics = [beats for heart in hearts for beats in heart.ventricular_beats if beats]
        self._noise = noise
        self._random = random

    def tachycardia(self, heart: Heart) -> Tracing:
        """A monomorphic VT of 2 to 25 s, from the heart's own V beats if it has any."""
        lead = self._random.integers(len(heart.leads))
        strip = self._varied(heart.leads[lead].excerpt(_EXCERPT_SECONDS, self._random))
        own = heart.ventricular_beats[lead]
        beats = own or self._ectopics[self._random.integers(len(self._ectopics))]
        beat = beats[self._random.integers(len(beats))]
        if not own:
            beat = beat * strip.height / np.ptp(beat) * self._random.choice([-1.3, 1.3])
        bpm = self._draw(_VT_BPM)
        values = synthesis.tachycardia(beat, bpm, self._draw(_EVENT_SECONDS), self._random)
        name = Rhythm.TACHYCARDIA if bpm < _FLUTTER_BPM else Rhythm.EITHER
        event = Tracing.of(values * self._draw(_EVENT_GAIN), name)
        return self._recorded(self._inserted(strip, event))

    def modelled_fibrillation(self, heart: Heart) -> Tracing:
        """VF from fine to coarse, which the databases have mostly coarse."""
        length = round(self._draw(_EVENT_SECONDS) * RATE)
        values = self._draw(_VF_RMS_MICROVOLTS) * synthesis.fibrillation(length, self._random)
        event = Tracing.of(values, Rhythm.FIBRILLATION)
        return self._recorded(self._inserted(self._excerpt(heart), event), keeps_size=True)

    def standstill(self, heart: Heart) -> Tracing:
        """Asystole in noise, with P waves, or a ripple too small to be called VF, or neither."""
        strip = self._excerpt(heart)
        length = round(self._draw(_EVENT_SECONDS) * RATE)
        values = self._draw(_ASYSTOLE_NOISE_MICROVOLTS) * self._noise.draw(length, self._random)
        if self._happens("P waves"):
            values += synthesis.atrial_activity(strip, length, self._random)
        elif self._happens("ripple"):
            ripple = synthesis.fibrillation(length, self._random)
            values = self._draw(_RIPPLE_RMS_MICROVOLTS) * ripple + values / 4
        event = Tracing.of(values, Rhythm.OTHER)
        return self._recorded(self._inserted(strip, event), keeps_size=True)

    def other_rhythm(self, heart: Heart) -> Tracing:
        """The heart's own beats, often at a fast rate."""
        return self._recorded(tracings.from_beats(self._excerpt(heart)))

    def changed_lead(self, heart: Heart) -> Tracing:
        """A sudden change of shape at the same rate, as when an electrode is moved or swapped."""
        span = heart.leads[0].random_span(_EXCERPT_SECONDS, self._random)
        first, second = (heart.leads[i].cut(*span) for i in self._random.choice([0, -1], 2))
        cut = self._random.integers(len(first.values) // 2)
        later = second.values[cut:] * self._random.choice([-1, 1]) * self._draw(_GAIN)
        values = np.concatenate([first.values[:cut], later - later[0] + first.values[cut]])
        return self._recorded(tracings.from_beats(self._varied(first.with_values(values))))

    def artefact(self, heart: Heart) -> Tracing:
        """Bursts of heavy noise or of tremor on the heart's own beats."""
        strip = self._excerpt(heart)
        length = len(strip.values)
        match self._random.integers(4):
            case 0:
                added = strip.height * self._draw(_TREMOR) * synthesis.tremor(length, self._random)
            case 1:
                added = np.sum(
                    [interference.artefacts(strip, self._random) for _ in range(_ARTEFACT_ROUNDS)],
                    axis=0,
                )
            case _:
                noise = self._noise.draw(length, self._random)
                added = strip.height * self._draw(_HEAVY_NOISE) * noise
        is_on = np.arange(length) >= self._random.integers(length // 2)
        tracing = tracings.from_beats(strip)
        tracing.rhythms[is_on & (tracing.rhythms != Rhythm.OTHER)] = Rhythm.UNKNOWN
        fade = ndimage.uniform_filter1d(is_on.astype(float), RATE // 4)
        return self._recorded(tracing.with_values(strip.values + fade * added))

    def noise_alone(self, heart: Heart) -> Tracing:
        """Noise in place of the heart, as from an electrode that has come loose."""
        strip = self._excerpt(heart)
        source = self._noise.draw if self._random.random() < 2 / 3 else interference.coloured_noise
        noise = source(round(self._draw(_EVENT_SECONDS) * RATE), self._random)
        event = Tracing.of(noise * strip.height * self._draw(_HEAVY_NOISE) / 2, Rhythm.OTHER)
        return self._recorded(self._inserted(strip, event))

    def recorded_event(self, leads: list[Tracing], at: int) -> Tracing:
        """A real tachyarrhythmia from sample `at`, after its own or another normal rhythm."""
        whole = self._mixed(leads)
        lead_in = round(self._draw(_LEAD_IN_SECONDS) * RATE)
        event = whole.cut(at, at + round(_EVENT_SECONDS[1] * RATE))
        calm = np.flatnonzero(whole.rhythms[:at] == Rhythm.OTHER)
        if self._happens("starts in the rhythm"):
            tracing = event
        elif self._happens("other person first") or len(calm) == 0:
            strip = self._excerpt(self._hearts[self._random.integers(len(self._hearts))])
            gain = typical_span(event.values, RATE) / (strip.height or 1) / self._draw(_GAIN)
            tracing = tracings.from_beats(strip.with_values(strip.values * gain))
            tracing = tracing.cut(0, lead_in).then(event)
        else:
            end = self._random.choice(calm) if self._happens("jumps to the rhythm") else calm[-1]
            tracing = whole.cut(end - lead_in, end).then(event)
        return self._recorded(tracing.stretched(self._draw(_STRETCH)))

    def recorded_excerpt(self, leads: list[Tracing], end: int) -> Tracing:
        """Whatever was recorded up to sample `end`."""
        tracing = self._mixed([lead.cut(end - _EXCERPT_SECONDS * RATE, end) for lead in leads])
        return self._recorded(tracing.stretched(self._draw(_STRETCH)))

    def _happens(self, change: str) -> bool:
        return self._random.random() < _CHANCES[change]

    def _draw(self, limits: tuple[float, float]) -> float:
        return log_uniform(self._random, *limits)

    def _mixed(self, leads: list[Tracing]) -> Tracing:
        if len(leads) == 1 or not self._happens("mixed leads"):
            return leads[self._random.integers(len(leads))]
        angle = self._random.uniform(0, np.pi)
        return leads[0].with_values(
            np.cos(angle) * leads[0].values + np.sin(angle) * leads[1].values
        )

    def _excerpt(self, heart: Heart) -> Strip:
        lead = heart.leads[self._random.integers(len(heart.leads))]
        return self._varied(lead.excerpt(_EXCERPT_SECONDS, self._random))

    def _varied(self, strip: Strip) -> Strip:
        """The same beats at another rate, or with waves that the databases seldom have."""
        if self._happens("fast heart") and len(strip.times) > 1 and "V" not in strip.classes:
            interval = np.median(np.diff(strip.times)) / RATE
            strip = rhythm.retimed(strip, self._draw(_FAST_INTERVAL_SECONDS) / interval)
        for name, change in [
            ("tall T", rhythm.with_tall_t_waves),
            ("paced", rhythm.with_pacing_spikes),
            ("ectopics", rhythm.with_synthetic_ectopics),
        ]:
            strip = change(strip, self._random) if self._happens(name) else strip
        return rhythm.stretched(strip, self._draw(_STRETCH))

    def _inserted(self, strip: Strip, event: Tracing) -> Tracing:
        """Puts the event between two beats of the strip, or before them all."""
        tracing = tracings.from_beats(strip)
        if self._happens("starts in the rhythm") or len(strip.times) == 0:
            cut = 0
        else:
            wanted = min(self._draw(_LEAD_IN_SECONDS) * RATE, 0.8 * len(strip.values))
            cut = strip.times[np.abs(strip.times - wanted).argmin()] + _T_END
        return tracing.cut(0, cut).then(event).then(tracing.cut(cut, cut + 4 * RATE))

    def _recorded(self, tracing: Tracing, *, keeps_size: bool = False) -> Tracing:
        """The tracing from another recorder: other gain, polarity, noise, filters and rails."""
        values = tracing.values - np.median(tracing.values)
        strip = Strip(values, np.zeros(0, np.int64), np.zeros(0, str))
        length, height, random = len(values), strip.height, self._random
        values = values + interference.broadband_noise(strip, random)
        if self._happens("wander"):
            wander = signal.sosfiltfilt(_WANDER_BAND, random.standard_normal(length))
            values += height * self._draw(_WANDER) * wander / wander.std()
        if self._happens("recorded noise"):
            values += height * self._draw(_MILD_NOISE) * self._noise.draw(length, random)
        if self._happens("hum"):
            values += interference.mains_hum(strip, random) / 4
        if self._happens("monitor filter"):
            band = [self._draw(_HIGH_PASS_HZ), self._draw(_LOW_PASS_HZ)]
            values = signal.sosfilt(signal.butter(1, band, "band", fs=RATE, output="sos"), values)
        if self._happens("clipped"):
            values = np.maximum(values, np.percentile(values, self._draw(_CLIP_PERCENT)))
        gain = 1 if keeps_size else self._draw(_GAIN)
        return tracing.with_values(values * gain * random.choice([-1, 1]))
