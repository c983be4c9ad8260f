// The page's ECGs: a whole stream, or each strip that a device stored. Samples are microvolts, and
// are unpacked on demand. Times are sample indices.

const CHUNKS_KEPT = 32;
const BITS_PER_BYTE = 8;
const IN_NOISE = "?"; // the label of a beat in noise, as in ecgs.py

const packedChunks = [...document.getElementsByClassName("chunk")];
const unpackedChunks = new Map(); // an LRU cache of promises, oldest first

// Undoes `chunks` in packing.py.
async function unpack(text) {
  const bytes = atob(text);
  const packed = new Uint8Array(bytes.length);
  for (let index = 0; index < bytes.length; index++) packed[index] = bytes.charCodeAt(index);
  const inflating = new Response(packed).body.pipeThrough(new DecompressionStream("deflate"));
  const planes = new Uint8Array(await new Response(inflating).arrayBuffer());
  const samples = new Int32Array(planes.length / Int32Array.BYTES_PER_ELEMENT);
  let sample = 0;
  for (let index = 0; index < samples.length; index++) {
    let zigzag = 0;
    for (let plane = 0; plane < Int32Array.BYTES_PER_ELEMENT; plane++) {
      zigzag |= planes[plane * samples.length + index] << (plane * BITS_PER_BYTE);
    }
    const difference = (zigzag >>> 1) ^ -(zigzag & 1);
    sample = (sample + difference) | 0; // wraps at 32 bits, as the encoder does
    samples[index] = sample;
  }
  return samples;
}

function chunkAt(number) {
  const chunk = unpackedChunks.get(number) ?? unpack(packedChunks[number].textContent);
  unpackedChunks.delete(number);
  unpackedChunks.set(number, chunk);
  if (unpackedChunks.size > CHUNKS_KEPT) unpackedChunks.delete(unpackedChunks.keys().next().value);
  return chunk;
}

const isReal = (sample) => sample > data.highestSentinel;

// Splits a signal into stretches, named "lead off", "gap", or null for real samples.
function stretchesOf({ first, samples }) {
  const nameOf = (sample) => {
    if (isReal(sample)) return null;
    return sample === data.leadOff ? "lead off" : "gap";
  };
  const stretches = [];
  samples.forEach((sample, index) => {
    const [time, name, latest] = [first + index, nameOf(sample), stretches.at(-1)];
    if (latest?.name === name) latest.end = time + 1;
    else stretches.push({ start: time, end: time + 1, name });
  });
  return stretches;
}

// A finding (an episode, alarm, poor stretch or change of wearer) is { ecg, start, end, name }.
// An episode also has `isDangerous`.
class Ecg {
  constructor(packed) {
    Object.assign(this, packed);
    // A stream is timed as its events are, and a stored strip by the clock if that was known.
    this.isTimeOfDay = Boolean(this.title) && this.wallStart !== null;
    this.firstSecond = this.isTimeOfDay ? this.wallStart % SECONDS_PER_DAY : this.start;
    const span = ([start, end, name, isDangerous]) => ({
      ecg: this,
      start,
      end,
      name,
      isDangerous,
    });
    this.episodes = packed.episodes.map(span);
    this.poorStretches = packed.poorStretches.map(span);
    this.marks = packed.marks.map(span);
    this.rhythmAlarms = packed.rhythmAlarms.map((time) => span([time, time, "rhythm alarm"]));
    this.shapeAlarms = packed.shapeAlarms.map((time) => span([time, time, "shape alarm"]));
  }

  // Seconds count from the start of the file, or from midnight if `isTimeOfDay`.
  secondsAt(time) {
    return this.firstSecond + time / data.rate;
  }

  timeAt(seconds) {
    return (seconds - this.firstSecond) * data.rate;
  }

  clockAt(time, decimals = 0) {
    const seconds = Math.max(Number(this.secondsAt(time).toFixed(decimals)), 0);
    return clockText(this.isTimeOfDay ? seconds % SECONDS_PER_DAY : seconds, decimals);
  }

  titleAt(time) {
    if (this.title || this.wallStart === null) return this.title;
    return `From ${dateText(this.wallStart + time / data.rate)}`;
  }

  // Returns the samples between two times, clamped to the ECG, and the time of the first.
  async read(from, to) {
    const first = clamp(Math.floor(from), 0, this.length);
    const samples = new Int32Array(clamp(Math.ceil(to) + 1, first, this.length) - first);
    for (let filled = 0; filled < samples.length;) {
      const time = first + filled;
      const chunk = await chunkAt(this.firstChunk + Math.floor(time / data.chunkSamples));
      const offset = time % data.chunkSamples;
      const piece = chunk.subarray(offset, offset + samples.length - filled);
      if (!piece.length) throw new Error("part of the ECG is missing");
      samples.set(piece, filled);
      filled += piece.length;
    }
    return { first, samples };
  }
}

const ecgs = data.ecgs.map((packed) => new Ecg(packed));
