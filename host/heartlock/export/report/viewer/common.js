// The page's data, from packing.py, and small helpers that the other scripts share.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);

const MILLISECONDS_PER_SECOND = 1000;
const SECONDS_PER_MINUTE = 60;
const SECONDS_PER_HOUR = 3600;
const SECONDS_PER_DAY = 86400;
const PIXELS_PER_MILLIMETRE = 96 / 25.4;
const PRINTED_WIDTH = 185; // millimetres, as in print.css
const DEBOUNCE_MILLISECONDS = 100;

const clamp = (value, lowest, highest) => Math.max(lowest, Math.min(value, highest));
const point = (x, y) => `${x.toFixed(2)},${y.toFixed(2)}`;
const beatsPerMinute = (interval) => (SECONDS_PER_MINUTE * data.rate) / interval;
const overlapping = (spans, first, last) =>
  spans.filter(({ start, end }) => start <= last && end >= first);

function htmlElement(tag, ...children) {
  const element = document.createElement(tag);
  element.append(...children); // a string becomes text, never markup
  return element;
}

function svgElement(tag, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return element;
}

// An SVG image under construction. `kind` is a list of CSS classes.
class Drawing {
  constructor(attributes) {
    this.svg = svgElement("svg", attributes);
  }

  path(kind, steps) {
    if (steps.length) this.svg.append(svgElement("path", { class: kind, d: steps.join("") }));
  }

  text(kind, x, y, words) {
    this.svg.append(svgElement("text", { class: kind, x, y }, words));
  }
}

const box = (left, top, width, height) =>
  `M${point(left, top)}h${width.toFixed(2)}v${height.toFixed(2)}h${(-width).toFixed(2)}z`;

// Formats seconds as h:mm:ss.
function clockText(seconds, decimals = 0) {
  const rounded = Number(seconds.toFixed(decimals));
  const hours = Math.floor(rounded / SECONDS_PER_HOUR);
  const minutes = Math.floor((rounded % SECONDS_PER_HOUR) / SECONDS_PER_MINUTE);
  const rest = (rounded % SECONDS_PER_MINUTE).toFixed(decimals);
  return `${hours}:${minutes}:${rest}`.replace(/:(\d)\b/g, ":0$1");
}

// Wall seconds count a local date and time as if in UTC.
const wallDate = (wallSeconds) => new Date(wallSeconds * MILLISECONDS_PER_SECOND);
const dateText = (wallSeconds) =>
  wallDate(wallSeconds)
    .toISOString()
    .replace(/T(.*)\..*/, " $1");

// Parses h:mm:ss, mm:ss or seconds into seconds. Returns NaN for anything else.
function parseClock(text) {
  if (!/^\d+(:\d+){0,2}([.,]\d*)?$/.test(text.trim())) return NaN;
  const parts = text.replace(",", ".").split(":").map(Number);
  return parts.reduce((total, part) => total * SECONDS_PER_MINUTE + part);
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
