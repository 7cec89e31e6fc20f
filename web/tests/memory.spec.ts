import { expect, test } from "./harness";
import { ADD_ONE, cell, editor, narration, openText, press, region, shader } from "./playground";

test("words are read five ways", async ({ page }) => {
  await openText(page, shader("u0 = [-1.0]", 1, ""));
  await expect(cell(page, "u0[0] = 3212836864")).toBeVisible();
  const readings = { Signed: "-1082130432", Hex: "0xbf800000", Float: "-1.0", Bits: "10111111 10000000 00000000 00000000" };
  for (const [name, text] of Object.entries(readings)) {
    await page.getByLabel("Number format").selectOption(name);
    await expect(cell(page, `u0[0] = ${text}`)).toHaveText(text);
  }
});

test("groupshared memory starts undefined, and says why", async ({ page }) => {
  await openText(page, shader("u0 = [0]", 1, "dcl_tgsm_raw g0, 8"));
  await cell(page, "g0[1] = undefined").click();
  await expect(region(page, "Memory")).toContainText("groupshared memory starts undefined");
});

test("a cell lists who touched it, and jumps there", async ({ page }) => {
  await openText(page, shader("u0 = [0]", 4, ADD_ONE));
  await press(page, "Run");
  await cell(page, "u0[0] = 4").click();
  const touches = page.getByRole("list", { name: "Who read and wrote it" }).getByRole("button");
  await expect(touches).toHaveCount(4);
  await touches.nth(1).click();
  await expect(cell(page, "u0[0] = 2")).toBeVisible();
});

test("a starting value or counter is edited through the header", async ({ page }) => {
  await openText(page, shader("u0 = [1, 2]\nu1 = [0]", 1, "dcl_uav_structured u1, 4\nimm_atomic_alloc r0.x, u1"));
  const change = async (label: string, value: string) => {
    await cell(page, label).click();
    await page.getByLabel("Starts as").fill(value);
    await page.getByLabel("Starts as").press("Enter");
  };
  await change("u0[1] = 2", "0x10");
  await expect(editor(page)).toContainText("u0 = [1, 16]");
  await change("u1.counter = 0", "5");
  await expect(cell(page, "u1.counter = 5")).toBeVisible();
  await change("u0[0] = 1", "many");
  await expect(narration(page)).toContainText("not a 32-bit integer");
});

test("a shader with no header is offered one", async ({ page }) => {
  await openText(page, shader("", 1, ADD_ONE).replace("//! \n", ""));
  await press(page, "Write the header");
  await expect(editor(page)).toContainText("//! u0 = { len =");
  await expect(page.getByRole("button", { name: "Write the header" })).toHaveCount(0);
});

test("a million words draw only what is in view, and the view follows the access", async ({ page }) => {
  await openText(page, shader("u0 = { len = 1048576 }", 2, "atomic_iadd u0, l(4000000), l(1)"));
  await expect(cell(page, "u0[0] = 0")).toBeVisible();
  await press(page, "Next access", 2);
  await expect(cell(page, "u0[1000000] = 2")).toBeInViewport();
  expect(await page.getByRole("gridcell").count()).toBeLessThan(600);
  await page.getByLabel("View", { exact: true }).selectOption("Heat map");
  await press(page, "Zoom in", 2);
  await expect(page.getByRole("img", { name: "contention of u0, from 0 to 2 accesses" })).toBeVisible();
  await cell(page, "u0[1000000] = 2").click();
  await page.keyboard.press("End");
  await expect(cell(page, "u0[1048575] = 0")).toBeInViewport();
  await page.getByRole("grid").evaluate((grid) => grid.scrollTo(0, 0));
  await expect(cell(page, "u0[0] = 0")).toBeVisible();
});

test("a texture is a grid, and a picture that follows the run", async ({ page }) => {
  const body = "dcl_uav_typed_texture2d (uint,uint,uint,uint) u1\natomic_iadd u1, l(1, 0, 0, 0), l(8)";
  await openText(page, shader("u1 = { size = [2, 2, 1], data = [0, 0, 0, 8] }", 1, body));
  await expect(page.getByRole("row", { name: "y1" }).getByRole("gridcell")).toHaveText(["0", "8"]);
  const picture = page.getByRole("img", { name: "Picture of" });
  const reds = () =>
    picture.evaluate((canvas: HTMLCanvasElement) =>
      [...(canvas.getContext("2d")?.getImageData(0, 0, 2, 2).data ?? [])].filter((_, index) => index % 4 === 0),
    );
  await expect.poll(reds).toEqual([0, 0, 0, 255]);
  await press(page, "Step");
  await expect.poll(reds).toEqual([0, 255, 0, 255]);
  await page.getByLabel("View", { exact: true }).last().selectOption("Heat map");
  await expect.poll(reds).toEqual([24, 252, 24, 24]);
});

test("a value that is too long for its cell is cut short, and stays inside it", async ({ page }) => {
  await openText(page, shader("u0 = { len = 4096 }", 1, "store_raw u0.x, l(4000), l(123456789)\nstore_raw u0.x, l(4004), l(1)"));
  await press(page, "Next access", 2);
  await expect(cell(page, "u0[1000] = 123456789")).toHaveCSS("text-overflow", "ellipsis");
  await expect(cell(page, "u0[1000] = 123456789")).toHaveCSS("overflow-x", "clip");
});

test("a large dispatch shows the watched group's shared memory alone", async ({ page }) => {
  const body = "dcl_tgsm_raw g0, 1024\ndcl_input vThreadGroupID.x\nstore_raw g0.x, l(0), vThreadGroupID.x\nsync_g_t\n";
  await openText(page, shader("u0 = [0]\ndispatch = [48, 1, 1]", 32, body + ADD_ONE));
  await press(page, "Run");
  await expect(narration(page)).toContainText("Finished");
  for (const group of [47, 5]) {
    await page.getByLabel("Thread to watch").fill(String(32 * group));
    await page.keyboard.press("Enter");
    await expect(region(page, "Memory")).toContainText(`group ${group}`);
    await expect(cell(page, `g0[0] = ${group}`)).toBeVisible();
  }
  await expect(page.getByRole("grid", { name: "Cells of g0" })).toHaveCount(1);
});
