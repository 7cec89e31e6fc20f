// embed.js in a host page on another site.
import fs from "node:fs/promises";
import type { Page } from "@playwright/test";
import { serve } from "../../tools/server.mjs";
import { test as base, expect, expectAccessible } from "./harness";

const shader = (start: number) => `//! title = "From ${start} &amp; up"
//! u0 = [${start}]
//! expect = ["u0[0] &gt; 0"]
cs_5_0
dcl_uav_raw u0
dcl_thread_group 4, 1, 1
atomic_iadd u0, l(0), l(1)
ret
`;
const block = (start: number, words = "") => `<pre><code class="language-lanewise ${words}">${shader(start)}</code></pre>`;
const GAP = '<div style="height: 4000px"></div>';

const test = base.extend<{ host: (body: string) => Promise<string> }>({
  host: async ({ site }, use, { outputDir }) => {
    await fs.mkdir(outputDir, { recursive: true });
    const server = await serve(outputDir);
    await use(async (body) => {
      const head = `<meta charset="utf-8"><title>Host</title><script src="${site}embed.js"></script>`;
      await fs.writeFile(`${outputDir}/index.html`, `<!doctype html><html lang="en"><head>${head}</head><body>${body}`);
      return server.url.replace("127.0.0.1", "localhost");
    });
    await server.close();
  },
});

const frame = (page: Page, index = 0) => page.frameLocator("iframe >> nth=" + index);
const cell = (page: Page, value: number, index = 0) => frame(page, index).getByLabel(`u0[0] = ${value}`, { exact: true });

async function expectRuns(page: Page, start: number): Promise<void> {
  await expect(cell(page, start)).toBeVisible();
  await frame(page).getByRole("button", { name: "Run", exact: true }).click();
  await expect(cell(page, start + 4)).toBeVisible();
}

test("a code block becomes an example that runs, in a frame of its own height", async ({ page, host }) => {
  await page.goto(await host(block(10)));
  await expectRuns(page, 10);
  await expect(page.locator("pre")).toBeHidden();
  await expect(page.locator("iframe")).toHaveAttribute("title", "Lanewise: From 10 & up");
  const spare = () => frame(page).locator("body").evaluate((body) => innerHeight - Math.ceil(body.getBoundingClientRect().height));
  await expect.poll(spare).toBe(0);
  await page.setViewportSize({ width: 390, height: 800 });
  await expect.poll(() => frame(page).locator("body").evaluate(() => innerWidth)).toBeLessThan(390);
  await expect.poll(spare).toBe(0);
  await expectAccessible(page);
});

const numbered = shader(7).replace(/^(?=.)/gm, '<span class="linenos">12</span>');
const MARKUP = {
  "Material for MkDocs": `<pre class="language-lanewise"><code>${shader(7)}</code></pre>`,
  Sphinx: `<div class="highlight-lanewise notranslate"><div class="highlight"><pre><span></span>${numbered}</pre></div></div>`,
  "an element with indented text": `<lanewise-embed>\n${shader(7).replace(/^/gm, "    ")}</lanewise-embed>`,
  "an element around a block": `<lanewise-embed>${block(7)}</lanewise-embed>`,
};
for (const [name, markup] of Object.entries(MARKUP)) {
  test(`the markup of ${name} is read`, async ({ page, host }) => {
    await page.goto(await host(markup));
    await expect(cell(page, 7)).toBeVisible();
    await expect(page.locator("iframe")).toHaveCount(1);
  });
}

test("an element shows a link, from the script's own site", async ({ page, host }) => {
  await page.goto(await host(block(20)));
  const link = await frame(page).getByRole("link", { name: /Open in Lanewise/ }).getAttribute("href");
  const elsewhere = `https://example.invalid/${link?.slice(link.indexOf("#"))}`;
  await page.goto(await host(`<lanewise-embed src="${elsewhere}"></lanewise-embed>`));
  await expectRuns(page, 20);
});

test("options come from attributes and from a fence's words", async ({ page, host }) => {
  const element = `<lanewise-embed panels="memory" step="2" theme="dark">${shader(0)}</lanewise-embed>`;
  await page.goto(await host(element + block(30, "panels=memory+lanes autoplay")));
  await expect(cell(page, 2)).toBeVisible();
  await expect(frame(page).getByRole("region", { name: "Source" })).toHaveCount(0);
  await expect(frame(page).locator("html")).toHaveAttribute("data-theme", "dark");
  await page.locator("iframe").nth(1).scrollIntoViewIfNeeded();
  await expect(frame(page, 1).getByRole("region", { name: "Lanes" })).toBeVisible();
  await expect(cell(page, 34, 1)).toBeVisible();
});

