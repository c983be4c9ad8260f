// The device's events, from `viewer_data` in packing.py. Times are sample indices.

const data = JSON.parse(document.getElementById("data").textContent);

const SECONDS_PER_MINUTE = 60;
const SECONDS_PER_HOUR = 3600;

const byId = (id) => document.getElementById(id);
const clamp = (value, lowest, highest) => Math.max(lowest, Math.min(value, highest));

// Convert between a sample index and seconds from the start of the file.
const secondsAt = (time) => data.start + time / data.rate;
const timeAt = (seconds) => (seconds - data.start) * data.rate;

const beatsPerMinute = (interval) => (SECONDS_PER_MINUTE * data.rate) / interval;

function clockText(seconds, decimals = 0) {
  const rounded = Number(seconds.toFixed(decimals));
  const hours = Math.floor(rounded / SECONDS_PER_HOUR);
  const minutes = Math.floor((rounded % SECONDS_PER_HOUR) / SECONDS_PER_MINUTE);
  const rest = (rounded % SECONDS_PER_MINUTE).toFixed(decimals);
  return `${hours}:${minutes}:${rest}`.replace(/:(\d)\b/g, ":0$1");
}

// Parses h:mm:ss, mm:ss or seconds into seconds. Returns NaN for anything else.
function parseClock(text) {
  if (!/^\d+(:\d+){0,2}([.,]\d*)?$/.test(text.trim())) return NaN;
  const parts = text.replace(",", ".").split(":").map(Number);
  return parts.reduce((total, part) => total * SECONDS_PER_MINUTE + part);
}

function lengthText({ start, end }) {
  const seconds = (end - start) / data.rate;
  if (seconds === 0) return "";
  return seconds < SECONDS_PER_MINUTE ? `${seconds.toFixed(1)} s` : clockText(seconds);
}

// Binary search: the index of the first of the sorted `times` at or after `time`.
function firstFrom(times, time) {
  let [low, high] = [0, times.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (times[middle] < time) low = middle + 1;
    else high = middle;
  }
  return low;
}

// A finding (an episode, alarm, poor stretch or wearer change) is { start, end, name }.
// A moment is a finding of zero length.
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
