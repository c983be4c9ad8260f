// The heart-rate and Poincaré plots. They use canvas, because a day has 100,000 dots in each.

const PLOT_MARGIN = { left: 42, right: 18, top: 8, bottom: 34 };
const PLOT_FONT = "11px system-ui, sans-serif";
const PLOT_LINE = 14;
const PIXEL_RATIO_MIN = 2; // canvas pixels per CSS pixel; fewer would print blurred
const EPISODE_LANE = 5;
const MANY_DOTS = 5000;
const DOTS = { few: { size: 2.6, alpha: 0.8 }, many: { size: 1.4, alpha: 0.45 } };
const DRAWING_ORDER = "NQFSV"; // the rarer beats on top
const MILLISECONDS_PER_SECOND = 1000;

// An axis covers at least its `usual` range. Beyond that, it reaches at most BEYOND_TRIM times past
// the `trim` quantile at each end, and outliers are drawn on the edge. Otherwise one pause would
// squash the plot. `steps` are the tick intervals to choose from; `tickRoom` is in pixels.
const RATE_AXIS = { usual: [60, 80], trim: 0.001, steps: [10, 20, 40], tickRoom: 24 };
const INTERVAL_AXIS = { usual: [700, 900], trim: 0.01, steps: [100, 200, 500, 1000], tickRoom: 34 };
const BEYOND_TRIM = 1.25;
const TIME_STEPS = [
  1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 14400, 21600, 43200, 86400,
];
const TIME_TICK_ROOM = 70;

