// Draws a strip of ECG paper as SVG. Lengths are millimetres, on the screen and in print alike.

const STANDARD_SPEED = 25; // mm/s
const STANDARD_GAIN = 10; // mm/mV
const SQUARE = 5;
const PULSE_WIDTH = 2 * SQUARE; // the margin that holds the 1 mV pulse
const PIXELS_PER_MILLIMETRE = 96 / 25.4;
const MICROVOLTS_PER_MILLIVOLT = 1000;

// Above the grid are a row of times and a row of beat labels. Episode bars run along the bottom.
const LINE = 4;
const HEADING = 2 * LINE + 1;
const TEXT_INSET = 1;
const LETTER_WIDTH = 1.7;
const TICK_SPACING = 5 * SQUARE;
const EPISODE_BAR = 0.9;
const ALARM_SIZE = 1;
const FINEST_DETAIL = 0.1;
const CLEARANCE = 2;
const FITTED_HEIGHT_MIN = 6 * SQUARE;
const FITTED_HEIGHT_MAX = 16 * SQUARE;

// At lower speeds there is no room for the normal beats' labels, or for each beat's rate.
const ALL_LABELS_FROM_SPEED = 10;
const RATES_FROM_SPEED = 25;

function svgElement(tag, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return element;
}

const point = (x, y) => `${x.toFixed(2)},${y.toFixed(2)}`;

// At low paper speeds, samples overlap. Returns a group's minimum and maximum, as indices in order.
function extremesOf(samples, from, to) {
  let [lowest, highest] = [from, from];
  for (let index = from; index < to; index++) {
    if (samples[index] < samples[lowest]) lowest = index;
    if (samples[index] > samples[highest]) highest = index;
  }
  return lowest === highest ? [lowest] : [Math.min(lowest, highest), Math.max(lowest, highest)];
}

class Strip {
  // Returns the SVG of a strip from sample `first`. By default its height fits the signal.
  static async draw({ first, width, height, speed = STANDARD_SPEED, gain = STANDARD_GAIN }) {
    const last = first + ((width - PULSE_WIDTH) / speed) * data.rate;
    const signal = await readSignal(first, last);
    return new Strip({ first, last, width, height, speed, gain, signal }).svg;
  }

  constructor(layout) {
    Object.assign(this, layout);
    this.placeSignal();
    this.bottom = HEADING + this.height;
    this.svg = svgElement("svg", {
      width: `${this.width}mm`,
      height: `${this.bottom}mm`,
      viewBox: `0 0 ${this.width} ${this.bottom}`,
    });
    const stretches = stretchesOf(this.signal);
    const gaps = stretches.filter(({ name }) => name);
    const poor = overlapping(poorStretches, this.first, this.last);
    this.drawPaper();
    this.shade(gaps, "gap", HEADING + this.height / 2);
    this.shade(poor, "poor", HEADING + LINE);
    this.drawSignal(stretches.filter(({ name }) => !name));
    this.drawTimes();
    this.drawBeats();
    this.drawAlarms();
    this.drawEpisodes();
  }

  // Centres the trace on its median, then shifts it if that makes the peaks fit.
  placeSignal() {
    const sorted = this.signal.samples.filter(isReal).sort();
    const [lowest, median, highest] = [0, sorted.length >> 1, -1].map((at) => sorted.at(at) ?? 0);
    this.scale = this.gain / MICROVOLTS_PER_MILLIVOLT;
    const needed = (highest - lowest) * this.scale + 2 * (CLEARANCE + LINE);
    this.height ??= clamp(
      Math.ceil(needed / SQUARE) * SQUARE,
      FITTED_HEIGHT_MIN,
      FITTED_HEIGHT_MAX,
    );
    const reach = (this.height / 2 - CLEARANCE) / this.scale;
    const fits = highest - lowest <= 2 * reach;
    this.middle = fits ? clamp(median, highest - reach, lowest + reach) : median;
  }

  x(time) {
    return PULSE_WIDTH + ((time - this.first) / data.rate) * this.speed;
  }

  y(microvolts) {
    return HEADING + this.height / 2 - (microvolts - this.middle) * this.scale;
  }

  edgesOf({ start, end }) {
    return [start, end].map((time) => clamp(this.x(time), PULSE_WIDTH, this.width));
  }

  path(kind, steps) {
    this.svg.append(svgElement("path", { class: kind, d: steps.join("") }));
  }

  text(kind, x, y, words) {
    this.svg.append(svgElement("text", { class: kind, x, y }, words));
  }

  // Yields each grid line's x. The grid starts with the file, so it scrolls with the trace.
  *verticals(spacing) {
    const origin = this.x(timeAt(0));
    for (let x = origin + Math.ceil(-origin / spacing) * spacing; x <= this.width; x += spacing) {
      yield x;
    }
  }

