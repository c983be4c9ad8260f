// The strips that appear only in print. They are drawn in advance, because a browser does not wait
// for asynchronous work before it prints.

const PRINTED_SECONDS = 7;
const PRINTED_WIDTH = PULSE_WIDTH + PRINTED_SECONDS * STANDARD_SPEED;
const PRINTED_VIEW_STRIPS = 2;
const PRINTED_PER_KIND = 3;
const PRINTED_LEAD_IN_SECONDS = 2;

async function printedStrip(first, ...caption) {
  const svg = await Strip.draw({ first, width: PRINTED_WIDTH });
  return htmlElement("figure", htmlElement("figcaption", ...caption), svg);
}

// Draws strips that start at the same sample as the one on screen.
async function preparePrintedView(first) {
  const length = PRINTED_SECONDS * data.rate;
  const starts = Array.from({ length: PRINTED_VIEW_STRIPS }, (_, row) => first + row * length);
  const strips = starts.filter((start) => start < data.length).map((start) => printedStrip(start));
  byId("printed-view").replaceChildren(...(await Promise.all(strips)));
}

async function preparePrintedEpisodes() {
  const lengthOf = ({ start, end }) => end - start;
  for (const ofKind of episodesByKind.values()) {
    const longestFirst = [...ofKind].sort((one, other) => lengthOf(other) - lengthOf(one));
    for (const episode of longestFirst.slice(0, PRINTED_PER_KIND)) {
      const first = Math.max(episode.start - PRINTED_LEAD_IN_SECONDS * data.rate, 0);
      byId("longest").append(await printedStrip(first, describe(episode).join(", ")));
      byId("longest").hidden = false;
    }
  }
}
