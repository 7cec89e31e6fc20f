// The engine alone in Chromium: bench/probe, built as the page is, beside the same code built natively.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { serve } from "../tools/server.mjs";
import { count, execute, median, table, time, times, verdict } from "./measure.mjs";
import { WORK, write } from "./native.mjs";
import { longHlsl } from "./scenarios.mjs";

const PROBE = path.resolve("target/release/examples/probe");

/** Does the work `repeats` times in a new profile, so that the first meets code that the browser has not yet optimised. */
async function inBrowser(browser, action, text, repeats) {
  const server = await serve(path.join(WORK, "probe"));
  const page = await browser.newPage();
  await page.goto(server.url);
  const results = [];
  for (let repeat = 0; repeat < repeats; repeat++) {
    const result = await page.evaluate(
      async ([action, text]) => {
        const probe = await import("./lanewise-probe.js");
        await probe.default();
        const start = performance.now();
        return { count: probe.work(action, text), ms: performance.now() - start };
      },
      [action, text],
    );
    results.push(result);
  }
  await page.close();
  await server.close();
  return { count: results[0].count, first: results[0].ms, later: median(results.slice(1).map(({ ms }) => ms)) };
}

function natively(action, file, runs) {
  const results = Array.from({ length: runs }, () => execute({ argv: [PROBE, action, file] }).stdout.split(" ").map(Number));
  return { count: results[0][0], ms: median(results.map(([, ms]) => ms)) };
}

async function compare(browser, action, file, runs) {
  const native = natively(action, file, runs);
  const wasm = await inBrowser(browser, action, fs.readFileSync(file, "utf8"), runs + 1);
  assert.equal(wasm.count, native.count, `the two builds disagree on ${file}`);
  return { native, wasm };
}

export async function wasmBesideNative({ browser, stems, runs }) {
  const rows = [];
  for (const stem of stems) {
    const action = fs.existsSync(`${stem}.pml`) ? "explore" : "run";
    const { native, wasm } = await compare(browser, action, `${stem}.asm`, runs);
    const ratio = wasm.later / native.ms;
    const measured = [time(native.ms), time(wasm.first), time(wasm.later), times(ratio)];
    rows.push([`${action} ${path.basename(stem)}`, ...measured, verdict("within 2×", ratio <= 2)]);
  }
  return table("WebAssembly beside native", ["Work", "Native", "Chromium, first", "Chromium, later", "Ratio", "Target"], rows);
}

export async function compiling({ browser, runs }) {
  const hlsl = longHlsl(1000);
  const { native, wasm } = await compare(browser, "compile", `${write("long", { hlsl })}.hlsl`, runs);
  const shader = `${count(hlsl.trimEnd().split("\n").length)} lines, ${count(native.count)} instructions`;
  const row = [shader, time(native.ms), time(wasm.first), time(wasm.later), verdict("under 50 ms", wasm.later < 50)];
  return table("Compiling HLSL", ["Shader", "Native", "Chromium, first", "Chromium, later", "Target"], [row]);
}
