// The offline copy, against a server of the test's own that can be stopped and given a new build.
import fs from "node:fs/promises";
import type { Page } from "@playwright/test";
import { serve } from "../../tools/server.mjs";
import { DIST, expect, test } from "./harness";

test.use({ serviceWorkers: "allow" });

const button = (page: Page, name: string) => page.getByRole("button", { name, exact: true });
const versionOf = (page: Page) => page.locator("html").getAttribute("data-version");

async function expectOnlyCopy(page: Page, version: string | null): Promise<void> {
  const copies = () => page.evaluate(async () => navigator.serviceWorker.controller && (await caches.keys()));
  await expect.poll(copies, { timeout: 60_000 }).toEqual([expect.stringContaining(` ${version}`)]);
}

test("after one visit the playground, the explorer and the course work with the server gone", async ({ page }) => {
  const server = await serve(DIST, { base: "/class/" });
  await page.goto(server.url);
  await expectOnlyCopy(page, await versionOf(page));
  await server.close();

  await page.goto(`${server.url}index.html?from=bookmark#example/first-wins`);
  await button(page, "Explore").click();
  await expect(page.getByRole("region", { name: "Outcomes" })).toContainText(/complete/i);
  await page.goto(`${server.url}#course`);
  await page.locator('a[href*="#lesson/"]').first().click();
  await expect(button(page, "Step").first()).toBeVisible();
});

test("a new build shows on the next load, and replaces the offline copy", async ({ page }, { outputDir }) => {
  await fs.cp(DIST, outputDir, { recursive: true });
  const server = await serve(outputDir);
  await page.goto(server.url);
  const old = await versionOf(page);
  await expectOnlyCopy(page, old);

  for (const name of ["index.html", "embed.html", "service-worker.js"]) {
    const text = await fs.readFile(`${outputDir}/${name}`, "utf8");
    await fs.writeFile(`${outputDir}/${name}`, text.replaceAll(String(old), "next"));
  }
  await fs.appendFile(`${outputDir}/app.js`, ';document.documentElement.dataset.script = "next";');
  await page.reload();
  await expect(page.locator("html")).toHaveAttribute("data-script", "next");
  await expectOnlyCopy(page, "next");

  await server.close();
  await page.reload();
  await expect(page.locator("html")).toHaveAttribute("data-script", "next");
  await expect(button(page, "Step")).toBeVisible();
});
