// Limits that the page has of its own, or that depend on the browser's stack.
import { expect, test } from "./harness";
import { cell, editor, narration, openText, press, region, replaceText, shader } from "./playground";

const inMain = (body: string, functions = "") =>
  `//! b = [1]\nRWBuffer<int> b;\n${functions}\n[numthreads(1, 1, 1)] void main() { int x = b[0]; ${body}; b[0] = x; }`;
const nested = (open: string, middle: string, close: string, depth: number) => open.repeat(depth) + middle + close.repeat(depth);
const calls = (depth: number) => {
  const functions = Array.from({ length: depth }, (_, n) => `int f${n + 1}(int x) { return f${n}(x); }`);
  return inMain(`x = f${depth}(x)`, ["int f0(int x) { return x + 1; }", ...functions].join("\n"));
};

test("HLSL that is nested up to its limits compiles, and past them is refused with the text kept", async ({ page }) => {
  await openText(page, inMain(`x = ${nested("abs(", "x + 2", ")", 150)}`));
  await press(page, "Run");
  await expect(cell(page, "u0[0] = 3")).toBeVisible();
  await replaceText(page, calls(64));
  await press(page, "Run");
  await expect(cell(page, "u0[0] = 2")).toBeVisible();

  const problems = page.getByRole("list", { name: "Problems" });
  await replaceText(page, calls(400));
  await expect(problems).toContainText("the limit is 320");
  await replaceText(page, inMain(`x = ${nested("abs(", "x", ")", 5000)}`));
  await expect(problems).toContainText("the limit is 160");
  await page.reload();
  await expect(editor(page)).toContainText("abs(abs(");
});

test("a long run can be paused, and every panel then shows where it stands", async ({ page }) => {
  await openText(page, shader("u0 = [0]", 1, "loop\natomic_iadd u0, l(0), l(1)\nendloop"));
  await press(page, "Run");
  await expect(narration(page)).toContainText("Running");
  await press(page, "Pause");
  await expect(narration(page)).toContainText("Step");
  const step = (await page.locator(".narration .counter b").innerText()).replace(/\D/g, "");
  await expect(region(page, "Timeline").getByLabel("Go to step")).toHaveValue(step);
  await expect(region(page, "Timeline").locator(".mark").first()).toBeVisible();
});

test("a challenge's search stops at 300,000 states, and judges nothing", async ({ page }) => {
  test.slow();
  const body = "imm_atomic_exch r0.x, u0, l(0), vThreadID.x";
  const lesson = `# Many\n\n~~~lanewise predict ask=u0[0]\n${shader("wave = 1\nu0 = [0]", 20, body).replace("dcl_temps", "dcl_input vThreadID.x\ndcl_temps")}~~~`;
  await page.goto("./#teach");
  await page.getByLabel("Open a lesson file").setInputFiles({ name: "many.md", mimeType: "text/markdown", buffer: Buffer.from(lesson) });
  await page.getByRole("link", { name: "Open it as a student" }).click({ timeout: 90_000 });
  await page.getByLabel("hold at the end?").fill("1");
  await press(page, "Check my answer");
  await expect(region(page, "Challenge").getByRole("status")).toContainText("too many orders", { timeout: 90_000 });
});
