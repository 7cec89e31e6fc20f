// Starts the playground, or the view inside an embed.
import load, { startPage } from "bindings/main.js";
import { watchForTraps } from "./crash";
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

watchForTraps();

load({ module_or_path: new URL(MAIN_MODULE, import.meta.url) })
  .then(startPage)
  .then(() => (embedded ? tellHost(app) : keepOfflineCopy()), showFailure);
