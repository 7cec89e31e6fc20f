// A static server on loopback, for `./dev run`, the browser tests and the benchmark.
import fs from "node:fs/promises";
import http from "node:http";
import path from "node:path";

/** @type {Record<string, string>} */
const TYPES = {
  ".css": "text/css",
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".json": "application/json",
  ".png": "image/png",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};

/** @type {(folder: string, base: string, request: http.IncomingMessage, response: http.ServerResponse) => Promise<void>} */
async function respond(folder, base, request, response) {
  const address = decodeURIComponent(new URL(request.url ?? "/", "http://127.0.0.1").pathname);
  const name = address.slice(base.length) + (address.endsWith("/") ? "index.html" : "");
  if (!address.startsWith(base)) throw new Error("outside the site");
  // Normalising against the root drops any `..` that would leave the folder.
  const file = path.join(folder, path.posix.normalize(`/${name}`));
  const [body, { mtimeMs }] = await Promise.all([fs.readFile(file), fs.stat(file)]);
  const etag = `"${body.length}-${mtimeMs}"`;
  const unchanged = request.headers["if-none-match"] === etag;
  response.writeHead(unchanged ? 304 : 200, {
    "Content-Type": TYPES[path.extname(file)] ?? "text/plain; charset=utf-8",
    "Cache-Control": "no-cache",
    ETag: etag,
  });
  response.end(unchanged ? undefined : body);
}

/**
 * Serves `folder` at `base`. Port 0 takes a free one. `asked` lists the addresses of the requests so far.
 * @param {string} folder
 * @returns {Promise<{ url: string, asked: string[], close: () => Promise<void> }>}
 */
export async function serve(folder, { base = "/", port = 0 } = {}) {
  /** @type {string[]} */
  const asked = [];
  const server = http.createServer((request, response) => {
    asked.push(request.url ?? "/");
    respond(folder, base, request, response).catch(() => response.writeHead(404).end("Not found"));
  });
  await new Promise((resolve, reject) => server.once("error", reject).listen(port, "127.0.0.1", () => resolve(undefined)));
  /** @type {() => Promise<void>} */
  const close = () => new Promise((resolve) => server.close(() => resolve()).closeAllConnections());
  const address = /** @type {import("node:net").AddressInfo} */ (server.address());
  return { url: `http://127.0.0.1:${address.port}${base}`, asked, close };
}
