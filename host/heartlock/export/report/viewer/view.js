// The strip on the screen: which part of the signal it shows, and how that is moved and zoomed.

const SPEEDS = [0.5, 1, 2.5, 5, 12.5, 25, 50, 100, 200];
const GAINS = [1, 2.5, 5, 10, 20, 40];
const VIEW_HEIGHT = 12 * SQUARE;
const LEAD_IN_SHARE = 0.2; // the part of the strip shown before a selected finding
const PAGE_SHARE = 0.8;
const NUDGE_SHARE = 0.1;
const WHEEL_DELTA_PER_ZOOM_STEP = 40; // a pinch gesture arrives as many small wheel events

function fillChoices(select, values, unit, chosen) {
  select.append(...values.map((value) => new Option(`${value} ${unit}`, value)));
  select.value = chosen;
}

class View {
  first = 0;
  speed = STANDARD_SPEED;
  gain = STANDARD_GAIN;
  paper = byId("paper");

  constructor(onShown) {
    this.onShown = onShown;
    this.listenToControls();
    this.listenToPointer();
    this.listenToKeys();
  }

  get width() {
    return this.paper.clientWidth / PIXELS_PER_MILLIMETRE;
  }

  get length() {
    return this.samplesIn(this.width - PULSE_WIDTH);
  }

  samplesIn(millimetres) {
    return (millimetres / this.speed) * data.rate;
  }

  // Scrolls so that sample `time` is at `share` of the strip's width (0 is left, 1 is right).
  async show(time, share = 0) {
    const { width, length, speed, gain } = this;
    if (length <= 0) return; // the strip is hidden, as in print
    const first = clamp(time - share * length, 0, data.length - length);
    this.first = first;
    const drawing = Strip.draw({ first, width, height: VIEW_HEIGHT, speed, gain });
    this.latestDrawing = drawing;
    const svg = await drawing;
    if (drawing !== this.latestDrawing) return;
    this.paper.replaceChildren(svg);
    byId("speed").value = speed;
    byId("square").textContent = `A large square is ${SQUARE / speed} s by ${SQUARE / gain} mV`;
    this.onShown();
  }

  jumpTo(finding) {
    this.speed = STANDARD_SPEED;
    this.show(finding.start, LEAD_IN_SHARE);
    this.paper.scrollIntoView({ block: "nearest" });
  }

  move(share) {
    this.show(this.first + share * this.length);
  }

  // Changes the paper speed, keeping the point at `share` of the strip's width in place.
  setSpeed(speed, share = 0.5) {
    const time = this.first + share * this.length;
    this.speed = speed;
    this.show(time, share);
  }

  zoom(steps, share) {
    this.setSpeed(SPEEDS[clamp(SPEEDS.indexOf(this.speed) + steps, 0, SPEEDS.length - 1)], share);
  }

  listenToControls() {
    const [speed, gain, goTo] = ["speed", "gain", "go-to"].map(byId);
    fillChoices(speed, SPEEDS, "mm/s", this.speed);
    fillChoices(gain, GAINS, "mm/mV", this.gain);
    speed.onchange = () => this.setSpeed(Number(speed.value));
    gain.onchange = () => {
      this.gain = Number(gain.value);
      this.move(0);
    };
    byId("earlier").onclick = () => this.move(-PAGE_SHARE);
    byId("later").onclick = () => this.move(PAGE_SHARE);
    byId("zoom-out").onclick = () => this.zoom(-1);
    byId("zoom-in").onclick = () => this.zoom(1);
    goTo.oninput = () => {
      goTo.setCustomValidity(isNaN(parseClock(goTo.value)) ? "Give h:mm:ss, or seconds." : "");
    };
    byId("controls").onsubmit = (event) => {
      event.preventDefault();
      if (goTo.value) this.show(timeAt(parseClock(goTo.value)));
    };
  }

  listenToPointer() {
    const { paper } = this;
    const slide = (from, pixels) =>
      this.show(from + this.samplesIn(pixels / PIXELS_PER_MILLIMETRE));
    paper.onpointerdown = (down) => {
      const from = this.first;
      paper.setPointerCapture(down.pointerId);
      paper.onpointermove = (move) => slide(from, down.clientX - move.clientX);
    };
    paper.onlostpointercapture = () => (paper.onpointermove = null);

    let turned = 0;
    paper.onwheel = (event) => {
      const sideways = event.deltaX || (event.shiftKey ? event.deltaY : 0);
      if (event.ctrlKey || event.metaKey) {
        event.preventDefault();
        turned += event.deltaY;
        if (Math.abs(turned) < WHEEL_DELTA_PER_ZOOM_STEP) return;
        const along = (event.clientX - paper.getBoundingClientRect().left) / PIXELS_PER_MILLIMETRE;
        this.zoom(-Math.sign(turned), this.samplesIn(along - PULSE_WIDTH) / this.length);
        turned = 0;
      } else if (Math.abs(sideways) >= Math.abs(event.deltaY)) {
        event.preventDefault();
        slide(this.first, sideways);
      }
    };
  }

  listenToKeys() {
    const actions = {
      ArrowLeft: () => this.move(-NUDGE_SHARE),
      ArrowRight: () => this.move(NUDGE_SHARE),
      "+": () => this.zoom(1),
      "=": () => this.zoom(1),
      "-": () => this.zoom(-1),
    };
    document.onkeydown = (event) => {
      const isBrowserShortcut = event.ctrlKey || event.metaKey || event.altKey;
      if (isBrowserShortcut || event.target.matches("input, select") || !actions[event.key]) return;
      event.preventDefault();
      actions[event.key]();
    };
  }
}