test("the frame follows each generator's theme toggle, and plain colours", async ({ page, host }) => {
  await page.goto(await host(block(0)));
  await expect(cell(page, 0)).toBeVisible();
  const toggles = [
    ["html", "class", "js navy"],
    ["html", "data-bs-theme", "dark"],
    ["body", "data-md-color-scheme", "slate"],
    ["body", "data-theme", "dark"],
    ["body", "style", "background: oklch(0.2 0.02 250)"],
    ["html", "style", "color-scheme: dark"],
  ];
  for (const [root, name, value] of toggles) {
    await page.locator(root).evaluate((element, [name, value]) => element.setAttribute(name, value), [name, value]);
    await expect(frame(page).locator("html"), `${name}="${value}"`).toHaveAttribute("data-theme", "dark");
    await page.locator(root).evaluate((element, name) => element.removeAttribute(name), name);
    await expect(frame(page).locator("html")).toHaveAttribute("data-theme", "light");
  }
});

test("loading and playing take neither focus nor scroll", async ({ page, host }) => {
  await page.goto(await host(`<input aria-label="Search" autofocus><div style="height: 600px"></div>${block(0, "autoplay")}${GAP}`));
  await expect(cell(page, 4)).toBeAttached();
  await expect(page.getByLabel("Search")).toBeFocused();
  expect(await page.evaluate(() => scrollY)).toBe(0);
});

test("of twenty examples only those near the viewport load, and none installs the offline copy", async ({ page, host }) => {
  const fetched: string[] = [];
  page.on("request", (request) => fetched.push(new URL(request.url()).pathname));
  await page.goto(await host(Array.from({ length: 20 }, (_, n) => block(100 * n)).join("<p>Prose.</p>")));
  await expect(cell(page, 100, 1)).toBeAttached();
  await page.waitForLoadState("networkidle");
  expect(await page.locator("iframe").count()).toBeLessThanOrEqual(4);

  await page.locator("pre").last().scrollIntoViewIfNeeded();
  await expect(async () => {
    await page.evaluate(() => scrollTo(0, document.body.scrollHeight));
    await expect(cell(page, 1900, -1)).toBeAttached({ timeout: 1000 });
  }).toPass();
  expect(await page.locator("iframe").count()).toBeLessThanOrEqual(10);
  expect(fetched.filter((path) => /worker|lessons/.test(path))).toEqual([]);
});

test("a block added later is found, once, though the script is included twice", async ({ page, host, site }) => {
  await page.goto(await host(`<script src="${site}embed.js"></script><main></main>`));
  await page.locator("main").evaluate((main, html) => (main.innerHTML = html), block(5));
  await expect(cell(page, 5)).toBeVisible();
  await expect(page.locator("iframe")).toHaveCount(1);
});

test("it works where storage is blocked", async ({ page, host }) => {
  await page.addInitScript(() => {
    for (const name of ["localStorage", "sessionStorage", "indexedDB", "caches"]) {
      Object.defineProperty(window, name, {
        get() {
          throw new DOMException("Access is denied.", "SecurityError");
        },
      });
    }
  });
  await page.goto(await host(block(40)));
  await expectRuns(page, 40);
});

test("the plain code stays where scripts are off, or the frame cannot start", async ({ page, host, newProfile }) => {
  const address = await host(block(0));
  const withoutScripts = await newProfile({ javaScriptEnabled: false });
  await withoutScripts.goto(address);
  await expect(withoutScripts.getByText("atomic_iadd")).toBeVisible();

  await page.context().route("**/*.wasm*", (route) => route.abort());
  await page.goto(address);
  await expect(frame(page).getByText("could not start")).toBeAttached();
  await expect(page.getByText("atomic_iadd")).toBeVisible();
});

test("a frame grows to 4,000 pixels, and then scrolls", async ({ page, host }) => {
  await page.goto(await host(block(10)));
  await expectRuns(page, 10);
  const body = frame(page).locator("body");
  await body.evaluate((body) => (body.style.minHeight = "5000px"));
  await expect.poll(() => body.evaluate(() => innerHeight)).toBe(4000);
  await page.mouse.move(300, 20);
  await page.mouse.wheel(0, 300);
  await expect.poll(() => body.evaluate(() => scrollY)).toBeGreaterThan(0);
});
