// The entry point: connects the ECG strip, the plots and the list.

const PRINTED_PLOTS = { widths: [115, 65], height: 60 }; // millimetres, as in page.css
const DEBOUNCE_MILLISECONDS = 100;

// Delays `action` until the calls have stopped, as at the end of a drag.
function debounced(action) {
  let timer;
  return (...values) => {
    clearTimeout(timer);
    timer = setTimeout(action, DEBOUNCE_MILLISECONDS, ...values);
  };
}

function showFailure(reason) {
  byId("failure").hidden = false;
  byId("failure").textContent = `This page is damaged, or needs a newer browser: ${reason}`;
}

addEventListener("error", (event) => showFailure(event.message));
addEventListener("unhandledrejection", (event) => showFailure(event.reason));

const heartRatePlot = new HeartRatePlot(byId("heart-rate"));
const plots = [heartRatePlot, new PoincarePlot(byId("poincare"))];
const followInPrint = debounced(preparePrintedView);

function placeCursor() {
  if (!heartRatePlot.isDrawn) return;
  const shown = { start: view.first, end: view.first + view.length };
  const [left, top, width, height] = heartRatePlot.boxOf(shown).map((pixels) => `${pixels}px`);
  Object.assign(byId("cursor").style, { left, top, width, height });
}

const view = new View(() => {
  placeCursor();
  followInPrint(view.first);
});

// Draw the strip first, because plotting a day's beats is slow.
async function drawScreen() {
  if (matchMedia("print").matches) return;
  await view.show(view.first);
  await new Promise((painted) => setTimeout(painted, DEBOUNCE_MILLISECONDS));
  for (const plot of plots) plot.draw();
  placeCursor();
}

for (const plot of plots) {
  const follow = (event) => {
    if (event.buttons !== 1 || !plot.isDrawn) return;
    const time = plot.timeNear(event.offsetX, event.offsetY);
    if (time !== undefined) view.show(time, 0.5);
  };
  plot.canvas.onpointerdown = follow;
  plot.canvas.onpointermove = follow;
}

new FindingList((finding) => view.jumpTo(finding));
byId("print").onclick = () => print();
addEventListener("beforeprint", () => {
  const { widths, height } = PRINTED_PLOTS;
  plots.forEach((plot, at) =>
    plot.draw(widths[at] * PIXELS_PER_MILLIMETRE, height * PIXELS_PER_MILLIMETRE),
  );
});
addEventListener("afterprint", debounced(drawScreen));
addEventListener("resize", debounced(drawScreen));

await drawScreen();
await Promise.all([preparePrintedView(view.first), preparePrintedEpisodes()]);
document.body.classList.add("ready");
