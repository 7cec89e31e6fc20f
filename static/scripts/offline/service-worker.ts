// Keeps one whole build for use offline. Only addresses that name the build (`?v=`, or a module's folder) are
// answered from the copy first. Pages and lessons come from the network whenever there is one, so a visit never
// sticks on an old version.

declare const self: ServiceWorkerGlobalScope;
/** Set by tools/site.mjs: the build's hash, and its files' addresses. */
declare const BUILD: { version: string; files: string[] };

/** How long a stalled network is waited for, when there is a copy to fall back on. */
const PATIENCE_MS = 4000;

// Several sites may share an origin, and so its caches.
const prefix = `lanewise ${self.registration.scope} `;
const cacheName = prefix + BUILD.version;

async function storeBuild(): Promise<void> {
  const cache = await caches.open(cacheName);
  await cache.addAll(BUILD.files.map((file) => new Request(file, { cache: namesBuild(file) ? "default" : "no-cache" })));
  await self.skipWaiting();
}

async function dropOtherBuilds(): Promise<void> {
  const others = (await caches.keys()).filter((name) => name.startsWith(prefix) && name !== cacheName);
  await Promise.all(others.map((name) => caches.delete(name)));
  await self.clients.claim();
}

function namesBuild(address: string): boolean {
  const { searchParams, pathname } = new URL(address, self.location.href);
  return searchParams.has("v") || pathname.endsWith(".wasm");
}

async function answer(request: Request): Promise<Response> {
  const pinned = request.mode !== "navigate" && namesBuild(request.url);
  const address = request.url.replace(/^([^?#]*\/)index\.html/, "$1");
  const copy = await caches.match(address, { cacheName, ignoreSearch: !pinned, ignoreVary: true }).catch(() => undefined);
  if (!copy) return fetch(request);
  if (pinned) return copy;
  const fresh = fetch(request, { cache: "no-cache" }).then(
    (response) => (response.status >= 500 ? copy : response),
    () => copy,
  );
  const stalled = new Promise<Response>((resolve) => setTimeout(resolve, PATIENCE_MS, copy));
  return Promise.race([fresh, stalled]);
}

self.addEventListener("install", (event) => {
  event.waitUntil(storeBuild());
});
self.addEventListener("activate", (event) => {
  event.waitUntil(dropOtherBuilds());
});
self.addEventListener("fetch", (event) => {
  const { request } = event;
  if (request.method === "GET" && request.url.startsWith(self.registration.scope)) event.respondWith(answer(request));
});

export {};