  drawPaper() {
    this.path("sheet", [`M0,${HEADING}H${this.width}V${this.bottom}H0z`]);
    for (const [kind, spacing] of [
      ["fine", 1],
      ["bold", SQUARE],
    ]) {
      const lines = [...this.verticals(spacing)].map((x) => `M${point(x, HEADING)}V${this.bottom}`);
      for (let y = HEADING; y <= this.bottom; y += spacing) lines.push(`M0,${y}H${this.width}`);
      this.path(kind, lines);
    }
    const foot = HEADING + Math.ceil((this.height + this.gain) / 2 / SQUARE) * SQUARE;
    const lead = (PULSE_WIDTH - SQUARE) / 2 - TEXT_INSET;
    const pulse = `h${lead}v${-this.gain}h${SQUARE}v${this.gain}h${lead}`;
    this.path("signal pulse", [`M${TEXT_INSET},${foot}${pulse}`]);
  }

  shade(spans, kind, textY) {
    const edges = spans.map((span) => this.edgesOf(span));
    const box = ([left, right]) =>
      `M${point(left, HEADING)}h${Math.max(right - left, 2 * FINEST_DETAIL)}V${this.bottom}H${left}z`;
    this.path(kind, edges.map(box));
    edges.forEach(([left, right], index) => {
      const { name } = spans[index];
      if (right - left > name.length * LETTER_WIDTH) {
        this.text("remark centred", (left + right) / 2, textY, name);
      }
    });
  }

  // Draws each stretch as its own subpath, so that no line crosses a gap.
  drawSignal(stretches) {
    const { first, samples } = this.signal;
    const group = Math.max(Math.floor((FINEST_DETAIL / this.speed) * data.rate), 1);
    const lines = stretches.map(({ start, end }) => {
      const points = [];
      for (let time = start; time < end; time += group) {
        for (const index of extremesOf(
          samples,
          time - first,
          Math.min(time + group, end) - first,
        )) {
          points.push(point(this.x(first + index), this.y(samples[index])));
        }
      }
      return `M${points.join(" ")}h0`; // so that a lone sample is a dot
    });
    this.path("signal trace", lines);
    this.svg.lastChild.style.clipPath = `inset(${HEADING}px 0 0) view-box`;
  }

  drawTimes() {
    const step = TICK_SPACING / this.speed;
    const decimals = String(step).split(".")[1]?.length ?? 0;
    for (const x of this.verticals(TICK_SPACING)) {
      const words = clockText(
        Math.abs(secondsAt(this.first) + (x - PULSE_WIDTH) / this.speed),
        decimals,
      );
      if (x >= PULSE_WIDTH - FINEST_DETAIL && x + words.length * LETTER_WIDTH < this.width) {
        this.path("bold", [`M${x},0V${LINE}`]);
        this.text("remark", x + TEXT_INSET / 2, LINE - TEXT_INSET, words);
      }
    }
  }

  drawBeats() {
    const { beatTimes, beatLabels, beatIntervals } = data;
    const y = HEADING - TEXT_INSET;
    for (let beat = firstFrom(beatTimes, this.first); beatTimes[beat] <= this.last; beat++) {
      const [time, label, interval] = [beatTimes[beat], beatLabels[beat], beatIntervals[beat]];
      if (label !== "N" || this.speed >= ALL_LABELS_FROM_SPEED) {
        this.text(`label ${label}`, this.x(time), y, label);
      }
      const between = time - interval / 2;
      if (interval && this.speed >= RATES_FROM_SPEED && between >= this.first) {
        this.text("remark centred", this.x(between), y, Math.round(beatsPerMinute(interval)));
      }
    }
  }

  drawAlarms() {
    const [half, whole] = [ALARM_SIZE, 2 * ALARM_SIZE];
    const triangle = `l${half},${whole}h${-whole}z`;
    const diamond = `m0,${whole}l${half},${half}l${-half},${half}l${-half},${-half}z`;
    for (const [alarms, shape] of [
      [rhythmAlarms, triangle],
      [shapeAlarms, diamond],
    ]) {
      const shown = overlapping(alarms, this.first, this.last);
      this.path(
        "alarm",
        shown.map(({ start }) => `M${point(this.x(start), HEADING)}${shape}`),
      );
    }
  }

  // Puts each episode's bar in the lowest lane where it overlaps no other.
  drawEpisodes() {
    const laneEnds = [];
    for (const span of overlapping([...episodes, ...wearerChanges], this.first, this.last)) {
      const [left, right] = this.edgesOf(span);
      const free = laneEnds.findIndex((end) => end < left);
      const lane = free < 0 ? laneEnds.length : free;
      const y = this.bottom - lane * (LINE + EPISODE_BAR) - EPISODE_BAR;
      const length = Math.max(right - left, EPISODE_BAR);
      this.path("episode", [`M${point(left, y)}h${length}v${EPISODE_BAR}h${-length}z`]);
      const nameLength = span.name.length * LETTER_WIDTH;
      const isNamed = this.speed >= ALL_LABELS_FROM_SPEED || nameLength < length;
      if (isNamed) this.text("episode", left, y - TEXT_INSET, span.name);
      laneEnds[lane] = left + Math.max(length, isNamed ? nameLength : 0);
    }
  }
}
