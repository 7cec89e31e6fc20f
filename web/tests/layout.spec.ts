// The layout: every size of window, splitters, maximising and Present.
import type { Locator, Page } from "@playwright/test";
import { expect, expectAccessible, test } from "./harness";
import { cell, editor, narration, press, region } from "./playground";

const SIZES = [
  [320, 568], [390, 844], [600, 900], [719, 600], [720, 600], [844, 390], [900, 700], [1024, 500], [1024, 768],
  [899, 700], [1100, 700], [1259, 720], [1280, 400], [1366, 768], [1920, 1080], [2560, 600], [2560, 1440],
];

/** The least height at which each region is of use. */
const LEAST_HEIGHT = { Source: 120, Lanes: 60, Memory: 60, Timeline: 100, Findings: 30 };
type Name = keyof typeof LEAST_HEIGHT;

const PAGES: Record<string, [string, Name[]]> = {
  playground: ["./#example/histogram", ["Source", "Lanes", "Memory", "Timeline", "Findings"]],
  lesson: ["./#lesson/lockstep", ["Source", "Lanes", "Memory", "Timeline", "Findings"]],
  reference: ["./#reference/InterlockedCompareExchange", ["Source", "Lanes", "Memory", "Findings"]],
  embed: ["./embed.html#example/plus-one", ["Source", "Lanes", "Memory", "Findings"]],
  "embed without Source": ["./embed.html?panels=memory,timeline,findings#example/plus-one", ["Memory", "Timeline", "Findings"]],
};

async function box(element: Locator): Promise<{ x: number; y: number; width: number; height: number }> {
  const found = await element.boundingBox();
  if (!found) throw new Error(`${element.toString()} is not drawn`);
  return found;
}

const splitter = (page: Page, name: string) => page.getByRole("separator", { name });

/** Whatever is too small, sticks out of the window or lies on top of something else. */
function misfits(page: Page, names: Name[]): Promise<string[]> {
  const wanted = names.map((name) => ({ name, least: LEAST_HEIGHT[name] }));
  return page.evaluate((wanted) => {
    const found: string[] = [];
    const { clientWidth, scrollWidth } = document.documentElement;
    if (scrollWidth > clientWidth) found.push(`the page is ${scrollWidth} wide`);
    for (const { name, least } of wanted) {
      const { width = 0, height = 0 } = document.querySelector(`[aria-label="${name}"]`)?.getBoundingClientRect() ?? {};
      if (width < 240 || height < least) found.push(`${name} is ${width} by ${height}`);
    }
    const boxes = [...document.querySelectorAll(".area, .about, .main-controls, .narration, .searches, .guide-text")];
    for (const [index, first] of boxes.entries()) {
      for (const second of boxes.slice(index + 1)) {
        const a = first.getBoundingClientRect();
        const b = second.getBoundingClientRect();
        const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
        const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
        if (across > 1 && down > 1) found.push(`${first.className} overlaps ${second.className}`);
      }
    }
    return found;
  }, wanted);
}

for (const [name, [address, regions]] of Object.entries(PAGES)) {
  test(`the ${name} fits every window`, async ({ page }) => {
    await page.goto(address);
    await press(page, "Run");
    await expect(narration(page)).toContainText("Finished");
    for (const [width, height] of SIZES) {
      await page.setViewportSize({ width, height });
      await page.evaluate(() => scrollTo(0, 0));
      await expect.poll(() => misfits(page, regions), { message: `${width} by ${height}`, timeout: 5000 }).toEqual([]);
    }
  });
}

test("on a laptop the picture has the largest share, and nothing needs scrolling", async ({ page }) => {
  await page.goto("./");
  await expect(editor(page)).toBeVisible();
  const picture = await box(page.locator(".picture-area"));
  expect(picture.width * picture.height).toBeGreaterThan(0.33 * 1366 * 768);
  expect(await page.evaluate(() => document.documentElement.scrollHeight)).toBe(768);
});

