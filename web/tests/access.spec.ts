// Themes, a phone, screen readers and the bare view.
import { expect, expectAccessible, test } from "./harness";
import { cell, editor, lane, narration, press, region } from "./playground";

const SCENES = [
  ["lost-update", "light", "Share"],
  ["lost-update", "dark", "Keys"],
  ["stale-read", "light", undefined],
  ["skipped-barrier", "dark", undefined],
  ["discard", "light", undefined],
  ["brightest-texel", "dark", "Examples"],
] as const;

for (const [example, colorScheme, card] of SCENES) {
  test(`axe finds nothing in ${example}, in the ${colorScheme} theme`, async ({ page }) => {
    await page.emulateMedia({ colorScheme, reducedMotion: "reduce" });
    await page.goto(`./#example/${example}`);
    await expect(editor(page)).toBeVisible();
    await press(page, "Next access", 4);
    await page.getByRole("gridcell").first().click();
    if (card) await press(page, card);
    await expectAccessible(page);
  });
}

test("the theme is switched, and remembered", async ({ page }) => {
  await page.goto("./");
  await press(page, "Theme");
  await page.reload();
  await expect(page.locator("body")).toHaveCSS("background-color", "rgb(12, 16, 25)");
});

test("keys of one letter can be turned off", async ({ page }) => {
  await page.goto("./");
  await press(page, "Keys");
  await page.getByLabel("Letters and arrows").uncheck();
  await page.keyboard.press("Escape");
  await page.keyboard.press("r");
  await page.keyboard.press("F10");
  await expect(narration(page)).toContainText("Step 1 ");
});

test("on a phone the buttons and Memory stay in view, and nothing scrolls sideways", async ({ newProfile, site }) => {
  const page = await newProfile({ viewport: { width: 390, height: 844 }, hasTouch: true, isMobile: true });
  for (const example of ["lost-update", "histogram"]) {
    await page.goto(`${site}#example/${example}`);
    await lane(page, 1).tap();
    for (const name of ["Step", "Back", "Run", "Reset", "Explore"]) {
      await expect(page.getByRole("button", { name })).toBeInViewport({ ratio: 1 });
    }
    await expect(region(page, "Memory")).toBeInViewport({ ratio: 1 });
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
  }
  await page.evaluate(() => scrollTo(0, 0));
  await expect(page.getByRole("button", { name: "Share" })).toBeInViewport({ ratio: 1 });
  await expectAccessible(page);
});

test("the bare view fetches the editor only when it is wanted", async ({ page }) => {
  const scripts: string[] = [];
  page.on("request", (request) => scripts.push(request.url()));
  await page.setViewportSize({ width: 700, height: 500 });
  await page.goto("./embed.html#example/lost-update");
  await press(page, "Run");
  await expect(cell(page, "u0[0] = 1")).toBeInViewport();
  await expectAccessible(page);
  expect(scripts.join()).not.toContain("/editor");
  await region(page, "Source").getByText("add 1", { exact: false }).last().click();
  await expect(editor(page)).toBeFocused();
  expect(scripts.join()).toContain("/editor");
});

test("the bare view takes its options from the address", async ({ page }) => {
  await page.goto("./embed.html?panels=source,memory&readonly&step=2#example/atomic-add");
  await expect(narration(page)).toContainText("Step 2 ");
  await expect(page.getByRole("region")).toHaveCount(2);
  await expect(page.getByRole("button", { name: "Edit" })).toHaveCount(0);
  const opening = page.waitForEvent("popup");
  await page.getByRole("link", { name: "Open in Lanewise" }).click();
  await expect(narration(await opening)).toContainText("Step 2 ");

  await page.goto("./embed.html?autoplay#example/atomic-add");
  await expect(narration(page)).toContainText("Finished");
  await page.emulateMedia({ reducedMotion: "reduce" });
  await page.reload();
  await expect(narration(page)).toContainText("Press Step");
});
