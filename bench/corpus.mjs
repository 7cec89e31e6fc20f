// How many kernels of a collection of real shaders get a verdict.
import fs from "node:fs";
import path from "node:path";
import { count, execute, table } from "./measure.mjs";
import { LANEWISE } from "./native.mjs";

const KERNEL = /\[\s*numthreads[^\]]*\]\s*(?:\[[^\]]*\]\s*)*void\s+(\w+)/gi;
/** What a constant that guards unreached lines is tried with. */
const VALUES = [1, 64, 4096];

/** @type {(...argv: string[]) => { status: number | null, stdout: string }} */
const lanewise = (...argv) => execute({ argv: [LANEWISE, ...argv], exits: [0, 1, 2, 3] });

/**
 * The arguments with which a run reaches all of a kernel's code; `null` if none were found, and `undefined` if it does not load.
 * @param {string[]} kernel
 */
function reachingInputs(kernel) {
  /** @param {string[]} inputs */
  const run = (inputs) => lanewise("run", ...inputs, "--max-steps", "2000000");
  const first = run(kernel);
  if (first.status === 2) return undefined;
  if (!first.stdout.includes("No thread reached")) return kernel;
  const sentence = /depends on (.*?), which/.exec(first.stdout.replace(/\s+/g, " "))?.[1] ?? "";
  const names = [...sentence.matchAll(/`([^`]+)`/g)].map(([, name]) => name);
  for (const value of names.length ? VALUES : []) {
    const settings = names.map((name) => ["--set", `${name} = ${value}`]);
    const inputs = [...kernel, ...settings.filter((setting) => lanewise("check", ...kernel, ...setting).status === 0).flat()];
    const { status, stdout } = run(inputs);
    if (status !== 2 && !stdout.includes("No thread reached")) return inputs;
  }
  return null;
}

/** @param {string} folder */
function row(folder) {
  const tally = { load: 0, reached: 0, safe: 0, error: 0, unknown: 0 };
  const names = fs.readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) => /\.(hlsl|compute|shader)$/i.test(name));
  for (const file of names.map((name) => path.join(folder, name))) {
    for (const entry of new Set([...fs.readFileSync(file, "latin1").matchAll(KERNEL)].map(([, name]) => name))) {
      const inputs = reachingInputs([file, "-I", folder, "--set", `entry = "${entry}"`, "--set", "dispatch = [2, 1, 1]"]);
      if (inputs !== undefined) tally.load++;
      if (!inputs) continue;
      tally.reached++;
      /** @type {{ verdict: "safe" | "error" | "unknown" }} */
      const { verdict } = JSON.parse(lanewise("explore", ...inputs, "--verdict-only", "--time-limit", "2", "--json").stdout);
      tally[verdict]++;
    }
  }
  return [path.basename(folder), ...Object.values(tally).map(count)];
}

/** @param {string[]} folders */
export function corpusVerdicts(folders) {
  const columns = ["Collection", "Kernels that load", "With all their code reached", "Safe", "Error", "Unknown"];
  return table("Verdicts on real kernels", columns, folders.map(row));
}