test("a splitter is dragged, stops short of hiding a panel, and is remembered", async ({ page }) => {
  await page.goto("./");
  const between = splitter(page, "Source and the picture");
  const sourceWidth = async () => (await box(region(page, "Source"))).width;
  const drag = async (x: number) => {
    await between.hover();
    await page.mouse.down();
    await page.mouse.move(x, 300, { steps: 3 });
    await page.mouse.up();
  };
  const usual = await sourceWidth();
  await drag(0);
  await expect.poll(sourceWidth).toBe(260);
  await drag(700);
  await expect.poll(async () => Math.abs((await box(between)).x + 4 - 700)).toBeLessThan(3);
  await page.reload();
  await expect.poll(sourceWidth).toBeGreaterThan(680);
  await between.dblclick();
  await expect.poll(sourceWidth).toBe(usual);
});

test("each splitter moves by key, and its keys do not step the shader", async ({ page }) => {
  await page.goto("./#lesson/lockstep");
  const keys = {
    "the text and its shader": "ArrowRight",
    "Source and the picture": "ArrowRight",
    "Source and the results": "ArrowUp",
    "the picture and Timeline": "ArrowUp",
  };
  for (const [name, key] of Object.entries(keys)) {
    const between = splitter(page, name);
    const share = async () => Number(await between.getAttribute("aria-valuenow"));
    await expect.poll(share).toBeGreaterThan(0);
    const before = await share();
    await between.press(key);
    await expect.poll(async () => Math.sign((await share()) - before), name).toBe(key === "ArrowUp" ? -1 : 1);
    for (const limit of ["Home", "End"]) {
      await between.press(limit);
      await expect.poll(() => misfits(page, PAGES.lesson[1]), `${name}: ${limit}`).toEqual([]);
    }
    await between.press("Enter");
    await expect.poll(share).toBe(before);
  }
  await expect(narration(page)).toContainText("Step 0");
});

test("any area can be maximised, and the shader still steps", async ({ page }) => {
  await page.goto("./");
  const areas = { Source: "Source", "the results": "Findings", "the picture": "Memory", Timeline: "Timeline" };
  for (const [area, shown] of Object.entries(areas)) {
    await press(page, `Maximise ${area}`);
    const { width, height } = await box(page.locator(".area:visible"));
    expect(width * height, area).toBeGreaterThan(0.65 * 1366 * 768);
    await expect(region(page, shown)).toBeVisible();
    await press(page, "Step");
    if (area === "Source") await press(page, "Restore the layout");
    else await page.keyboard.press("Escape");
    await expect(page.locator(".area:visible")).toHaveCount(4);
  }
  await expect(narration(page)).toContainText("Step 4");
});

test("Present shows code, picture and narration large, and takes a clicker's keys", async ({ page }) => {
  await page.goto("./#lesson/lost-update");
  await press(page, "Present");
  for (const name of ["Source", "Lanes", "Memory"]) await expect(region(page, name)).toBeInViewport({ ratio: 1 });
  for (const name of ["Timeline", "Findings"]) await expect(region(page, name)).toBeHidden();
  await expect(page.getByRole("heading", { level: 1 })).toBeHidden();
  const fontSize = (element: Locator) => element.evaluate((it) => parseFloat(getComputedStyle(it).fontSize));
  expect(await fontSize(editor(page))).toBeGreaterThan(18);
  expect(await fontSize(narration(page))).toBeGreaterThan(24);
  await expectAccessible(page);

  await editor(page).focus();
  for (let step = 0; step < 8; step++) await page.keyboard.press("PageDown");
  await page.keyboard.press("PageUp");
  await expect(narration(page)).toContainText("Step 7");
  await expect(cell(page, "u0[0] = 1")).toBeVisible();
  await page.keyboard.press("F5");
  await expect(narration(page)).toContainText("Step 0");

  await page.keyboard.press("Escape");
  await expect(region(page, "Timeline")).toBeVisible();
  await expect(page.getByRole("button", { name: "Step" })).toBeFocused();
  await page.keyboard.press("PageDown");
  await page.keyboard.press("ArrowRight");
  await expect(narration(page)).toContainText("Step 1");
});
