// Starts the worker in which the explorer runs.
import start from "bindings/lanewise-worker.js";

// The first message names the build, which the page checks against its own before it sends any work.
start({ module_or_path: new URL(`lanewise-worker_bg.wasm${location.search}`, location.href) }).then(() => {
  postMessage("__VERSION__");
}, reportError);
