// The scales of the plots and of the trend.

// An axis covers at least its `usual` range. Beyond that, it reaches at most BEYOND_TRIM times past
// the `trim` quantile at each end, and never past `highest`. Otherwise one pause would squash the
// plot. `steps` are the tick intervals to choose from; `tickRoom` is in pixels.
const RATE_AXIS = { usual: [60, 80], highest: 300, trim: 0.01, steps: [10, 20, 40], tickRoom: 22 };
const INTERVAL_AXIS = {
  usual: [700, 900],
  highest: 3000,
  trim: 0.01,
  steps: [100, 200, 500, 1000],
  tickRoom: 34,
};
const BEYOND_TRIM = 1.25;
const TRIMMED_FROM_COUNT = 20;

const TIME_STEPS = [
  1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 14400, 21600, 43200, 86400,
];
const TIME_TICK_ROOM = 70;

// Maps a range of values onto a range of pixels.
class Axis {
  constructor([low, high], [from, to], steps, tickRoom) {
    Object.assign(this, { low, high, from, to });
    const least = ((high - low) * tickRoom) / Math.abs(to - from);
    const widest = steps.at(-1);
    this.step = steps.find((step) => step >= least) ?? Math.ceil(least / widest) * widest;
  }

  static around(values, pixels, { usual, highest, trim, steps, tickRoom }) {
    const sorted = Float64Array.from(values.length ? values : usual).sort();
    const trimmed =
      trim && sorted.length >= TRIMMED_FROM_COUNT ? Math.ceil(trim * sorted.length) + 1 : 0;
    const low = Math.min(Math.max(sorted.at(0), sorted.at(trimmed) / BEYOND_TRIM), usual[0]);
    const reach = Math.min(sorted.at(-1), sorted.at(-1 - trimmed) * BEYOND_TRIM);
    const high = clamp(reach, usual[1], highest - 1);
    const [unit] = steps;
    const range = [(Math.ceil(low / unit) - 1) * unit, (Math.floor(high / unit) + 1) * unit];
    return new Axis(range, pixels, steps, tickRoom);
  }

  pixel(value) {
    const share = (clamp(value, this.low, this.high) - this.low) / (this.high - this.low);
    return this.from + share * (this.to - this.from);
  }

  // Returns 1 for a value above the axis, -1 for one below it, and otherwise 0.
  beyond(value) {
    return Math.sign(value - clamp(value, this.low, this.high));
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
