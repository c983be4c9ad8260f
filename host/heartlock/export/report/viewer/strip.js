// A strip: ECG paper with the times, the beats' labels and the findings written on it.

// The widths that text may take, in millimetres.
const LETTER_WIDTH = 1.8;
const BOLD_LETTER_WIDTH = 2.3;
const LABEL_WIDTH = 3.2;

const TICK_SPACING = 5 * SQUARE;
const BEAT_TICK = { width: 0.35, height: 2.6 };
const EPISODE_BAR = 0.9;
const EPISODE_LANE_HEIGHT = 4.8;
const ALARM_SIZE = 0.8;

// At lower speeds, normal beats are not labelled, and an episode is named only if it is long.
const ALL_LABELS_FROM_SPEED = 10;

const CUT_OFF_TEXT = "The trace is cut off";

class Strip extends Paper {
  constructor(ecgWindow, layout) {
    super(ecgWindow, layout);
    const stretches = stretchesOf(this.signal);
    const gaps = stretches.filter(({ name }) => name);
    const dangers = this.shown(this.ecg.episodes).filter(({ isDangerous }) => isDangerous);
    this.drawGrid();
    this.shade(this.shown(this.ecg.poorStretches), "poor");
    this.shade(gaps, "gap");
    this.shade(dangers, "danger-shade");
    this.drawTrace(stretches.filter(({ name }) => !name));
    this.nameWithin(this.shown(this.ecg.poorStretches), HEADING + LINE);
    this.nameWithin(gaps, HEADING + this.height / 2);
    this.drawTimes();
    this.drawBeats();
    this.drawAlarms();
    this.drawMarks();
    this.footing = Math.max(this.drawEpisodes(), layout.footingMin ?? 0);
    this.setFooting(this.footing);
    if (this.isCutOff) this.text("danger halo", TEXT_INSET, HEADING + 2 * LINE, CUT_OFF_TEXT);
  }

  shown(spans) {
    return overlapping(spans, this.first, this.last);
  }

  shade(spans, kind) {
    const shape = ([left, right]) =>
      box(left, HEADING, Math.max(right - left, 2 * FINEST_DETAIL), this.height);
    this.path(
      kind,
      spans.map((span) => shape(this.edgesOf(span))),
    );
  }

  nameWithin(spans, y) {
    for (const span of spans) {
      const [left, right] = this.edgesOf(span);
      if (right - left > span.name.length * LETTER_WIDTH) {
        this.text("remark centred halo", (left + right) / 2, y, span.name);
      }
    }
  }

  drawTimes() {
    const decimals = String(TICK_SPACING / this.speed).split(".")[1]?.length ?? 0;
    for (const x of this.verticals(TICK_SPACING)) {
      const time = this.first + ((x - PULSE_WIDTH) / this.speed) * data.rate;
      const words = this.ecg.clockAt(time, decimals);
      if (x >= PULSE_WIDTH - FINEST_DETAIL && x + words.length * LETTER_WIDTH < this.width) {
        this.path("bold", [`M${x},0V${LINE}`]);
        this.text("remark", x + TEXT_INSET / 2, LINE - TEXT_INSET, words);
      }
    }
  }

  labelledBeats() {
    const { beatTimes, beatLabels, beatIntervals } = this.ecg;
    const beats = [];
    for (let beat = firstFrom(beatTimes, this.first); beatTimes[beat] <= this.last; beat++) {
      const label = beatLabels[beat];
      if (this.speed >= ALL_LABELS_FROM_SPEED || !["N", IN_NOISE].includes(label)) {
        beats.push({ x: this.x(beatTimes[beat]), label, interval: beatIntervals[beat] });
      }
    }
    return beats;
  }

  // A beat gets its letter if that fits between its neighbours, and otherwise a tick.
  drawBeats() {
    const beats = this.labelledBeats();
    const y = HEADING - TEXT_INSET;
    beats.forEach(({ x, label, interval }, index) => {
      const kind = label === IN_NOISE ? "in-noise" : label;
      const neighbours = [beats[index - 1], beats[index + 1]].filter(Boolean);
      if (neighbours.every((other) => Math.abs(other.x - x) >= LABEL_WIDTH)) {
        this.text(`label ${kind}`, x, y, label);
      } else {
        const { width, height } = BEAT_TICK;
        this.path(`tick ${kind}`, [box(x - width / 2, y - height, width, height)]);
      }
      if (interval && this.speed >= ALL_LABELS_FROM_SPEED) this.drawRate(x, y, interval);
    });
  }

  drawRate(beatX, y, interval) {
    const words = String(Math.round(beatsPerMinute(interval)));
    const room = (interval / data.rate) * this.speed;
    const x = beatX - room / 2;
    if (x >= PULSE_WIDTH && room >= LABEL_WIDTH + words.length * LETTER_WIDTH) {
      this.text("remark centred", x, y, words);
    }
  }

  drawAlarms() {
    const [half, whole] = [ALARM_SIZE, 2 * ALARM_SIZE];
    const triangle = `l${half},${whole}h${-whole}z`;
    const diamond = `m0,${whole}l${half},${half}l${-half},${half}l${-half},${-half}z`;
    for (const [alarms, shape] of [
      [this.ecg.rhythmAlarms, triangle],
      [this.ecg.shapeAlarms, diamond],
    ]) {
      const marks = this.shown(alarms).map(
        ({ start }) => `M${point(this.x(start), HEADING)}${shape}`,
      );
      this.path("alarm", marks);
    }
  }

  drawMarks() {
    const lineAt = ({ start }) => `M${point(this.x(start), HEADING)}V${this.bottom}`;
    this.path("moment", this.shown(this.ecg.marks).map(lineAt));
  }

  // Puts each episode's bar and name under the grid, in the first lane where both have room.
  // Returns the height of the lanes.
  drawEpisodes() {
    const laneEnds = [];
    const spans = this.shown([...this.ecg.episodes, ...this.ecg.marks]);
    spans.sort((one, other) => Boolean(other.isDangerous) - Boolean(one.isDangerous));
    for (const span of spans) {
      const [left, right] = this.edgesOf(span);
      const length = Math.max(right - left, EPISODE_BAR);
      const nameLength = span.name.length * BOLD_LETTER_WIDTH;
      const isNamed = this.speed >= ALL_LABELS_FROM_SPEED || nameLength < length;
      const nameLeft = isNamed ? clamp(left, 0, this.width - nameLength) : left;
      const free = laneEnds.findIndex((end) => end < nameLeft);
      const lane = free < 0 ? laneEnds.length : free;
      const y = this.bottom + lane * EPISODE_LANE_HEIGHT;
      const kind = span.isDangerous ? "danger" : "episode";
      this.path(kind, [box(left, y, length, EPISODE_BAR)]);
      if (isNamed) this.text(kind, nameLeft, y + LINE - FINEST_DETAIL, span.name);
      laneEnds[lane] = Math.max(left + length, isNamed ? nameLeft + nameLength : 0);
    }
    return laneEnds.length * EPISODE_LANE_HEIGHT;
  }
}
