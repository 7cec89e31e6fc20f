// The built site in Chromium: how it answers at a large size, and what it downloads.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { gzipSync } from "node:zlib";
import { serve } from "../tools/server.mjs";
import { count, execute, median, size, table, time, verdict } from "./measure.mjs";
import { LANEWISE, write } from "./native.mjs";
import { lostUpdate, scatter } from "./scenarios.mjs";

const FRAME_MS = 1000 / 60;
const SAMPLES = 30;

/** Opens a scenario's link in a new profile, and calls `measure` once it can be stepped and edited. */
async function withLink(browser, file, options, measure) {
  const server = await serve("dist");
  const page = await browser.newPage({ viewport: { width: 1366, height: 768 }, serviceWorkers: "block" });
  const fetched = new Set();
  page.on("request", (request) => fetched.add(new URL(request.url()).pathname.replace(/\/$/, "/index.html")));
  await page.goto(execute({ argv: [LANEWISE, "link", file, "--base", server.url, ...options] }).stdout.trim());
  await page.getByRole("region", { name: "Memory" }).waitFor();
  await page.waitForLoadState("networkidle");
  const result = await measure(page, fetched);
  await page.close();
  await server.close();
  return result;
}

/** Runs in the page. Each action is done at the start of a frame, and timed until a frame that shows its result is painted. */
async function drive(samples) {
  const shown = () => Number(document.querySelector(".narration .counter b").textContent.replace(/\D/g, ""));
  const press = (name) => [...document.querySelectorAll("button")].find((button) => button.textContent.trim() === name).click();
  const frame = () => new Promise(requestAnimationFrame);
  const channel = new MessageChannel();
  const nextTask = () => new Promise((resolve) => ((channel.port1.onmessage = resolve), channel.port2.postMessage(0)));

  async function paint(step, act) {
    await frame();
    const start = performance.now();
    act();
    for (await nextTask(); shown() !== step; await nextTask()) await frame();
    return performance.now() - start;
  }
  const seek = (step) =>
    paint(step, () => {
      const slider = document.querySelector("input.scrubber");
      slider.value = step;
      slider.dispatchEvent(new Event("input", { bubbles: true }));
    });

  const run = { start: performance.now(), longest: 0 };
  press("Run");
  for (let last = run.start; !document.querySelector(".narration .ending"); last = performance.now()) {
    await new Promise((resolve) => setTimeout(resolve));
    run.longest = Math.max(run.longest, performance.now() - last);
  }
  run.total = performance.now() - run.start;
  const [steps, ending] = [shown(), document.querySelector(".narration .ending").textContent];

  const [back, step] = [[], []];
  for (let sample = 1; sample <= samples; sample++) {
    // The golden ratio spreads the points over the run, in step with no spacing of checkpoints.
    back.push(await seek(Math.floor(steps * ((sample * 0.618034) % 1))));
    step.push(await paint(shown() + 1, () => press("Step")));
    await seek(steps);
  }
  return { run, steps, ending, back, step };
}

export async function largeDispatch({ browser }) {
  const file = `${write("large", scatter(256))}.asm`;
  const { run, steps, ending, back, step } = await withLink(browser, file, [], (page) => page.evaluate(drive, SAMPLES));
  assert.match(ending, /no error/);
  const spread = (times) => [time(median(times)), time(Math.max(...times))];
  return table(
    `The page with 65,536 threads and a million words (${count(steps)} steps)`,
    ["Action", "Median", "Worst", "Target"],
    [
      ["Step, until painted", ...spread(step), verdict("median within a frame", median(step) < FRAME_MS)],
      ["Going back from the end, until painted", ...spread(back), verdict("worst under 100 ms", Math.max(...back) < 100)],
      [`Page blocked during Run, which takes ${time(run.total)}`, "", time(run.longest), verdict("under 50 ms", run.longest < 50)],
    ],
  );
}

function gzipped(names) {
  return [...names].reduce((sum, name) => sum + gzipSync(fs.readFileSync(path.join("dist", name))).length, 0);
}

export async function downloads({ browser }) {
  const file = `${write("small", { asm: lostUpdate(4).asm })}.asm`;
  const link = await withLink(browser, file, [], (_, fetched) => gzipped(fetched));
  const embed = await withLink(browser, file, ["--embed"], (_, fetched) => gzipped([...fetched, "embed.js"]));
  const everything = fs.readdirSync("dist", { recursive: true }).filter((name) => path.extname(name));
  return table(
    "Downloads",
    ["What", "Gzipped", "Target"],
    [
      ["A link, ready to step and edit", size(link), verdict("at most 800 kB", link <= 800e3)],
      ["An embed, ready to step", size(embed), verdict("less than a link", embed < link)],
      ["`embed.js` alone", size(gzipped(["embed.js"])), ""],
      ["The worker, at the first search", size(gzipped(["worker.js", "lanewise-worker_bg.wasm"])), ""],
      ["The whole site, as kept for use offline", size(gzipped(everything)), ""],
    ],
  );
}
