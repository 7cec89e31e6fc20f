// Starts the playground, or the view inside an embed.
import start from "bindings/lanewise-web.js";
import { connectToHost, tellHost } from "./embed/frame";
import { keepOfflineCopy } from "./offline/register";

const app = document.getElementById("app") ?? document.body;

function showFailure(cause: unknown): void {
  const message = document.createElement("p");
  message.setAttribute("role", "alert");
  message.textContent = `Lanewise could not start (${String(cause)}). It needs a browser with WebAssembly SIMD. Reload to try again.`;
  app.replaceChildren(message);
}

const embedded = document.body.classList.contains("embed");
if (embedded) connectToHost();

// The script's own query names the build, so a cache never pairs it with another build's WebAssembly.
const build = new URL(import.meta.url).search;
start({ module_or_path: new URL(`lanewise-web_bg.wasm${build}`, import.meta.url) }).then(() => {
  if (embedded) tellHost(app);
  else keepOfflineCopy();
}, showFailure);
