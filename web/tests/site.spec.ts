import { expect, test } from "./harness";

test("the policy stops an inline script", async ({ page, problems }) => {
  await page.goto("./");
  await page.evaluate(() => {
    const script = document.createElement("script");
    script.textContent = "document.title = 'ran'";
    document.head.append(script);
  });
  await expect.poll(() => problems.join()).toMatch(/Content.Security.Policy/);
  expect(await page.title()).not.toBe("ran");
  problems.length = 0;
});

test("a binary that does not load is reported", async ({ page }) => {
  await page.route("**/*.wasm*", (route) => route.abort());
  await page.goto("./");
  await expect(page.getByRole("alert")).toContainText("could not start");
});
