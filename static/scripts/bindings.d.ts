// The module that wasm-bindgen writes during a build.
declare module "bindings/main.js" {
  export default function load(options: { module_or_path: URL }): Promise<unknown>;
  export function startPage(): Promise<void>;
  export function startWorker(): Promise<void>;
}

/** Set by tools/site.mjs: the file of the WebAssembly that the page and its worker both start from. */
declare const MAIN_MODULE: string;
/** Set by tools/site.mjs: whether `trunk serve` rebuilds this site on each edit. */
declare const IS_LIVE: boolean;
