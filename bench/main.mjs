// `./dev bench`: prints the tables of docs/performance.md, whose text gives the method.
import os from "node:os";
import process from "node:process";
import { parseArgs } from "node:util";
import { chromium } from "@playwright/test";
import { launchOptions } from "../tools/chromium.mjs";
import { compiling } from "./compiling.mjs";
import { downloads } from "./downloads.mjs";
import { wasmBesideNative } from "./engine-in-browser.mjs";
import { pastLimits } from "./limits.mjs";
import { execute } from "./measure.mjs";
import { besideOclgrind, besideSpin, commutingAtomics, growth, racedScenarios } from "./native.mjs";
import { largeDispatch } from "./page.mjs";
import { proofGrowth, verdicts } from "./verdicts.mjs";

/** @import { Context } from "./measure.mjs" */

/** @type {Record<string, ((context: Context) => string | Promise<string>)[]>} */
const PARTS = {
  explore: [besideSpin, commutingAtomics],
  verdict: [verdicts, proofGrowth],
  run: [besideOclgrind, growth],
  wasm: [wasmBesideNative],
  hlsl: [compiling],
  page: [largeDispatch],
  size: [downloads],
  limits: [pastLimits],
};

const USAGE = `./dev bench [PART...] [--from FOLDER] [--runs N]

PART is one of ${Object.keys(PARTS).join(", ")}; the default is all of them.
--from FOLDER   race the NAME.asm files there, each beside its NAME.pml or NAME.sim, in place of the generated five
--runs N        timed runs of each command (5)

./dev bench verdict [--runs N] [--corpus FOLDER] builds only the command, and can also count the verdicts on a folder of HLSL kernels.`;

function readArguments() {
  const { values, positionals } = parseArgs({
    options: { from: { type: "string" }, runs: { type: "string", default: "5" }, help: { type: "boolean" } },
    allowPositionals: true,
  });
  const runs = Number(values.runs);
  if (values.help || !(runs >= 1) || positionals.some((part) => !Object.hasOwn(PARTS, part))) {
    console.error(USAGE);
    process.exit(values.help ? 0 : 2);
  }
  return { parts: positionals.length ? positionals : Object.keys(PARTS), from: values.from, runs };
}

/** @param {Context} context */
function describeMachine({ browser, runs }) {
  /** @param {string[]} argv */
  const version = (...argv) => /\d+(\.\d+)+/.exec(execute({ argv }).stdout)?.[0];
  const machine = `${os.cpus().length} cores of ${os.cpus()[0].model.trim()} (${os.type()}, load ${os.loadavg()[0].toFixed(1)} at the start)`;
  const peers = `Spin ${version("spin", "-V")}, Oclgrind ${version("oclgrind-kernel", "--version")}`;
  return `Measured on ${machine}, with Rust ${version("rustc", "-V")}, Chromium ${browser.version()}, ${peers}. Medians of ${runs}.\n`;
}

const { parts, from, runs } = readArguments();
const browser = await chromium.launch(launchOptions);
const context = { browser, runs, stems: racedScenarios(from) };
console.log(describeMachine(context));
try {
  for (const measure of parts.flatMap((part) => PARTS[part])) console.log(await measure(context));
} finally {
  await browser.close();
}
