// The viewer's buttons, menus, Go to field and keys.

const PAGE_SHARE = 0.8;
const NUDGE_SHARE = 0.1;
const PAN_STEP = 4 * SQUARE;

function fillChoices(select, values, unit) {
  select.append(...values.map((value) => new Option(`${value} ${unit}`, value)));
}

function listenToControls(view) {
  const [speed, gain] = ["speed", "gain"].map(byId);
  fillChoices(speed, SPEEDS, "mm/s");
  fillChoices(gain, GAINS, "mm/mV");
  speed.onchange = () => view.setSpeed(Number(speed.value));
  gain.onchange = () => view.setGain(Number(gain.value));
  byId("earlier").onclick = () => view.move(-PAGE_SHARE);
  byId("later").onclick = () => view.move(PAGE_SHARE);
  byId("zoom-out").onclick = () => view.zoom(-1);
  byId("zoom-in").onclick = () => view.zoom(1);
  byId("pan-up").onclick = () => view.panBy(PAN_STEP);
  byId("pan-down").onclick = () => view.panBy(-PAN_STEP);
  byId("controls").onsubmit = (event) => {
    event.preventDefault();
    goTo(view, byId("go-to").value);
  };
  view.paper.addEventListener("shown", () => {
    speed.value = view.speed;
    gain.value = view.gain;
    byId("pan").hidden = !view.isCutOff;
    byId("shown-title").textContent = view.ecg.titleAt(view.first);
    byId("message").textContent = "";
    byId("square").textContent =
      `A large square is ${SQUARE / view.speed} s by ${SQUARE / view.gain} mV`;
  });
}

async function goTo(view, text) {
  const { ecg } = view;
  const time = ecg.timeAt(parseClock(text));
  let message = "";
  if (Number.isNaN(time)) {
    message = "Give a time as h:mm:ss, mm:ss or seconds.";
  } else {
    if (time < 0) message = `The ECG starts at ${ecg.clockAt(0)}.`;
    if (time > ecg.length) message = `The ECG ends at ${ecg.clockAt(ecg.length)}.`;
    view.paper.focus({ preventScroll: true }); // so that the arrow keys move the trace
    view.refit();
    await view.show(time);
  }
  byId("message").textContent = message;
}

// A menu keeps only the up and down keys. The Go to field keeps every key until Enter or Escape.
function listenToKeys(view) {
  const anywhere = {
    ArrowLeft: () => view.move(-NUDGE_SHARE),
    ArrowRight: () => view.move(NUDGE_SHARE),
    "+": () => view.zoom(1),
    "=": () => view.zoom(1),
    "-": () => view.zoom(-1),
  };
  const whenCutOff = {
    ArrowUp: () => view.panBy(PAN_STEP),
    ArrowDown: () => view.panBy(-PAN_STEP),
  };
  document.onkeydown = (event) => {
    const { key, target } = event;
    if (event.ctrlKey || event.metaKey || event.altKey) return; // the browser's own shortcuts
    const canPan = view.isCutOff && target === view.paper;
    const action = target.matches("input") ? null : (anywhere[key] ?? (canPan && whenCutOff[key]));
    if (target.matches("input, select") && (action || key === "Escape")) {
      view.paper.focus({ preventScroll: true });
    }
    if (action) {
      event.preventDefault();
      action();
    }
  };
}
