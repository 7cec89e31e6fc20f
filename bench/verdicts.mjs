// How long a verdict takes at real sizes, beside one run of the same shader.
import assert from "node:assert/strict";
import { count, observe, race, size, table, time, times } from "./measure.mjs";
import { LANEWISE, write } from "./native.mjs";
import { SIZED } from "./real-sizes.mjs";

/** @import { Sized } from "./real-sizes.mjs" */

/** @type {(shader: Sized, groups: number, runs: number) => { run: number, verdict: number, bytes: number }} */
function measure({ name, verdict: expected, hlsl }, groups, runs) {
  const file = `${write(`${name}-${groups}`, { hlsl: hlsl(groups) })}.hlsl`;
  const explore = { argv: [LANEWISE, "explore", file, "--verdict-only", "--time-limit", "20"] };
  const { stdout, bytes } = observe({ argv: [...explore.argv, "--json"] });
  assert.equal(JSON.parse(stdout).verdict, expected, `the verdict on ${file}`);
  const [run, verdict] = race([{ argv: [LANEWISE, "run", file] }, explore], runs);
  return { run, verdict, bytes };
}

/** @param {{ runs: number }} context */
export function verdicts({ runs }) {
  const rows = SIZED.map((shader) => {
    const { run, verdict, bytes } = measure(shader, 8, runs);
    return [shader.name, shader.verdict, time(verdict), size(bytes), time(run), times(verdict / run)];
  });
  return table("A verdict on 1,024 threads", ["Shader", "Verdict", "Time", "Memory", "One run", "Ratio"], rows);
}

/** @param {{ runs: number }} context */
export function proofGrowth({ runs }) {
  const groups = 200;
  const rows = SIZED.filter(({ verdict }) => verdict === "safe").map((shader) => {
    const [small, large] = [groups, 10 * groups].map((n) => measure(shader, n, runs));
    const proof = [`${time(small.verdict)} → ${time(large.verdict)}`, times(large.verdict / small.verdict)];
    return [shader.name, ...proof, times(large.run / small.run), `${size(small.bytes)} → ${size(large.bytes)}`];
  });
  const title = `A proof at ${count(groups)} and at ${count(10 * groups)} groups of 128 threads`;
  return table(title, ["Shader", "Time", "Growth", "Growth of one run", "Memory"], rows);
}
