// Starts the worker in which the explorer runs.
import load, { startWorker } from "bindings/main.js";

// The first message names the build, which the page checks against its own before it sends any work.
load({ module_or_path: new URL(MAIN_MODULE, location.href) })
  .then(startWorker)
  .then(() => postMessage("__VERSION__"), reportError);
