// node tools/rank-functions.mjs FILE
//
// gzip finds a repeat only within 32 kB, so a module compresses better when functions with similar code lie together.
// This names each function of a stripped module by its place in such an order, for wasm-opt to sort them by name.
import { Buffer } from "node:buffer";
import fs from "node:fs";
import process from "node:process";

/** Code is compared in runs of this many bytes. */
const RUN_BYTES = 6;
/** A run that more functions hold is always near, and says nothing about which of them are alike. */
const MOST_HOLDERS = 100;
/** A little under gzip's window, as the next function has to fit in it too. */
const WINDOW_BYTES = 24_000;
/** At 1, tiny functions would always go first, and at 0 huge ones. */
const SIZE_EXPONENT = 0.6;

const HEADER_BYTES = 8;
const CUSTOM_SECTION = 0;
const CODE_SECTION = 10;
const FUNCTION_NAMES = 1;

/** @typedef {{ index: number, size: number, runs: Run[], runsInWindow: number }} Body */
/** @typedef {{ holders: Body[], holdersInWindow: number }} Run */

/** @param {Buffer} module */
function codeOfFunctions(module) {
  let at = HEADER_BYTES;
  const number = () => {
    let value = 0;
    for (let shift = 0; ; shift += 7) {
      const byte = module[at++];
      value |= (byte & 0x7f) << shift;
      if (byte < 0x80) return value;
    }
  };
  const take = (/** @type {number} */ length) => module.subarray(at, (at += length));
  while (at < module.length) {
    const id = module[at++];
    const length = number();
    if (id === CODE_SECTION) return Array.from({ length: number() }, () => take(number()));
    take(length);
  }
  return [];
}

/** @param {Buffer[]} codes */
function bodiesWithRuns(codes) {
  /** @type {Map<string, Run>} */
  const runs = new Map();
  const bodies = codes.map((code, index) => {
    /** @type {Body} */
    const body = { index, size: code.length, runs: [], runsInWindow: 0 };
    for (let start = 0; start + RUN_BYTES <= code.length; start++) {
      const bytes = code.toString("latin1", start, start + RUN_BYTES);
      const run = runs.get(bytes) ?? { holders: [], holdersInWindow: 0 };
      runs.set(bytes, run);
      if (run.holders.at(-1) === body) continue;
      run.holders.push(body);
      body.runs.push(run);
    }
    return body;
  });
  for (const body of bodies) body.runs = body.runs.filter((run) => run.holders.length <= MOST_HOLDERS);
  return bodies;
}

/**
 * Counts a function into the window, or out of it.
 * @param {Body} body
 * @param {1 | -1} change
 */
function countInWindow(body, change) {
  for (const run of body.runs) {
    const wasInWindow = run.holdersInWindow > 0;
    run.holdersInWindow += change;
    if (wasInWindow === run.holdersInWindow > 0) continue;
    // A rare run counts for more, as a common one is likely to be near wherever its holder goes.
    const weight = 1 / Math.sqrt(run.holders.length);
    for (const holder of run.holders) holder.runsInWindow += change * weight;
  }
}

/**
 * Greedy: the next function is the one that repeats most of the window, for its size.
 * @param {Body[]} bodies
 */
function similarTogether(bodies) {
  const likeness = (/** @type {Body} */ body) => body.runsInWindow / body.size ** SIZE_EXPONENT;
  const left = [...bodies];
  const order = [];
  let oldest = 0;
  let windowBytes = 0;
  while (left.length > 0) {
    const next = left.reduce((best, body) => (likeness(body) > likeness(best) ? body : best));
    left.splice(left.indexOf(next), 1);
    order.push(next);
    countInWindow(next, 1);
    windowBytes += next.size;
    while (windowBytes - order[oldest].size > WINDOW_BYTES) {
      windowBytes -= order[oldest].size;
      countInWindow(order[oldest++], -1);
    }
  }
  return order;
}

/**
 * @param {number} value
 * @returns {number[]}
 */
const leb128 = (value) => (value < 0x80 ? [value] : [(value & 0x7f) | 0x80, ...leb128(value >>> 7)]);
/** @param {number[] | Buffer} bytes */
const sized = (bytes) => [...leb128(bytes.length), ...bytes];

/** @param {string[]} names One for each function from `first` on. @param {number} first */
function nameSection(names, first) {
  const entries = names.flatMap((name, index) => [...leb128(first + index), ...sized(Buffer.from(name))]);
  const functions = [FUNCTION_NAMES, ...sized([...leb128(names.length), ...entries])];
  return Buffer.from([CUSTOM_SECTION, ...sized([...sized(Buffer.from("name")), ...functions])]);
}

const file = process.argv[2];
const module = fs.readFileSync(file);
const imported = WebAssembly.Module.imports(new WebAssembly.Module(module)).filter(({ kind }) => kind === "function");
/** @type {string[]} */
const names = [];
for (const [rank, body] of similarTogether(bodiesWithRuns(codeOfFunctions(module))).entries()) {
  names[body.index] = `f${String(rank).padStart(7, "0")}`;
}
fs.appendFileSync(file, nameSection(names, imported.length));
