// Serves dist/ until interrupted: `node tools/run.mjs PORT`.
import process from "node:process";
import { serve } from "./server.mjs";

const port = Number(process.argv[2]);
try {
  const { url } = await serve("dist", { port });
  console.log(`Lanewise is at ${url} (Ctrl+C stops it)`);
} catch (error) {
  console.error(`Cannot serve on port ${process.argv[2]}: ${error instanceof Error ? error.message : error}\nChoose another with ./dev run PORT`);
  process.exitCode = 1;
}
