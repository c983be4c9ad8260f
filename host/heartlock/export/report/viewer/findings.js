// What the device found, as packing.py describes it. Times are samples from the first one.

const data = JSON.parse(document.getElementById("data").textContent);

const SECONDS_A_MINUTE = 60;
const SECONDS_AN_HOUR = 3600;

const byId = (id) => document.getElementById(id);
const clamp = (value, lowest, highest) => Math.max(lowest, Math.min(value, highest));

// Seconds from the start of the file, and back.
const secondsAt = (time) => data.start + time / data.rate;
const timeAt = (seconds) => (seconds - data.start) * data.rate;

const beatsAMinute = (interval) => (SECONDS_A_MINUTE * data.rate) / interval;

function clockText(seconds, decimals = 0) {
  const rounded = Number(seconds.toFixed(decimals));
  const hours = Math.floor(rounded / SECONDS_AN_HOUR);
  const minutes = Math.floor((rounded % SECONDS_AN_HOUR) / SECONDS_A_MINUTE);
  const rest = (rounded % SECONDS_A_MINUTE).toFixed(decimals);
  return `${hours}:${minutes}:${rest}`.replace(/:(\d)\b/g, ":0$1");
}

// Takes h:mm:ss, mm:ss or seconds. NaN for anything else.
function parseClock(text) {
  if (!/^\d+(:\d+){0,2}([.,]\d*)?$/.test(text.trim())) return NaN;
  const parts = text.replace(",", ".").split(":").map(Number);
  return parts.reduce((total, part) => total * SECONDS_A_MINUTE + part);
}

function lengthText({ start, end }) {
  const seconds = (end - start) / data.rate;
  if (seconds === 0) return "";
  return seconds < SECONDS_A_MINUTE ? `${seconds.toFixed(1)} s` : clockText(seconds);
}

// The index of the first of the sorted times that is not before `time`.
function firstFrom(times, time) {
  let [low, high] = [0, times.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (times[middle] < time) low = middle + 1;
    else high = middle;
  }
  return low;
}

// Each finding is a span with a name. A moment is one that ends where it starts.
const moment = (time, name) => ({ start: time, end: time, name });
const overlapping = (spans, first, last) =>
  spans.filter(({ start, end }) => start <= last && end >= first);

const episodes = data.episodes
  .map(([start, end, kind]) => ({
    start,
    end,
    name: kind === "af" ? "AF" : kind.replace("_", " "),
  }))
  .sort((one, other) => one.start - other.start);

const episodesByKind = new Map(episodes.map(({ name }) => [name, []]));
for (const episode of episodes) episodesByKind.get(episode.name).push(episode);

const poorStretches = data.qualities
  .map(([start, name], index) => ({
    start,
    end: data.qualities[index + 1]?.[0] ?? data.length,
    name,
  }))
  .filter(({ start, end, name }) => name !== "good" && end > start);

const rhythmAlarms = data.rhythmAlarms.map((time) => moment(time, "rhythm alarm"));
const shapeAlarms = data.shapeAlarms.map((time) => moment(time, "shape alarm"));
const wearerChanges = data.wearers.map(([time, text]) => moment(time, `wearer ${text}`));
