// The parts of the page that are fetched when they are first wanted, and what happens when one does not come.
import type { Page, Route } from "@playwright/test";
import { expect, test } from "./harness";
import { ADD_ONE, cell, editor, narration, openText, press, region, replaceText, shader } from "./playground";

const ASSEMBLY = shader("wave = 1\nu0 = [0]", 4, ADD_ONE);
const HLSL = "//! b = [0]\nRWBuffer<uint> b;\n[numthreads(3, 1, 1)] void main() { InterlockedAdd(b[0], 2); }";
const part = (name: string) => `**/split_${name}.wasm`;

/** Holds back the requests for a part until the function that it gives is called. */
async function holdBack(page: Page, name: string): Promise<() => Promise<void>> {
  const held: Route[] = [];
  await page.route(part(name), (route) => void held.push(route));
  return async () => {
    await expect.poll(() => held.length).toBe(1);
    await held[0].continue();
  };
}

for (const [language, text] of [["assembly", ASSEMBLY], ["hlsl", HLSL]]) {
  test(`a text in ${language} fetches no other language, guide or explorer`, async ({ page }) => {
    const parts: string[] = [];
    page.on("request", (request) => parts.push(...(/split_(\w+)\.wasm/.exec(request.url())?.slice(1) ?? [])));
    await openText(page, text);
    await press(page, "Step");
    await expect(region(page, "Findings")).toContainText("in this order");
    expect(parts).toEqual([language]);
    await press(page, "Run");
    await expect(narration(page)).toContainText("Finished");
    await expect.poll(() => parts).toEqual([language, "findings"]);
  });
}

test("a move that is asked for while the compiler is on its way is made when it comes", async ({ page }) => {
  await openText(page, ASSEMBLY);
  const release = await holdBack(page, "hlsl");
  await replaceText(page, HLSL);
  await press(page, "Run");
  await expect(narration(page)).toContainText("Loading the HLSL compiler");
  await release();
  await expect(cell(page, "u0[0] = 6")).toBeVisible();
});

test("a link whose compiler does not come says so, and then opens at its moment", async ({ page, newProfile }) => {
  await openText(page, HLSL);
  await press(page, "Next access", 2);
  await expect(cell(page, "u0[0] = 4")).toBeVisible();
  await press(page, "Share");
  await expect(page).toHaveURL(/#v1\./);

  const colleague = await newProfile({ serviceWorkers: "block" });
  await colleague.route(part("hlsl"), (route) => route.abort(), { times: 1 });
  await colleague.goto(page.url());
  await expect(narration(colleague)).toContainText("The HLSL compiler could not be fetched");
  await expect(editor(colleague)).toContainText("InterlockedAdd");
  await press(colleague, "Step");
  await expect(cell(colleague, "u0[0] = 6")).toBeVisible();
});

test("a race is told even when the part that explains it does not come", async ({ page }) => {
  await page.route(part("findings"), (route) => route.abort(), { times: 1 });
  await openText(page, HLSL.replace("InterlockedAdd(b[0], 2)", "b[0] += 2"));
  await press(page, "Run");
  const findings = region(page, "Findings");
  await expect(findings.getByRole("alert")).toContainText("could not be fetched");
  await expect(findings).toContainText("nothing orders the two");

  await press(page, "Explore");
  await expect(findings.getByRole("button", { name: /^Lost update/ })).toBeVisible();
  await expect(findings.getByRole("alert")).toHaveCount(0);
});

test("without the editor, a shader still steps", async ({ page }) => {
  await page.route("**/editor*.js", (route) => route.abort());
  await page.goto(`./#text=${encodeURIComponent(ASSEMBLY)}`);
  await expect(narration(page)).toContainText("The editor could not be fetched");
  await expect(region(page, "Source")).toContainText("atomic_iadd");
  await press(page, "Step");
  await expect(cell(page, "u0[0] = 1")).toBeVisible();
});

test("a guide or a search that does not come says so, and comes at the next try", async ({ page }) => {
  await openText(page, ASSEMBLY);
  for (const name of ["search", "guides"]) await page.route(part(name), (route) => route.abort(), { times: 1 });
  await press(page, "Explore");
  await expect(region(page, "Outcomes")).toContainText("could not be loaded");
  await press(page, "Explore");
  await expect(region(page, "Outcomes")).toContainText("Complete");

  await page.getByRole("link", { name: "Course" }).click();
  await expect(page.getByRole("alert")).toContainText("could not be fetched");
  await page.getByRole("link", { name: "Reference" }).click();
  await expect(page.getByRole("link", { name: /^imm_atomic_and\b/ })).toBeVisible();
});
