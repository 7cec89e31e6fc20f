// Finds the browser that the tests and the benchmark drive.
import fs from "node:fs";
import path from "node:path";
import process from "node:process";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];
const MAC_APPS = ["Chromium", "Google Chrome"].map((app) => `/Applications/${app}.app/Contents/MacOS/${app}`);
const onPath = NAMES.flatMap((name) => (process.env.PATH ?? "").split(path.delimiter).map((folder) => path.join(folder, name)));

/** Without an `executablePath`, Playwright uses its own download. */
export const launchOptions = {
  executablePath: process.env.CHROMIUM ?? [...onPath, ...MAC_APPS].find((file) => fs.existsSync(file)),
  args: ["--disable-gpu", "--disable-quic"],
};
