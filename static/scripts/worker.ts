// Starts the worker in which the explorer runs.
import start from "bindings/worker.js";

void start({ module_or_path: new URL(`worker_bg.wasm${location.search}`, location.href) });
