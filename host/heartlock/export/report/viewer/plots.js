// The heart-rate and Poincaré plots. They use canvas, because a day has 100,000 dots in each.

const PLOT_MARGIN = { left: 42, right: 18, top: 8, bottom: 34 };
const PLOT_FONT = "11px system-ui, sans-serif";
const PLOT_LINE = 14;
const PIXEL_RATIO_MIN = 2; // canvas pixels per CSS pixel; fewer would print blurred
const EPISODE_LANE = 5;
const OUTLIER_SIZE = 4;
const BAND_WIDTH_MIN = 2;
const MANY_DOTS = 5000;
const DOTS = { few: { size: 2.6, alpha: 0.8 }, many: { size: 1.4, alpha: 0.45 } };
const DRAWING_ORDER = "NQFSV"; // the rarer beats on top

// A scatter plot with a dot for each of `beats`. A subclass provides `axes`, `xOf` and `yOf`.
class Plot {
  constructor(figure, ecg) {
    this.ecg = ecg;
    this.canvas = figure.querySelector("canvas");
    this.note = figure.querySelector(".note");
    this.context = this.canvas.getContext("2d");
    this.beats = [...ecg.beatIntervals.keys()].filter((beat) => ecg.beatIntervals[beat]);
  }

  colourOf(name) {
    return getComputedStyle(this.canvas).getPropertyValue(`--${name}`);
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
    this.drawOutliers();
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
      fillStyle: this.colourOf("quiet"),
      strokeStyle: this.colourOf("rule"),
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
      this.context.fillStyle = this.colourOf(label);
      for (const beat of this.beats) {
        if (this.ecg.beatLabels[beat] !== label || this.isOutlier(beat)) continue;
        const [x, y] = this.placeOf(beat);
        this.context.fillRect(x - size / 2, y - size / 2, size, size);
      }
    }
  }

  isOutlier(beat) {
    return this.x.beyond(this.xOf(beat)) || this.y.beyond(this.yOf(beat));
  }

  // Draws a beat that is beyond an axis as a chevron on the edge, which points to its place.
  drawOutliers() {
    const outliers = this.beats.filter((beat) => this.isOutlier(beat));
    this.context.globalAlpha = 1;
    for (const beat of outliers) {
      const [x, y] = this.placeOf(beat);
      const angle = Math.atan2(-this.y.beyond(this.yOf(beat)), this.x.beyond(this.xOf(beat)));
      const [dx, dy] = [Math.cos(angle) * OUTLIER_SIZE, Math.sin(angle) * OUTLIER_SIZE];
      this.context.strokeStyle = this.colourOf(this.ecg.beatLabels[beat]);
      this.line(x, y, x - dx + dy, y - dy - dx);
      this.line(x, y, x - dx - dy, y - dy + dx);
    }
    const notes = [
      !this.beats.length && "No intervals were found in a good signal.",
      outliers.length && `Arrowheads mark ${outliers.length} beyond the axis.`,
    ];
    this.note.textContent = notes.filter(Boolean).join(" ");
  }

  placeOf(beat) {
    return [this.x.pixel(this.xOf(beat)), this.y.pixel(this.yOf(beat))];
  }
}

class HeartRatePlot extends Plot {
  caption = "time from the start";
  tickText = clockText;
  xOf = (beat) => this.ecg.secondsAt(this.ecg.beatTimes[beat]);
  yOf = (beat) => beatsPerMinute(this.ecg.beatIntervals[beat]);

  axes(across, up) {
    const whole = [0, this.ecg.length].map((time) => this.ecg.secondsAt(time));
    const rates = this.beats.map(this.yOf);
    return [new Axis(whole, across, TIME_STEPS, TIME_TICK_ROOM), Axis.around(rates, up, RATE_AXIS)];
  }

  // The left, top, width and height of a span of time, in CSS pixels.
  boxOf({ start, end }) {
    const [left, right] = [start, end].map((time) => this.x.pixel(this.ecg.secondsAt(time)));
    return [left, this.y.to, right - left, this.y.from - this.y.to];
  }

  drawBackground() {
    const { context, ecg } = this;
    context.fillStyle = this.colourOf("poor");
    for (const stretch of ecg.poorStretches) context.fillRect(...this.boxOf(stretch));
    context.fillStyle = this.colourOf("episode");
    for (const episode of ecg.episodes) {
      const [left, top, width] = this.boxOf(episode);
      context.fillRect(left, top - EPISODE_LANE, Math.max(width, 1), EPISODE_LANE);
    }
    for (const episode of ecg.episodes.filter(({ isDangerous }) => isDangerous)) {
      const [left, top, width, height] = this.boxOf(episode);
      context.fillStyle = this.colourOf("danger-shade");
      context.fillRect(left, top, Math.max(width, BAND_WIDTH_MIN), height);
      context.fillStyle = this.colourOf("danger");
      context.fillRect(left, top - EPISODE_LANE, Math.max(width, BAND_WIDTH_MIN), EPISODE_LANE);
    }
  }

  timeNear(x) {
    return this.ecg.timeAt(this.x.value(x));
  }
}

// Plots the RR interval before each beat (x) against the interval after it (y).
class PoincarePlot extends Plot {
  caption = "RR before a beat →    RR after it ↑";
  tickText = String;
  xOf = (beat) => (this.ecg.beatIntervals[beat] / data.rate) * MILLISECONDS_PER_SECOND;
  yOf = (beat) => this.xOf(beat + 1);

  constructor(figure, ecg) {
    super(figure, ecg);
    this.beats = this.beats.filter((beat) => ecg.beatIntervals[beat + 1]);
  }

  axes(across, up) {
    const intervals = this.beats.flatMap((beat) => [this.xOf(beat), this.yOf(beat)]);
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
    return this.ecg.beatTimes[nearest];
  }
}
