// Opening the built site in Chromium.
import { serve } from "../tools/server.mjs";
import { execute } from "./measure.mjs";
import { LANEWISE } from "./native.mjs";

/** @import { Browser, Page } from "@playwright/test" */

const QUIET_MS = 1000;

/**
 * Serves dist/, and gives `measure` a blank page in a new profile, the site's address, and the requests that it has had.
 * @template T
 * @param {Browser} browser
 * @param {(page: Page, site: string, asked: string[]) => Promise<T>} measure
 */
export async function withSite(browser, measure) {
  const server = await serve("dist");
  const page = await browser.newPage({ viewport: { width: 1366, height: 768 }, serviceWorkers: "block" });
  try {
    return await measure(page, server.url, server.asked);
  } finally {
    await page.close();
    await server.close();
  }
}

/**
 * Opens a scenario's link, and waits until the network is quiet.
 * @param {Page} page
 * @param {string} site
 * @param {string[]} linked The arguments of `lanewise link`.
 */
export async function openLink(page, site, ...linked) {
  await page.goto(execute({ argv: [LANEWISE, "link", ...linked, "--base", site] }).stdout.trim());
  await page.getByRole("region", { name: "Memory" }).waitFor();
  // Playwright's own "networkidle" can come while the module compiles, before the editor has been asked for.
  const fetched = () => page.evaluate(() => performance.getEntriesByType("resource").length);
  for (let before = -1, now = await fetched(); now > before; [before, now] = [now, await fetched()]) await page.waitForTimeout(QUIET_MS);
}
