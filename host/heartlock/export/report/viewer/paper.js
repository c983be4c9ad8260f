// Draws ECG paper and its trace as SVG. Lengths are millimetres, on the screen and in print alike.

const STANDARD_SPEED = 25; // mm/s
const STANDARD_GAIN = 10; // mm/mV
const SQUARE = 5;
const PULSE_WIDTH = 2 * SQUARE; // the margin that holds the 1 mV pulse
const MICROVOLTS_PER_MILLIVOLT = 1000;

// Above the grid are a row of times and a row of beat labels.
const LINE = 4;
const HEADING = 2 * LINE + 1;
const TEXT_INSET = 1;
const FINEST_DETAIL = 0.1;
const CLEARANCE = 3; // above and below the trace

// At low paper speeds, samples overlap. Returns a group's minimum and maximum, as indices in order.
function extremesOf(samples, from, to) {
  let [lowest, highest] = [from, from];
  for (let index = from; index < to; index++) {
    if (samples[index] < samples[lowest]) lowest = index;
    if (samples[index] > samples[highest]) highest = index;
  }
  return lowest === highest ? [lowest] : [Math.min(lowest, highest), Math.max(lowest, highest)];
}

// The part of an ECG that fills `width` from sample `first`, with its range in microvolts.
async function readWindow(ecg, first, width, speed) {
  const last = first + ((width - PULSE_WIDTH) / speed) * data.rate;
  const signal = await ecg.read(first, last);
  const sorted = signal.samples.filter(isReal).sort();
  const [lowest, median, highest] = [0, sorted.length >> 1, -1].map((at) => sorted.at(at) ?? 0);
  return { ecg, first, last, width, speed, signal, lowest, median, highest };
}

// The height of paper, in whole squares, that holds all of a window's trace.
function heightNeeded({ lowest, highest }, gain) {
  const trace = ((highest - lowest) * gain) / MICROVOLTS_PER_MILLIVOLT;
  return Math.ceil((Math.max(trace, gain) + 2 * CLEARANCE) / SQUARE) * SQUARE;
}

class Paper extends Drawing {
  // `pan` moves a trace that is taller than the paper down by that many millimetres.
  constructor(ecgWindow, { height, gain, pan = 0 }) {
    super({ class: "paper", width: `${ecgWindow.width}mm` });
    Object.assign(this, ecgWindow, { height, gain, bottom: HEADING + height });
    this.scale = gain / MICROVOLTS_PER_MILLIVOLT;
    this.isCutOff = heightNeeded(ecgWindow, gain) > height;
    this.placeTrace(pan);
  }

  // Sizes the image, with room for a footing of this height under the grid.
  setFooting(footing) {
    this.svg.setAttribute("height", `${this.bottom + footing}mm`);
    this.svg.setAttribute("viewBox", `0 0 ${this.width} ${this.bottom + footing}`);
  }

  // Centres the trace on its median, then shifts it so that the peaks fit, or as far as `pan` asks.
  placeTrace(pan) {
    const reach = (this.height / 2 - CLEARANCE) / this.scale;
    const limits = [this.highest - reach, this.lowest + reach];
    const within = (level) => clamp(level, Math.min(...limits), Math.max(...limits));
    const centred = within(this.median);
    this.middle = this.isCutOff ? within(centred + pan / this.scale) : centred;
    this.pan = (this.middle - centred) * this.scale;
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

  // Yields each grid line's x. The grid is fixed to the clock, so it scrolls with the trace.
  *verticals(spacing) {
    const origin = this.x(this.ecg.timeAt(0));
    for (let x = origin + Math.ceil(-origin / spacing) * spacing; x <= this.width; x += spacing) {
      yield x;
    }
  }

  drawGrid() {
    this.path("sheet", [box(0, HEADING, this.width, this.height)]);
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

  // Draws each stretch as its own subpath, so that no line crosses a gap.
  drawTrace(stretches) {
    const { first, samples } = this.signal;
    const group = Math.max(Math.floor((FINEST_DETAIL / this.speed) * data.rate), 1);
    const place = (index) => point(this.x(first + index), this.y(samples[index]));
    const lines = stretches.map(({ start, end }) => {
      const points = [];
      for (let index = start - first; index < end - first; index += group) {
        points.push(...extremesOf(samples, index, Math.min(index + group, end - first)).map(place));
      }
      return `M${points.join(" ")}h0`; // so that a lone sample is a dot
    });
    const { width, height } = this;
    const viewBox = `0 ${HEADING} ${width} ${height}`;
    const clipped = new Drawing({ y: HEADING, width, height, viewBox }); // an inner SVG clips
    clipped.path("signal trace", lines);
    this.svg.append(clipped.svg);
  }
}
