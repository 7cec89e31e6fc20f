// Inputs that go past a limit as slowly as we know how: most of each is read before the limit is met.
import { Buffer } from "node:buffer";
import { deflateSync } from "node:zlib";

/** @type {(count: number, line: (number: number) => string) => string} */
const each = (count, line) => Array.from({ length: count }, (_, index) => `${line(index + 1)}\n`).join("");

/** @param {string} header */
const withHeader = (header) => `${header}\ncs_5_0\ndcl_uav_raw u0\ndcl_thread_group 1, 1, 1\nret\n`;

/** @param {string} body */
const inMain = (body) => `RWBuffer<int> b;\n[numthreads(1, 1, 1)] void main() {\nint x = b[0];\n${body};\nb[0] = x;\n}\n`;

/** @param {string} innermost */
function doublingCalls(innermost) {
  const functions = each(40, (n) => `void f${n}() { f${n - 1}(); f${n - 1}(); }`);
  return `static float4x4 m;\nvoid f0() { ${innermost} }\n${functions}${inMain("f40()")}`;
}

/** Each instruction names the last of many ranges. */
function manyInstructions() {
  const ranges = each(2039, (n) => `dcl_uav_raw U${n}[${n}:${n}], space=0`);
  return `cs_5_1\n${ranges}dcl_thread_group 1, 1, 1\n${"atomic_iadd U2039[2039], l(0), l(1)\n".repeat(250_001)}`;
}

/** @type {{ name: string, refusal: RegExp, text: () => string, isLink?: boolean }[]} */
export const EXTREMES = [
  { name: "17 MiB of text", refusal: /limit of 16 MiB/, text: () => `// ${"x".repeat(60)}\n`.repeat(17 << 14) },
  { name: "Four million lines of header", refusal: /limit of 1000000/, text: () => "//!\n".repeat(4_000_000) },
  { name: "A header of 5 MiB", refusal: /limit of 4 MiB/, text: () => withHeader(`//! u0 = [\n${"//! 1,\n".repeat(999_000)}//! ${"1,".repeat(1 << 20)}]`) },
  { name: "A header nested 100,000 deep", refusal: /limit of 16/, text: () => withHeader(`//! u0 = ${"[".repeat(100_000)}`) },
  {
    name: "A condition of 4 MB, then 100 brackets",
    refusal: /limit of 64/,
    text: () => withHeader(`//! expect = "${"1 + ".repeat(1_000_000)}${"(".repeat(100)}"`),
  },
  { name: "2^32 words of memory", refusal: /limit of 33554432/, text: () => withHeader("//! u0 = { len = 4294967295 }") },
  { name: "2^48 threads", refusal: /limit of 2147483648/, text: () => withHeader("//! dispatch = [65535, 65535, 65535]") },
  {
    name: "The same, after a million lines of header",
    refusal: /limit of 2147483648/,
    text: () => withHeader(`${"//! # 1\n".repeat(999_000)}//! dispatch = [65535, 65535, 65535]`),
  },
  { name: "250,001 instructions on 2,039 ranges", refusal: /limit of 250000/, text: manyInstructions },
  { name: "Brackets nested 100,000 deep", refusal: /limit is 160/, text: () => inMain(`x = ${"(".repeat(100_000)}`) },
  {
    name: "Macros that double 40 times",
    refusal: /limit is 2000000/,
    text: () => each(40, (n) => `#define M${n} M${n - 1} M${n - 1}`) + inMain("M40"),
  },
  { name: "Calls that double 40 times", refusal: /limit is 500000/, text: () => doublingCalls("m = m * m + m;") },
  { name: "The same, making no code", refusal: /limit is 20000000/, text: () => doublingCalls("(float4x4[256])0;") },
  {
    name: "A link that inflates to 256 MiB",
    refusal: /limit of 20 MiB/,
    isLink: true,
    text: () => `v1.${deflateSync(Buffer.alloc(256 << 20)).toString("base64url")}`,
  },
];
