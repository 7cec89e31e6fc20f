// How long a refusal takes, and how much memory, in the command and in the page.
import assert from "node:assert/strict";
import { EXTREMES } from "./extremes.mjs";
import { observe, race, size, table, time } from "./measure.mjs";
import { LANEWISE, write } from "./native.mjs";
import { withSite } from "./site.mjs";

/** @import { Page } from "@playwright/test" */
/** @import { Context } from "./measure.mjs" */

/** Runs in the page, before its scripts: keeps the main module's memory where it can be measured. */
function watchMemory() {
  const instantiate = WebAssembly.instantiateStreaming;
  WebAssembly.instantiateStreaming = async (...given) => {
    const made = await instantiate(...given);
    if (made.instance.exports.memory) Reflect.set(globalThis, "mainMemory", made.instance.exports.memory);
    return made;
  };
}

/**
 * The bytes of the page's WebAssembly memory, which never shrinks, and of its JavaScript heap.
 * @param {Page} page
 */
async function memoryOf(page) {
  const { totalSize } = await (await page.context().newCDPSession(page)).send("Runtime.getHeapUsage");
  return totalSize + (await page.evaluate(() => Reflect.get(globalThis, "mainMemory").buffer.byteLength));
}

/** @param {Context} context */
export async function pastLimits({ browser, runs }) {
  const rows = [];
  for (const { name, refusal, text: generate, isLink } of EXTREMES) {
    const text = generate();
    const file = `${write("extreme", { txt: text })}.txt`;
    const command = { argv: [LANEWISE, "run", file], exits: [2] };
    const { stderr, bytes } = observe(command);
    assert.match(stderr, refusal);
    const [ms] = race([command], runs);
    const inPage = await withSite(browser, async (page, site) => {
      await page.addInitScript(watchMemory);
      await page.goto(site);
      await page.locator(".cm-content").waitFor();
      const start = performance.now();
      await (isLink ? page.goto(`${site}#${text}`) : page.getByLabel("Open").setInputFiles(file));
      await page.locator(".problems, .banner").filter({ hasText: refusal }).waitFor({ timeout: 120_000 });
      return { ms: performance.now() - start, bytes: await memoryOf(page) };
    });
    rows.push([name, time(ms), size(bytes), time(inPage.ms), size(inPage.bytes)]);
  }
  return table("Refusing what is past a limit", ["Input", "Command", "Memory", "Page", "Memory"], rows);
}
