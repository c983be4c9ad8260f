// The samples, in microvolts. Chunks are unpacked on demand.

const CHUNKS_KEPT = 32;
const BITS_PER_BYTE = 8;

const packedChunks = [...document.getElementsByClassName("chunk")];
const unpackedChunks = new Map(); // an LRU cache of promises, oldest first

// Undoes `chunks` in packing.py.
async function unpack(text) {
  const packed = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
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

// Returns the samples between two indices, clamped to the recording, and the index of the first.
async function readSignal(from, to) {
  const first = clamp(Math.floor(from), 0, data.length);
  const samples = new Int32Array(clamp(Math.ceil(to) + 1, first, data.length) - first);
  for (let filled = 0; filled < samples.length;) {
    const chunk = await chunkAt(Math.floor((first + filled) / data.chunkSamples));
    const offset = (first + filled) % data.chunkSamples;
    const piece = chunk.subarray(offset, offset + samples.length - filled);
    samples.set(piece, filled);
    filled += piece.length;
  }
  return { first, samples };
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
