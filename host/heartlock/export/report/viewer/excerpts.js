// The fixed strips: those that excerpts.py plans, and the printed copy of what the viewer shows.
// They are drawn in advance, because a browser does not wait for asynchronous work before it prints.

const ROW_SAMPLES = ((PRINTED_WIDTH - PULSE_WIDTH) / STANDARD_SPEED) * data.rate;
const EXCERPT_GAINS = [STANDARD_GAIN, 5, 2.5]; // a tall trace gets the first at which it fits
const EXCERPT_HEIGHT_MIN = 5 * SQUARE;
const EXCERPT_HEIGHT_MAX = 13 * SQUARE;
const PRINTED_WHOLE_ROWS_MAX = 10; // an ECG that needs no more rows than this is printed whole
const PRINTED_PART_ROWS = 2;

function paragraph(kind, words) {
  return Object.assign(htmlElement("p", words), { className: kind });
}

// Draws a row from each of `starts`, all at one gain, and says where rows do not follow on.
async function drawRows(container, ecg, starts) {
  const windows = await Promise.all(
    starts.map((start) => readWindow(ecg, start, PRINTED_WIDTH, STANDARD_SPEED)),
  );
  const fitsAt = (gain) => windows.every((each) => heightNeeded(each, gain) <= EXCERPT_HEIGHT_MAX);
  const gain = EXCERPT_GAINS.find(fitsAt) ?? EXCERPT_GAINS.at(-1);
  const parts = windows.flatMap((each, row) => {
    const height = clamp(heightNeeded(each, gain), EXCERPT_HEIGHT_MIN, EXCERPT_HEIGHT_MAX);
    const { svg } = new Strip(each, { height, gain });
    const skipped = row && (each.first - windows[row - 1].last) / data.rate;
    return skipped ? [paragraph("skipped", `${skipped.toFixed(1)} s left out`), svg] : [svg];
  });
  const kind = gain === STANDARD_GAIN ? "scale" : "scale reduced";
  container.replaceChildren(...parts, paragraph(kind, `${STANDARD_SPEED} mm/s, ${gain} mm/mV`));
}

async function drawExcerpts(onChosen) {
  const drawings = [...document.querySelectorAll(".rows[data-ecg]")].map((container) => {
    const ecg = ecgs[container.dataset.ecg];
    const starts = container.dataset.starts.split(" ").map(Number);
    container.onclick = () => onChosen(ecg, starts[0]);
    return drawRows(container, ecg, starts);
  });
  await Promise.all(drawings);
}

async function drawPrintedView(ecg, first) {
  const isShort = ecg.length <= PRINTED_WHOLE_ROWS_MAX * ROW_SAMPLES;
  const [from, rows] = isShort ? [0, PRINTED_WHOLE_ROWS_MAX] : [first, PRINTED_PART_ROWS];
  const starts = Array.from({ length: rows }, (_, row) => Math.round(from) + row * ROW_SAMPLES);
  byId("printed-title").textContent = isShort ? "The whole ECG" : "A part of the ECG";
  await drawRows(
    byId("printed-view"),
    ecg,
    starts.filter((start) => start < ecg.length),
  );
}
