// Long enough for the first example to be drawn before the rest of the site is fetched.
const DELAY_MS = 1500;

/** Installs the service worker. Where that is refused (no HTTPS, storage blocked) the site still works online. */
export function keepOfflineCopy(): void {
  if (IS_LIVE) return;
  setTimeout(() => {
    register().catch((cause: unknown) => {
      console.info("Lanewise keeps no offline copy:", cause);
    });
  }, DELAY_MS);
}

async function register(): Promise<void> {
  const registration = await navigator.serviceWorker.register("service-worker.js", { updateViaCache: "none" });
  await registration.update();
}
