// The trend: the heart rate's range, the episodes and the burdens over time. Lengths are pixels.

const TREND_MARGIN = { left: 98, right: 6, top: 4, bottom: 30 };
const TREND_HEIGHTS = { rate: 100, lane: 13, burden: 20, gap: 6 };
const TREND_LINE = 12;
const TREND_TEXT_GAP = 4;
const TREND_TICK_ROOM = 40;
const MARK_WIDTH_MIN = 1.5;
const BAR_HEIGHT_MIN = 1; // so that a small burden is not mistaken for none

// Periods are added up into the shortest bins that are wide enough to see.
const BIN_MINUTES = [5, 10, 15, 30, 60, 120, 240, 480];
const BIN_WIDTH_MIN = 1.7;

// As `_period` in packing.py. Seconds are on the report's axis.
const SUMMED_FIELDS = ["wear", "good", "af", "intervals", "intervalSeconds", "beats", "S", "V"];
const PERIOD_FIELDS = ["start", "wallStart", "lowest", "highest", ...SUMMED_FIELDS];

const PERCENT_TOPS = [1, 2, 5, 10, 20, 50, 100];
const BURDENS = [
  {
    title: "AF burden",
    kind: "episode",
    tops: [100],
    of: (bin) => bin.af / Math.max(bin.good, bin.af),
  },
  { title: "V burden", kind: "V", tops: PERCENT_TOPS, of: (bin) => bin.V / bin.beats },
  { title: "S burden", kind: "S", tops: PERCENT_TOPS, of: (bin) => bin.S / bin.beats },
  { title: "Unchecked", kind: "Q", tops: [100], of: (bin) => 1 - bin.good / bin.wear },
];

const periods = data.trend.periods.map((values) => {
  const period = Object.fromEntries(PERIOD_FIELDS.map((field, index) => [field, values[index]]));
  return { ...period, end: period.start + period.wear };
});

// A bin never spans a break.
function binsOf(seconds) {
  const bins = [];
  for (const period of periods) {
    const bin = bins.at(-1);
    const isWithin = bin && Math.round(period.end - bin.start) <= seconds;
    if (!isWithin || period.start - bin.end > SECONDS_PER_MINUTE) {
      bins.push({ ...period });
      continue;
    }
    for (const field of SUMMED_FIELDS) bin[field] += period[field];
    bin.end = period.end;
    if (period.lowest === null) continue;
    bin.lowest = Math.min(bin.lowest ?? Infinity, period.lowest);
    bin.highest = Math.max(bin.highest, period.highest);
  }
  return bins;
}

function tickLines(seconds, step, isDated) {
  const hours = (since) => clockText(since).replace(/:00$/, "");
  if (!isDated) return [hours(seconds)];
  const [weekday, day, month] = wallDate(seconds).toUTCString().split(/,? 0?/); // Tue, 03 Mar
  if (step >= SECONDS_PER_DAY) return [weekday, `${day} ${month}`];
  const sinceMidnight = seconds % SECONDS_PER_DAY;
  return sinceMidnight ? [hours(sinceMidnight)] : [hours(0), `${day} ${month}`];
}

// Yields { time, lines } at each multiple of `step` on the clock, or on the axis where undated.
function* clockTicks(step) {
  for (const [index, { start, end, wallStart }] of periods.entries()) {
    const shift = wallStart === null ? 0 : wallStart - start;
    const until = Math.min(periods[index + 1]?.start ?? end, end + SECONDS_PER_DAY);
    for (let tick = Math.ceil((start + shift) / step) * step; tick < until + shift; tick += step) {
      yield { time: tick - shift, lines: tickLines(tick, step, wallStart !== null) };
    }
  }
}

class Trend extends Drawing {
  constructor(width) {
    super({ class: "trend", width });
    const { left, right, top, bottom } = TREND_MARGIN;
    const whole = [periods[0].start, periods.at(-1).end];
    const steps = TIME_STEPS.filter((step) => step >= SECONDS_PER_MINUTE);
    this.x = new Axis(whole, [left, width - right], steps, TREND_TICK_ROOM);
    const binSeconds = BIN_MINUTES.map((minutes) => minutes * SECONDS_PER_MINUTE);
    const isWideEnough = (seconds) => this.x.pixel(whole[0] + seconds) - left >= BIN_WIDTH_MIN;
    this.bins = binsOf(binSeconds.find(isWideEnough) ?? binSeconds.at(-1));
    this.next = top; // where the next row begins
    this.drawHeartRate();
    data.trend.lanes.forEach((lane) => this.drawLane(lane));
    BURDENS.forEach((burden) => this.drawBurden(burden));
    this.drawBreaks();
    this.drawClock();
    this.svg.setAttribute("height", this.next + bottom);
  }