const colourOf = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`);

// Maps a range of values onto a range of pixels.
class Axis {
  constructor([low, high], [from, to], steps, tickRoom) {
    Object.assign(this, { low, high, from, to });
    const least = ((high - low) * tickRoom) / Math.abs(to - from);
    const widest = steps.at(-1);
    this.step = steps.find((step) => step >= least) ?? Math.ceil(least / widest) * widest;
  }

  static around(values, pixels, { usual, trim, steps, tickRoom }) {
    const sorted = Float64Array.from(values.length ? values : usual).sort();
    const trimmed = Math.floor(trim * sorted.length);
    const low = Math.min(Math.max(sorted.at(0), sorted.at(trimmed) / BEYOND_TRIM), usual[0]);
    const high = Math.max(Math.min(sorted.at(-1), sorted.at(-1 - trimmed) * BEYOND_TRIM), usual[1]);
    const [unit] = steps;
    const range = [(Math.ceil(low / unit) - 1) * unit, (Math.floor(high / unit) + 1) * unit];
    return new Axis(range, pixels, steps, tickRoom);
  }

  pixel(value) {
    const share = (clamp(value, this.low, this.high) - this.low) / (this.high - this.low);
    return this.from + share * (this.to - this.from);
  }

  value(pixel) {
    return this.low + ((pixel - this.from) / (this.to - this.from)) * (this.high - this.low);
  }

  *ticks() {
    for (
      let tick = Math.ceil(this.low / this.step) * this.step;
      tick <= this.high;
      tick += this.step
    ) {
      yield tick;
    }
  }
}

// A scatter plot with a dot for each of `beats`. A subclass provides `axes`, `xOf` and `yOf`.
class Plot {
  constructor(canvas, beats) {
    this.canvas = canvas;
    this.beats = beats;
    this.context = canvas.getContext("2d");
  }

  draw(width = this.canvas.clientWidth, height = this.canvas.clientHeight) {
    const pixelRatio = Math.max(devicePixelRatio, PIXEL_RATIO_MIN);
    this.canvas.width = width * pixelRatio;
    this.canvas.height = height * pixelRatio;
    this.context.scale(pixelRatio, pixelRatio);
    const { left, right, top, bottom } = PLOT_MARGIN;
    [this.x, this.y] = this.axes([left, width - right], [height - bottom, top]);
    this.drawGrid();
    this.drawBackground();
    this.drawDots();
    this.isDrawn = true;
  }

  line(x1, y1, x2, y2) {
    this.context.beginPath();
    this.context.moveTo(x1, y1);
    this.context.lineTo(x2, y2);
    this.context.stroke();
  }

  drawGrid() {
    const { context, x, y } = this;
    Object.assign(context, {
      font: PLOT_FONT,
      fillStyle: colourOf("quiet"),
      strokeStyle: colourOf("rule"),
    });
    context.strokeRect(x.from, y.to, x.to - x.from, y.from - y.to);
    context.textAlign = "center";
    context.fillText(this.caption, (x.from + x.to) / 2, y.from + 2 * PLOT_LINE);
    for (const tick of x.ticks()) {
      this.line(x.pixel(tick), y.from, x.pixel(tick), y.to);
      const words = this.tickText(tick);
      const furthest = x.to + PLOT_MARGIN.right - context.measureText(words).width / 2;
      context.fillText(words, Math.min(x.pixel(tick), furthest), y.from + PLOT_LINE);
    }
    Object.assign(context, { textAlign: "right", textBaseline: "middle" });
    for (const tick of y.ticks()) {
      this.line(x.from, y.pixel(tick), x.to, y.pixel(tick));
      context.fillText(`${tick} `, x.from, y.pixel(tick));
    }
  }

  drawDots() {
    const { size, alpha } = this.beats.length > MANY_DOTS ? DOTS.many : DOTS.few;
    this.context.globalAlpha = alpha;
    for (const label of DRAWING_ORDER) {
      this.context.fillStyle = colourOf(label);
      for (const beat of this.beats) {
        if (data.beatLabels[beat] !== label) continue;
        const [x, y] = this.placeOf(beat);
        this.context.fillRect(x - size / 2, y - size / 2, size, size);
      }
    }
  }

  placeOf(beat) {
    return [this.x.pixel(this.xOf(beat)), this.y.pixel(this.yOf(beat))];
  }
}

const beatsWithInterval = [...data.beatIntervals.keys()].filter((beat) => data.beatIntervals[beat]);

class HeartRatePlot extends Plot {
  caption = "time from the start";
  tickText = clockText;
  xOf = (beat) => secondsAt(data.beatTimes[beat]);
  yOf = (beat) => beatsPerMinute(data.beatIntervals[beat]);

  constructor(canvas) {
    super(canvas, beatsWithInterval);
  }

  axes(across, up) {
    const whole = [secondsAt(0), secondsAt(data.length)];
    const rates = this.beats.map(this.yOf);
    return [new Axis(whole, across, TIME_STEPS, TIME_TICK_ROOM), Axis.around(rates, up, RATE_AXIS)];
  }

  // The left, top, width and height of a span of time, in CSS pixels.
  boxOf({ start, end }) {
    const [left, right] = [start, end].map((time) => this.x.pixel(secondsAt(time)));
    return [left, this.y.to, right - left, this.y.from - this.y.to];
  }

  drawBackground() {
    this.context.fillStyle = colourOf("poor");
    for (const stretch of poorStretches) this.context.fillRect(...this.boxOf(stretch));
    this.context.fillStyle = colourOf("episode");
    for (const episode of episodes) {
      const [left, top, width] = this.boxOf(episode);
      this.context.fillRect(left, top - EPISODE_LANE, Math.max(width, 1), EPISODE_LANE);
    }
  }

  timeNear(x) {
    return timeAt(this.x.value(x));
  }
}

// Plots the RR interval before each beat (x) against the interval after it (y).
class PoincarePlot extends Plot {
  caption = "RR before a beat →    RR after it ↑";
  tickText = String;
  xOf = (beat) => (data.beatIntervals[beat] / data.rate) * MILLISECONDS_PER_SECOND;
  yOf = (beat) => this.xOf(beat + 1);

  constructor(canvas) {
    super(
      canvas,
      beatsWithInterval.filter((beat) => data.beatIntervals[beat + 1]),
    );
  }

  axes(across, up) {
    const intervals = beatsWithInterval.map(this.xOf);
    return [across, up].map((pixels) => Axis.around(intervals, pixels, INTERVAL_AXIS));
  }

  drawBackground() {
    this.line(this.x.from, this.y.from, this.x.to, this.y.to);
  }

  timeNear(x, y) {
    let [nearest, least] = [undefined, Infinity];
    for (const beat of this.beats) {
      const [beatX, beatY] = this.placeOf(beat);
      const distance = Math.hypot(beatX - x, beatY - y);
      if (distance < least) [nearest, least] = [beat, distance];
    }
    return data.beatTimes[nearest];
  }
}
