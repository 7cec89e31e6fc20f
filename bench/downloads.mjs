// What the built site downloads, and when.
import fs from "node:fs";
import path from "node:path";
import { gzipSync } from "node:zlib";
import { size, table } from "./measure.mjs";
import { write } from "./native.mjs";
import { longHlsl, lostUpdate } from "./scenarios.mjs";
import { openLink, withSite } from "./site.mjs";

/** @import { Browser } from "@playwright/test" */
/** @import { Context } from "./measure.mjs" */

/** @param {string} url */
const fileOf = (url) => new URL(url, "http://127.0.0.1").pathname.replace(/\/$/, "/index.html");

/** @param {Iterable<string>} names */
function gzipped(names) {
  return [...new Set(names)].reduce((sum, name) => sum + gzipSync(fs.readFileSync(path.join("dist", name))).length, 0);
}

/** Runs in the page: what was asked for before the scenario loaded. */
function askedForFirst() {
  const [load] = performance.getEntriesByName("load", "measure");
  const entries = performance.getEntriesByType("resource").filter(({ startTime }) => startTime < load.startTime + load.duration);
  return [location.href, ...entries.map(({ name }) => name)];
}

/**
 * The gzipped bytes until a link is ready to step, until the network is quiet, and of what a search then adds.
 * @param {Browser} browser
 * @param {string[]} linked
 */
async function stagesOf(browser, ...linked) {
  const { ready, quiet, searched } = await withSite(browser, async (page, site, asked) => {
    await openLink(page, site, ...linked);
    const [ready, quiet] = [(await page.evaluate(askedForFirst)).map(fileOf), asked.map(fileOf)];
    await page.getByRole("button", { name: "Explore" }).first().click();
    await page.getByRole("region", { name: "Outcomes" }).getByText("Complete").first().waitFor();
    return { ready, quiet, searched: asked.map(fileOf).filter((name) => !quiet.includes(name)) };
  });
  // The proof that these files suffice: the link takes a step when it can have no others.
  await withSite(browser, async (page, site) => {
    await page.route((url) => !ready.includes(fileOf(url.href)), (route) => route.abort());
    await openLink(page, site, ...linked);
    await page.getByRole("button", { name: "Step", exact: true }).click();
    await page.locator(".narration .counter b").getByText(/^[1-9]/).waitFor();
  });
  const host = linked.includes("--embed") ? gzipped(["embed.js"]) : 0;
  return { ready: host + gzipped(ready), quiet: host + gzipped(quiet), searched: gzipped(searched) };
}

/** @param {Context} context */
export async function downloads({ browser }) {
  const stem = write("small", { asm: lostUpdate(4).asm, hlsl: longHlsl(16).replace("(COUNT, 1, 1)", "(2, 1, 1)") });
  const rows = [];
  for (const [language, file] of [["assembly", `${stem}.asm`], ["HLSL", `${stem}.hlsl`]]) {
    const [link, embed] = [await stagesOf(browser, file), await stagesOf(browser, file, "--embed")];
    rows.push(
      [`A link to ${language}`, ...Object.values(link).map(size)],
      [`An embed of ${language}`, ...Object.values(embed).map(size)],
    );
  }
  const everything = fs.readdirSync("dist", { recursive: true, encoding: "utf8" }).filter((name) => path.extname(name));
  rows.push(["The whole site, as kept for use offline", "", size(gzipped(everything)), ""]);
  return table("Downloads, gzipped", ["What", "Ready to step", "All that it fetches unasked", "A search adds"], rows);
}
