// The entry point: connects the strip, the plots and the list, and keeps the printed copies ready.

const PRINTED_PLOTS = { widths: [115, 65], height: 55 }; // millimetres, as in print.css

const view = new View();
const jumpTo = (ecg, time, share) => view.jumpTo(ecg, time, share);

const plotsIn = (section) =>
  section
    ? [
        new HeartRatePlot(section.querySelector(".heart-rate"), view.ecg),
        new PoincarePlot(section.querySelector(".poincare"), view.ecg),
      ]
    : [];
const plots = plotsIn(byId("plots"));

// Shows the ECG that is nearest to a time on the report's axis.
function jumpNear(seconds) {
  const timeIn = (ecg) => (seconds - ecg.start) * data.rate;
  const distance = (ecg) => Math.abs(timeIn(ecg) - clamp(timeIn(ecg), 0, ecg.length));
  const [ecg] = [...ecgs].sort((one, other) => distance(one) - distance(other));
  if (ecg) jumpTo(ecg, distance(ecg) ? ecg.onset : timeIn(ecg));
}

function drawTrend(container, width = container?.clientWidth) {
  if (!container) return;
  const trend = new Trend(width);
  container.replaceChildren(trend.svg);
  container.onclick = ({ clientX }) =>
    jumpNear(trend.x.value(clientX - container.getBoundingClientRect().left));
}

function placeCursor() {
  const [heartRatePlot] = plots;
  if (!heartRatePlot?.isDrawn) return;
  const shown = { start: view.first, end: view.first + view.length };
  const [left, top, width, height] = heartRatePlot.boxOf(shown).map((pixels) => `${pixels}px`);
  Object.assign(byId("cursor").style, { left, top, width, height });
}

const pauseToPaint = () => new Promise((painted) => setTimeout(painted, DEBOUNCE_MILLISECONDS));

// Draws the strip first, because plotting a day's beats is slow.
async function drawScreen() {
  if (matchMedia("print").matches) return;
  drawTrend(byId("trend"));
  if (view.ecg) await view.show(view.first);
  if (plots.length) await pauseToPaint();
  for (const plot of plots) plot.draw();
  placeCursor();
}

// The print has its own copies, which are light in any theme and as wide as the paper.
async function drawPrintedCopies() {
  drawTrend(byId("printed-trend"), PRINTED_WIDTH * PIXELS_PER_MILLIMETRE);
  if (plots.length) await pauseToPaint();
  const { widths, height } = PRINTED_PLOTS;
  plotsIn(byId("printed-plots")).forEach((plot, index) =>
    plot.draw(widths[index] * PIXELS_PER_MILLIMETRE, height * PIXELS_PER_MILLIMETRE),
  );
  if (!byId("printed-view")) return;
  const follow = () => drawPrintedView(view.ecg, view.first);
  view.paper.addEventListener("shown", debounced(follow));
  await follow();
}

if (view.ecg) {
  for (const listen of [listenToControls, listenToKeys, listenToDrags, listenToPinches]) {
    listen(view);
  }
  listenToWheel(view);
  view.paper.addEventListener("shown", placeCursor);
}
for (const plot of plots) listenToPlot(plot, view);
new FindingList([...packedLists(), ...(plots.length ? listsOf(view.ecg) : [])], jumpTo);
byId("to-ecg").onclick = () => byId("ecg").scrollIntoView();
byId("print").onclick = () => print();

// A phone fires "resize" as its address bar slides away, with no change of width.
let drawnWidth = innerWidth;
const redraw = debounced(drawScreen);
addEventListener("resize", () => {
  if (innerWidth !== drawnWidth) redraw();
  drawnWidth = innerWidth;
});
addEventListener("afterprint", redraw);
matchMedia("(prefers-color-scheme: dark)").onchange = redraw;

// A device's page opens on the strip of its worst episode.
const worstRows = document.querySelector(".rows[data-ecg]");
if (view.ecg?.title && worstRows) {
  view.ecg = ecgs[worstRows.dataset.ecg];
  view.first = parseInt(worstRows.dataset.starts);
}

await Promise.all([drawScreen(), drawExcerpts((ecg, time) => jumpTo(ecg, time, 0))]);
await drawPrintedCopies();
document.body.classList.add("ready");
