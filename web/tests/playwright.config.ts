import { defineConfig } from "@playwright/test";
import { launchOptions } from "../../tools/chromium.mjs";

export default defineConfig({
  testDir: ".",
  outputDir: "../../test-results",
  reporter: "list",
  forbidOnly: true,
  // Generous, because no test measures speed and a debug build on a busy machine is slow.
  timeout: 180_000,
  expect: { timeout: 20_000 },
  use: {
    launchOptions,
    viewport: { width: 1366, height: 768 },
    screenshot: "only-on-failure",
    // The offline tests allow it; elsewhere it would only copy the site again for each test.
    serviceWorkers: "block",
  },
});
