// The strip on the screen: which part of which ECG it shows, and at what scale.

const SPEEDS = [0.5, 1, 2.5, 5, 12.5, 25, 50, 100, 200];
const GAINS = [1, 2.5, 5, 10, 20, 40];
const VIEW_HEIGHT_MIN = 10 * SQUARE;
const VIEW_HEIGHT_MAX = 32 * SQUARE;
const LEAD_IN_SHARE = 0.2; // the part of the strip shown before a selected finding

class View {
  ecg = ecgs[0];
  first = 0;
  speed = STANDARD_SPEED;
  gain = STANDARD_GAIN;
  pan = 0;
  height = VIEW_HEIGHT_MIN;
  footingMin = EPISODE_LANE_HEIGHT;
  isCutOff = false;
  paper = byId("paper");

  get width() {
    return this.paper.clientWidth / PIXELS_PER_MILLIMETRE;
  }

  get length() {
    return this.samplesIn(this.width - PULSE_WIDTH);
  }

  samplesIn(millimetres) {
    return (millimetres / this.speed) * data.rate;
  }

  // How far along the trace a point of the window is: 0 is its left end, and 1 its right.
  shareAt(clientX) {
    const along = (clientX - this.paper.getBoundingClientRect().left) / PIXELS_PER_MILLIMETRE;
    return this.samplesIn(along - PULSE_WIDTH) / this.length;
  }

  // Scrolls so that sample `time` is at `share` of the strip's width. Fires "shown" on the paper.
  async show(time, share = 0) {
    const { ecg, width, length, speed, gain } = this;
    if (length <= 0) return; // the strip is hidden, as in print
    this.first = clamp(time - share * length, 0, ecg.length - length);
    const reading = readWindow(ecg, this.first, width, speed);
    this.latestReading = reading;
    const ecgWindow = await reading;
    if (reading !== this.latestReading) return;
    // The paper grows to fit the trace. It does not shrink, or the page would jump during a drag.
    this.height = clamp(heightNeeded(ecgWindow, gain), this.height, VIEW_HEIGHT_MAX);
    const { pan, footingMin } = this;
    const strip = new Strip(ecgWindow, { height: this.height, gain, pan, footingMin });
    Object.assign(this, { pan: strip.pan, isCutOff: strip.isCutOff, footingMin: strip.footing });
    this.paper.replaceChildren(strip.svg);
    this.paper.dispatchEvent(new Event("shown"));
  }

  refit() {
    Object.assign(this, { height: VIEW_HEIGHT_MIN, footingMin: EPISODE_LANE_HEIGHT, pan: 0 });
  }

  async jumpTo(ecg, time, share = LEAD_IN_SHARE) {
    Object.assign(this, { ecg, speed: STANDARD_SPEED });
    this.refit();
    await this.show(time, share);
    byId("trace").scrollIntoView({ block: "nearest" });
  }

  move(share) {
    this.show(this.first + share * this.length);
  }

  panBy(millimetres) {
    this.pan += millimetres;
    this.move(0);
  }

  setGain(gain) {
    this.gain = gain;
    this.refit();
    this.move(0);
  }

  // Changes the paper speed, keeping the point at `share` of the strip's width in place.
  setSpeed(speed, share = 0.5) {
    const time = this.first + share * this.length;
    this.speed = speed;
    this.refit();
    this.show(time, share);
  }

  zoom(steps, share) {
    this.setSpeed(SPEEDS[clamp(SPEEDS.indexOf(this.speed) + steps, 0, SPEEDS.length - 1)], share);
  }
}