  addRow(title, height, gap) {
    const top = this.next + gap;
    this.next = top + height;
    this.path("row", [box(this.x.from, top, this.x.to - this.x.from, height)]);
    this.text("row-title", 0, top + height / 2, title);
    return top;
  }

  spanBox(start, end, top, height, widthMin = 0) {
    const left = this.x.pixel(start);
    return box(left, top, Math.max(this.x.pixel(end) - left, widthMin), height);
  }

  scaleText(y, words) {
    this.text("remark scale", this.x.from - TREND_TEXT_GAP, y, words);
  }

  drawHeartRate() {
    const top = this.addRow("Rate, bpm", TREND_HEIGHTS.rate, 0);
    const meanOf = (bin) => (SECONDS_PER_MINUTE * bin.intervals) / bin.intervalSeconds;
    const ranged = this.bins.filter(({ lowest }) => lowest !== null);
    const rates = [
      ...ranged.flatMap(({ lowest, highest }) => [lowest, highest]),
      ...this.bins.map(meanOf).filter(Number.isFinite),
    ];
    const limits = { ...RATE_AXIS, trim: 0, highest: Infinity, tickRoom: TREND_LINE };
    const y = Axis.around(rates, [this.next, top], limits);
    for (const tick of y.ticks()) {
      this.path("rule", [`M${point(this.x.from, y.pixel(tick))}H${this.x.to}`]);
      this.scaleText(y.pixel(tick), tick);
    }
    const rangeOf = ({ start, end, lowest, highest }) =>
      this.spanBox(start, end, y.pixel(highest), y.pixel(lowest) - y.pixel(highest));
    this.path("range", ranged.map(rangeOf));
    const steps = this.bins.map((bin, index) => {
      if (!bin.intervals) return "";
      const before = this.bins[index - 1];
      const isJoined = before?.intervals && bin.start - before.end <= SECONDS_PER_MINUTE;
      const middle = point(this.x.pixel((bin.start + bin.end) / 2), y.pixel(meanOf(bin)));
      return isJoined ? `L${middle}` : `M${middle}h0`;
    });
    this.path("mean", steps);
    this.next += TREND_HEIGHTS.gap;
  }

  drawLane({ title, kind, spans }) {
    const height = TREND_HEIGHTS.lane - 2;
    const top = this.addRow(title, height, 2);
    const within = spans.filter(([start, seconds]) => start + seconds >= this.x.low);
    const markOf = ([start, seconds]) =>
      this.spanBox(start, start + seconds, top, height, MARK_WIDTH_MIN);
    this.path(`mark ${kind}`, within.map(markOf));
  }

  drawBurden({ title, kind, tops, of }) {
    const { burden: height, gap } = TREND_HEIGHTS;
    const top = this.addRow(title, height, gap);
    const bars = this.bins.map((bin) => [bin, 100 * of(bin)]).filter(([, percent]) => percent > 0);
    const highest = Math.max(...bars.map(([, percent]) => percent));
    const percentTop = tops.find((each) => each >= highest) ?? tops.at(-1);
    const barOf = ([{ start, end }, percent]) => {
      const bar = Math.max((height * percent) / percentTop, BAR_HEIGHT_MIN);
      return this.spanBox(start, end, this.next - bar, bar);
    };
    this.path(kind, bars.map(barOf));
    this.scaleText(top + TREND_TEXT_GAP / 2, `${percentTop} %`);
  }

  // A break of unknown length takes no room on the axis, so each break also gets a line.
  drawBreaks() {
    const { top } = TREND_MARGIN;
    const breaks = data.trend.breaks.filter(([time]) => time >= this.x.low);
    const shadeOf = ([time, seconds]) => this.spanBox(time, time + seconds, top, this.next - top);
    this.path("poor", breaks.map(shadeOf));
    this.path(
      "break",
      breaks.map(([time]) => `M${point(this.x.pixel(time), top)}V${this.next}`),
    );
  }

  drawClock() {
    let latest = -Infinity;
    for (const { time, lines } of clockTicks(this.x.step)) {
      const x = this.x.pixel(time);
      if (Math.round(x - latest) < TREND_TICK_ROOM) continue; // as after a change of the clock
      latest = x;
      this.path("rule", [`M${point(x, TREND_MARGIN.top)}V${this.next + TREND_TEXT_GAP}`]);
      if (x + TREND_TICK_ROOM / 2 > this.x.to + TREND_MARGIN.right) continue;
      lines.forEach((words, line) =>
        this.text("remark centred", x, this.next + (line + 1) * TREND_LINE, words),
      );
    }
  }
}
