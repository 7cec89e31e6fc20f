// Joins PNG files of one size and colour type into an animated PNG, in which each is drawn over those before it.
import { Buffer } from "node:buffer";
import { crc32, deflateSync, inflateSync } from "node:zlib";

const SIGNATURE_BYTES = 8;
/** The last two bytes of a frame's control chunk: keep the frame afterwards, and blend it over the last. */
const KEEP_AND_BLEND = Buffer.from([0, 1]);

/** @param {number[]} numbers */
function words(...numbers) {
  const bytes = Buffer.alloc(4 * numbers.length);
  for (const [index, number] of numbers.entries()) bytes.writeUInt32BE(number, 4 * index);
  return bytes;
}

/**
 * @param {string} type
 * @param {Buffer[]} parts
 */
function chunk(type, ...parts) {
  const body = Buffer.concat([Buffer.from(type), ...parts]);
  return Buffer.concat([words(body.length - type.length), body, words(crc32(body))]);
}

/**
 * The contents of a file's chunks of one type, joined.
 * @param {Buffer} png
 * @param {string} type
 */
function contents(png, type) {
  const parts = [];
  for (let at = SIGNATURE_BYTES; at < png.length; at += png.readUInt32BE(at) + 12) {
    if (png.toString("latin1", at + 4, at + 8) === type) parts.push(png.subarray(at + 8, at + 8 + png.readUInt32BE(at)));
  }
  return Buffer.concat(parts);
}

/** @param {{ png: Buffer, delay: number }[]} frames each with how many milliseconds it stays */
export function animate(frames) {
  const first = frames[0]?.png;
  if (!first) throw new Error("there are no frames");
  const header = contents(first, "IHDR");
  const size = header.subarray(0, 8);
  const loopForever = 0;
  const parts = [first.subarray(0, SIGNATURE_BYTES), chunk("IHDR", header), chunk("acTL", words(frames.length, loopForever))];
  let sequence = 0;
  for (const [index, { png, delay }] of frames.entries()) {
    if (!contents(png, "IHDR").equals(header)) throw new Error(`frame ${index} differs in size or colour type`);
    const seconds = Buffer.alloc(4);
    seconds.writeUInt16BE(delay, 0);
    seconds.writeUInt16BE(1000, 2);
    parts.push(chunk("fcTL", words(sequence++), size, words(0, 0), seconds, KEEP_AND_BLEND));
    // A browser compresses for speed.
    const pixels = deflateSync(inflateSync(contents(png, "IDAT")), { level: 9 });
    parts.push(index === 0 ? chunk("IDAT", pixels) : chunk("fdAT", words(sequence++), pixels));
  }
  return Buffer.concat([...parts, chunk("IEND")]);
}
